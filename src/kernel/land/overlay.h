/* The outline of what two lands have in common, or of what one has and the other has not. */
#ifndef CADVAL_LAND_OVERLAY_H
#define CADVAL_LAND_OVERLAY_H

#include "kernel/land/parts.h"

typedef struct LandOverlay {
    const Land *first, *second;
    bool is_common; /* the result is inside the second land, and otherwise outside it */
    double neck;    /* for what is outside, the outline crosses each neck that is no wider */
} LandOverlay;

/* The result lies on its left. */
typedef struct OutlineEdge {
    Curve curve;
    int32_t from, to;   /* nodes */
    Vec2 back;          /* the tangent at `to`, pointing back along the edge */
    int32_t second_lot; /* a lot of the second land that it runs along, or NONE */
    bool is_on_first;   /* it runs along a side of the first land */
} OutlineEdge;

typedef struct Outline {
    ARRAY_OF(OutlineEdge) edges;
    int32_t node_count;
    double slack;
} Outline;

/* The two lands' boxes must be finite, unless the second is empty. */
Outline outline_trace(Arena *arena, LandOverlay overlay);

#endif
