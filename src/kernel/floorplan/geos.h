/*
 * All that the kernel asks of GEOS. Its objects are on malloc, so each function here destroys them
 * before it polls or fails, and a cancel or an error can leak none.
 */
#ifndef CADVAL_FLOORPLAN_GEOS_H
#define CADVAL_FLOORPLAN_GEOS_H

#include "kernel/geometry/geometry.h"

/* GEOS cannot be interrupted for much of an overlay, so it is given few segments at a time. */
#define GEOS_MOST_SEGMENTS 64

typedef struct GeosNodes {
    Vec3 *points;
    int32_t count;
} GeosNodes;

/* Overlays segments, given by two ends each, in plan. A node may be listed more than once. */
GeosNodes geos_overlay(Arena *arena, const Vec3 *ends, int32_t segment_count);

#endif
