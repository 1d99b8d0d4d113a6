/*
 * Incremental Delaunay triangulation: walk to a point, split the triangle or edge there (MEF, SEMV,
 * MEF), and swap outwards. Points go in by rounds that grow fourfold, each a random sample, which
 * keeps the swaps few on any input. A round is in the order of a box tree, which keeps walks short.
 * That is the biased randomised insertion order of Amenta, Choi and Rote ("Incremental
 * constructions con BRIO", 2003).
 */
#include "kernel/base/hash.h"
#include "kernel/base/sort.h"
#include "kernel/tin/border.h"
#include "kernel/tin/flips.h"
#include "kernel/tin/pick.h"
#include "kernel/tin/read.h"
#include "kernel/tin/self_intersection.h"
#include "kernel/tin/tin.h"
#include "kernel/tin/write.h"

#define ROUNDS 12

typedef enum SpotKind {
    SPOT_IN_FACE,   /* on the left of the edge */
    SPOT_ON_EDGE,   /* with the face that was searched on its left */
    SPOT_ON_VERTEX, /* at the apex of the edge */
    SPOT_BEYOND     /* on the right of the edge, which is NONE if the search gave up */
} SpotKind;

typedef struct Spot {
    SpotKind kind;
    QuadEdge edge;
} Spot;

/* Tests the sides of a triangle in order, from this one. */
static Spot spot_in_triangle(const Brep *brep, QuadEdge side, Vec3 point)
{
    const View view = brep_left(brep, side)->sheet.view;
    QuadEdge on = NONE, off = NONE;
    int on_count = 0;

    for (int i = 0; i < 3; i++, side = quad_lnext(&brep->edges, side)) {
        const int turn = view_turn(view, brep_origin(brep, side), brep_end(brep, side), point);

        if (turn < 0)
            return (Spot){SPOT_BEYOND, side};
        *(turn == 0 ? &on : &off) = side;
        on_count += turn == 0;
    }
    return on_count == 1 ? (Spot){SPOT_ON_EDGE, on}
                         : (Spot){on_count == 0 ? SPOT_IN_FACE : SPOT_ON_VERTEX, off};
}

static bool can_cross(const Terrain *terrain, QuadEdge edge)
{
    return brep_left(&terrain->brep, edge)->sheet.view ==
               brep_right(&terrain->brep, edge)->sheet.view &&
           !terrain_edge_is_mouth(terrain, edge);
}

/*
 * Walks from a face towards the point. The side to try first is chosen at random, since a fixed
 * order could go round in circles where the triangles are not Delaunay.
 */
static Spot walk(const Terrain *terrain, int32_t face, Vec3 point)
{
    const Brep *const brep = &terrain->brep;
    QuadEdge entry = brep->faces.items[face].edge;

    for (int32_t step = 0; step < 4 * brep->faces.count; step++) {
        const bool goes_left = hash_mix((uint64_t)step << 32 | (uint64_t)entry) & 1;
        const Spot spot = spot_in_triangle(
            brep, goes_left ? quad_lprev(&brep->edges, entry) : quad_lnext(&brep->edges, entry),
            point);

        arena_poll(brep->arena);
        if (spot.kind != SPOT_BEYOND || !can_cross(terrain, spot.edge))
            return spot;
        entry = quad_sym(spot.edge);
    }
    return (Spot){SPOT_BEYOND, NONE};
}

/* Searches outwards from a face, for when a hole or a bay stops a walk. */
static Spot flood(Terrain *terrain, int32_t face, Vec3 point)
{
    const Brep *const brep = &terrain->brep;
    const int32_t mark = ++terrain->last_mark;
    Spot spot = {SPOT_BEYOND, NONE};

    brep->faces.items[face].mark = mark;
    ARRAY_PUSH(brep->arena, terrain->pending, brep->faces.items[face].edge);
    for (int32_t i = 0; i < terrain->pending.count && spot.kind == SPOT_BEYOND; i++) {
        const QuadEdge first = terrain->pending.items[i];

        arena_poll(brep->arena);
        spot = spot_in_triangle(brep, first, point);
        for (QuadEdge e = first; e != NONE; e = quad_round_face(&brep->edges, e, first)) {
            if (brep_right(brep, e)->mark == mark || !can_cross(terrain, e))
                continue;
            brep_right(brep, e)->mark = mark;
            ARRAY_PUSH(brep->arena, terrain->pending, quad_sym(e));
        }
    }
    terrain->pending.count = 0;
    return spot;
}

/* Whether the face on the left of an edge stays the right way up when the edge is split. */
static bool survives_split(const Brep *brep, QuadEdge edge, Vec3 point)
{
    const View view = brep_left(brep, edge)->sheet.view;

    return view == VIEW_VOID ||
           (view_turn(view, brep_origin(brep, edge), point, brep_apex(brep, edge)) > 0 &&
            view_turn(view, point, brep_end(brep, edge), brep_apex(brep, edge)) > 0);
}

/*
 * A point that lies on a fixed edge but for rounding splits that edge. Otherwise it would make a
 * sliver that no swap could remove.
 */
static Spot snap_to_fixed_edge(Terrain *terrain, Spot spot, Vec3 point)
{
    const Brep *const brep = &terrain->brep;

    for (QuadEdge e = spot.edge; e != NONE; e = quad_round_face(&brep->edges, e, spot.edge)) {
        if (!terrain_edge_is_free(terrain, e) &&
            terrain_is_between(terrain, brep_left(brep, e)->sheet.view, point, brep_origin(brep, e),
                               brep_end(brep, e)) &&
            survives_split(brep, e, point) && survives_split(brep, quad_sym(e), point)) {
            if (brep_face_is_void(brep_right(brep, e)))
                terrain->cover = COVER_ANY;
            return (Spot){SPOT_ON_EDGE, e};
        }
    }
    return spot;
}

/* Cuts the quadrilateral on the left of an edge in two, from the edge's origin. */
static void cut_from_origin(Brep *brep, QuadEdge edge)
{
    if (!brep_face_is_void(brep_left(brep, edge)))
        euler_mef(brep, quad_lnext(&brep->edges, quad_lnext(&brep->edges, edge)), edge);
}

static void make_link_pending(Terrain *terrain, QuadEdge first)
{
    const Brep *const brep = &terrain->brep;

    for (QuadEdge e = first; e != NONE; e = quad_round_origin(&brep->edges, e, first))
        if (!brep_face_is_void(brep_left(brep, e)))
            ARRAY_PUSH(brep->arena, terrain->pending, quad_lnext(&brep->edges, e));
}

static void split_face(Terrain *terrain, QuadEdge side, Vec3 point)
{
    Brep *const brep = &terrain->brep;
    const QuadEdge twin = euler_mef(brep, quad_lnext(&brep->edges, side), side);

    euler_semv(brep, twin, point);
    cut_from_origin(brep, quad_sym(twin));
    make_link_pending(terrain, quad_sym(twin));
}

static void split_edge(Terrain *terrain, QuadEdge edge, Vec3 point)
{
    Brep *const brep = &terrain->brep;

    if (terrain_edge_is_mouth(terrain, edge))
        arena_fail(brep->arena, FAILURE_ARGUMENT, MOUTH_HINT,
                   "cannot insert the point " PLACE ": it is on the mouth of a tunnel",
                   PLACE_OF(point));
    if (!survives_split(brep, quad_sym(edge), point))
        arena_fail(brep->arena, FAILURE_ARGUMENT, "Check its height, or move it off the edge.",
                   "cannot insert the point " PLACE ": it would fold the wall beside it",
                   PLACE_OF(point));

    const QuadEdge rest = euler_semv(brep, edge, point);

    cut_from_origin(brep, rest);
    cut_from_origin(brep, quad_sym(edge));
    make_link_pending(terrain, rest);
}

/* Inserts a point, starting the search for it at `face`. Returns a triangle at the new vertex. */
static int32_t insert_point(Terrain *terrain, int32_t face, Vec3 point, bool is_on_source)
{
    Brep *const brep = &terrain->brep;
    Spot spot = face == NONE ? (Spot){SPOT_BEYOND, NONE} : walk(terrain, face, point);

    if (spot.kind == SPOT_BEYOND && (terrain->cover != COVER_CONVEX || spot.edge == NONE)) {
        if (face != NONE && (is_on_source || border_surrounds(terrain, point)))
            spot = flood(terrain, face, point);
        if (spot.kind == SPOT_BEYOND)
            spot.edge = NONE;
    }
    if (spot.kind == SPOT_IN_FACE && terrain->rounding > 0)
        spot = snap_to_fixed_edge(terrain, spot, point);
    switch (spot.kind) {
    case SPOT_IN_FACE:
        split_face(terrain, spot.edge, point);
        break;
    case SPOT_ON_EDGE:
        split_edge(terrain, spot.edge, point);
        break;
    case SPOT_ON_VERTEX:
        arena_fail(brep->arena, FAILURE_ARGUMENT,
                   "Keep one of the two. To change the height of a vertex, delete it first.",
                   "the surface would have two heights at " PLACE ": %.15g and %.15g",
                   PLACE_OF(point), brep_apex(brep, spot.edge).z, point.z);
    case SPOT_BEYOND:
        border_reach(terrain, spot.edge == NONE ? NONE : quad_sym(spot.edge), point);
        break;
    }

    /* Swaps only add edges at the new vertex, so this face stays there. */
    const QuadEdge spoke = quad_lprev(&brep->edges, terrain->pending.items[0]);

    terrain_restore_delaunay(terrain, NONE);
    return quad_left(&brep->edges, spoke);
}

static Vec3 *in_insertion_order(Arena *arena, const Vec3 *points, int32_t count)
{
    Vec3 *const ordered = ARENA_ARRAY(arena, Vec3, count);
    const Arena mark = *arena;
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, count);
    int32_t *const round_of = ARENA_ARRAY(arena, int32_t, count);

    for (int32_t i = 0; i < count; i++) {
        const int luck = __builtin_ctzll(hash_mix((uint64_t)i + 1) | 1U << 2 * (ROUNDS - 1));

        boxes[i] = (Box3){in_plan(points[i]), in_plan(points[i])};
        round_of[i] = ROUNDS - 1 - luck / 2;
    }

    const BoxTree tree = boxtree_build(arena, boxes, count);
    const Groups rounds = sort_into_groups(arena, round_of, count, ROUNDS);

    for (int32_t i = 0; i < count; i++)
        ordered[i] = points[tree.items[rounds.members[i]]];
    arena_rewind(arena, mark);
    return ordered;
}

static void check_heights(const Arena *arena, const Geometry *points)
{
    pick_check_points(arena, points, "points");
    if (!points->has_z && points->points.count > 0)
        arena_fail(arena, FAILURE_ARGUMENT, "Give them heights, for instance with ST_Force3D.",
                   "\"points\" has no Z");
}

/* Moves three points that are not on a line to the front, anticlockwise. */
static void lead_with_triangle(const Arena *arena, Vec3 *points, int32_t count)
{
    for (int32_t second = 1, third = 2; third < count; third++) {
        const int turn = view_turn(VIEW_ABOVE, points[0], points[second], points[third]);

        arena_poll(arena);
        if (turn != 0) {
            const Vec3 b = points[second], c = points[third];

            points[second] = points[1];
            points[third] = points[2];
            points[1] = turn > 0 ? b : c;
            points[2] = turn > 0 ? c : b;
            return;
        }
        if (vec3_equal(in_plan(points[0]), in_plan(points[second])))
            second = third;
    }
    arena_fail(
        arena, FAILURE_ARGUMENT, "A TIN needs three points that are not on one line in plan.",
        count < 3 ? "there are fewer than three distinct points" : "all the points are collinear");
}

Geometry tin_triangulate(Arena *arena, const Geometry *points)
{
    check_heights(arena, points);

    const Welding welding =
        weld_points(arena, points->points.items, points->points.count, DEFAULT_TOLERANCE);
    Vec3 *const ordered = in_insertion_order(arena, welding.vertices, welding.vertex_count);
    Terrain terrain = {.brep = brep_create(arena, welding.vertex_count),
                       .source = points,
                       .triangle_count = 1,
                       .ground = VIEW_ABOVE,
                       .cover = COVER_CONVEX};

    lead_with_triangle(arena, ordered, welding.vertex_count);
    euler_mbt(&terrain.brep, ordered[0], ordered[1], ordered[2], (Sheet){0, NONE, VIEW_ABOVE});
    for (int32_t i = 3, face = 0; i < welding.vertex_count; i++)
        face = insert_point(&terrain, face, ordered[i], false);
    return terrain_write(&terrain);
}

/* Leaves out the points that weld to a vertex of the TIN, and welds the others to each other. */
static Welding new_vertices(Arena *arena, const Brep *brep, const Geometry *points)
{
    const int32_t old_count = brep->vertices.count, count = old_count + points->points.count;
    Vec3 *const all = ARENA_ARRAY(arena, Vec3, count);

    for (int32_t i = 0; i < count; i++)
        all[i] = i < old_count ? brep_point(brep, i) : points->points.items[i - old_count];

    Welding welding = weld_points(arena, all, count, DEFAULT_TOLERANCE);
    int32_t taken = 0;

    for (int32_t i = 0; i < old_count; i++)
        taken += welding.vertex_of[i] == taken;
    welding.vertices += taken;
    welding.vertex_count -= taken;
    return welding;
}

static int32_t first_ground_face(const Terrain *terrain)
{
    for (int32_t f = 0; f < terrain->triangle_count; f++) {
        const Sheet sheet = terrain->brep.faces.items[f].sheet;

        if (sheet.view == terrain->ground && sheet.tunnel == NONE)
            return f;
    }
    return NONE;
}

/*
 * If the TIN has one layer and nothing is in the way, each walk starts from the last point.
 * Otherwise it starts from the source's triangle at the new point, which is found in a box tree.
 */
static void insert_points(Terrain *terrain, const Vec3 *points, int32_t count)
{
    const Brep *const brep = &terrain->brep;
    int32_t *const latest = arena_indexes(brep->arena, terrain->triangle_count);
    int32_t ground = first_ground_face(terrain);
    BoxTree triangles = {0};

    for (int32_t i = 0; i < count; i++) {
        int32_t t = NONE;

        if (terrain->cover == COVER_ANY || (terrain->cover == COVER_ONCE &&
                                            walk(terrain, ground, points[i]).kind == SPOT_BEYOND)) {
            if (!triangles.nodes)
                triangles = pick_index_triangles(terrain);
            t = pick_triangle(terrain, &triangles, points[i], true).triangle;
        }
        if (t == NONE) {
            ground = insert_point(terrain, ground, points[i], false);
            continue;
        }
        latest[t] = insert_point(terrain, latest[t] == NONE ? t : latest[t], points[i], true);
        if (terrain->cover == COVER_ONCE)
            ground = latest[t];
    }
}

Geometry tin_insert(Arena *arena, const Geometry *tin, const Geometry *points)
{
    check_heights(arena, points);

    Terrain terrain = terrain_read(arena, tin);
    const Welding fresh = new_vertices(arena, &terrain.brep, points);

    geometry_check_size(arena, (int64_t)terrain.triangle_count + fresh.vertex_count, 0);
    insert_points(&terrain, in_insertion_order(arena, fresh.vertices, fresh.vertex_count),
                  fresh.vertex_count);
    return terrain_finish(&terrain);
}
