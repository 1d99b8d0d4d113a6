/* Whether an edit makes a TIN meet itself. */
#ifndef CADVAL_TIN_SELF_INTERSECTION_H
#define CADVAL_TIN_SELF_INTERSECTION_H

#include "kernel/tin/terrain.h"

/* Writes the result of an edit, or raises FAILURE_ARGUMENT if a new triangle meets another. */
Geometry terrain_finish(Terrain *terrain);

/* A tree of triangles in space. */
typedef struct FaceIndex {
    BoxTree tree;
    int32_t *faces; /* by item */
} FaceIndex;

FaceIndex face_index_build(const Terrain *terrain, bool with_originals);

/* Whether two triangles of vertices meet anywhere but in the corners or the edge they share. */
bool terrain_triangles_meet(const Terrain *terrain, const int32_t a[3], const int32_t b[3]);

/* Returns a face that the triangle meets in that way and that lacks the mark, or NONE. */
int32_t face_index_find(const Terrain *terrain, const FaceIndex *index, const int32_t triangle[3],
                        int32_t mark);

#endif
