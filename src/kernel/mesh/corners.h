/*
 * Telling a ring's true corners from the extra vertices that lie along its straight edges, in data
 * that may have been rounded to a grid as coarse as the tolerance.
 */
#ifndef CADVAL_MESH_CORNERS_H
#define CADVAL_MESH_CORNERS_H

#include "kernel/mesh/edges.h"
#include "kernel/mesh/weld.h"

/*
 * Rounding to a grid moves a point by up to half the diagonal of a cell. So a vertex can end up a
 * whole diagonal, 1.73 tolerances, from the line between two others that it was on, and a flat face
 * can become that thick.
 */
static inline double grid_noise(double tolerance, Box3 box)
{
    return sqrt(3) * tolerance + ROUNDING_OF_CROSSING * box3_magnitude(box);
}

/*
 * Makes a mesh of one face, with only its true corners, over the same vertices. Each vertex that is
 * left out is within `noise` of the side that replaces it. Returns false, and makes nothing, if the
 * face has no extra vertex. The result does not depend on where a ring starts or which way it runs.
 */
bool face_keep_corners(Arena *arena, const Mesh *mesh, int32_t face, double noise, Mesh *corners);

/*
 * Returns, by vertex, whether only the two faces of one edge have it. Without such a vertex, the
 * faces are joined just as before.
 */
bool *mesh_mark_plain_vertices(Arena *arena, const Mesh *mesh, const Edges *edges);

/*
 * Makes a copy of the mesh without those of the marked vertices that are extra in each of their
 * rings. Returns false, and makes nothing, if there is none to leave out.
 */
bool mesh_straighten_edges(Arena *arena, const Mesh *mesh, double noise, const bool *may_go,
                           Mesh *straight);

#endif
