/* GML's curves. Each piece is added by itself, turned if it must be, and joined to the one before.
 */
#include "kernel/formats/gml_pen.h"

#include "kernel/formats/boundary.h"
#include "kernel/planar/vec2.h"

/* An end that is computed from a rounded radius and angle may miss the corner by this much. */
#define COMPUTED_END_REACH 0.01

static const char *const LINES[] = {"LinearRing", "LineString", "LineStringSegment", NULL};
static const char *const CHAINS[] = {"Curve", "Ring", "CompositeCurve", "OrientableCurve", NULL};

static double reach_of_corners(const GmlPen *pen, GmlFrame frame)
{
    if (frame.system->facts.is_geographic)
        return SAME_CORNER_IN_DEGREES;
    return pen->computed_end != NONE ? COMPUTED_END_REACH : SAME_CORNER;
}

static void mark_arcs(GmlPen *pen, const XmlElement *arcs, int32_t first)
{
    const int32_t count = pen->curves.points.count - first;

    if (count < 3 || count % 2 == 0) {
        document_problem(pen->file->document, arcs->at, "%s has %d positions, not 3, 5, 7 or so on",
                         arcs->name, count);
        return;
    }
    for (int32_t i = first + 1; i < first + count; i += 2)
        pen->curves.points.items[i].is_via = true;
}

/* A Circle is given by three of its points, and goes on from the last of them to the first. */
static void close_circle(GmlPen *pen, const XmlElement *circle, int32_t first)
{
    const CurvePoint *const points = pen->curves.points.items + first;
    const Vec3 start = points[0].at, end = points[2].at;
    const Vec2 b = vec3_xy(vec3_sub(points[1].at, start)), c = vec3_xy(vec3_sub(end, start));
    const double turn = vec2_cross(b, c);

    if (pen->curves.points.count - first != 3 || turn == 0) {
        document_problem(pen->file->document, circle->at, "Circle has no three points that fix it");
        return;
    }

    const Vec2 across = vec2_sub(vec2_scale(c, vec2_dot(b, b)), vec2_scale(b, vec2_dot(c, c)));
    const Vec2 centre = vec2_step(vec3_xy(start), vec2_left(across), -0.5 / turn);

    curves_add(&pen->curves,
               arc_midpoint_about(end, vec2_at_height(centre, start.z), start, turn < 0), true);
    curves_add(&pen->curves, start, false);
}

static double measure_of(GmlPen *pen, const XmlElement *arc, const char *name)
{
    const XmlElement *const child = xml_child(arc, name);

    return child ? document_number(pen->file->document, child->at, span_trim(span_of(child->text)))
                 : NAN;
}

/* In radians. An angle is in degrees unless its unit of measure says otherwise. */
static double angle_of(GmlPen *pen, const XmlElement *arc, const char *name)
{
    const char *const given = xml_attribute(xml_child(arc, name), "uom"), *const unit =
                                                                              given ? given : "";
    const double angle = measure_of(pen, arc, name);

    if (strstr(unit, "gon") || strstr(unit, "grad") || text_ends_with(unit, "9105"))
        return angle * PI / 200;
    return strstr(unit, "rad") || text_ends_with(unit, "9101") ? angle : angle * PI / 180;
}

/* The centre has been added, and the arc takes its place. Angles run from the first axis on. */
static void add_about_centre(GmlPen *pen, const XmlElement *arc, GmlFrame frame, int32_t first)
{
    const bool is_circle = xml_is(arc, "CircleByCenterPoint");
    const double radius = measure_of(pen, arc, "radius");
    const double from = is_circle ? 0 : angle_of(pen, arc, "startAngle");
    const double to = is_circle ? 2 * PI : angle_of(pen, arc, "endAngle");
    const Vec3 centre = pen->curves.points.items[first].at;
    const bool is_whole = fabs(to - from) >= 2 * PI * (1 - 1e-12);

    if (pen->curves.points.count - first != 1 || !(radius > 0) || !isfinite(to - from) ||
        frame.system->facts.is_geographic) {
        document_problem(pen->file->document, arc->at,
                         "%s needs one centre, a radius and its angles, in a projected system",
                         arc->name);
        return;
    }
    pen->curves.points.count = first;
    for (int i = 0; i < 3; i++) {
        const double angle = is_whole ? from + PI * (i % 2) : from + (to - from) * i / 2;
        const double along[] = {radius * cos(angle), radius * sin(angle)};
        const int x = frame.system->swaps_axes;

        curves_add(&pen->curves, (Vec3){centre.x + along[x], centre.y + along[1 - x], centre.z},
                   i == 1);
    }
    pen->computed_end = first + 2;
}

static void add_segment(GmlPen *pen, const XmlElement *element, GmlFrame frame)
{
    Document *const document = pen->file->document;
    const int32_t first = pen->curves.points.count;
    const bool is_by_centre =
        xml_is(element, "ArcByCenterPoint") || xml_is(element, "CircleByCenterPoint");
    const bool is_by_points =
        xml_is(element, "Arc") || xml_is(element, "ArcString") || xml_is(element, "Circle");

    if (is_by_centre || is_by_points || span_is_one_of(span_of(gml_type(element)), LINES))
        gml_add_positions(pen, element, frame);
    else
        document_problem(document, element->at, "a curve with a %.80s cannot be read",
                         element->name);
    if (is_by_centre && !document_has_problem(document))
        add_about_centre(pen, element, frame, first);
    if (is_by_points && !document_has_problem(document))
        mark_arcs(pen, element, first);
    if (xml_is(element, "Circle") && !document_has_problem(document))
        close_circle(pen, element, first);
}

/* Makes one corner of the point `first` and the point before it. A computed one gives way. */
static void join_at(GmlPen *pen, const XmlElement *piece, GmlFrame frame, int32_t first,
                    bool follows_computed)
{
    CurvePoint *const points = pen->curves.points.items;
    const Vec3 from = points[first - 1].at, to = points[first].at;

    if (vec3_distance(from, to) >= reach_of_corners(pen, frame)) {
        pen->file->document->problem = gap_problem(pen->file->document, piece->at, from, to, "");
        return;
    }
    points[first - 1].at = follows_computed ? to : from;
    memmove(points + first, points + first + 1,
            (size_t)(--pen->curves.points.count - first) * sizeof *points);
    pen->computed_end -= pen->computed_end >= first;
}

/* The pieces of a chain are joined to each other, and the chain as a whole to what came before. */
static void add_piece(GmlPen *pen, const XmlElement *element, GmlFrame outer)
{
    Document *const document = pen->file->document;
    const int32_t first = pen->curves.points.count;
    const bool follows_computed = pen->computed_end == first - 1;
    GmlFrame frame = gml_enter(pen, element, outer);

    frame.chain_start = first;
    if (span_is_one_of(span_of(gml_type(element)), CHAINS))
        gml_each_member(pen, element, frame, add_piece);
    else
        add_segment(pen, element, frame);
    if (pen->curves.points.count == first)
        document_problem(document, element->at, "%.80s has no position", element->name);
    if (document_has_problem(document))
        return;
    if (text_is_like(xml_attribute(element, "orientation"), "-"))
        curves_reverse_from(&pen->curves, first);
    if (first > outer.chain_start)
        join_at(pen, element, frame, first, follows_computed);
}

/* A Ring is closed as its members are joined. An open LinearRing is left for validate to find. */
void gml_add_curve(GmlPen *pen, const XmlElement *element, GmlFrame frame)
{
    const int32_t first = frame.chain_start = pen->curves.points.count;

    pen->computed_end = NONE;
    curves_begin(&pen->curves);
    add_piece(pen, element, frame);
    if (document_has_problem(pen->file->document))
        return;

    Vec3 *const start = &pen->curves.points.items[first].at;
    Vec3 *const end = &pen->curves.points.items[pen->curves.points.count - 1].at;

    if (xml_is(element, "Ring") && vec3_distance(*start, *end) < reach_of_corners(pen, frame))
        *start = *end = pen->computed_end == pen->curves.points.count - 1 ? *start : *end;
    if (frame.is_reversed)
        curves_reverse_from(&pen->curves, first);
}
