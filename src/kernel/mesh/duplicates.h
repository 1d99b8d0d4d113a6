/* Finding the faces that have the same edges as an earlier face. */
#ifndef CADVAL_MESH_DUPLICATES_H
#define CADVAL_MESH_DUPLICATES_H

#include "kernel/mesh/edges.h"

typedef struct Duplicates {
    int32_t count;
    int32_t *original; /* by face: the first face with the same edges, or NONE if that is itself */
    bool *is_opposite; /* by face: it is a duplicate, and runs the other way from its original */
} Duplicates;

/* The edges must be those of the whole mesh, with no face left out. */
Duplicates duplicates_find(Arena *arena, const Mesh *mesh, const Edges *edges);

#endif
