/* The plans of the lots that a lodged plan creates, among their neighbours. */
#ifndef CADVAL_SKETCH_OVERVIEW_H
#define CADVAL_SKETCH_OVERVIEW_H

#include "kernel/sketch/frame.h"

typedef struct PlanOverview {
    SketchLots created, near; /* the created lots are all in one SRID, and are not among the near */
    ARRAY_OF(Vec3) faults;    /* places to mark, whose z is NaN if they have none */
} PlanOverview;

/* The box in which lots are near. There must be a created lot. */
Box2 overview_search(const PlanOverview *overview);

/*
 * A plan of the land if a 2D lot is created, and then floor plans at as few heights as show every
 * created solid. `left_out` gets the number of heights for which there was no room.
 */
SketchViews overview_draw(Arena *arena, const PlanOverview *overview, double tolerance,
                          int32_t *left_out);

#endif
