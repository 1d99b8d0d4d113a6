/*
 * The Euler operators of Tse and Gold, on quad-edges. Each takes a connected, oriented manifold to
 * another and keeps V - E + F = 2 - 2G, so whatever is built from them alone does so too. They know
 * nothing of geometry. Each is listed with its inverse.
 */
#ifndef CADVAL_EULER_H
#define CADVAL_EULER_H

#include "kernel/base/vector.h"
#include "kernel/tin/quadedge.h"

/* The direction from which a triangle runs anticlockwise. Its size, less one, is the axis. */
typedef enum View {
    VIEW_BELOW = -3,
    VIEW_SOUTH,
    VIEW_WEST,
    VIEW_VOID, /* not a triangle, but the face that closes a border */
    VIEW_EAST,
    VIEW_NORTH,
    VIEW_ABOVE
} View;

/* What the pieces of a face inherit. An edge can be swapped only between faces of one sheet. */
typedef struct Sheet {
    double label;
    int32_t tunnel; /* the one whose wall it is, or NONE */
    View view;
} Sheet;

typedef struct BodyFace {
    Sheet sheet;
    QuadEdge edge; /* one with the face on its left, or NONE once the face is killed */
    int32_t mark;  /* for searches; a piece inherits it */
    int32_t next_unused;
    bool is_original; /* every operator that changes the face clears this */
} BodyFace;

typedef struct BodyVertex {
    Vec3 point;
    QuadEdge edge; /* one that starts here, or NONE once the vertex is killed */
} BodyVertex;

typedef struct Body {
    Arena *arena;
    QuadEdges edges;
    ARRAY_OF(BodyVertex) vertices;
    ARRAY_OF(BodyFace) faces;
    int32_t unused_face; /* the last killed, whose number the next face gets */
    int32_t genus;
} Body;

/* An empty body, with room for a triangulation of this many vertices. */
Body euler_start(Arena *arena, int32_t vertex_count);

/* Names the loop on the left of an edge as a new face. For assembling a body that exists. */
int32_t body_add_face(Body *body, QuadEdge edge, BodyFace face);

/* Make Body Triangle: 3 vertices, 3 edges and 2 faces. Returns a to b, with `sheet` on its left. */
QuadEdge euler_mbt(Body *body, Vec3 a, Vec3 b, Vec3 c, Sheet sheet);
void euler_kbt(Body *body, QuadEdge edge);

/*
 * Make Edge Face: an edge from the origin of a to that of b, which have one face on their left. The
 * new face is on the left of the new edge, and of b. KEF kills the face on the left of its edge.
 * Both take time in proportion to that face alone.
 */
QuadEdge euler_mef(Body *body, QuadEdge a, QuadEdge b);
void euler_kef(Body *body, QuadEdge edge);

/*
 * Split Edge Make Vertex: the edge now ends at the point, and the edge returned goes on from there.
 * JEKV kills the vertex at the end of its edge, which must have two edges.
 */
QuadEdge euler_semv(Body *body, QuadEdge edge, Vec3 point);
void euler_jekv(Body *body, QuadEdge edge);

/*
 * Make Edge Hole Kill Face: as MEF, but a and b are on different faces, of which b's is killed, and
 * the genus rises. KEHMF kills an edge that has one face on both sides and closes a cycle.
 */
QuadEdge euler_mehkf(Body *body, QuadEdge a, QuadEdge b);
void euler_kehmf(Body *body, QuadEdge edge);

static inline BodyFace *body_left(const Body *body, QuadEdge edge)
{
    return &body->faces.items[quad_left(&body->edges, edge)];
}

static inline BodyFace *body_right(const Body *body, QuadEdge edge)
{
    return body_left(body, quad_sym(edge));
}

static inline Vec3 body_point(const Body *body, int32_t vertex)
{
    return body->vertices.items[vertex].point;
}

static inline Vec3 body_origin(const Body *body, QuadEdge edge)
{
    return body_point(body, quad_origin(&body->edges, edge));
}

static inline Vec3 body_end(const Body *body, QuadEdge edge)
{
    return body_origin(body, quad_sym(edge));
}

static inline Vec3 body_apex(const Body *body, QuadEdge edge)
{
    return body_point(body, quad_apex(&body->edges, edge));
}

/* The centroid of the triangle on the left. */
static inline Vec3 body_left_centre(const Body *body, QuadEdge edge)
{
    return vec3_lerp(body_origin(body, edge),
                     vec3_lerp(body_end(body, edge), body_apex(body, edge), 0.5), 2.0 / 3);
}

static inline bool body_face_is_void(const BodyFace *face)
{
    return face->sheet.view == VIEW_VOID;
}

static inline bool body_face_is_triangle(const BodyFace *face)
{
    return face->edge != NONE && !body_face_is_void(face);
}

#endif
