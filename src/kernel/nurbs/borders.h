/* The four border curves of each patch, as Bezier arcs. */
#ifndef CADVAL_NURBS_BORDERS_H
#define CADVAL_NURBS_BORDERS_H

#include "kernel/nurbs/bezier.h"

typedef struct BorderArc {
    Bezier curve;
    int32_t border; /* four times the patch, and 0 to 3 */
} BorderArc;

typedef struct BorderArcs {
    ARRAY_OF(BorderArc) arcs;
    int64_t point_count;
} BorderArcs;

/* Adds a copy of a curve. Raises FAILURE_LIMIT past NURBS_MAX_BORDER_POINTS. */
void borders_add_arc(Arena *arena, BorderArcs *list, Bezier curve, int32_t border);

/*
 * Adds an arc, relative to `origin`, for each span of each border of a patch that has no fault. The
 * knots need not be clamped. Raises FAILURE_LIMIT past the limits of degree and weights.
 */
void borders_add_patch(Arena *arena, BorderArcs *list, const Nurbs *patch, int32_t index,
                       Vec3 origin);

#endif
