/* A boundary that is given as loose lines and arcs, joined into runs and then into a geometry. */
#ifndef CADVAL_FORMATS_BOUNDARY_H
#define CADVAL_FORMATS_BOUNDARY_H

#include "kernel/formats/curves.h"
#include "kernel/formats/document.h"

#define BOUNDARY_MAX_RINGS 1000

typedef struct BoundaryEdge {
    Vec3 from, to;
    bool is_arc;
    Vec3 via; /* for an arc */
} BoundaryEdge;

/* Start with (Boundary){.arena = arena}. */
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

void boundary_add_arc(Boundary *boundary, Vec3 from, Vec3 via, Vec3 to);

/*
 * Ends a stroke: the edges added since the last one. It continues the last run, in whichever
 * direction meets it, or else starts a run. No gap is ever bridged by an edge.
 */
void boundary_end_stroke(Boundary *boundary);

/* Turns the stroke that has not been ended yet. */
void boundary_reverse_stroke(Boundary *boundary);

/* Adds each line and each string of arcs of a geometry as a stroke, without its heights. */
void boundary_add_lines_in_plan(Boundary *boundary, const Geometry *lines);

/* The next stroke will not continue a run that is closed. */
void boundary_pause(Boundary *boundary);

/* The problem of a gap between two ends. `remark` goes after its message. */
ObjectProblem gap_problem(Document *document, const char *at, Vec3 from, Vec3 to,
                          const char *remark);

typedef struct JoinedBoundary {
    Curves curves;     /* rings, unless there is a gap */
    ObjectProblem gap; /* it has no message if the boundary closes */
} JoinedBoundary;

/* Joins the strokes, in whatever order they came. Notices are about the line that holds `at`. */
JoinedBoundary boundary_join(Boundary *boundary, Document *document, const char *at);

/* In 2D: polygons with their holes, or lines if there is a gap. With no curves it has no nodes. */
Geometry boundary_to_geometry(const JoinedBoundary *joined, Arena *arena, int32_t srid);

/* Adds a face in 3D, whose rings are the curves, closed or not. The largest comes first. */
void boundary_add_face_to(const JoinedBoundary *joined, Geometry *geometry);

#endif
