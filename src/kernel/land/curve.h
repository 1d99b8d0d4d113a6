/*
 * A straight side or a piece of a circular arc, in one form.
 *
 * A curve is given by its start, its tangent there and its curvature, and never by its centre, so a
 * nearly straight arc loses no digits and a straight side is the case of no curvature. A place on
 * it is named by `along`, which is 2 tan(a / 2) / curvature after a turn of a. That is the distance
 * on a straight side, and on an arc it makes every formula rational.
 *
 * An arc is cut where it runs parallel to an axis. So each curve keeps within the box of its two
 * ends, and turns by a right angle at most.
 */
#ifndef CADVAL_LAND_CURVE_H
#define CADVAL_LAND_CURVE_H

#include "kernel/planar/vec2.h"

#include <stdint.h>

#define MOST_CURVES_IN_ARC 5
#define MOST_CONTACTS 7

typedef struct Curve {
    Vec2 from, to;
    Vec2 tangent;     /* a unit vector, at `from` */
    double curvature; /* positive where it turns left */
    double span;      /* the place of `to` */
} Curve;

/* Where a point is, as seen from the whole circle or line that a curve is part of. */
typedef struct CurvePlace {
    double along; /* of the nearest point */
    double left;  /* the distance from it, which is negative on the right */
} CurvePlace;

/* The ends must differ. */
static inline Curve curve_straight(Vec2 from, Vec2 to)
{
    const Vec2 step = vec2_sub(to, from);
    const double length = vec2_length(step);

    return (Curve){from, to, {step.x / length, step.y / length}, 0, length};
}

/*
 * Cuts the arc through three points into curves, and returns how many. An arc gets the same cuts in
 * either direction. If the ends are equal it is the anticlockwise circle on the diameter to `via`.
 * Three points that define no circle give no curve.
 */
int curves_of_arc(Vec2 from, Vec2 via, Vec2 to, Curve curves[MOST_CURVES_IN_ARC]);

static inline Box2 curve_box(const Curve *curve)
{
    return box2_of_segment(curve->from, curve->to);
}

/* This has the sign of CurvePlace.left, and equals it on a straight side. */
static inline double curve_side(const Curve *curve, Vec2 point)
{
    const Vec2 offset = vec2_sub(point, curve->from);

    return vec2_cross(curve->tangent, offset) - curve->curvature * vec2_dot(offset, offset) / 2;
}

/* Whether the two are one boundary, walked in opposite directions. */
static inline bool curves_are_twins(const Curve *a, const Curve *b)
{
    return vec2_equal(a->from, b->to) && vec2_equal(a->to, b->from) &&
           a->curvature == -b->curvature;
}

CurvePlace curve_locate(const Curve *curve, Vec2 point);
Vec2 curve_point(const Curve *curve, double along);
Vec2 curve_tangent(const Curve *curve, double along);

/* The place that is halfway between the ends. */
double curve_middle(const Curve *curve);

/* The point at a distance to the left of the curve's middle. */
Vec2 curve_beside_middle(const Curve *curve, double left);

/* The place on the curve, ends included, that is nearest to a point. */
double curve_nearest(const Curve *curve, Vec2 point);
double curve_distance(const Curve *curve, Vec2 point);

double curve_length(const Curve *curve);

/* The area that a line from `origin` sweeps anticlockwise as it follows the curve. */
double curve_area(const Curve *curve, Vec2 origin);

Curve curve_reversed(const Curve *curve);
Curve curve_between(const Curve *curve, double first, double last);

/* The curve moved to its left, which must be by less than its radius if it turns that way. */
Curve curve_offset(const Curve *curve, double left);

/* Finds where the whole circles or lines of two curves cross, and returns at how many points. */
int circles_cross(const Curve *a, const Curve *b, Vec2 points[2]);

/* Finds a point between the ends of one curve where it runs parallel to the other's circle. */
bool curves_run_parallel(const Curve *a, const Curve *b, Vec2 *point);

/*
 * Finds where two curves cross or come within `slack`, and returns at how many points. A point may
 * be listed more than once. Where they run together, the ends of that stretch are among them.
 */
int curves_contacts(const Curve *a, const Curve *b, double slack, Vec2 points[MOST_CONTACTS]);

/* A cheap test that is true only if the two share an end, and meet nowhere else. */
bool curves_part_at_end(const Curve *a, const Curve *b, double slack);

/* The least distance between two curves. */
double curves_distance(const Curve *a, const Curve *b);

#endif
