/* The curves that an overlay is made of, and how they are cut into edges that meet only at nodes.
 */
#ifndef CADVAL_LAND_STROKES_H
#define CADVAL_LAND_STROKES_H

#include "kernel/land/curve_set.h"

/* The most points at which the strokes of one overlay may cross. */
#define MOST_STROKE_CROSSINGS 2000000

typedef enum StrokeKind {
    STROKE_OF_FIRST, /* a side of the first land */
    STROKE_OF_SECOND,
    STROKE_BRIDGE /* a line across a narrow neck */
} StrokeKind;

typedef struct StrokeSource {
    StrokeKind kind;
    int32_t lot; /* for a bridge, a lot of the second land at one of its ends, or NONE */
} StrokeSource;

typedef struct Strokes {
    CurveArray curves;
    ARRAY_OF(StrokeSource) sources;
} Strokes;

static inline void strokes_add(Arena *arena, Strokes *strokes, Curve curve, StrokeSource source)
{
    ARRAY_PUSH(arena, strokes->curves, curve);
    ARRAY_PUSH(arena, strokes->sources, source);
}

/* A stretch of a stroke, from the lower of two nodes to the higher. */
typedef struct NodedEdge {
    Curve curve; /* its ends lie on the stroke, and only near the nodes */
    int32_t from, to;
    StrokeSource source;
} NodedEdge;

typedef struct NodedStrokes {
    const Vec2 *nodes;
    int32_t node_count;
    ARRAY_OF(NodedEdge) edges;
} NodedStrokes;

/* Raises FAILURE_LIMIT past MOST_STROKE_CROSSINGS. */
NodedStrokes strokes_node(Arena *arena, const Strokes *strokes, double slack);

#endif
