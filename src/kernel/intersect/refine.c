/*
 * A boundary may touch itself in the middle of a face or an edge. Cutting the triangles there makes
 * every such touch a shared vertex or edge, which the topology can then see.
 *
 * Whether faces touch was decided exactly. Only the point where two edges cross is rounded, and
 * points are matched to edges within a distance that allows for no more than that.
 */
#include "kernel/intersect/refine.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/rounding.h"
#include "kernel/base/sets.h"
#include "kernel/mesh/triangulation.h"
#include "kernel/mesh/weld.h"

enum {
    LABEL_BORDER,
    LABEL_TOUCH
};

typedef struct TouchCutter {
    Arena *arena;
    const Surface *surface;
    double reach;
    ARRAY_OF(Vec3) vertices; /* the surface's, and then the points where edges cross */
    int32_t *end_vertex;     /* two for each touch */
    IndexArray touched;      /* the vertices of all the touches */
    BoxTree tree;            /* of those */
    ARRAY_OF(Triangle) pieces;
    ARRAY_OF(Vec3) normals; /* by piece */

    /* The triangle in hand */
    Arena *scratch;
    IndexArray points;  /* its vertices: the border in order, and then those inside */
    int32_t *point_of;  /* by vertex: its place among those, or NONE */
    int32_t from, to;   /* a line whose vertices are being listed, */
    IndexArray between; /* and those found so far */
} TouchCutter;

static void name_ends(TouchCutter *c, const Intersections *touches, bool **is_touch)
{
    const int32_t count = 2 * touches->count;
    Vec3 *const ends = ARENA_ARRAY(c->arena, Vec3, count);

    c->end_vertex = ARENA_ARRAY(c->arena, int32_t, count);
    for (int32_t i = 0; i < count; i++) {
        ends[i] = touches->items[i / 2].contact.ends[i % 2].at;
        c->end_vertex[i] = touches->items[i / 2].contact.ends[i % 2].vertex;
    }

    const Welding spots = weld_points(c->arena, ends, count, c->reach);
    int32_t *const vertex_at = arena_indexes(c->arena, spots.vertex_count);

    for (int32_t i = 0; i < count; i++)
        if (c->end_vertex[i] != NONE)
            vertex_at[spots.vertex_of[i]] = c->end_vertex[i];
    *is_touch = ARENA_ZEROED(c->arena, bool, (size_t)c->vertices.count + spots.vertex_count);
    for (int32_t i = 0; i < count; i++) {
        if (vertex_at[spots.vertex_of[i]] == NONE) {
            vertex_at[spots.vertex_of[i]] = c->vertices.count;
            ARRAY_PUSH(c->arena, c->vertices, spots.vertices[spots.vertex_of[i]]);
        }
        if (c->end_vertex[i] == NONE)
            c->end_vertex[i] = vertex_at[spots.vertex_of[i]];
        if (!(*is_touch)[c->end_vertex[i]])
            ARRAY_PUSH(c->arena, c->touched, c->end_vertex[i]);
        (*is_touch)[c->end_vertex[i]] = true;
    }
}

static void index_touched(TouchCutter *c)
{
    Box3 *const boxes = ARENA_ARRAY(c->arena, Box3, c->touched.count);

    for (int32_t i = 0; i < c->touched.count; i++) {
        const Vec3 at = c->vertices.items[c->touched.items[i]];

        boxes[i] = box3_grow((Box3){at, at}, c->reach);
    }
    c->tree = boxtree_build(c->arena, boxes, c->touched.count);
}

static double distance_along(const TouchCutter *c, int32_t vertex)
{
    const Vec3 *const at = c->vertices.items;

    return vec3_dot(vec3_sub(at[vertex], at[c->from]), vec3_sub(at[c->to], at[c->from]));
}

static bool note_if_between(void *context, int32_t item)
{
    TouchCutter *const c = context;
    const int32_t vertex = c->touched.items[item];
    const Vec3 *const at = c->vertices.items;

    if (distance_along(c, vertex) > 0 && distance_along(c, vertex) < distance_along(c, c->to) &&
        segment_distance(at[vertex], at[c->from], at[c->to]) <= c->reach)
        ARRAY_PUSH(c->scratch, c->between, vertex);
    return true;
}

static bool is_nearer(const void *context, int32_t a, int32_t b)
{
    return distance_along(context, a) < distance_along(context, b);
}

/* Lists the touched vertices inside a line, in order. The same ones are found from either end. */
static void list_between(TouchCutter *c, int32_t from, int32_t to)
{
    c->from = from < to ? from : to;
    c->to = from < to ? to : from;
    c->between = (IndexArray){0};
    if (c->touched.count == 0)
        return;
    boxtree_search_segment(&c->tree, c->vertices.items[c->from], c->vertices.items[c->to],
                           note_if_between, c);
    sort_indexes(c->scratch, c->between.items, c->between.count, is_nearer, c);
    if (to < from)
        indexes_reverse(c->between.items, c->between.count);
}

static int32_t add_point(TouchCutter *c, int32_t vertex)
{
    if (c->point_of[vertex] == NONE) {
        c->point_of[vertex] = c->points.count;
        ARRAY_PUSH(c->scratch, c->points, vertex);
    }
    return c->point_of[vertex];
}

/* Adds the points of a line, and a pair of them to `segments` for each step along it. */
static void add_line(TouchCutter *c, int32_t from, int32_t to, IndexArray *segments)
{
    int32_t last = add_point(c, from);

    list_between(c, from, to);
    for (int32_t i = 0; i <= c->between.count && from != to; i++) {
        ARRAY_PUSH(c->scratch, *segments, last);
        last = add_point(c, i < c->between.count ? c->between.items[i] : to);
        ARRAY_PUSH(c->scratch, *segments, last);
    }
}

static void add_piece(TouchCutter *c, Triangle piece, int32_t triangle)
{
    piece.face = c->surface->faces.triangles.items[triangle].face;
    ARRAY_PUSH(c->arena, c->pieces, piece);
    ARRAY_PUSH(c->arena, c->normals, vec3_unit(surface_triangle_normal(c->surface, triangle)));
}

/*
 * Takes the triangles that can be reached from the left of this half-edge without crossing the
 * border. Returns false if rounding has turned the border inside out.
 */
static bool add_pieces(TouchCutter *c, const Triangulation *t, int32_t start, int32_t triangle)
{
    bool *const is_taken = ARENA_ZEROED(c->scratch, bool, t->edge_count);
    IndexArray stack = {0};

    ARRAY_PUSH(c->scratch, stack, start);
    while (stack.count > 0) {
        int32_t edge = stack.items[--stack.count];

        if (is_taken[edge])
            continue;

        Triangle piece = triangulation_triangle(t, edge);

        for (int i = 0; i < 3; i++, edge = t->edges[edge].next) {
            if (piece.v[i] >= c->points.count)
                return false;
            piece.v[i] = c->points.items[piece.v[i]];
            is_taken[edge] = true;
            if (t->edges[edge].label != LABEL_BORDER)
                ARRAY_PUSH(c->scratch, stack, edge ^ 1);
        }
        add_piece(c, piece, triangle);
    }
    return true;
}

/* The first `border_count` segments go round the triangle. */
static bool triangulate(TouchCutter *c, int32_t triangle, const IndexArray *segments,
                        int32_t border_count)
{
    const Vec3 normal = surface_triangle_normal(c->surface, triangle);
    const int axis = vec3_main_axis(normal);
    Vec2 *const points = ARENA_ARRAY(c->scratch, Vec2, c->points.count + 3);
    int32_t edge, start = NONE;

    for (int32_t i = 0; i < c->points.count; i++) {
        points[i] = vec3_drop_axis(c->vertices.items[c->points.items[i]], axis);
        points[i].y *= vec3_axis(normal, axis) < 0 ? -1 : 1;
    }

    Triangulation t = triangulation_of_points(c->scratch, points, c->points.count);

    for (int32_t i = 0; i < c->points.count; i++)
        if (t.same_as[i] != i)
            return false;
    for (int32_t i = 0; i < segments->count / 2; i++) {
        const int32_t from = segments->items[2 * i], to = segments->items[2 * i + 1];

        if (!triangulation_connect(&t, from, to, &edge) || triangulation_target(&t, edge) != to)
            return false;
        if (i < border_count || !triangulation_is_fixed(&t, edge))
            t.edges[edge].label = i < border_count ? LABEL_BORDER : LABEL_TOUCH;
        start = i == 0 ? edge : start;
        triangulation_improve(&t);
    }
    return add_pieces(c, &t, start, triangle);
}

static bool cut_triangle(TouchCutter *c, int32_t triangle, const int32_t *touch_sides,
                         int32_t count)
{
    const Triangle whole = c->surface->faces.triangles.items[triangle];
    IndexArray segments = {0};

    c->points = (IndexArray){0};
    for (int i = 0; i < 3; i++)
        add_line(c, whole.v[i], whole.v[(i + 1) % 3], &segments);

    const int32_t border_count = segments.count / 2;
    bool is_cut = border_count == c->points.count;

    for (int32_t i = 0; i < count; i++) {
        const int32_t *const ends = c->end_vertex + touch_sides[i] / 2 * 2;

        add_line(c, ends[0], ends[1], &segments);
    }
    if (c->points.count == 3)
        add_piece(c, whole, triangle);
    else
        is_cut = is_cut && triangulate(c, triangle, &segments, border_count);
    for (int32_t i = 0; i < c->points.count; i++)
        c->point_of[c->points.items[i]] = NONE;
    return is_cut;
}

/* Makes each piece a face of its own. */
static void assemble(TouchCutter *c, Refined *refined)
{
    const int32_t count = c->pieces.count;
    int32_t *const face_of = ARENA_ARRAY(c->arena, int32_t, count);
    Face *const faces = ARENA_ARRAY(c->arena, Face, count);
    Mesh *const mesh = ARENA_ARRAY(c->arena, Mesh, 1);

    *mesh = (Mesh){.vertex_count = c->vertices.count,
                   .corner_count = 3 * count,
                   .ring_count = count,
                   .face_count = count,
                   .vertices = c->vertices.items,
                   .corners = ARENA_ARRAY(c->arena, int32_t, 3 * (size_t)count),
                   .ring_start = ARENA_ARRAY(c->arena, int32_t, count + 1),
                   .face_start = sets_create(c->arena, count + 1),
                   .box = c->surface->mesh->box};
    mesh->ring_start[count] = 3 * count;
    for (int32_t i = 0; i < count; i++) {
        memcpy(mesh->corners + 3 * i, c->pieces.items[i].v, sizeof c->pieces.items[i].v);
        mesh->ring_start[i] = 3 * i;
        faces[i] = (Face){c->normals.items[i], 0, i, 1, FACE_SOUND};
        face_of[i] = c->pieces.items[i].face;
        c->pieces.items[i].face = i;
    }
    mesh_assert_invariants(mesh);
    refined->face_of = face_of;
    refined->surface = (Surface){
        .mesh = mesh, .faces = {.faces = faces, .triangles = {c->pieces.items, count, count}}};
    surface_leave_out(c->arena, &refined->surface, NULL);
}

bool refine_surface(Arena *arena, const Surface *surface, const Intersections *touches,
                    Refined *refined)
{
    const Mesh *const mesh = surface->mesh;
    const int32_t count = surface->faces.triangles.count;
    int32_t *const triangle_of = ARENA_ARRAY(arena, int32_t, 2 * (size_t)touches->count);
    ARENA_SCRATCH(scratch, arena);
    const Arena empty = scratch;
    TouchCutter c = {.arena = arena,
                     .surface = surface,
                     .reach = ROUNDING_OF_CROSSING * box3_magnitude(mesh->box),
                     .vertices = {mesh->vertices, mesh->vertex_count, mesh->vertex_count},
                     .scratch = &scratch};
    bool *is_touch, is_cut = true;

    name_ends(&c, touches, &is_touch);
    index_touched(&c);
    c.point_of = arena_indexes(arena, c.vertices.count);
    for (int32_t i = 0; i < 2 * touches->count; i++)
        triangle_of[i] = i % 2 ? touches->items[i / 2].b : touches->items[i / 2].a;

    const Groups sides = sort_into_groups(arena, triangle_of, 2 * touches->count, count);

    ARRAY_RESERVE(arena, c.pieces, count);
    ARRAY_RESERVE(arena, c.normals, count);
    for (int32_t t = 0; t < count && is_cut; t++) {
        arena_poll(arena);
        if (surface_has_face(surface, surface->faces.triangles.items[t].face))
            is_cut = cut_triangle(&c, t, sides.members + sides.start[t], groups_size(&sides, t));
        arena_rewind(&scratch, empty);
    }
    if (!is_cut)
        return false;
    assemble(&c, refined);
    refined->is_touch = is_touch;
    return touches->count == 0 || surface->edges.odd_count > 0 ||
           refined->surface.edges.odd_count == 0;
}
