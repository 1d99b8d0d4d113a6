/*
 * A constrained Delaunay triangulation in the plane. Half-edges come in pairs, e and e ^ 1, and
 * each has its triangle on its left.
 */
#ifndef CADVAL_MESH_TRIANGULATION_H
#define CADVAL_MESH_TRIANGULATION_H

#include "kernel/mesh/faces.h"

typedef struct CdtHalfEdge {
    int32_t origin;
    int32_t next;  /* round its triangle, or NONE on the outside */
    int32_t label; /* the caller's. An edge with a label on either side is never flipped. */
} CdtHalfEdge;

typedef struct Triangulation {
    Arena *arena;
    const Vec2 *points;
    CdtHalfEdge *edges;
    int32_t edge_count;
    int32_t *leaving; /* by point: a half-edge that starts there */
    int32_t *same_as; /* by point: the one that stands for all the points in its place */
    int64_t flips_left;
    IndexArray suspects, crossed, left_rim, right_rim; /* room to work in */
} Triangulation;

static inline int32_t triangulation_target(const Triangulation *t, int32_t edge)
{
    return t->edges[edge ^ 1].origin;
}

static inline bool triangulation_is_fixed(const Triangulation *t, int32_t edge)
{
    return t->edges[edge].label != NONE || t->edges[edge ^ 1].label != NONE;
}

/* True for one half-edge of each triangle. */
static inline bool triangulation_leads(const Triangulation *t, int32_t edge)
{
    const int32_t next = t->edges[edge].next;

    return next > edge && t->edges[next].next > edge;
}

/* The triangle on the left of a half-edge, over the points. Its unlabelled edges are diagonals. */
static inline Triangle triangulation_triangle(const Triangulation *t, int32_t edge)
{
    Triangle triangle = {.face = NONE};

    for (int i = 0; i < 3; i++, edge = t->edges[edge].next) {
        triangle.v[i] = t->edges[edge].origin;
        triangle.diagonals |= !triangulation_is_fixed(t, edge) << (i + 2) % 3;
    }
    return triangle;
}

#define SMALL_RING 64

/*
 * Triangulates the inside of a ring of at most SMALL_RING points, with no `same_as`. False unless
 * the ring is simple and anticlockwise.
 */
bool triangulation_of_ring(Triangulation *t, Arena *arena, const Vec2 *points, int32_t count);

/* Triangulates the points within a far triangle, whose corners it writes after them. */
Triangulation triangulation_of_points(Arena *arena, Vec2 *points, int32_t count);

/*
 * Makes an edge from `from` to the first point on the way to `to`, sets `*edge` to it, and returns
 * true. The caller labels it, and then calls triangulation_improve. If a labelled edge is in the
 * way, it sets `*edge` to that one and returns false.
 */
bool triangulation_connect(Triangulation *t, int32_t from, int32_t to, int32_t *edge);

/* Restores the Delaunay property round the newest edges. */
void triangulation_improve(Triangulation *t);

/*
 * Flips each unlabelled edge that passes within `height` of the corner opposite it, where that
 * makes the largest angle of its two triangles smaller. The result need not be Delaunay.
 */
void triangulation_flip_slivers(Triangulation *t, double height);

#endif
