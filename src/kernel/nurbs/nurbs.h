/* Curved boundaries: NURBS patches, their rules, and whether a set of them is closed. */
#ifndef CADVAL_NURBS_NURBS_H
#define CADVAL_NURBS_NURBS_H

#include "kernel/base/arena.h"
#include "kernel/check/faults.h"

/* The limits of nurbs_is_watertight. nurbs_validate has none. */
#define NURBS_MAX_DEGREE 32
#define NURBS_MAX_WEIGHT_RATIO 1e50
#define NURBS_MAX_BORDER_POINTS 8000000 /* once the borders are cut into nearly straight arcs */

/* An array as the user gave it, last index fastest. A missing number is NaN. */
typedef struct NurbsArray {
    const double *values;
    int32_t count;
    int dimensions;   /* 0 if it is missing or empty */
    int32_t sizes[3]; /* of the first three */
} NurbsArray;

/* A patch as the user gave it, which may break any rule. Direction 0 is u, and 1 is v. */
typedef struct Nurbs {
    bool has_degree[2];
    int32_t degree[2];
    NurbsArray knots[2], points, weights;
} Nurbs;

typedef struct NurbsFault {
    FaultCode code;
    const char *message;
} NurbsFault;

typedef ARRAY_OF(NurbsFault) NurbsFaults;

/* A fault for each rule that is broken, in each direction, in order of code. */
NurbsFaults nurbs_validate(Arena *arena, const Nurbs *patch);

/*
 * Whether every point of every border is nearer than the tolerance to another border. False for no
 * patches. Raises FAILURE_ARGUMENT for a patch with a fault.
 */
bool nurbs_is_watertight(Arena *arena, const Nurbs *patches, int32_t count, double tolerance);

#endif
