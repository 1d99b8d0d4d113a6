/* What the builders share. */
#ifndef CADVAL_ROWS_H
#define CADVAL_ROWS_H

#include "kernel/plan/build.h"
#include "kernel/plan/stack.h"

/* Refuses a footprint among these prisms of which nothing is left in the overlay. */
void rows_check_survival(Arena *arena, const Overlay *overlay, const int32_t *prisms,
                         int32_t count);

/* The overlay of the whole plan, checked. */
Overlay rows_overlay_all(Arena *arena, const FloorPlan *plan);

/* Gives the row the names of these units, and passes it on. */
void rows_emit(Arena *arena, const FloorPlan *plan, PlanSink sink, PlanRow row, UnitSet units);

#endif
