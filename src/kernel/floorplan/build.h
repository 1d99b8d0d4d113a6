/*
 * Parcels from floor plans, by the extrusion of non-overlapping footprints that Ding and others
 * published in 2017. The data goes one way:
 *
 *     plan -> linework -> overlay -> stacks -> pieces -> boundary -> rows
 *
 * Each function raises FAILURE_ARGUMENT for a footprint that it cannot use.
 */
#ifndef CADVAL_FLOORPLAN_BUILD_H
#define CADVAL_FLOORPLAN_BUILD_H

#include "kernel/floorplan/footprints.h"

/* It lasts only for the call that it is passed to. */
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

/* Faces, edges and points in 2D, each once for every interval of height that has owners. */
void plan_partition(Arena *arena, const FloorPlan *plan, PlanSink sink);

/* A parcel for each unit. */
void plan_build_solids(Arena *arena, const FloorPlan *plan, PlanSink sink);

/* Boundary faces, lines and points in 3D. */
void plan_build_topology(Arena *arena, const FloorPlan *plan, PlanSink sink);

/* A prism for each polygon, with a wall for each of its sides, at the default tolerance. */
Geometry plan_extrude(Arena *arena, const Footprint *footprint);

#endif
