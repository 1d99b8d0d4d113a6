/* What the builders share: overlaying a plan one group of prisms at a time, and passing rows on. */
#ifndef CADVAL_FLOORPLAN_ROWS_H
#define CADVAL_FLOORPLAN_ROWS_H

#include "kernel/floorplan/build.h"
#include "kernel/floorplan/stack.h"

typedef enum Grouping {
    GROUP_BY_UNIT,
    GROUP_BY_CONTACT_IN_PLAN,
    GROUP_BY_CONTACT_IN_SPACE
} Grouping;

/* The visitor's arena is freed when it returns. */
typedef void (*OverlayVisitor)(Arena *arena, const Overlay *overlay, PlanSink sink);

/* Visits the overlay of each group. Refuses a footprint of which snapping left nothing. */
void rows_from_groups(Arena *arena, const FloorPlan *plan, Grouping grouping, OverlayVisitor visit,
                      PlanSink sink);

/* Gives the row the names of these units, and passes it on. */
void rows_emit(Arena *arena, const FloorPlan *plan, PlanSink sink, PlanRow row, UnitSet units);

#endif
