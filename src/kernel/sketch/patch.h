/*
 * The part of a plane that is at fault, and its dimensions. A line that sweeps along the fault cuts
 * it into trapezoids. That asks nothing of the outlines, which may cross, coincide or be invalid.
 */
#ifndef CADVAL_SKETCH_PATCH_H
#define CADVAL_SKETCH_PATCH_H

#include "kernel/sketch/sketch.h"

typedef struct PatchEdge {
    Vec2 from, to;
    int32_t lot;
} PatchEdge;

/* The fault lies in a lot of the first group, and in a lot or in no lot of the second. */
typedef struct PatchRule {
    Arena *arena;
    bool is_shared;
    double tolerance; /* what is thinner than this is not at fault */
    ARRAY_OF(PatchEdge) edges;
    ARRAY_OF(bool) is_second; /* by lot */
} PatchRule;

void patch_add_lot(PatchRule *rule, const Contours *contours, bool is_second);

/* A stretch of a line, in distances from a point on it. */
typedef struct PatchStretch {
    double from, to;
    double squareness[2]; /* at each end, the sine of the angle between the line and the outline */
} PatchStretch;

/* The stretch of the fault that is nearest to the point along this line. Both ends are NaN if none.
 */
PatchStretch patch_stretch(const PatchRule *rule, Vec2 point, Vec2 direction);

typedef struct FaultPatch {
    bool exists;
    Contours contours;  /* rings that do not overlap */
    Box2 box;           /* this and the rest describe the connected part that was asked for */
    Vec2 across[2];     /* the ends of its width, where that is greatest */
    Vec2 lengthwise[2]; /* the ends of its length, at right angles to that and along one side */
} FaultPatch;

/*
 * Measures the connected part at the origin, within the window. With `keeps_all` it measures the
 * largest part instead, and the contours hold every part. The patch does not exist if there is
 * none, or if the outlines are too intricate.
 */
FaultPatch patch_find(Arena *arena, const PatchRule *rule, Box2 window, bool keeps_all);

#endif
