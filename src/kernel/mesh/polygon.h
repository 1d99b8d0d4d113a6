/* Judging and triangulating a polygon in the plane, of any size and with any number of holes. */
#ifndef CADVAL_MESH_POLYGON_H
#define CADVAL_MESH_POLYGON_H

#include "kernel/mesh/faces.h"

/* Where a triangulation is to depart from Delaunay's. */
typedef struct PolygonGuide {
    IndexArray diagonals; /* pairs of points, which are joined unless a ring is in the way */
    double sliver_height; /* the other diagonals keep this far from other points, if they can */
} PolygonGuide;

typedef struct Polygon {
    Vec2 *points;              /* with room for three more */
    const int32_t *ring_start; /* ring r is points ring_start[r] up to ring_start[r + 1] */
    int32_t ring_count;        /* the outer ring is first; an inner one may have no points */
    const PolygonGuide *guide; /* may be null */
} Polygon;

typedef struct PolygonDefect {
    FaceFlaw flaw;
    int32_t ring, other_ring;
    int32_t from, to; /* it lies on the line between these points, */
    double along;     /* this far from the first */
} PolygonDefect;

typedef struct PolygonParts {
    ARRAY_OF(PolygonDefect) defects;
    ARRAY_OF(Triangle) triangles; /* over the points, anticlockwise; none with a defect */
    int8_t *turn; /* by ring: 1 if it runs anticlockwise, -1 if clockwise, 0 if it is faulty */
} PolygonParts;

/*
 * Rings may run either way, and may touch each other at points that leave the inside in one piece.
 */
PolygonParts polygon_triangulate(Arena *arena, const Polygon *polygon);

#endif
