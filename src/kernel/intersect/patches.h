/* A surface's triangles, in groups that are searched together. */
#ifndef CADVAL_INTERSECT_PATCHES_H
#define CADVAL_INTERSECT_PATCHES_H

#include "kernel/base/sort.h"
#include "kernel/mesh/surface.h"

/* A patch with more triangles than this is worth a search of its own. */
#define LARGE_PATCH 64

typedef struct Patches {
    int32_t count;
    Groups triangles;
    IndexArray hubs; /* by fan. The fans come after the faces. */
} Patches;

/*
 * A patch is a face, which may be empty, or a large fan round one vertex. Faces that have a flaw or
 * are left out are in no patch.
 */
Patches patches_build(Arena *arena, const Surface *surface, bool with_fans);

#endif
