/* Members and positions. x and y change places here, where the reference system asks for it. */
#include "kernel/formats/gml_pen.h"

/* No boundary is this long, in metres, unless its list of numbers is cut into the wrong positions.
 */
#define ABSURD_REACH 1e4

static const char *const MEMBER_PROPERTIES[] = {
    "exterior",        "interior",        "patches",        "segments",
    "outerBoundaryIs", "innerBoundaryIs", "polygonPatches", "trianglePatches",
    "baseSurface",     "baseCurve",       "element",        NULL};

/* The value of an attribute that counts something, or zero. */
static int64_t count_in(const XmlElement *element, const char *name)
{
    int64_t count;

    return span_to_integer(span_trim(span_of(xml_attribute(element, name))), &count) ? count : 0;
}

static GmlFrame inherit(GmlPen *pen, const XmlElement *element, GmlFrame frame)
{
    if (element->attribute_count == 0)
        return frame;

    const int64_t dimension = xml_attribute(element, "srsDimension")
                                  ? count_in(element, "srsDimension")
                                  : count_in(element, "dimension");

    if (dimension == 2 || dimension == 3)
        frame.dimension = (int)dimension;
    else if (dimension != 0)
        document_problem(pen->file->document, element->at, "only 2 or 3 dimensions can be read");
    if (xml_attribute(element, "srsName") && !frame.is_template)
        frame.system = gml_system(pen->file, element);
    return frame;
}

GmlFrame gml_enter(GmlPen *pen, const XmlElement *element, GmlFrame frame)
{
    document_spend(pen->file->document, element->at, 0);
    if (++frame.depth > DOCUMENT_MAX_LINKS)
        document_problem(pen->file->document, element->at,
                         "its members lead round in a circle, or more than %d links deep",
                         DOCUMENT_MAX_LINKS);
    return inherit(pen, element, frame);
}

static bool holds_members(const XmlElement *property)
{
    return text_ends_with(property->name, "Member") || text_ends_with(property->name, "Members") ||
           span_is_one_of(span_of(property->name), MEMBER_PROPERTIES);
}

void gml_each_member(GmlPen *pen, const XmlElement *element, GmlFrame frame, GmlMemberReader read)
{
    Document *const document = pen->file->document;

    for (const XmlElement *property = element->first; property && !document_has_problem(document);
         property = property->next) {
        document_spend(document, property->at, 0);
        if (!holds_members(property))
            continue;

        const XmlElement *const target =
            gml_link(property) ? gml_follow(pen->file, property) : NULL;

        if (target)
            read(pen, target, frame);
        for (const XmlElement *member = property->first; member && !document_has_problem(document);
             member = member->next)
            read(pen, member, frame);
    }
}

static void add_position(GmlPen *pen, const XmlElement *element, GmlFrame frame,
                         const double *numbers, int dimension)
{
    const int x = !frame.is_template && gml_swaps_axes(pen->file, frame.system, numbers);

    if (pen->system && pen->geometry.has_z != (dimension == 3))
        document_problem(pen->file->document, element->at, "it mixes positions in 2D and in 3D");
    if (pen->system && pen->system->srid != frame.system->srid)
        document_problem(pen->file->document, element->at, "it mixes the SRIDs %d and %d",
                         pen->system->srid, frame.system->srid);
    pen->system = frame.system;
    pen->geometry.has_z = dimension == 3;
    curves_add(&pen->curves, (Vec3){numbers[x], numbers[1 - x], dimension == 3 ? numbers[2] : 0},
               false);
}

void gml_read_numbers(GmlPen *pen, const XmlElement *element)
{
    Span rest = span_of(element->text);

    document_spend(pen->file->document, element->at, rest.size);
    pen->numbers.count = 0;
    for (Span word; (word = span_take_word(&rest)).size > 0;)
        ARRAY_PUSH(pen->curves.arena, pen->numbers,
                   document_number(pen->file->document, element->at, word));
}

static void add_numbers_as_position(GmlPen *pen, const XmlElement *element, GmlFrame frame)
{
    if (pen->numbers.count == 0) {
        document_problem(pen->file->document, element->at, "%s is empty", element->name);
        return;
    }
    if (pen->numbers.count != 2 && pen->numbers.count != 3)
        document_fail(pen->file->document, element->at, HINT_EXPORT_AGAIN,
                      "%s has a position with %d coordinates", element->name, pen->numbers.count);
    add_position(pen, element, frame, pen->numbers.items, pen->numbers.count);
}

/* Whether the numbers make whole positions of that size, and if they are a ring, a closed one. */
static bool fits(const GmlPen *pen, int dimension, bool is_ring)
{
    const int32_t count = pen->numbers.count;

    if (count % dimension != 0 || (is_ring && count < 4 * dimension))
        return false;
    for (int i = 0; is_ring && i < dimension; i++)
        if (pen->numbers.items[i] != pen->numbers.items[count - dimension + i])
            return false;
    return true;
}

/* How far positions of that size lie from the first of them in plan, or from sea level. */
static double reach_of_list(const GmlPen *pen, int dimension)
{
    const double *const numbers = pen->numbers.items;
    double reach = 0;

    for (int32_t i = 0; i < pen->numbers.count; i++)
        reach = greater(reach, fabs(numbers[i] - (i % dimension < 2 ? numbers[i % dimension] : 0)));
    return reach;
}

/* Cut wrongly, map coordinates put a northing or a height where an easting belongs. */
static bool lies_on_map_only_in(const GmlPen *pen, int dimension, int other)
{
    const double scattered = reach_of_list(pen, other), *const first = pen->numbers.items;

    return scattered > ABSURD_REACH &&
           10 * reach_of_list(pen, dimension) <
               lesser(scattered, lesser(fabs(first[0]), fabs(first[1])));
}

/* Many writers give no srsDimension, so the list itself must sometimes decide. */
static int dimension_of_list(const GmlPen *pen, const XmlElement *list, GmlFrame frame,
                             bool is_ring)
{
    const int64_t count = count_in(list, "count");

    if (frame.dimension > 0)
        return frame.dimension;
    if (count > 0 && (2 * count == pen->numbers.count || 3 * count == pen->numbers.count))
        return 2 * count == pen->numbers.count ? 2 : 3;
    if (pen->system && pen->geometry.has_z)
        return 3;

    const bool is_spatial = frame.is_in_solid || frame.system->facts.has_height;
    const int usual = pen->system ? 2 : is_spatial ? 3 : pen->usual_dimension, other = 5 - usual;

    if (frame.is_in_solid || !fits(pen, other, is_ring))
        return usual;
    return !fits(pen, usual, is_ring) || lies_on_map_only_in(pen, other, usual) ? other : usual;
}

static void add_list(GmlPen *pen, const XmlElement *list, GmlFrame frame, bool is_ring)
{
    gml_read_numbers(pen, list);

    const int dimension = dimension_of_list(pen, list, frame, is_ring);

    if (pen->numbers.count % dimension != 0)
        document_fail(pen->file->document, list->at,
                      "Check the list, and give its srsDimension if that is missing.",
                      "posList has %d numbers, which make no whole positions in %dD",
                      pen->numbers.count, dimension);
    for (int32_t i = 0; i < pen->numbers.count; i += dimension)
        add_position(pen, list, frame, pen->numbers.items + i, dimension);
}

static char separator(const XmlElement *element, const char *name, char usual)
{
    const char *const given = xml_attribute(element, name);

    return given && *given ? *given : usual;
}

/* The older form, whose separators the file may choose. Any white space may stand beside them. */
static void add_coordinates(GmlPen *pen, const XmlElement *list, GmlFrame frame)
{
    Document *const document = pen->file->document;
    const char within = separator(list, "cs", ','), between = separator(list, "ts", ' ');
    const char decimal = separator(list, "decimal", '.');
    char *at = span_copy(pen->curves.arena, span_trim(span_of(list->text)));

    document_spend(document, list->at, strlen(at));
    pen->numbers.count = 0;
    while (*at) {
        const char *const word = at;
        bool ends_position = !is_white_space(within);

        for (; *at && *at != within && *at != between && !is_white_space(*at); at++)
            *at = *at == decimal ? '.' : *at;
        ARRAY_PUSH(pen->curves.arena, pen->numbers,
                   document_number(document, list->at, span_between(word, at)));
        for (; *at == within || *at == between || is_white_space(*at); at++)
            ends_position = is_white_space(within) ? ends_position || *at == between
                                                   : ends_position && *at != within;
        if (ends_position || !*at) {
            add_numbers_as_position(pen, list, frame);
            pen->numbers.count = 0;
        }
    }
}

static void add_coord(GmlPen *pen, const XmlElement *coord, GmlFrame frame)
{
    pen->numbers.count = 0;
    for (const XmlElement *axis = coord->first; axis; axis = axis->next)
        ARRAY_PUSH(pen->curves.arena, pen->numbers,
                   document_number(pen->file->document, axis->at, span_trim(span_of(axis->text))));
    add_numbers_as_position(pen, coord, frame);
}

static void add_point_property(GmlPen *pen, const XmlElement *property, GmlFrame frame)
{
    const XmlElement *const point =
        gml_link(property) ? gml_follow(pen->file, property) : property->first;

    if (point && gml_kind(point) == GML_POINT)
        gml_add_positions(pen, point, gml_enter(pen, point, frame));
    else
        document_problem(pen->file->document, property->at, "%s leads to no Point", property->name);
}

void gml_add_positions(GmlPen *pen, const XmlElement *element, GmlFrame frame)
{
    Document *const document = pen->file->document;
    const int32_t before = pen->curves.points.count;

    for (const XmlElement *child = element->first; child && !document_has_problem(document);
         child = child->next) {
        document_spend(document, child->at, 0);
        if (xml_is(child, "posList")) {
            add_list(pen, child, inherit(pen, child, frame), xml_is(element, "LinearRing"));
        } else if (xml_is(child, "pos")) {
            gml_read_numbers(pen, child);
            add_numbers_as_position(pen, child, inherit(pen, child, frame));
        } else if (xml_is(child, "coordinates")) {
            add_coordinates(pen, child, frame);
        } else if (xml_is(child, "coord")) {
            add_coord(pen, child, frame);
        } else if (xml_is(child, "pointProperty") || xml_is(child, "pointRep")) {
            add_point_property(pen, child, frame);
        }
    }
    if (pen->curves.points.count == before)
        document_problem(document, element->at, "%.80s has no position", element->name);
}
