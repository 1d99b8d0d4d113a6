/* Telling a clash that comes from a bent party wall from one that comes from a misplaced wall. */
#ifndef CADVAL_PAIR_BENT_FACE_H
#define CADVAL_PAIR_BENT_FACE_H

#include "kernel/pair/pair.h"

/*
 * Whether, at the witness of their clash, two solids agree on the corners of a face between them,
 * and differ only in how they cut it into triangles. That can matter only if it is not flat.
 */
bool pair_meets_at_bent_face(PreparedParcel *a, PreparedParcel *b, Vec3 witness);

#endif
