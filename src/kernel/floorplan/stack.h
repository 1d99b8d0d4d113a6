/* What is above a place in plan: the heights at which prisms begin and end, and whose they are. */
#ifndef CADVAL_FLOORPLAN_STACK_H
#define CADVAL_FLOORPLAN_STACK_H

#include "kernel/floorplan/overlay.h"

typedef struct UnitSet {
    const int32_t *units; /* rising */
    int32_t count;
} UnitSet;

/* The space from a level up to that of the next layer. */
typedef struct Layer {
    int32_t level;
    UnitSet owners;
} Layer;

/* Stacks of layers, each from the bottom up. The last layer of a stack has no owners. */
typedef struct Stacks {
    ARRAY_OF(Layer) layers;
    int64_t owner_count; /* in all the layers */
} Stacks;

/* Adds the stack over some cells, with a layer for each level where a prism begins or ends. */
void stacks_add(Arena *arena, Stacks *stacks, const Overlay *overlay, const int32_t *cells,
                int32_t cell_count);

bool unit_sets_equal(UnitSet a, UnitSet b);

/* The units that are in one set and not in the other. */
UnitSet unit_sets_differ(Arena *arena, UnitSet a, UnitSet b);

#endif
