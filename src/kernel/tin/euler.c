/* Each operator is MakeEdge and Splice, and then the renaming of the vertices and faces touched. */
#include "kernel/tin/euler.h"

Body euler_start(Arena *arena, int32_t vertex_count)
{
    Body body = {.arena = arena, .edges.unused = NONE, .unused_face = NONE};

    ARRAY_RESERVE(arena, body.vertices, vertex_count);
    ARRAY_RESERVE(arena, body.faces, 2 * (int64_t)vertex_count);
    ARRAY_RESERVE(arena, body.edges.quads, 12 * (int64_t)vertex_count);
    return body;
}

static void name_loop(Body *body, QuadEdge first, int32_t face)
{
    for (QuadEdge e = first; e != NONE; e = quad_round_face(&body->edges, e, first))
        quad_set_left(&body->edges, e, face);
}

int32_t body_add_face(Body *body, QuadEdge edge, BodyFace face)
{
    int32_t index = body->unused_face;

    face.edge = edge;
    if (index == NONE) {
        index = body->faces.count;
        ARRAY_PUSH(body->arena, body->faces, face);
    } else {
        body->unused_face = body->faces.items[index].next_unused;
        body->faces.items[index] = face;
    }
    name_loop(body, edge, index);
    return index;
}

static void kill_face(Body *body, int32_t face)
{
    body->faces.items[face].edge = NONE;
    body->faces.items[face].next_unused = body->unused_face;
    body->unused_face = face;
}

/* Records that the face on the left of an edge has changed, and still has that edge. */
static void touch_face(Body *body, QuadEdge edge)
{
    body_left(body, edge)->edge = edge;
    body_left(body, edge)->is_original = false;
}

static int32_t make_vertex(Body *body, Vec3 point)
{
    ARRAY_PUSH(body->arena, body->vertices, (BodyVertex){point, NONE});
    return body->vertices.count - 1;
}

static void set_origin(Body *body, QuadEdge edge, int32_t vertex)
{
    body->edges.quads.items[edge].origin = vertex;
    body->vertices.items[vertex].edge = edge;
}

/* A new edge between the origins of a and b, with a's face on both sides. */
static QuadEdge connect(Body *body, QuadEdge a, QuadEdge b)
{
    QuadEdges *const edges = &body->edges;
    const QuadEdge edge =
        quadedge_make(body->arena, edges, quad_origin(edges, a), quad_origin(edges, b));

    quadedge_splice(edges, edge, a);
    quadedge_splice(edges, quad_sym(edge), b);
    quad_set_left(edges, edge, quad_left(edges, a));
    quad_set_left(edges, quad_sym(edge), quad_left(edges, a));
    touch_face(body, a);
    return edge;
}

static void disconnect(Body *body, QuadEdge edge)
{
    QuadEdges *const edges = &body->edges;

    set_origin(body, quad_lnext(edges, edge), quad_end(edges, edge));
    set_origin(body, quad_oprev(edges, edge), quad_origin(edges, edge));
    touch_face(body, quad_oprev(edges, edge));
    quadedge_remove(edges, edge);
}

QuadEdge euler_mbt(Body *body, Vec3 a, Vec3 b, Vec3 c, Sheet sheet)
{
    const int32_t corners[3] = {make_vertex(body, a), make_vertex(body, b), make_vertex(body, c)};
    QuadEdge sides[3];

    for (int i = 0; i < 3; i++) {
        sides[i] = quadedge_make(body->arena, &body->edges, corners[i], corners[(i + 1) % 3]);
        set_origin(body, sides[i], corners[i]);
    }
    for (int i = 0; i < 3; i++)
        quadedge_splice(&body->edges, quad_sym(sides[i]), sides[(i + 1) % 3]);
    body_add_face(body, sides[0], (BodyFace){.sheet = sheet});
    body_add_face(body, quad_sym(sides[0]), (BodyFace){.sheet = {0, NONE, VIEW_VOID}});
    return sides[0];
}

void euler_kbt(Body *body, QuadEdge edge)
{
    QuadEdges *const edges = &body->edges;
    const QuadEdge sides[3] = {edge, quad_lnext(edges, edge), quad_lprev(edges, edge)};

    kill_face(body, quad_right(edges, edge));
    kill_face(body, quad_left(edges, edge));
    for (int i = 0; i < 3; i++) {
        body->vertices.items[quad_origin(edges, sides[i])].edge = NONE;
        quadedge_remove(edges, sides[i]);
    }
}

QuadEdge euler_mef(Body *body, QuadEdge a, QuadEdge b)
{
    const QuadEdge edge = connect(body, a, b);

    body_add_face(body, edge, *body_left(body, a));
    return edge;
}

void euler_kef(Body *body, QuadEdge edge)
{
    kill_face(body, quad_left(&body->edges, edge));
    name_loop(body, edge, quad_right(&body->edges, edge));
    disconnect(body, edge);
}

/* Moves the end of an edge out of the ring it is in, and into that of `after`, just after it. */
static void move_end(Body *body, QuadEdge edge, QuadEdge after)
{
    QuadEdges *const edges = &body->edges;

    quadedge_splice(edges, quad_sym(edge), quad_lnext(edges, edge));
    quadedge_splice(edges, quad_sym(edge), after);
    set_origin(body, quad_sym(edge), quad_origin(edges, after));
}

QuadEdge euler_semv(Body *body, QuadEdge edge, Vec3 point)
{
    QuadEdges *const edges = &body->edges;
    const QuadEdge rest = quadedge_make(body->arena, edges, make_vertex(body, point), NONE);

    move_end(body, rest, quad_sym(edge));
    move_end(body, edge, rest);
    quad_set_left(edges, rest, quad_left(edges, edge));
    quad_set_left(edges, quad_sym(rest), quad_right(edges, edge));
    touch_face(body, edge);
    touch_face(body, quad_sym(edge));
    return rest;
}

void euler_jekv(Body *body, QuadEdge edge)
{
    QuadEdges *const edges = &body->edges;
    const QuadEdge rest = quad_lnext(edges, edge);

    body->vertices.items[quad_end(edges, edge)].edge = NONE;
    move_end(body, edge, quad_sym(rest));
    quadedge_remove(edges, rest);
    touch_face(body, edge);
    touch_face(body, quad_sym(edge));
}

QuadEdge euler_mehkf(Body *body, QuadEdge a, QuadEdge b)
{
    kill_face(body, quad_left(&body->edges, b));
    name_loop(body, b, quad_left(&body->edges, a));
    body->genus++;
    return connect(body, a, b);
}

void euler_kehmf(Body *body, QuadEdge edge)
{
    const QuadEdge far = quad_lnext(&body->edges, edge);

    disconnect(body, edge);
    body_add_face(body, far, *body_left(body, far));
    body->genus--;
}
