/* Footprints without overlaps: the cells of their linework, and what stands on each. */
#ifndef CADVAL_FLOORPLAN_OVERLAY_H
#define CADVAL_FLOORPLAN_OVERLAY_H

#include "kernel/base/sort.h"
#include "kernel/floorplan/linework.h"

#define OUTSIDE_CELL 0

typedef struct Overlay {
    const FloorPlan *plan;
    Linework linework;
    Groups leaving; /* the half-edges at each vertex */
    int32_t cell_count;
    int32_t *cell_of; /* by half-edge: the cell on its left */
    Windings *around; /* by cell */
} Overlay;

/* `prisms` must be in rising order. */
Overlay overlay_build(Arena *arena, const FloorPlan *plan, const int32_t *prisms, int32_t count);

#endif
