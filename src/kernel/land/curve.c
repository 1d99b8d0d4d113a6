/*
 * In the frame of a curve's start, with x along the tangent and k the curvature, the circle is
 * y = k (x^2 + y^2) / 2. The point at the place s is (s, h s) / (1 + h^2), where h = k s / 2. Every
 * formula here comes from those two, and holds as k goes to zero.
 */
#include "kernel/land/curve.h"

#include "kernel/base/rounding.h"

/* Below this tangent of half the turn, the area under an arc is taken from its series. */
#define SLIGHT_TURN 0.02

static Vec2 from_frame(const Curve *curve, double x, double y)
{
    return vec2_step(vec2_scale(curve->tangent, x), vec2_left(curve->tangent), y);
}

/* The step from the start to the place `above / below`, which may be infinite. */
static Vec2 step_to(const Curve *curve, double above, double below)
{
    const double h = curve->curvature * above / 2, scale = above / (below * below + h * h);

    return from_frame(curve, below * scale, h * scale);
}

Vec2 curve_point(const Curve *curve, double along)
{
    return vec2_add(curve->from, step_to(curve, along, 1));
}

Vec2 curve_tangent(const Curve *curve, double along)
{
    const double h = curve->curvature * along / 2;

    return from_frame(curve, (1 - h * h) / (1 + h * h), 2 * h / (1 + h * h));
}

CurvePlace curve_locate(const Curve *curve, Vec2 point)
{
    const Vec2 offset = vec2_sub(point, curve->from);
    const double x = vec2_dot(curve->tangent, offset), y = vec2_cross(curve->tangent, offset);
    const double k = curve->curvature;

    if (k == 0)
        return (CurvePlace){x, y};

    const double ahead = 1 - k * y, radii = vec2_length((Vec2){k * x, ahead});

    return (CurvePlace){radii + ahead > 0 ? 2 * x / (radii + ahead) : INFINITY,
                        (2 * y - k * (x * x + y * y)) / (1 + radii)};
}

double curve_middle(const Curve *curve)
{
    const double h = curve->curvature * curve->span / 2;

    return curve->span / (1 + sqrt(1 + h * h));
}

Vec2 curve_beside_middle(const Curve *curve, double left)
{
    const double middle = curve_middle(curve);

    return vec2_step(curve_point(curve, middle), vec2_left(curve_tangent(curve, middle)), left);
}

static bool is_between_ends(const Curve *curve, double along)
{
    return along > 0 && along < curve->span;
}

double curve_nearest(const Curve *curve, Vec2 point)
{
    const double along = curve_locate(curve, point).along;

    if (is_between_ends(curve, along))
        return along;
    return vec2_distance(point, curve->from) <= vec2_distance(point, curve->to) ? 0 : curve->span;
}

double curve_distance(const Curve *curve, Vec2 point)
{
    const CurvePlace place = curve_locate(curve, point);

    if (is_between_ends(curve, place.along))
        return fabs(place.left);

    const Vec2 back = vec2_sub(point, curve->from), on = vec2_sub(point, curve->to);

    return sqrt(lesser(vec2_dot(back, back), vec2_dot(on, on)));
}

double curve_length(const Curve *curve)
{
    const double h = curve->curvature * curve->span / 2;

    return h == 0 ? curve->span : curve->span * atan(h) / h;
}

/* The area between the curve and its chord, which is positive if it turns left. */
static double area_over_chord(const Curve *curve)
{
    const double k = curve->curvature, h = k * curve->span / 2, hh = h * h;

    if (fabs(h) >= SLIGHT_TURN)
        return (atan(h) - h / (1 + hh)) / (k * k);
    return h * curve->span * curve->span *
           (1.0 / 6 - hh * (1.0 / 5 - hh * (3.0 / 14 - hh * 2 / 9)));
}

double curve_area(const Curve *curve, Vec2 origin)
{
    const double triangle =
        vec2_cross(vec2_sub(curve->from, origin), vec2_sub(curve->to, origin)) / 2;

    return curve->curvature == 0 ? triangle : triangle + area_over_chord(curve);
}

Curve curve_reversed(const Curve *curve)
{
    const Vec2 arriving =
        curve->curvature == 0 ? curve->tangent : curve_tangent(curve, curve->span);

    return (Curve){curve->to, curve->from, vec2_scale(arriving, -1), -curve->curvature,
                   curve->span};
}

Curve curve_between(const Curve *curve, double first, double last)
{
    const double k = curve->curvature;

    return (Curve){curve_point(curve, first),
                   last == curve->span ? curve->to : curve_point(curve, last),
                   curve_tangent(curve, first), k, (last - first) / (1 + k * first * k * last / 4)};
}

Curve curve_offset(const Curve *curve, double left)
{
    const double scale = 1 - curve->curvature * left;

    return (Curve){vec2_step(curve->from, vec2_left(curve->tangent), left),
                   vec2_step(curve->to, vec2_left(curve_tangent(curve, curve->span)), left),
                   curve->tangent, curve->curvature / scale, curve->span * scale};
}

/* The first direction along an axis that a tangent comes to as it turns. */
static Vec2 next_axis(Vec2 tangent, double curvature)
{
    const double way = curvature > 0 ? 1 : -1, y = way * tangent.y;

    if (tangent.x > 0 && y >= 0)
        return (Vec2){0, way};
    if (y > 0)
        return (Vec2){-1, 0};
    return tangent.x < 0 ? (Vec2){0, -way} : (Vec2){1, 0};
}

/*
 * Cuts an arc whose span is not known yet. The cuts are found as steps from its start, so that map
 * coordinates do not blur them. A cut is left out where the arc bulges past the box of the ends by
 * no more than rounding, since it would make a curve of almost no length.
 */
static int cut_at_axes(Curve arc, Curve curves[MOST_CURVES_IN_ARC])
{
    const double k = arc.curvature;
    const double least = ROUNDING_OF_POINT * box3_magnitude(box2_flat(curve_box(&arc))) / fabs(k);
    const Vec2 start = arc.from, end = vec2_sub(arc.to, start);
    Vec2 done = {0, 0}, axis = arc.tangent;
    int count = 0;

    for (int turn = 0; turn < MOST_CURVES_IN_ARC - 1; turn++) {
        axis = next_axis(axis, k);
        arc.span = 2 * vec2_cross(arc.tangent, axis) / (1 + vec2_dot(arc.tangent, axis)) / k;

        const Vec2 step = step_to(&arc, arc.span, 1), rest = vec2_sub(end, done);
        const Vec2 beyond = vec2_sub(rest, step);
        const bool is_whole_circle = rest.x == 0 && rest.y == 0;

        if (vec2_dot(step, step) <= least && fabs(k * arc.span) < 1)
            continue;
        if (!is_whole_circle &&
            (k * vec2_cross(step, rest) <= 0 ||
             vec2_dot(beyond, beyond) <= least + ROUNDING_OF_POINT * vec2_dot(step, step)))
            break;
        done = vec2_add(done, step);
        curves[count] = arc;
        curves[count++].to = arc.from = vec2_add(start, done);
        arc.tangent = axis;
    }
    arc.span =
        greater(0, lesser(curve_locate(&arc, arc.to).along, 2 * vec2_distance(arc.from, arc.to)));
    curves[count++] = arc;
    return count;
}

static int curves_of_ordered_arc(Vec2 from, Vec2 via, Vec2 to, Curve curves[MOST_CURVES_IN_ARC])
{
    const Vec2 u = vec2_sub(via, from), v = vec2_sub(to, from);
    const double near = vec2_length(u), far = vec2_length(v), cross = vec2_cross(u, v);

    if (far == 0 && near > 0)
        return cut_at_axes((Curve){from, to, {u.y / near, -u.x / near}, 2 / near, 0}, curves);
    if (fabs(cross) <= SLACK_OF_ANGLE * (vec2_dot(u, u) + vec2_dot(v, v)))
        return 0;

    /* Inversion about the start turns the circle into a line that is parallel to its tangent. */
    const Vec2 tangent = vec2_unit(vec2_step(vec2_scale(u, far / near), v, -near / far));

    return cut_at_axes(
        (Curve){from, to, tangent, 2 * cross / (near * far * vec2_distance(via, to)), 0}, curves);
}

int curves_of_arc(Vec2 from, Vec2 via, Vec2 to, Curve curves[MOST_CURVES_IN_ARC])
{
    if (!vec2_before(to, from))
        return curves_of_ordered_arc(from, via, to, curves);

    Curve backward[MOST_CURVES_IN_ARC];
    const int count = curves_of_ordered_arc(to, via, from, backward);

    for (int i = 0; i < count; i++)
        curves[i] = curve_reversed(&backward[count - 1 - i]);
    return count;
}

/*
 * The points of the tighter circle are put into the equation of the other, which gives a quadratic
 * in the place. The other way round, a small circle far along a line would be lost in rounding.
 */
int circles_cross(const Curve *a, const Curve *b, Vec2 points[2])
{
    const Curve *const tight = fabs(a->curvature) >= fabs(b->curvature) ? a : b;
    const Curve *const other = tight == a ? b : a;
    const double k = tight->curvature, constant = curve_side(other, tight->from);
    const Vec2 slope =
        vec2_step(vec2_left(other->tangent), vec2_sub(tight->from, other->from), -other->curvature);
    const double linear = vec2_dot(tight->tangent, slope);

    if (k == 0) {
        points[0] = linear == 0 ? a->from : vec2_step(a->from, a->tangent, -constant / linear);
        return linear != 0;
    }

    const double square =
        (k * (constant * k / 2 + vec2_cross(tight->tangent, slope)) - other->curvature) / 2;
    const double discriminant = linear * linear - 4 * square * constant;

    if (!(discriminant > 0))
        return 0;

    const double larger = -(linear + copysign(sqrt(discriminant), linear)) / 2;

    points[0] = vec2_add(tight->from, step_to(tight, constant, larger));
    points[1] = vec2_add(tight->from, step_to(tight, larger, square));
    return 2;
}

bool curves_run_parallel(const Curve *a, const Curve *b, Vec2 *point)
{
    const Curve *const tight = fabs(a->curvature) >= fabs(b->curvature) ? a : b;
    const Curve *const other = tight == a ? b : a;
    const double k = tight->curvature;

    if (k == 0)
        return false;

    /* This is the direction between the centres, scaled so that it stays finite for a line. */
    const Vec2 spoke = vec2_step(vec2_left(tight->tangent), vec2_sub(tight->from, other->from), k);
    const Vec2 between =
        vec2_step(vec2_scale(vec2_left(other->tangent), k), spoke, -other->curvature);
    const double x = vec2_dot(tight->tangent, between), y = vec2_cross(tight->tangent, between);
    const double below = k * (vec2_length(between) + fabs(y));
    const double along = below == 0 ? 0 : (y < 0 ? 2 : -2) * x / below;

    if (!is_between_ends(tight, along))
        return false;
    *point = curve_point(tight, along);
    return true;
}

static bool is_near(const Curve *curve, Vec2 point, double slack)
{
    return box2_meets(box2_grow(curve_box(curve), slack), (Box2){point, point}) &&
           curve_distance(curve, point) <= slack;
}

/* Whether `a` is straight, and has all of `b` to one side. */
static bool line_misses(const Curve *a, const Curve *b, double slack)
{
    if (a->curvature != 0)
        return false;

    const double first = curve_side(a, b->from), last = curve_side(a, b->to);
    const double reach = slack + fabs(b->curvature) * b->span * b->span / 8;

    return lesser(first, last) > reach || greater(first, last) < -reach;
}

int curves_contacts(const Curve *a, const Curve *b, double slack, Vec2 points[MOST_CONTACTS])
{
    if (line_misses(a, b, slack) || line_misses(b, a, slack))
        return 0;

    const Vec2 ends[4] = {a->from, a->to, b->from, b->to};
    Vec2 inner[3] = {0};
    int count = 0, inner_count = circles_cross(a, b, inner);

    for (int i = 0; i < 4; i++)
        if (is_near(i < 2 ? b : a, ends[i], slack))
            points[count++] = ends[i];
    inner_count += curves_run_parallel(a, b, &inner[inner_count]);
    for (int i = 0; i < inner_count; i++)
        if (is_near(a, inner[i], slack) && is_near(b, inner[i], slack))
            points[count++] = inner[i];
    return count;
}

bool curves_part_at_end(const Curve *a, const Curve *b, double slack)
{
    const bool at_start = vec2_equal(a->from, b->to) || vec2_equal(a->from, b->from);
    const Vec2 shared = at_start ? a->from : a->to;

    if (!vec2_equal(shared, b->from) && !vec2_equal(shared, b->to))
        return false;

    const Vec2 u = vec2_sub(at_start ? a->to : a->from, shared);
    const Vec2 v = vec2_sub(vec2_equal(shared, b->from) ? b->to : b->from, shared);

    /* Each keeps to one quadrant about the shared end, and an obtuse angle puts them in two. */
    return vec2_dot(u, v) < 0 || (a->curvature == 0 && b->curvature == 0 &&
                                  fabs(vec2_cross(u, v)) > slack * greater(a->span, b->span));
}

double curves_distance(const Curve *a, const Curve *b)
{
    Vec2 inner[3] = {0};
    int count = circles_cross(a, b, inner);
    double least = lesser(lesser(curve_distance(b, a->from), curve_distance(b, a->to)),
                          lesser(curve_distance(a, b->from), curve_distance(a, b->to)));

    count += curves_run_parallel(a, b, &inner[count]);
    for (int i = 0; i < count; i++)
        least = lesser(curve_distance(a, inner[i]) + curve_distance(b, inner[i]), least);
    return least;
}
