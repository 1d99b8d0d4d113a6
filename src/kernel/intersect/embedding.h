/* A quick proof that a closed surface does not meet itself, whichever way it is turned. */
#ifndef CADVAL_INTERSECT_EMBEDDING_H
#define CADVAL_INTERSECT_EMBEDDING_H

#include "kernel/mesh/surface.h"

/*
 * True only if its triangles meet nowhere but in the vertices and edges that their faces share.
 * False proves nothing. It is the answer for a surface that is open, flawed or very large.
 */
bool surface_is_plainly_embedded(const Arena *arena, const Surface *surface);

#endif
