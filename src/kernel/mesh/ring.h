/* Questions about rings of points in the plane, which have no closing point. */
#ifndef CADVAL_MESH_RING_H
#define CADVAL_MESH_RING_H

#include "kernel/base/vector.h"

#include <stdint.h>

#define MEDIUM_RING 1024

/*
 * Whether no two sides meet, other than neighbours. Ring r is points start[r] up to start[r + 1].
 * Each has 3 or more, and there are at most MEDIUM_RING in all.
 */
bool rings_are_simple(const Vec2 *points, const int32_t *start, int32_t ring_count);

/* For a point that is not on the ring. */
bool ring_surrounds(const Vec2 *points, int32_t count, Vec2 point);

/* For a simple ring: 1 if it runs anticlockwise, -1 if clockwise. */
int ring_turn(const Vec2 *points, int32_t count);

#endif
