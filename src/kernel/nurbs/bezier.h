/* Rational Bezier curves over 0 to 1. With positive weights, one lies in the hull of its points. */
#ifndef CADVAL_NURBS_BEZIER_H
#define CADVAL_NURBS_BEZIER_H

#include "kernel/base/vector.h"
#include "kernel/nurbs/nurbs.h"

/* A control point times its weight, and the weight. */
typedef struct Weighted {
    Vec3 scaled;
    double weight;
} Weighted;

/* The caller owns the points, and gives room for degree + 1 to a function that writes a curve. */
typedef struct Bezier {
    Weighted *points;
    int degree;
} Bezier;

#define BEZIER_ROOM (NURBS_MAX_DEGREE + 1)

static inline Weighted weighted_mix(Weighted a, Weighted b, double t)
{
    return (Weighted){vec3_add(vec3_scale(a.scaled, 1 - t), vec3_scale(b.scaled, t)),
                      a.weight * (1 - t) + b.weight * t};
}

static inline Vec3 weighted_point(Weighted a)
{
    return (Vec3){a.scaled.x / a.weight, a.scaled.y / a.weight, a.scaled.z / a.weight};
}

Box3 bezier_box(Bezier curve);

/* Returns the point at t. It also gives the derivative there, unless `velocity` is null. */
Vec3 bezier_point(Bezier curve, double t, Vec3 *velocity);

/* The stretch between two parameters, which runs backwards if `to` is the lesser. */
Bezier bezier_part(Bezier curve, double from, double to, Weighted *room);

/* These change the weights, and so the pace along the curve, but not its shape. */
void bezier_level_ends(Bezier curve);
void bezier_move_middle(Bezier curve, double t); /* what was at t comes to be at one half */

/* Whether it is nearly straight and evenly paced, but for details shorter than `speck`. */
bool bezier_is_gentle(Bezier curve, double speck);

/* The parameter of the point of a gentle curve that is nearest to a point, to within `speck`. */
double bezier_nearest(Bezier curve, Vec3 point, double speck);

/* Returns a bound on the distance between the points of a and b that have the same parameter. */
double bezier_gap_bound(Bezier a, Bezier b);

#endif
