/* Rings of one face that touch in the middle of a side. */
#ifndef CADVAL_MESH_RING_TOUCHES_H
#define CADVAL_MESH_RING_TOUCHES_H

#include "kernel/mesh/mesh.h"

/*
 * A face has a vertex wherever one of its rings has, also if that lies in the middle of a side of
 * another of its rings. This puts such vertices into those sides, where the faces on the other side
 * have them too, and would otherwise leave a crack.
 */
void mesh_node_ring_touches(Arena *arena, Mesh *mesh, double tolerance);

#endif
