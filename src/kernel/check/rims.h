/* The rims of a surface's holes: the loops of edges that have an odd number of uses. */
#ifndef CADVAL_RIMS_H
#define CADVAL_RIMS_H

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

#endif
