#include "kernel/sketch/quantity.h"

#include "kernel/base/vector.h"

#include <stdlib.h>
#include <string.h>

typedef struct UnitFacts {
    const char *symbol;
    double metres;
} UnitFacts;

static const UnitFacts units[] = {[UNIT_METRE] = {"m", 1},
                                  [UNIT_FOOT] = {"ft", 0.3048},
                                  [UNIT_US_FOOT] = {"US ft", 1200.0 / 3937},
                                  [UNIT_YARD] = {"yd", 0.9144},
                                  [UNIT_LINK] = {"li", 0.201168},
                                  [UNIT_KILOMETRE] = {"km", 1000}};

/* In the WKT of a projected system, the last unit before any vertical system is that of x and y. */
static double metres_in_wkt(const char *wkt)
{
    const char *const vertical = strstr(wkt, "VERT");
    double metres = NAN;

    if (!strstr(wkt, "PROJC") && !strstr(wkt, "LOCAL_CS"))
        return NAN;
    for (const char *at = strstr(wkt, "UNIT["); at && (!vertical || at < vertical);
         at = strstr(at + 1, "UNIT[")) {
        const char *const factor = strstr(at, "\",");

        metres = factor ? strtod(factor + 2, NULL) : NAN;
    }
    return metres;
}

LengthUnit quantity_unit_of(const char *wkt)
{
    const double metres = metres_in_wkt(wkt);

    for (int unit = UNIT_METRE; unit <= UNIT_KILOMETRE; unit++)
        if (fabs(metres / units[unit].metres - 1) < 1e-8)
            return (LengthUnit)unit;
    return UNIT_UNKNOWN;
}

const char *quantity_number(Arena *arena, double value, int decimals, int figures)
{
    if (!isfinite(value))
        return isnan(value) ? "NaN" : value > 0 ? "Infinity" : "-Infinity";
    if (value == 0)
        return "0";
    if (fabs(value) < 1e-9 || fabs(value) > 1e15)
        return arena_format(arena, "%.2e", value);

    const int places = (int)greater(decimals, figures - 1 - floor(log10(fabs(value))));
    char *const text = arena_format(arena, "%.*f", places, value);
    char *last = text + strlen(text) - 1;

    while (places > 0 && *last == '0')
        last--;
    last[*last != '.'] = '\0';
    return text;
}

const char *quantity_suffix(Arena *arena, int power, LengthUnit unit)
{
    if (unit == UNIT_UNKNOWN)
        return "";
    return arena_format(arena, " %s%s", units[unit].symbol,
                        power == 2   ? "&#178;"
                        : power == 3 ? "&#179;"
                                     : "");
}

const char *quantity_length(Arena *arena, double value, LengthUnit unit)
{
    if (unit == UNIT_METRE && fabs(value) < 0.9995)
        return arena_format(arena, "%s mm", quantity_number(arena, 1000 * value, 0, 2));
    return arena_format(arena, "%s%s", quantity_number(arena, value, 3, 2),
                        quantity_suffix(arena, 1, unit));
}

const char *quantity_size(Arena *arena, double value, int power, LengthUnit unit)
{
    return arena_format(arena, "%s%s", quantity_number(arena, value, 1, 3),
                        quantity_suffix(arena, power, unit));
}

const char *quantity_height(Arena *arena, double value)
{
    if (!(fabs(value) < 1e15))
        return quantity_number(arena, value, 0, 3);
    return arena_format(arena, "%.3f", fabs(value) < 0.0005 ? 0 : value);
}
