/* The rims of a surface's holes: the loops of edges that have an odd number of uses. */
#ifndef CADVAL_MESH_RIMS_H
#define CADVAL_MESH_RIMS_H

#include "kernel/mesh/edges.h"

typedef struct Rim {
    int32_t first, count; /* in Rims.vertices */
    int32_t face;         /* the first face beside it */
    double length;
    bool is_crack; /* it goes out and comes back along one line, as at a T-junction */
} Rim;

typedef struct Rims {
    ARRAY_OF(Rim) rims;
    IndexArray vertices;
    IndexArray sides; /* for each of those, a side along the edge to the next, running either way */
} Rims;

/* No rim passes a vertex twice, so holes that meet at a vertex count separately. */
Rims rims_trace(Arena *arena, const Mesh *mesh, const Edges *edges, double tolerance);

/* Numbers the two ends of each edge. `side` is the edge's first, as those in Rims.sides are. */
static inline int32_t rim_end_at(const Mesh *mesh, const Edges *edges, int32_t side, int32_t vertex)
{
    return 2 * edges->sides[side].edge + (mesh->corners[side] != vertex);
}

/*
 * This works as rims_trace does, but a rim that arrives by an end leaves by that end's `partner`,
 * unless that is NONE.
 */
Rims rims_trace_along(Arena *arena, const Mesh *mesh, const Edges *edges, double tolerance,
                      const int32_t *partner);

#endif
