/* A boundary that is given as loose lines and arcs, joined into runs and then into a geometry. */
#ifndef CADVAL_FORMATS_BOUNDARY_H
#define CADVAL_FORMATS_BOUNDARY_H

#include "kernel/geometry/geometry.h"

#define OUTLINE_MAX_RINGS 1000

typedef struct BoundaryEdge {
    Vec3 from, to;
    bool is_arc;
    Vec3 via; /* for an arc */
} BoundaryEdge;

/* Start with (Outline){.arena = arena}. */
typedef struct Boundary {
    Arena *arena;
    ARRAY_OF(BoundaryEdge) edges;
    IndexArray runs;      /* the first edge of each */
    int32_t joined;       /* the edges before this one belong to runs */
    int32_t stroke_count; /* in the last run */
    bool is_paused;
} Boundary;

void boundary_add_line(Boundary *boundary, Vec3 from, Vec3 to);

/* By way of `points`, which may repeat either end, and may then also run from `to` to `from`. */
void boundary_add_polyline(Boundary *boundary, Vec3 from, const Vec3 *points, int32_t count,
                           Vec3 to);

/* In plan. The ends are kept, so the centre counts only by its distance from the chord. */
void boundary_add_arc(Boundary *boundary, Vec3 from, Vec3 centre, Vec3 to, bool is_clockwise);

/*
 * Ends a stroke: the edges added since the last one. It continues the last run, in whichever
 * direction meets it, or else starts a run. No gap is ever bridged by an edge.
 */
void boundary_end_stroke(Boundary *boundary);

/* The next stroke will not continue a run that is closed. */
void boundary_pause(Boundary *boundary);

/* Adds a polygon whose rings are the runs, closed or not. They must have no arcs. */
void boundary_add_face(Boundary *boundary, Geometry *geometry);

/* In 2D: polygons with their holes if every run is closed, and otherwise lines. */
Geometry boundary_to_geometry(Boundary *boundary, Arena *arena, int32_t srid);

/* Gives a 2D collection the narrowest type that can hold its members. */
void collection_narrow(Geometry *collection);

#endif
