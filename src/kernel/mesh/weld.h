/* Deciding which points are one vertex. */
#ifndef CADVAL_MESH_WELD_H
#define CADVAL_MESH_WELD_H

#include "kernel/base/arena.h"
#include "kernel/base/rounding.h"
#include "kernel/base/vector.h"

#define DEFAULT_TOLERANCE 0.001

typedef struct Welding {
    int32_t vertex_count;
    Vec3 *vertices;     /* in order of first appearance */
    int32_t *vertex_of; /* by point */
    Box3 box;
    double shift; /* the farthest that a point is from its vertex */
} Welding;

/*
 * Points closer than the tolerance are one vertex, and so are chains of such points. A vertex sits
 * at the least of its points by vec3_before, so the result does not depend on their order. Points
 * that are the tolerance apart, but for the rounding of their coordinates, stay two.
 */
Welding weld_points(Arena *arena, const Vec3 *points, int32_t count, double tolerance);

/* The distance below which coordinates within this box count as closer than `limit`. */
static inline double strictly_within(double limit, Box3 box)
{
    return limit -
           lesser(limit / 2, SLACK_OF_LIMIT * limit + ROUNDING_OF_DISTANCE * box3_magnitude(box));
}

/* Points within this box are one vertex when they are nearer than this. */
static inline double weld_reach(double tolerance, Box3 box)
{
    /* The cap keeps the square of the reach finite. */
    return strictly_within(lesser(tolerance, 1e100), box);
}

#endif
