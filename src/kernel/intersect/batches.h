/* A surface's triangles, in groups that are searched together. */
#ifndef CADVAL_INTERSECT_BATCHES_H
#define CADVAL_INTERSECT_BATCHES_H

#include "kernel/base/sort.h"
#include "kernel/mesh/surface.h"

/* A batch with more triangles than this is worth a search of its own. */
#define LARGE_BATCH 64

typedef struct Batches {
    int32_t count;
    Groups triangles;
    IndexArray hubs; /* by fan. The fans come after the faces. */
} Batches;

/*
 * A batch is a face, which may be empty, or a large fan round one vertex. Faces that have a flaw or
 * are left out are in no batch.
 */
Batches batches_build(Arena *arena, const Surface *surface, bool with_fans);

#endif
