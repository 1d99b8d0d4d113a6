/* How far a face is from flat, as a distance and as an angle. */
#ifndef CADVAL_MESH_BENDING_H
#define CADVAL_MESH_BENDING_H

#include "kernel/mesh/faces.h"

/* A limit that is infinite is not checked. */
typedef struct BendLimits {
    double flatness;
    double fold; /* degrees */
    double tolerance;
} BendLimits;

/* As plane_deviation, but zero where the face is so thin that it is surely within `limit`. */
double face_deviation(const Mesh *mesh, const Faces *faces, int32_t face, double limit);

/*
 * How many degrees apart two of the face's triangles point, once noise of the size of the tolerance
 * is allowed for. It is zero for a face that has a flaw.
 */
double face_fold_angle(const Mesh *mesh, const Faces *faces, int32_t face, double tolerance);

bool face_is_bent(const Mesh *mesh, const Faces *faces, int32_t face, BendLimits limits);

#endif
