/*
 * The Euler operators of Tse and Gold (2001), on quad-edges. Each takes a connected, oriented
 * manifold to another and keeps V - E + F = 2 - 2G, so whatever is built from them alone does so
 * too. They know nothing of geometry. Each is listed with its inverse.
 */
#ifndef CADVAL_TIN_EULER_H
#define CADVAL_TIN_EULER_H

#include "kernel/base/vector.h"
#include "kernel/tin/quadedge.h"

/*
 * The direction from which a triangle is seen to run anticlockwise. The absolute value, less one,
 * is the number of the axis.
 */
typedef enum View {
    VIEW_BELOW = -3,
    VIEW_SOUTH,
    VIEW_WEST,
    VIEW_VOID, /* not a triangle, but the face that closes a border */
    VIEW_EAST,
    VIEW_NORTH,
    VIEW_ABOVE
} View;

/*
 * The properties that the pieces of a face inherit. An edge can be swapped only if the faces on its
 * two sides have equal sheets.
 */
typedef struct Sheet {
    double label;
    int32_t tunnel; /* the one whose wall it is, or NONE */
    View view;
} Sheet;

typedef struct BrepFace {
    Sheet sheet;
    QuadEdge edge; /* one with the face on its left, or NONE once the face is killed */
    int32_t mark;  /* for searches; a piece inherits it */
    int32_t place; /* in the order of output; a piece inherits it */
    int32_t next_unused;
    bool is_original; /* every operator that changes the face clears this */
} BrepFace;

/* A boundary representation. */
typedef struct Brep {
    Arena *arena;
    QuadEdges edges;
    ARRAY_OF(Vec3) vertices;
    IndexArray leaving; /* by vertex: an edge that starts there, or NONE once it is killed */
    ARRAY_OF(BrepFace) faces;
    int32_t unused_face; /* the last killed, whose number the next face gets */
    int32_t genus;
} Brep;

/* Makes an empty surface, with room for a triangulation of this many vertices. */
Brep brep_create(Arena *arena, int32_t vertex_count);

/* These assemble a surface that is being read. A face is the loop on the left of an edge. */
int32_t brep_add_vertex(Brep *brep, Vec3 point);
int32_t brep_add_face(Brep *brep, QuadEdge edge, BrepFace face);

/* Make Body Triangle: 3 vertices, 3 edges and 2 faces. Returns a to b, with `sheet` on its left. */
QuadEdge euler_mbt(Brep *brep, Vec3 a, Vec3 b, Vec3 c, Sheet sheet);
void euler_kbt(Brep *brep, QuadEdge edge);

/*
 * Make Edge Face: an edge from the origin of a to that of b, which have one face on their left. The
 * new face is on the left of the new edge, and of b. KEF kills the face on the left of its edge.
 * Both take time in proportion to that face alone.
 */
QuadEdge euler_mef(Brep *brep, QuadEdge a, QuadEdge b);
void euler_kef(Brep *brep, QuadEdge edge);

/*
 * Split Edge Make Vertex: the edge now ends at the point, and the edge returned goes on from there.
 * JEKV kills the vertex at the end of its edge, which must have two edges.
 */
QuadEdge euler_semv(Brep *brep, QuadEdge edge, Vec3 point);
void euler_jekv(Brep *brep, QuadEdge edge);

/*
 * Make Edge Hole Kill Face: as MEF, but a and b are on different faces, of which b's is killed, and
 * the genus rises. KEHMF kills an edge that has one face on both sides and closes a cycle.
 */
QuadEdge euler_mehkf(Brep *brep, QuadEdge a, QuadEdge b);
void euler_kehmf(Brep *brep, QuadEdge edge);

static inline BrepFace *brep_left(const Brep *brep, QuadEdge edge)
{
    return &brep->faces.items[quad_left(&brep->edges, edge)];
}

static inline BrepFace *brep_right(const Brep *brep, QuadEdge edge)
{
    return brep_left(brep, quad_sym(edge));
}

static inline Vec3 brep_point(const Brep *brep, int32_t vertex)
{
    return brep->vertices.items[vertex];
}

static inline Vec3 brep_origin(const Brep *brep, QuadEdge edge)
{
    return brep_point(brep, quad_origin(&brep->edges, edge));
}

static inline Vec3 brep_end(const Brep *brep, QuadEdge edge)
{
    return brep_origin(brep, quad_sym(edge));
}

static inline Vec3 brep_apex(const Brep *brep, QuadEdge edge)
{
    return brep_point(brep, quad_apex(&brep->edges, edge));
}

/*
 * These give the normal and the centroid of the triangle on the left. The normal's length is twice
 * the triangle's area.
 */
static inline Vec3 brep_left_normal(const Brep *brep, QuadEdge edge)
{
    return triangle_normal(brep_origin(brep, edge), brep_end(brep, edge), brep_apex(brep, edge));
}

static inline Vec3 brep_left_centre(const Brep *brep, QuadEdge edge)
{
    return vec3_lerp(brep_origin(brep, edge),
                     vec3_lerp(brep_end(brep, edge), brep_apex(brep, edge), 0.5), 2.0 / 3);
}

static inline bool brep_face_is_void(const BrepFace *face)
{
    return face->sheet.view == VIEW_VOID;
}

static inline bool brep_face_is_triangle(const BrepFace *face)
{
    return face->edge != NONE && !brep_face_is_void(face);
}

#endif
