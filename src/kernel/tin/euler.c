/* Each operator is MakeEdge and Splice, and then the renaming of the vertices and faces touched. */
#include "kernel/tin/euler.h"

Brep brep_create(Arena *arena, int32_t vertex_count)
{
    Brep brep = {.arena = arena, .edges.unused = NONE, .unused_face = NONE};

    ARRAY_RESERVE(arena, brep.vertices, vertex_count);
    ARRAY_RESERVE(arena, brep.leaving, vertex_count);
    ARRAY_RESERVE(arena, brep.faces, 2 * (int64_t)vertex_count);
    ARRAY_RESERVE(arena, brep.edges.quads, 12 * (int64_t)vertex_count);
    return brep;
}

static void name_loop(Brep *brep, QuadEdge first, int32_t face)
{
    for (QuadEdge e = first; e != NONE; e = quad_round_face(&brep->edges, e, first))
        quad_set_left(&brep->edges, e, face);
}

int32_t brep_add_face(Brep *brep, QuadEdge edge, BrepFace face)
{
    int32_t index = brep->unused_face;

    face.edge = edge;
    if (index == NONE) {
        index = brep->faces.count;
        ARRAY_PUSH(brep->arena, brep->faces, face);
    } else {
        brep->unused_face = brep->faces.items[index].next_unused;
        brep->faces.items[index] = face;
    }
    name_loop(brep, edge, index);
    return index;
}

static void kill_face(Brep *brep, int32_t face)
{
    brep->faces.items[face].edge = NONE;
    brep->faces.items[face].next_unused = brep->unused_face;
    brep->unused_face = face;
}

/* Records that the face on the left of an edge has changed, and still has that edge. */
static void touch_face(Brep *brep, QuadEdge edge)
{
    brep_left(brep, edge)->edge = edge;
    brep_left(brep, edge)->is_original = false;
}

int32_t brep_add_vertex(Brep *brep, Vec3 point)
{
    ARRAY_PUSH(brep->arena, brep->vertices, point);
    ARRAY_PUSH(brep->arena, brep->leaving, NONE);
    return brep->vertices.count - 1;
}

static void set_origin(Brep *brep, QuadEdge edge, int32_t vertex)
{
    brep->edges.quads.items[edge].origin = vertex;
    brep->leaving.items[vertex] = edge;
}

/* A new edge between the origins of a and b, with a's face on both sides. */
static QuadEdge connect(Brep *brep, QuadEdge a, QuadEdge b)
{
    QuadEdges *const edges = &brep->edges;
    const QuadEdge edge =
        quadedge_make(brep->arena, edges, quad_origin(edges, a), quad_origin(edges, b));

    quadedge_splice(edges, edge, a);
    quadedge_splice(edges, quad_sym(edge), b);
    quad_set_left(edges, edge, quad_left(edges, a));
    quad_set_left(edges, quad_sym(edge), quad_left(edges, a));
    touch_face(brep, a);
    return edge;
}

static void disconnect(Brep *brep, QuadEdge edge)
{
    QuadEdges *const edges = &brep->edges;

    set_origin(brep, quad_lnext(edges, edge), quad_end(edges, edge));
    set_origin(brep, quad_oprev(edges, edge), quad_origin(edges, edge));
    touch_face(brep, quad_oprev(edges, edge));
    quadedge_remove(edges, edge);
}

QuadEdge euler_mbt(Brep *brep, Vec3 a, Vec3 b, Vec3 c, Sheet sheet)
{
    const int32_t corners[3] = {brep_add_vertex(brep, a), brep_add_vertex(brep, b),
                                brep_add_vertex(brep, c)};
    QuadEdge sides[3];

    for (int i = 0; i < 3; i++) {
        sides[i] = quadedge_make(brep->arena, &brep->edges, corners[i], corners[(i + 1) % 3]);
        set_origin(brep, sides[i], corners[i]);
    }
    for (int i = 0; i < 3; i++)
        quadedge_splice(&brep->edges, quad_sym(sides[i]), sides[(i + 1) % 3]);
    brep_add_face(brep, sides[0], (BrepFace){.sheet = sheet});
    brep_add_face(brep, quad_sym(sides[0]), (BrepFace){.sheet = {0, NONE, VIEW_VOID}});
    return sides[0];
}

void euler_kbt(Brep *brep, QuadEdge edge)
{
    QuadEdges *const edges = &brep->edges;
    const QuadEdge sides[3] = {edge, quad_lnext(edges, edge), quad_lprev(edges, edge)};

    kill_face(brep, quad_right(edges, edge));
    kill_face(brep, quad_left(edges, edge));
    for (int i = 0; i < 3; i++) {
        brep->leaving.items[quad_origin(edges, sides[i])] = NONE;
        quadedge_remove(edges, sides[i]);
    }
}

QuadEdge euler_mef(Brep *brep, QuadEdge a, QuadEdge b)
{
    const QuadEdge edge = connect(brep, a, b);

    brep_add_face(brep, edge, *brep_left(brep, a));
    return edge;
}

void euler_kef(Brep *brep, QuadEdge edge)
{
    kill_face(brep, quad_left(&brep->edges, edge));
    name_loop(brep, edge, quad_right(&brep->edges, edge));
    disconnect(brep, edge);
}

/* Moves the end of an edge out of the ring it is in, and into that of `after`, just after it. */
static void move_end(Brep *brep, QuadEdge edge, QuadEdge after)
{
    QuadEdges *const edges = &brep->edges;

    quadedge_splice(edges, quad_sym(edge), quad_lnext(edges, edge));
    quadedge_splice(edges, quad_sym(edge), after);
    set_origin(brep, quad_sym(edge), quad_origin(edges, after));
}

QuadEdge euler_semv(Brep *brep, QuadEdge edge, Vec3 point)
{
    QuadEdges *const edges = &brep->edges;
    const QuadEdge rest = quadedge_make(brep->arena, edges, brep_add_vertex(brep, point), NONE);

    move_end(brep, rest, quad_sym(edge));
    move_end(brep, edge, rest);
    quad_set_left(edges, rest, quad_left(edges, edge));
    quad_set_left(edges, quad_sym(rest), quad_right(edges, edge));
    touch_face(brep, edge);
    touch_face(brep, quad_sym(edge));
    return rest;
}

void euler_jekv(Brep *brep, QuadEdge edge)
{
    QuadEdges *const edges = &brep->edges;
    const QuadEdge rest = quad_lnext(edges, edge);

    brep->leaving.items[quad_end(edges, edge)] = NONE;
    move_end(brep, edge, quad_sym(rest));
    quadedge_remove(edges, rest);
    touch_face(brep, edge);
    touch_face(brep, quad_sym(edge));
}

QuadEdge euler_mehkf(Brep *brep, QuadEdge a, QuadEdge b)
{
    kill_face(brep, quad_left(&brep->edges, b));
    name_loop(brep, b, quad_left(&brep->edges, a));
    brep->genus++;
    return connect(brep, a, b);
}

void euler_kehmf(Brep *brep, QuadEdge edge)
{
    const QuadEdge far = quad_lnext(&brep->edges, edge);

    disconnect(brep, edge);
    brep_add_face(brep, far, *brep_left(brep, far));
    brep->genus--;
}
