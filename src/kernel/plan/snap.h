/* Making one point of those that agree within the tolerance, without moving any of them far. */
#ifndef CADVAL_SNAP_H
#define CADVAL_SNAP_H

#include "kernel/mesh/weld.h"

/* A distance that rounding alone can explain, for coordinates in this box. */
static inline double snap_noise(Box3 box)
{
    return 0x1p-46 * box3_magnitude(box);
}

/* Points nearer than this are one. Even a tolerance of zero forgives rounding. */
static inline double snap_reach(double tolerance, Box3 box)
{
    return strictly_within(greater(lesser(tolerance, 1e100), snap_noise(box)), box);
}

/*
 * Like weld_points, but no point moves by twice the tolerance, so a densely drawn curve is thinned
 * and does not collapse. Each vertex is one of its points, and they are in vec3_before order.
 */
Welding snap_points(Arena *arena, const Vec3 *points, int32_t count, double tolerance);

/* Each point in turn that has no leader leads itself, and all those near it that have none. */
void snap_choose_leaders(Arena *arena, const Vec3 *points, const int32_t *order, int32_t count,
                         double reach, int32_t *leader);

#endif
