#include "kernel/formats/systems.h"

#include <stdlib.h>

/* In metres. Even a zone that is stretched over a whole country stays well within this. */
#define WIDEST_HALF_ZONE 1e6

static int32_t code_of(Span digits)
{
    int64_t code;

    return span_to_integer(span_trim(digits), &code) && code >= 0 && code <= DOCUMENT_MAX_SRID
               ? (int32_t)code
               : NONE;
}

/* A compound system lists its horizontal part first. A version may stand before the code. */
int32_t system_code(const char *name)
{
    const char *const upper = strstr(name, "EPSG");
    const char *const authority = upper ? upper : strstr(name, "epsg");

    if (strstr(name, "CRS84"))
        return strstr(name, "CRS84h") ? 4979 : 4326;
    if (!authority)
        return code_of(span_of(name));

    const char *end = authority + strcspn(authority, ",&+");

    while (end[-1] == '/' || is_white_space(end[-1]))
        end--;

    const char *start = end;

    while (start > authority && !strchr(":/# ", start[-1]))
        start--;
    return code_of(span_between(start, end));
}

/* The code in a clause such as AUTHORITY["EPSG","7855"] or ID["EPSG",7855], or else NONE. */
static int32_t code_of_clause(Span rest)
{
    if (!span_take(&rest, "AUTHORITY[\"EPSG\"") && !span_take(&rest, "ID[\"EPSG\""))
        return NONE;

    const char *const digits = rest.start + strspn(rest.start, ", \"");

    return code_of((Span){digits, strspn(digits, "0123456789")});
}

/* The datum and the units have codes too, further in. A compound system may have none of its own.
 */
int32_t system_code_in_wkt(const char *wkt)
{
    const Span text = span_trim(span_of(wkt));
    Span rest = text;
    const bool is_compound = span_take(&rest, "COMP");
    int32_t horizontal = NONE;
    int depth = 0, member_count = 0;
    bool is_quoted = false;

    for (const char *at = text.start; at < span_end(text); at++) {
        is_quoted ^= *at == '"';
        if (is_quoted)
            continue;
        depth += (*at == '[') - (*at == ']');
        member_count += *at == '[' && depth == 2;

        const int32_t code = code_of_clause(span_between(at, span_end(text)));

        if (code != NONE && depth == 1)
            return code;
        if (code != NONE && depth == 2 && is_compound && member_count == 1)
            horizontal = code;
    }
    return horizontal;
}

int32_t system_srid(Document *document, const char *at, const char *name)
{
    if (document->srid != NONE)
        return document->srid;
    if (!name || !*name)
        return 0;

    const int32_t code = system_code(name);

    if (code != NONE)
        return code;
    document_notice(document, at,
                    "the reference system \"%.80s\" is no EPSG code, so the SRID is 0", name);
    return 0;
}

/* The number after the name in the last UNIT clause before the vertical part. */
static double horizontal_unit(const char *wkt)
{
    const char *const vertical = strstr(wkt, ",VERT"), *last = NULL;

    for (const char *at = wkt; (at = strstr(at, "UNIT[")) && (!vertical || at < vertical); at++)
        last = at;

    const char *const comma = last ? strstr(last, "\",") : NULL;

    return comma ? strtod(comma + 2, NULL) : 0;
}

/* GDAL, whose texts PostGIS ships, leaves the horizontal axes out when north comes first. */
static bool is_north_first(const char *wkt)
{
    const char *const axis = strstr(wkt, "AXIS["), *const comma = axis ? strstr(axis, "\",") : NULL;
    Span direction = span_trim(span_of(comma ? comma + 2 : "UP"));

    if (span_take(&direction, "UP") || span_take(&direction, "up"))
        return !strstr(wkt, "(lon-lat)");
    return span_take(&direction, "NORTH") || span_take(&direction, "north");
}

SystemFacts system_look_up(const Document *document, int32_t srid)
{
    const Receiver *const receiver = &document->receiver;
    const char *const wkt =
        srid > 0 && receiver->system_text ? receiver->system_text(receiver->context, srid) : NULL;

    if (!wkt || !*wkt)
        return (SystemFacts){0};

    const bool is_projected = strstr(wkt, "PROJCS[") || strstr(wkt, "PROJCRS[");
    const bool is_geographic = !is_projected && (strstr(wkt, "GEOGCS[") || strstr(wkt, "GEOGCRS["));
    const char *const origin = strstr(wkt, "\"false_easting\",");

    return (SystemFacts){.is_known = true,
                         .is_geographic = is_geographic,
                         .has_height = strstr(wkt, ",VERT") || strstr(wkt, ",3],AXIS[") ||
                                       strstr(wkt, "GEOCCS["),
                         .is_north_first = (is_projected || is_geographic) && is_north_first(wkt),
                         .metres = is_projected ? horizontal_unit(wkt) : 0,
                         .is_zone = origin && strstr(wkt, "\"Transverse_Mercator\""),
                         .zone_middle = origin ? strtod(strchr(origin, ',') + 1, NULL) : 0};
}

bool system_may_hold(SystemFacts system, double east, double north)
{
    if (system.is_geographic)
        return fabs(north) <= 90;
    return !system.is_zone || fabs(east - system.zone_middle) * system.metres <= WIDEST_HALF_ZONE;
}
