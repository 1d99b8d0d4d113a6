/* The plane that fits a face best. */
#ifndef CADVAL_MESH_PLANE_H
#define CADVAL_MESH_PLANE_H

#include "kernel/mesh/mesh.h"

#define DEFAULT_FLATNESS 0.01

typedef struct Plane {
    Vec3 origin, centre; /* the centre is relative to the origin, which keeps it precise */
    Vec3 normal;         /* of unit length, to either side */
    bool is_ambiguous;   /* a plane at right angles to it fits nearly as well */
} Plane;

/* The least-squares plane of the listed vertices, of which there is at least one. */
Plane plane_fit(const Vec3 *vertices, const int32_t *listed, int32_t count);

/* The largest distance of a face's corner from the least-squares plane of them all. */
double plane_deviation(const Mesh *mesh, int32_t face);

/*
 * Whether the face lies between two parallel planes that are at most `width` apart. Only planes
 * within about 45 degrees of the unit `normal` are tried.
 */
bool plane_slab_holds(const Arena *arena, const Mesh *mesh, int32_t face, Vec3 normal,
                      double width);

#endif
