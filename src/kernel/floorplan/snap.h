/* Making one point of those that agree within the tolerance, without moving any of them far. */
#ifndef CADVAL_FLOORPLAN_SNAP_H
#define CADVAL_FLOORPLAN_SNAP_H

#include "kernel/base/rounding.h"
#include "kernel/mesh/bounded_weld.h"

/* A distance that rounding alone can explain, for coordinates in this box. */
static inline double snap_noise(Box3 box)
{
    return ROUNDING_OF_CROSSING * box3_magnitude(box);
}

/* Points nearer than this are one. Even a tolerance of zero forgives rounding. */
static inline double snap_reach(double tolerance, Box3 box)
{
    return weld_reach(greater(tolerance, snap_noise(box)), box);
}

/* No slant is greater than this. */
#define MOST_SLANT 1.5

/*
 * The factor on the reach across a line, so that it holds along each axis. Rounding to a grid of
 * the tolerance moves a corner up to that far off a slanting wall, and never off one along the
 * grid.
 */
static inline double snap_slant(Vec3 from, Vec3 to)
{
    const Vec3 way = vec3_unit(vec3_sub(to, from));

    return greater(1, fabs(way.x) + fabs(way.y));
}

/*
 * Like weld_points, but no point moves by twice the tolerance, so a densely drawn curve is thinned
 * and does not collapse. Each vertex is one of its points, and they are in vec3_before order.
 */
Welding snap_points(Arena *arena, const Vec3 *points, int32_t count, double tolerance);

#endif
