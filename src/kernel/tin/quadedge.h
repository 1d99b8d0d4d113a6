/*
 * The quad-edge structure of Guibas and Stolfi, which holds any subdivision of a closed, oriented
 * surface. An edge is four quads: itself, its dual, its reverse and its reversed dual. An open
 * surface is closed by a face over each of its borders.
 */
#ifndef CADVAL_TIN_QUADEDGE_H
#define CADVAL_TIN_QUADEDGE_H

#include "kernel/base/arena.h"

/* A quad is named by four times the number of its edge, plus its number of quarter turns. */
typedef int32_t QuadEdge;

typedef struct Quad {
    QuadEdge next;  /* anticlockwise about the origin */
    int32_t origin; /* a vertex, a face for a dual edge, or NONE in an edge that is not in use */
} Quad;

typedef struct QuadEdges {
    ARRAY_OF(Quad) quads;
    QuadEdge unused; /* the head of a list, through `next` */
} QuadEdges;

/* MakeEdge: an edge on its own, with one face, as yet unnamed, on both sides. */
QuadEdge quadedge_make(Arena *arena, QuadEdges *edges, int32_t from, int32_t to);

/* Splice: joins the rings about two origins, or parts them if they are one. It undoes itself. */
void quadedge_splice(QuadEdges *edges, QuadEdge a, QuadEdge b);

/* Takes an edge out of both of its rings. The next one to be made gets its number. */
void quadedge_remove(QuadEdges *edges, QuadEdge edge);

static inline QuadEdge quad_rot(QuadEdge edge)
{
    return (edge & ~3) | ((edge + 1) & 3);
}

static inline QuadEdge quad_sym(QuadEdge edge)
{
    return edge ^ 2;
}

/* The next edge anticlockwise about the origin, and the one before. */
static inline QuadEdge quad_onext(const QuadEdges *edges, QuadEdge edge)
{
    return edges->quads.items[edge].next;
}

static inline QuadEdge quad_oprev(const QuadEdges *edges, QuadEdge edge)
{
    return quad_rot(quad_onext(edges, quad_rot(edge)));
}

/* The next edge anticlockwise round the left face, and the one before. */
static inline QuadEdge quad_lnext(const QuadEdges *edges, QuadEdge edge)
{
    return quad_oprev(edges, quad_sym(edge));
}

static inline QuadEdge quad_lprev(const QuadEdges *edges, QuadEdge edge)
{
    return quad_sym(quad_onext(edges, edge));
}

static inline int32_t quad_origin(const QuadEdges *edges, QuadEdge edge)
{
    return edges->quads.items[edge].origin;
}

static inline int32_t quad_end(const QuadEdges *edges, QuadEdge edge)
{
    return quad_origin(edges, quad_sym(edge));
}

/* The third corner of the triangle on the left. */
static inline int32_t quad_apex(const QuadEdges *edges, QuadEdge edge)
{
    return quad_end(edges, quad_onext(edges, edge));
}

static inline int32_t quad_right(const QuadEdges *edges, QuadEdge edge)
{
    return quad_origin(edges, quad_rot(edge));
}

static inline int32_t quad_left(const QuadEdges *edges, QuadEdge edge)
{
    return quad_right(edges, quad_sym(edge));
}

static inline void quad_set_left(QuadEdges *edges, QuadEdge edge, int32_t face)
{
    edges->quads.items[quad_rot(quad_sym(edge))].origin = face;
}

/* Steps once round an origin, or a left face: for (e = first; e != NONE; e = step(.., e, first)) */
static inline QuadEdge quad_round_origin(const QuadEdges *edges, QuadEdge edge, QuadEdge first)
{
    return quad_onext(edges, edge) == first ? NONE : quad_onext(edges, edge);
}

static inline QuadEdge quad_round_face(const QuadEdges *edges, QuadEdge edge, QuadEdge first)
{
    return quad_lnext(edges, edge) == first ? NONE : quad_lnext(edges, edge);
}

#endif
