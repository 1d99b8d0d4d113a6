/* Pieces, merged into the fewest faces, lines and points. */
#ifndef CADVAL_BOUNDARY_H
#define CADVAL_BOUNDARY_H

#include "kernel/mesh/mesh.h"
#include "kernel/plan/pieces.h"

typedef struct BoundaryFace {
    UnitSet units;  /* those that it bounds; it faces out of the first */
    int32_t inside; /* a layer of that unit behind it */
} BoundaryFace;

typedef struct Boundary {
    Mesh mesh; /* its vertices are the nodes of the pieces */
    BoundaryFace *faces;
    int32_t *face_of; /* by piece */
    bool *is_line;    /* by link */
    bool *is_point;   /* by node */
    bool is_exact;    /* no wall was straightened */
} Boundary;

/*
 * Walls that are within `limit` of one plane are merged. With `cuts_at_contacts`, a wall that a
 * corner touches in its middle is cut there, so that the contact is an edge of its faces.
 */
Boundary boundary_merge(Arena *arena, const Pieces *pieces, double limit, bool cuts_at_contacts);

#endif
