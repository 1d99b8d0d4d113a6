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

/* `prisms` must rise. Raises FAILURE_LIMIT past PLAN_MOST_CROSSINGS. */
Linework linework_build(Arena *arena, const FloorPlan *plan, const int32_t *prisms, int32_t count);

/* The distance in plan from a point to the segment between two others. */
static inline double distance_to_segment(Vec3 point, Vec3 from, Vec3 to)
{
    const Vec3 step = vec3_sub(to, from), offset = vec3_sub(point, from);
    const double along = vec3_dot(offset, step), length = vec3_length(step);

    if (along <= 0)
        return vec3_length(offset);
    if (along >= length * length)
        return vec3_distance(point, to);
    return fabs(vec3_cross(step, offset).z) / length;
}

/* 1 when a, b, c run anticlockwise from above, -1 when clockwise, and 0 on a line. */
int plan_turn(Vec3 a, Vec3 b, Vec3 c);

#endif
