/* The inside of a Land: its polygons, as rings of curves. */
#ifndef CADVAL_LAND_PARTS_H
#define CADVAL_LAND_PARTS_H

#include "kernel/land/curve_set.h"
#include "kernel/land/land.h"

/* One polygon. Its rings are turned so that it lies on the left of each side, if it is valid. */
typedef struct LandPart {
    CurveSet sides;
    const int32_t *ring_start; /* ring r has the sides ring_start[r] up to ring_start[r + 1] */
    int32_t ring_count;
    int32_t lot; /* in a union */
    double area;

    /* What validation needs to know of the input */
    const bool *is_corner; /* by side: it starts at a vertex, and not at a cut in an arc */
    double shortest_side;  /* zero if a ring is empty or not closed, or repeats a point */
    bool has_arcs;
} LandPart;

struct Land {
    Arena *arena;
    const LandPart *parts;
    int32_t part_count;
    BoxRuns index;            /* of the parts */
    double tolerance;         /* parts closer than this are joined */
    const CurveSet **borders; /* by part, each built on first use by land_search_border */
    Land *const *lots;        /* of a union, or null */
};

/* The parts must outlive the land. */
Land *land_of_parts(Arena *arena, const LandPart *parts, int32_t count, double tolerance);

/* What some closed loops of curves wind round. The curves must outlive the land. */
Land *land_of_curves(Arena *arena, const Curve *curves, int32_t count);

/* A part that holds the point, other than `except`, or NONE. */
int32_t land_part_at(const Land *land, Vec2 point, int32_t except);

/* As curve_set_search, over the sides of every part but `except`, which may be NONE. */
bool land_search_sides(const Land *land, Box2 box, int32_t except, CurveVisitor visit,
                       void *context);

#endif
