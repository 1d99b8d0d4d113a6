/* The edges of a mesh, and the sheets that they join its faces into. */
#ifndef CADVAL_MESH_EDGES_H
#define CADVAL_MESH_EDGES_H

#include "kernel/base/sort.h"
#include "kernel/mesh/mesh.h"

/* A corner stands for the side of its ring that starts there. Each side is one use of an edge. */
typedef struct HalfEdge {
    int32_t face;
    int32_t next;     /* the corner where it ends */
    int32_t edge;     /* NONE if its face is left out */
    int32_t next_use; /* the edge's next side, in rising order, or NONE */
} HalfEdge;

typedef struct Edge {
    int32_t first_use, use_count;
} Edge;

typedef struct Edges {
    HalfEdge *sides; /* by corner */
    Edge *edges;
    int32_t count;
    int32_t odd_count;         /* edges with an odd number of uses */
    int32_t nonmanifold_count; /* edges with more than two */
} Edges;

/* `is_left_out`, by face, may be null. */
Edges edges_build(Arena *arena, const Mesh *mesh, const bool *is_left_out);

/* A surface is closed when it has edges, and each has an even number of faces. */
static inline bool edges_are_closed(const Edges *edges)
{
    return edges->count > 0 && edges->odd_count == 0;
}

/* The same question, for a caller that has no other use for the edges. */
bool mesh_is_closed(const Arena *arena, const Mesh *mesh);

static inline int32_t side_target(const Mesh *mesh, const Edges *edges, int32_t side)
{
    return mesh->corners[edges->sides[side].next];
}

/* Whether the side runs from the lower-numbered vertex of its edge. */
static inline bool side_is_forward(const Mesh *mesh, const Edges *edges, int32_t side)
{
    return mesh->corners[side] < side_target(mesh, edges, side);
}

/* An end of an edge is twice the edge, plus 1 for the end where its first side arrives. */
static inline int32_t edge_end_vertex(const Mesh *mesh, const Edges *edges, int32_t end)
{
    const int32_t side = edges->edges[end / 2].first_use;

    return end % 2 ? side_target(mesh, edges, side) : mesh->corners[side];
}

/* Lists by vertex the ends of the open edges, which are those with an odd number of uses. */
Groups edges_open_ends(Arena *arena, const Mesh *mesh, const Edges *edges);

/* A sheet is a largest set of faces joined by edges that have exactly two uses. */
typedef struct Sheets {
    int32_t count;
    int32_t *of_face;  /* numbered by first face; NONE for a face with no edges */
    bool *is_reversed; /* by face: it disagrees with the first face of its sheet */
    bool any_reversed;
    IndexArray twists; /* for each one-sided sheet, a side where its faces cannot agree */
} Sheets;

Sheets sheets_build(Arena *arena, const Mesh *mesh, const Edges *edges);

/*
 * Marks each face that runs against most faces of its sheet. In a tie the sheet's first face is
 * taken to be right. No face of a one-sided sheet is marked.
 */
bool *sheets_find_outvoted(Arena *arena, const Mesh *mesh, const Edges *edges,
                           const Sheets *sheets);

/*
 * The fans of faces round each vertex, each given by one corner. A fan goes on across an edge of
 * two uses, and across any other where `mate`, by side, names the side to go on with. It may be
 * null.
 */
Groups fans_build(Arena *arena, const Mesh *mesh, const Edges *edges, const int32_t *mate);

#endif
