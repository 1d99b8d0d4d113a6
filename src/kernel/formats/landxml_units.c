/* The names of the units are those of the LandXML 1.2 schema. */
#include "kernel/formats/landxml_units.h"

#include "kernel/formats/lodged.h"
#include "kernel/formats/systems.h"

#include <stdio.h>
#include <stdlib.h>

#define FOOT 0.3048
#define SURVEY_FOOT (1200.0 / 3937)
#define INCH (FOOT / 12)
#define MILE (5280 * FOOT)
#define ACRE (43560 * FOOT * FOOT)

/* The two feet differ by two parts in a million, which is metres at map coordinates. */
#define SAME_UNIT 1e-7

typedef struct NamedUnit {
    const char *name;
    int power;
    double size; /* in metres, to that power */
} NamedUnit;

static const NamedUnit UNITS[] = {{"millimeter", 1, 1e-3},
                                  {"centimeter", 1, 1e-2},
                                  {"meter", 1, 1},
                                  {"metre", 1, 1},
                                  {"kilometer", 1, 1e3},
                                  {"foot", 1, FOOT},
                                  {"USSurveyFoot", 1, SURVEY_FOOT},
                                  {"inch", 1, INCH},
                                  {"mile", 1, MILE},
                                  {"squareMillimeter", 2, 1e-6},
                                  {"squareCentimeter", 2, 1e-4},
                                  {"squareMeter", 2, 1},
                                  {"squareMetre", 2, 1},
                                  {"hectare", 2, 1e4},
                                  {"squareInch", 2, INCH *INCH},
                                  {"squareFoot", 2, FOOT *FOOT},
                                  {"acre", 2, ACRE},
                                  {"squareMiles", 2, MILE *MILE},
                                  {"liter", 3, 1e-3},
                                  {"cubicMeter", 3, 1},
                                  {"cubicMetre", 3, 1},
                                  {"hectareMeter", 3, 1e4},
                                  {"US_gallon", 3, 231 * INCH *INCH *INCH},
                                  {"IMP_gallon", 3, 4.54609e-3},
                                  {"cubicInch", 3, INCH *INCH *INCH},
                                  {"cubicFeet", 3, FOOT *FOOT *FOOT},
                                  {"cubicYard", 3, 27 * FOOT *FOOT *FOOT},
                                  {"acreFeet", 3, ACRE *FOOT}};

/* NaN for a name that is not known. */
static double size_of_unit(const char *name, int power)
{
    for (size_t i = 0; i < sizeof UNITS / sizeof *UNITS; i++)
        if (UNITS[i].power == power && text_is_like(name, UNITS[i].name))
            return UNITS[i].size;
    return NAN;
}

const XmlElement *landxml_units(const XmlElement *root)
{
    const XmlElement *const units = xml_child(root, "Units");

    return xml_child(units, xml_child(units, "Metric") ? "Metric" : "Imperial");
}

static int32_t named_srid(Document *document, const XmlElement *system)
{
    static const char *const naming[] = {
        "epsgCode",   "name", "horizontalCoordinateSystemName", "desc", "horizontalDatum", "datum",
        "ogcWktCode", NULL};
    const char *const code = xml_attribute(system, "epsgCode");
    const char *const wkt = xml_attribute(system, "ogcWktCode");
    const char *const name = xml_attribute(system, "name");

    if (code && system_code(code) != NONE)
        return system_code(code);
    if (wkt && system_code_in_wkt(wkt) != NONE)
        return system_code_in_wkt(wkt);
    if (name && strstr(name, "EPSG") && system_code(name) != NONE)
        return system_code(name);
    for (const char *const *key = naming; *key; key++) {
        const char *const value = xml_attribute(system, *key);

        if (value && *value) {
            document_notice(document, system->at,
                            "the reference system \"%.80s\" is no EPSG code, so the SRID is 0",
                            value);
            break;
        }
    }
    return 0;
}

int32_t landxml_srid(Document *document, const XmlElement *root)
{
    const XmlElement *const system = xml_child(root, "CoordinateSystem");
    const XmlElement *const units = landxml_units(root);
    const char *const unit = xml_attribute(units, "linearUnit");
    const int32_t srid = document->srid != NONE ? document->srid : named_srid(document, system);
    const double metres = unit ? system_look_up(document, srid).metres : 0;

    if (metres > 0 && fabs(size_of_unit(unit, 1) / metres - 1) > SAME_UNIT)
        document_notice(document, units->at,
                        "the file's linear unit is %.80s, but that of SRID %d is %.9g metre%s; "
                        "the coordinates are not converted",
                        unit, srid, metres, metres == 1 ? "" : "s");
    return srid;
}

double landxml_number(const Document *document, const XmlElement *element, const char *name)
{
    const Span value = span_trim(span_of(xml_attribute(element, name)));

    return value.size > 0 ? document_number(document, element->at, value) : NAN;
}

/*
 * DDD.MMSS is split as text, since 10.1 has no exact double, and would come to 9 minutes and 100
 * seconds. Ten decimals give back the digits that were meant, even if the writer printed 10.0999...
 */
static double degrees_of_sexagesimal(Document *document, const char *at, double written)
{
    char text[32];

    if (!(fabs(written) < 1e4))
        return NAN;

    const char *const decimals = text + snprintf(text, sizeof text, "%.10f", fabs(written)) - 10;
    const int minutes = 10 * (decimals[0] - '0') + (decimals[1] - '0');
    const double seconds = (double)strtol(decimals + 2, NULL, 10) / 1e6;

    if (minutes > 60 || seconds > 60)
        document_notice(document, at, "the angle %.10g has more than 60 minutes or seconds",
                        written);
    return copysign((double)strtol(text, NULL, 10) + minutes / 60.0 + seconds / 3600, written);
}

double landxml_angle(Document *document, const XmlElement *element, const char *name,
                     const char *unit)
{
    const double written = landxml_number(document, element, name);

    if (isnan(written) || !unit || text_is_like(unit, "radians"))
        return written;
    if (text_is_like(unit, "grads"))
        return written * PI / 200;
    if (text_is_like(unit, "decimal degrees"))
        return written * PI / 180;
    if (text_is_like(unit, "decimal dd.mm.ss"))
        return degrees_of_sexagesimal(document, element->at, written) * PI / 180;
    document_problem(document, element->at, "the angular unit \"%.80s\" is not known", unit);
    return NAN;
}

/* How many decimals a number has when it is written out, which may be fewer than none. */
static int decimals_of(const char *number)
{
    const char *const point = strchr(number, '.'), *const exponent = strpbrk(number, "eE");
    const long power = exponent ? strtol(exponent + 1, NULL, 10) : 0;

    return (point ? (int)strspn(point + 1, "0123456789") : 0) -
           (int)greater(-99, lesser(99, (double)power));
}

/* The decimals that a product with the factor gains, to nine significant digits of the factor. */
static int decimals_gained(double factor)
{
    int decimals = -(int)floor(log10(factor) + 1e-9);

    for (int more = 0; more < 8; more++, decimals++) {
        const double scaled = factor * pow(10, decimals);

        if (fabs(scaled - round(scaled)) < 1e-10 * scaled)
            break;
    }
    return decimals;
}

/* A file in survey feet means survey feet by its square feet and its acres too. */
static double unit_of_coordinates(const XmlElement *units)
{
    const char *const name = xml_attribute(units, "linearUnit");

    if (text_is_like(name, "USSurveyFoot") || (!name && xml_is(units, "Imperial")))
        return FOOT;
    return name ? size_of_unit(name, 1) : 1;
}

static const char *name_of(DeclaredSize size)
{
    return size == DECLARED_AREA ? "area" : "volume";
}

static void put_step(JsonWriter *attributes, DeclaredSize size, double step)
{
    json_put_number(attributes,
                    size == DECLARED_AREA ? "declared_area_step" : "declared_volume_step", step);
}

/* As it is written, or null. Some writers give zero for what they do not know. */
static const char *written_size(Document *document, Arena *arena, const XmlElement *parcel,
                                DeclaredSize size)
{
    const Span text = lodged_size(document, parcel->at, name_of(size),
                                  span_of(xml_attribute(parcel, name_of(size))));

    return text.start && document_number(document, parcel->at, text) != 0 ? span_copy(arena, text)
                                                                          : NULL;
}

/* `step` is how rough the number is, or zero if its last digit says so. */
static Span convert_size(Document *document, const XmlElement *units, const char *at,
                         const char *text, double step, DeclaredSize size, JsonWriter *attributes)
{
    const char *const unit =
        xml_attribute(units, size == DECLARED_AREA ? "areaUnit" : "volumeUnit");
    const double factor =
        unit ? size_of_unit(unit, (int)size) / pow(unit_of_coordinates(units), size) : 1;
    const double value = factor * document_number(document, at, span_of(text));
    const int decimals = decimals_of(text);

    if (!isfinite(value)) {
        document_notice(document, at,
                        "the declared %s is left out: %.80s cannot be converted to the linear unit",
                        name_of(size), unit);
        return span_of(NULL);
    }
    if (fabs(factor - 1) < SAME_UNIT) {
        if (step > 0)
            put_step(attributes, size, step);
        return span_of(text);
    }
    put_step(attributes, size, factor * (step > 0 ? step : pow(10, -decimals)));
    return span_of(arena_format(attributes->arena, "%.*f",
                                (int)greater(0, decimals + decimals_gained(factor)), value));
}

Span landxml_size(Document *document, const XmlElement *units, const XmlElement *parcel,
                  DeclaredSize size, JsonWriter *attributes)
{
    const char *const text = written_size(document, attributes->arena, parcel, size);

    return text ? convert_size(document, units, parcel->at, text, 0, size, attributes)
                : span_of(NULL);
}

/* Titles give a size to four significant digits at most, so each part may be that rough. */
Span landxml_size_of_parts(Document *document, const XmlElement *units,
                           const XmlElement *const *parts, int32_t count, DeclaredSize size,
                           JsonWriter *attributes)
{
    double sum = 0, step = 0;
    int decimals = 0;

    if (count == 1)
        return landxml_size(document, units, parts[0], size, attributes);
    for (int32_t i = 0; i < count; i++) {
        const char *const text = written_size(document, attributes->arena, parts[i], size);

        if (!text)
            return span_of(NULL);

        const double value = document_number(document, parts[i]->at, span_of(text));

        arena_poll(document->arena);
        sum += value;
        step += pow(10, greater(-decimals_of(text), floor(log10(fabs(value))) - 3));
        decimals = (int)greater(decimals, decimals_of(text));
    }
    if (count == 0 || !isfinite(sum))
        return span_of(NULL);
    return convert_size(document, units, parts[0]->at,
                        arena_format(attributes->arena, "%.*f", decimals, sum), step, size,
                        attributes);
}
