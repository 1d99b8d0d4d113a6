/*
 * Parcels from floor plans, by the extrusion of non-overlapping footprints that Ding and others
 * published in 2017 ("Extrusion Approach Based on Non-Overlapping Footprints (EABNOF) for the
 * Construction of Geometric Models and Topologies in 3D Cadasters"). The data goes one way:
 *
 *     footprints -> linework -> overlay -> stacks -> pieces -> merged faces -> rows
 *
 * Each function raises FAILURE_ARGUMENT for a footprint that it cannot use.
 */
#ifndef CADVAL_FLOORPLAN_BUILD_H
#define CADVAL_FLOORPLAN_BUILD_H

#include "kernel/floorplan/footprints.h"

/* One row of a result. It lasts only for the call that it is passed to. */
typedef struct PlanRow {
    int dimension;
    const Geometry *geometry;
    const char *const *units; /* in the order of their bytes */
    int32_t unit_count;
    double bottom, top; /* in a partition */
} PlanRow;

typedef struct PlanSink {
    void (*take)(void *context, const PlanRow *row);
    void *context;
} PlanSink;

typedef void (*PlanBuilder)(Arena *arena, const FloorPlan *plan, PlanSink sink);

/* Gives each face, edge and point in 2D, once for every interval of height that has owners. */
void plan_partition(Arena *arena, const FloorPlan *plan, PlanSink sink);

/* Gives a parcel for each unit. */
void plan_build_solids(Arena *arena, const FloorPlan *plan, PlanSink sink);

/* Gives each face, line and point of the boundaries in 3D, once. */
void plan_build_topology(Arena *arena, const FloorPlan *plan, PlanSink sink);

/* Makes a prism of each polygon, with a wall for each of its sides, at the default tolerance. */
Geometry plan_extrude(Arena *arena, const Footprint *footprint);

#endif
