/* Faces from the loose edges round them. */
#ifndef CADVAL_FLOORPLAN_RINGS_H
#define CADVAL_FLOORPLAN_RINGS_H

#include "kernel/mesh/mesh.h"

/* A directed edge, with its face on its left. */
typedef struct Border {
    int32_t from, to; /* vertices */
    int32_t face;
} Border;

/*
 * Each face must be connected, and have borders. No ring of the result touches itself: where a face
 * does, it has two rings that meet at a point. The mesh has no box.
 */
Mesh rings_trace(Arena *arena, Vec3 *vertices, int32_t vertex_count, const Border *borders,
                 int32_t border_count, int32_t face_count);

/*
 * Takes the vertices that are not needed out of the rings. A ring that would not survive that keeps
 * its vertices, and they become needed.
 */
void rings_drop_vertices(const Arena *arena, Mesh *mesh, bool *is_needed);

#endif
