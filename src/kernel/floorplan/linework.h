/* The sides of some prisms as one plane graph: edges that meet only at their ends. */
#ifndef CADVAL_FLOORPLAN_LINEWORK_H
#define CADVAL_FLOORPLAN_LINEWORK_H

#include "kernel/floorplan/footprints.h"

/* The most places at which the sides of one overlay may cross. */
#define PLAN_MOST_CROSSINGS 2000000

/* How many times the rings of a prism run along an edge, or go round a cell. */
typedef struct Winding {
    int32_t prism, turns;
} Winding;

typedef struct Windings {
    Winding *items; /* by rising prism, and none with no turns */
    int32_t count;
} Windings;

typedef struct Linework {
    int32_t vertex_count, edge_count;
    Vec3 *vertices;  /* some may have no edge */
    int32_t *origin; /* by half-edge: edge e is 2e, and 2e + 1 is its way back */
    Windings *along; /* by edge */
} Linework;

/* `prisms` must be in rising order. Raises FAILURE_LIMIT past PLAN_MOST_CROSSINGS. */
Linework linework_build(Arena *arena, const FloorPlan *plan, const int32_t *prisms, int32_t count);

#endif
