/*
 * The ends of an arc are always kept. Its Center decides the rest, or else its radius, or else the
 * first measure from which the angle that it sweeps follows.
 */
#include "kernel/formats/landxml_curve.h"

#include "kernel/formats/landxml_units.h"

/* Two measures of one curve disagree when they differ by more than this share. */
#define MISMATCH 0.01

/* A radius and a centre fix each other closely, so they must agree to this share. */
#define RADIUS_MISMATCH 0.001

LineTurn landxml_turn(const XmlElement *element)
{
    const Span turn = span_trim(span_of(xml_attribute(element, "rot")));

    if (span_is(turn, "cw") || span_is(turn, "CW"))
        return TURN_CLOCKWISE;
    return span_is(turn, "ccw") || span_is(turn, "CCW") ? TURN_ANTICLOCKWISE : TURN_NONE;
}

/* NaN if it is absent. Some writers give zero for what they do not know. */
static double length_of(const LandXmlFile *file, const XmlElement *curve, const char *name)
{
    const double length = fabs(landxml_number(file->document, curve, name));

    return length > 0 ? length : NAN;
}

static Vec3 child_in_plan(const LandXmlFile *file, const XmlElement *curve, const char *name)
{
    return vec2_at_height(vec3_xy(landxml_child_point(file, curve, name).at), 0);
}

static double length_per_chord(double half_sweep)
{
    return half_sweep / sin(half_sweep);
}

static double external_per_chord(double half_sweep)
{
    return tan(half_sweep / 2) / (2 * cos(half_sweep));
}

/* The sweep below twice `most` at which a rising function of its half has a value, by bisection. */
static double solve(double (*function)(double), double value, double most)
{
    double low = 0, high = most;

    for (int i = 0; i < 60; i++)
        *(function((low + high) / 2) < value ? &low : &high) = (low + high) / 2;
    return low + high;
}

/* The angle that the curve sweeps by the best of its measures other than the radius, or NaN. */
static double sweep_of(const LandXmlFile *file, const XmlElement *curve, Vec3 from, Vec3 to)
{
    Document *const document = file->document;
    const double chord = vec3_distance(from, to), length = length_of(file, curve, "length");
    const double rise = length_of(file, curve, "midOrd"),
                 external = length_of(file, curve, "external");
    const double delta =
        fabs(landxml_angle(document, curve, "delta", xml_attribute(file->units, "angularUnit")));
    const double tangent = landxml_gives_point(xml_child(curve, "PI"))
                               ? (vec3_distance(from, child_in_plan(file, curve, "PI")) +
                                  vec3_distance(to, child_in_plan(file, curve, "PI"))) /
                                     2
                               : length_of(file, curve, "tangent");

    if (delta > 0 && delta <= 2 * PI)
        return delta;
    if (rise > 0)
        return 4 * atan(2 * rise / chord);

    /* A tangent or an external distance fits a longer arc too, which only a length can show. */
    const bool is_longer = length > PI / 2 * chord;

    if (tangent >= chord / 2 && !is_longer)
        return 2 * acos(chord / (2 * tangent));
    if (external > 0 && !is_longer)
        return solve(external_per_chord, external / chord, PI / 2);
    if (length >= chord * (1 - MISMATCH))
        return length > chord ? solve(length_per_chord, length / chord, PI) : 0;

    /* Writers measure directions both ways round, so the two give only the shorter arc. */
    const char *const unit = xml_attribute(file->units, "directionUnit");

    return fabs(remainder(landxml_angle(document, curve, "dirEnd", unit) -
                              landxml_angle(document, curve, "dirStart", unit),
                          2 * PI));
}

static bool is_longer_arc(const LandXmlFile *file, const XmlElement *curve, Vec3 from, Vec3 to,
                          double radius)
{
    const double length = length_of(file, curve, "length");

    return isnan(length) ? sweep_of(file, curve, from, to) > PI : length > PI * radius;
}

/* With no `rot`, the side on which the PI or the Center lies tells the turn. */
static LineTurn infer_turn(const LandXmlFile *file, const XmlElement *curve, Vec3 from, Vec3 to)
{
    const bool has_centre = landxml_gives_point(xml_child(curve, "Center"));

    if (!has_centre && !landxml_gives_point(xml_child(curve, "PI")))
        return TURN_NONE;

    const Vec3 point = child_in_plan(file, curve, has_centre ? "Center" : "PI");
    const double radius = vec3_distance(point, from), chord = vec3_distance(from, to);
    const double leftward = triangle_normal(from, to, point).z;

    if (has_centre && chord == 0)
        return TURN_CLOCKWISE;
    if (!(fabs(leftward) > 2 * SAME_CORNER * chord))
        return TURN_NONE;

    const bool bulges_towards = !has_centre || is_longer_arc(file, curve, from, to, radius);

    document_notice(file->document, curve->at, "a Curve has no rot, so it is taken from the %s",
                    has_centre ? "Center" : "PI");
    return (leftward > 0) == bulges_towards ? TURN_CLOCKWISE : TURN_ANTICLOCKWISE;
}

static bool disagree(double a, double b)
{
    return fabs(a - b) > MISMATCH * b + 2 * SAME_CORNER;
}

static void add_about_centre(const LandXmlFile *file, const XmlElement *curve, Vec3 from, Vec3 to,
                             bool is_clockwise, Boundary *boundary)
{
    Document *const document = file->document;
    const Vec3 centre = child_in_plan(file, curve, "Center");
    const Vec3 via = arc_midpoint_about(from, centre, to, is_clockwise);
    const double first = vec3_distance(centre, from), second = vec3_distance(centre, to);
    const double radius = length_of(file, curve, "radius"),
                 length = length_of(file, curve, "length");

    if (document_has_problem(document))
        return;
    if (vec3_equal(from, to) && fabs(landxml_number(document, curve, "length")) < first) {
        boundary_add_line(boundary, from, to);
        return;
    }
    boundary_add_arc(boundary, from, via, to);
    if (disagree(second, first))
        document_notice(document, curve->at,
                        "the Center of a Curve is %.6g from its Start but %.6g from its End", first,
                        second);
    else if (fabs(radius - first) > RADIUS_MISMATCH * first + 2 * SAME_CORNER)
        document_notice(
            document, curve->at,
            "the radius of a Curve, %.6g, disagrees with its Center, which is %.6g from "
            "its ends and is used",
            radius, first);
    else if (!vec3_equal(from, to) && disagree(length, arc_length_through(from, via, to)))
        document_notice(
            document, curve->at,
            "the length of a Curve, %.6g, disagrees with its Center and rot, which give "
            "%.6g and are used",
            length, arc_length_through(from, via, to));
}

static void add_by_measures(const LandXmlFile *file, const XmlElement *curve, Vec3 from, Vec3 to,
                            bool is_clockwise, Boundary *boundary)
{
    const double half = vec3_distance(from, to) / 2, radius = length_of(file, curve, "radius");

    if (half > 0 && isfinite(radius) && radius >= half * (1 - MISMATCH)) {
        const Vec3 centre = arc_centre_by_radius(from, to, radius, is_clockwise,
                                                 is_longer_arc(file, curve, from, to, radius));

        boundary_add_arc(boundary, from, arc_midpoint_about(from, centre, to, is_clockwise), to);
        return;
    }

    const double sweep = half > 0 ? sweep_of(file, curve, from, to) : NAN;
    const Vec3 across = {from.y - to.y, to.x - from.x, 0};

    if (!(sweep >= 0 && sweep < 2 * PI)) {
        document_problem(file->document, curve->at,
                         "Curve has no Center, and no radius or other measure that fits its ends");
        return;
    }
    if (isfinite(radius))
        document_notice(file->document, curve->at,
                        "the radius of a Curve, %.6g, is too small for its ends, and is not used",
                        radius);
    if (sweep == 0)
        boundary_add_line(boundary, from, to);
    else
        boundary_add_arc(boundary, from,
                         vec3_add(vec3_scale(vec3_add(from, to), 0.5),
                                  vec3_scale(across, (is_clockwise ? 0.5 : -0.5) * tan(sweep / 4))),
                         to);
}

void landxml_add_curve(const LandXmlFile *file, const XmlElement *curve, Vec3 from, Vec3 to,
                       Boundary *boundary)
{
    const LineTurn given = landxml_turn(curve);
    const LineTurn turn = given != TURN_NONE ? given : infer_turn(file, curve, from, to);

    if (turn == TURN_NONE)
        document_problem(file->document, curve->at, "Curve has no rot of cw or ccw");
    else if (landxml_gives_point(xml_child(curve, "Center")))
        add_about_centre(file, curve, from, to, turn == TURN_CLOCKWISE, boundary);
    else
        add_by_measures(file, curve, from, to, turn == TURN_CLOCKWISE, boundary);
}
