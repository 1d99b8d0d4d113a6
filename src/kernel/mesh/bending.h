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

/*
 * Returns the face's plane_deviation if that is past the limit, and otherwise zero. A limit that
 * allows for rounding to the tolerance's grid passes every face that such rounding can explain.
 */
double face_excess_deviation(const Arena *arena, const Mesh *mesh, const Faces *faces, int32_t face,
                             BendLimits limits);

/*
 * Returns how many degrees apart two of the face's triangles point if that is past the limit, and
 * otherwise zero. A fold that comes of rounding, or of extra vertices along an edge, does not
 * count.
 */
double face_excess_fold(const Arena *arena, const Mesh *mesh, const Faces *faces, int32_t face,
                        BendLimits limits);

static inline bool face_is_bent(const Arena *arena, const Mesh *mesh, const Faces *faces,
                                int32_t face, BendLimits limits)
{
    return face_excess_deviation(arena, mesh, faces, face, limits) > 0 ||
           face_excess_fold(arena, mesh, faces, face, limits) > 0;
}

/* Whether a face with so many corners passes both tests for certain, by its thickness alone. */
static inline bool face_is_too_thin_to_bend(double thickness, int32_t corner_count,
                                            BendLimits limits)
{
    return thickness * sqrt(corner_count) <= 2 * limits.flatness &&
           (thickness <= limits.tolerance || !isfinite(limits.fold));
}

#endif
