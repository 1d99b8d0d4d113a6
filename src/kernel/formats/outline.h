/* A boundary that is given as loose lines and arcs, joined into runs and then into a geometry. */
#ifndef CADVAL_OUTLINE_H
#define CADVAL_OUTLINE_H

#include "kernel/geometry/geometry.h"

#define OUTLINE_MAX_RINGS 1000

typedef struct OutlineEdge {
    Vec3 from, to;
    bool is_arc;
    Vec3 via; /* for an arc */
} OutlineEdge;

/* Start with (Outline){.arena = arena}. */
typedef struct Outline {
    Arena *arena;
    ARRAY_OF(OutlineEdge) edges;
    IndexArray runs;      /* the first edge of each */
    int32_t joined;       /* the edges before this one belong to runs */
    int32_t stroke_count; /* in the last run */
    bool is_paused;
} Outline;

void outline_add_line(Outline *outline, Vec3 from, Vec3 to);

/* By way of `points`, which may repeat either end, and may then also run from `to` to `from`. */
void outline_add_polyline(Outline *outline, Vec3 from, const Vec3 *points, int32_t count, Vec3 to);

/* In plan. The ends are kept, so the centre counts only by its distance from the chord. */
void outline_add_arc(Outline *outline, Vec3 from, Vec3 centre, Vec3 to, bool is_clockwise);

/*
 * Ends a stroke: the edges added since the last one. It continues the last run, in whichever
 * direction meets it, or else starts a run. No gap is ever bridged by an edge.
 */
void outline_end_stroke(Outline *outline);

/* The next stroke will not continue a run that is closed. */
void outline_pause(Outline *outline);

/* Adds a polygon whose rings are the runs, closed or not. They must have no arcs. */
void outline_add_face(Outline *outline, Geometry *geometry);

/* In 2D: polygons with their holes if every run is closed, and otherwise lines. */
Geometry outline_to_geometry(Outline *outline, Arena *arena, int32_t srid);

/* Gives a 2D collection the narrowest type that can hold its members. */
void collection_narrow(Geometry *collection);

#endif
