/* Questions about rings of points in the plane, which have no closing point. */
#ifndef CADVAL_PLANAR_RING_H
#define CADVAL_PLANAR_RING_H

#include "kernel/base/vector.h"

#include <stdint.h>

#define MEDIUM_RING 1024

/*
 * Whether no two sides meet, other than neighbours. Ring r is points start[r] up to start[r + 1].
 * Each has 3 or more, and there are at most MEDIUM_RING in all.
 */
bool rings_are_simple(const Vec2 *points, const int32_t *start, int32_t ring_count);

/*
 * Whether a point that is not on the ring lies inside it, by the even-odd rule. The answer is
 * exact. These two, and the area, also take a ring that repeats its first point at the end.
 */
bool ring_surrounds(const Vec2 *points, int32_t count, Vec2 point);
bool ring_surrounds_xy(const Vec3 *points, int32_t count, Vec3 point);

/* The area seen from above, which is negative if the ring runs clockwise. */
double ring_area_xy(const Vec3 *points, int32_t count);

/* Returns 1 if a simple ring runs anticlockwise, and -1 if it runs clockwise. */
int ring_turn(const Vec2 *points, int32_t count);

#endif
