/* Deciding which points are one vertex. */
#ifndef CADVAL_MESH_WELD_H
#define CADVAL_MESH_WELD_H

#include "kernel/base/arena.h"
#include "kernel/base/vector.h"

#define DEFAULT_TOLERANCE 0.001

typedef struct Welding {
    int32_t vertex_count;
    Vec3 *vertices;     /* in order of first appearance */
    int32_t *vertex_of; /* by point */
    Box3 box;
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
    return limit - lesser(limit / 2, 1e-9 * limit + 0x1p-50 * box3_magnitude(box));
}

#endif
