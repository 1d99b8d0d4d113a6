/*
 * From a list of triangles to quad-edges. Reading splices the sides of each triangle
 * together at its corners. The fans so made about a vertex close into rings by themselves, and the
 * loops that are left over are the borders. A vertex with more than one ring is not manifold.
 */
#include "kernel/tin/read.h"

#include "kernel/tin/border.h"
#include "kernel/tin/handles.h"
#include "kernel/tin/pick.h"

#include "kernel/base/rounding.h"
#include "kernel/base/sets.h"
#include "kernel/base/sort.h"

#define MEND_HINT "cadval.validate(tin, options => 'profile=surface') lists the faults."
#define TYPE_HINT "Make a TIN Z from points with cadval.tin, or from triangles with ST_Collect."

static void check_triangles(const Arena *arena, const Geometry *tin)
{
    for (int32_t n = 0; n < tin->nodes.count; n++) {
        const GeometryNode node = tin->nodes.items[n];

        if (geometry_type_is_path(node.type))
            arena_fail(arena, FAILURE_ARGUMENT, TYPE_HINT, "\"tin\" holds a %s, not only triangles",
                       geometry_type_name(node.type));
        if (geometry_type_is_face(node.type) &&
            (node.path_count != 1 || tin->paths.items[node.first_path].count != 4))
            arena_fail(arena, FAILURE_ARGUMENT, TYPE_HINT, "face %d of the TIN is not a triangle",
                       node.first_path + 1);
    }
    if (tin->paths.count == 0)
        arena_fail(arena, FAILURE_ARGUMENT, TYPE_HINT, "the TIN is empty");
    if (!tin->has_z)
        arena_fail(arena, FAILURE_ARGUMENT, "Give it heights, for instance with ST_Force3D.",
                   "the TIN has no Z");
    pick_check_coordinates(arena, tin, "tin");
}

static double label_of(const Arena *arena, const Geometry *tin, int32_t triangle)
{
    if (!tin->has_m)
        return 0;

    const double *const m = tin->measures.items + tin->paths.items[triangle].first;

    if (!labels_equal(m[0], m[1]) || !labels_equal(m[0], m[2]))
        arena_fail(arena, FAILURE_ARGUMENT,
                   "Give the corners of a triangle one M, or drop M with ST_Force3D.",
                   "triangle %d has more than one patch label: M is %g, %g and %g", triangle + 1,
                   m[0], m[1], m[2]);
    return m[0];
}

static void weld_corners(Arena *arena, Terrain *terrain)
{
    const Geometry *const tin = terrain->source;
    const Welding welding =
        weld_points(arena, tin->points.items, tin->points.count, DEFAULT_TOLERANCE);

    for (int32_t t = 0; t < terrain->triangle_count; t++) {
        const int32_t *const ring = welding.vertex_of + 4 * t;

        arena_poll(arena);
        if (ring[0] != ring[3])
            arena_fail(arena, FAILURE_ARGUMENT, MEND_HINT, "triangle %d is not closed", t + 1);
        if (ring[0] == ring[1] || ring[1] == ring[2] || ring[2] == ring[0])
            arena_fail(arena, FAILURE_ARGUMENT, MEND_HINT,
                       "triangle %d has two corners closer than %g", t + 1, DEFAULT_TOLERANCE);
        memmove(welding.vertex_of + 3 * t, ring, 3 * sizeof *ring);
    }
    terrain->corners = welding.vertex_of;
    terrain->rounding = ROUNDING_OF_DISTANCE * box3_magnitude(welding.box);
    terrain->brep = brep_create(arena, welding.vertex_count + 16);
    for (int32_t v = 0; v < welding.vertex_count; v++)
        brep_add_vertex(&terrain->brep, welding.vertices[v]);
}

static int32_t next_corner(int32_t corner)
{
    return corner % 3 == 2 ? corner - 2 : corner + 1;
}

/* For each corner, the other corner whose side is the same edge, or NONE. */
static int32_t *pair_sides(Arena *arena, const Terrain *terrain)
{
    const int32_t count = 3 * terrain->triangle_count, *const corners = terrain->corners;
    int32_t *const twin = arena_indexes(arena, count);
    const Arena mark = *arena;
    SortItem *const sides = ARENA_ARRAY(arena, SortItem, count);

    for (int32_t c = 0; c < count; c++) {
        const uint64_t a = (uint64_t)corners[c], b = (uint64_t)corners[next_corner(c)];

        arena_poll(arena);
        sides[c] = (SortItem){a < b ? a << 32 | b : b << 32 | a, c};
    }
    sort_by_key(arena, sides, count);
    for (int32_t i = 1; i < count; i++) {
        const int32_t a = sides[i - 1].index, b = sides[i].index;

        arena_poll(arena);
        if (sides[i].key != sides[i - 1].key)
            continue;
        if (i + 1 < count && sides[i + 1].key == sides[i].key)
            arena_fail(arena, FAILURE_ARGUMENT, MEND_HINT,
                       "the TIN is not a manifold: triangles %d, %d and %d share an edge",
                       a / 3 + 1, b / 3 + 1, sides[i + 1].index / 3 + 1);
        if (corners[a] == corners[b])
            arena_fail(arena, FAILURE_ARGUMENT, MEND_HINT,
                       "the TIN is not oriented: triangles %d and %d face opposite ways", a / 3 + 1,
                       b / 3 + 1);
        twin[a] = b;
        twin[b] = a;
    }
    arena_rewind(arena, mark);
    return twin;
}

/* Returns the edge that starts at each corner. */
static const QuadEdge *splice_sides(Arena *arena, Terrain *terrain)
{
    QuadEdges *const edges = &terrain->brep.edges;
    const int32_t count = 3 * terrain->triangle_count, *const corners = terrain->corners;
    int32_t *const sides = pair_sides(arena, terrain); /* each twin gives way to an edge */

    for (int32_t c = 0; c < count; c++) {
        arena_poll(arena);
        sides[c] = sides[c] != NONE && sides[c] < c
                       ? quad_sym(sides[sides[c]])
                       : quadedge_make(arena, edges, corners[c], corners[next_corner(c)]);
        terrain->brep.leaving.items[corners[c]] = sides[c];
    }
    for (int32_t c = 0; c < count; c++) {
        arena_poll(arena);
        quadedge_splice(edges, sides[next_corner(c)], quad_lnext(edges, sides[c]));
    }
    return sides;
}

static void check_one_manifold(Arena *arena, const Terrain *terrain)
{
    const Brep *const brep = &terrain->brep;
    const Arena mark = *arena;
    int32_t *const degree = ARENA_ZEROED(arena, int32_t, brep->vertices.count);
    int32_t *const pieces = sets_create(arena, brep->vertices.count);
    int32_t piece_count = brep->vertices.count;

    for (QuadEdge e = 0; e < brep->edges.quads.count; e += 4) {
        arena_poll(arena);
        degree[quad_origin(&brep->edges, e)]++;
        degree[quad_end(&brep->edges, e)]++;
        piece_count -= sets_join(pieces, quad_origin(&brep->edges, e), quad_end(&brep->edges, e));
    }
    for (int32_t v = 0; v < brep->vertices.count; v++) {
        const QuadEdge first = brep->leaving.items[v];

        arena_poll(arena);
        for (QuadEdge e = first; e != NONE; e = quad_round_origin(&brep->edges, e, first))
            degree[v]--;
        if (degree[v] != 0)
            arena_fail(arena, FAILURE_ARGUMENT, MEND_HINT,
                       "the TIN is not a manifold: it touches itself at the vertex " PLACE,
                       PLACE_OF(brep_point(brep, v)));
    }
    if (piece_count > 1)
        arena_fail(arena, FAILURE_ARGUMENT, "Edit each piece as a TIN of its own.",
                   "the TIN is in %d separate pieces", piece_count);
    arena_rewind(arena, mark);
}

/* The view along an axis from which a triangle runs anticlockwise, or VIEW_VOID if none does. */
static View view_along(View axis, const Brep *brep, QuadEdge side)
{
    return (View)(axis * view_turn(axis, brep_origin(brep, side), brep_end(brep, side),
                                   brep_apex(brep, side)));
}

/*
 * A wall is viewed from the east or the north, whichever faces it better. The threshold is not 1,
 * because rounding would then give the triangles of a wall at 45 degrees different views.
 */
static View wall_view(const Brep *brep, QuadEdge side)
{
    const Vec3 normal = brep_left_normal(brep, side);
    const View east = view_along(VIEW_EAST, brep, side), north = view_along(VIEW_NORTH, brep, side);

    return east == VIEW_VOID || (north != VIEW_VOID && fabs(normal.y) > 0.83 * fabs(normal.x))
               ? north
               : east;
}

static void name_faces(Arena *arena, Terrain *terrain, const QuadEdge *sides)
{
    Brep *const brep = &terrain->brep;
    double plan_area = 0;

    for (int32_t t = 0; t < terrain->triangle_count; t++) {
        const QuadEdge side = sides[3 * t];
        const View plan = view_along(VIEW_ABOVE, brep, side);
        const Sheet sheet = {label_of(arena, terrain->source, t), NONE,
                             plan != VIEW_VOID ? plan : wall_view(brep, side)};

        arena_poll(arena);
        if (sheet.view == VIEW_VOID)
            arena_fail(arena, FAILURE_ARGUMENT, MEND_HINT,
                       "triangle %d has its corners on one line", t + 1);
        brep_add_face(brep, side, (BrepFace){.sheet = sheet, .place = t, .is_original = true});
        plan_area += brep_left_normal(brep, side).z;
    }
    for (QuadEdge e = 0; e < brep->edges.quads.count; e += 2)
        if (quad_left(&brep->edges, e) == NONE)
            brep_add_face(
                brep, e,
                (BrepFace){.sheet = {0, NONE, VIEW_VOID}, .place = terrain->triangle_count});

    const bool is_open = brep->faces.count > terrain->triangle_count;

    terrain->ground = is_open && plan_area < 0 ? VIEW_BELOW : VIEW_ABOVE;
    brep->genus = 1 - (brep->vertices.count - brep->edges.quads.count / 4 + brep->faces.count) / 2;
}

static bool has_walls(const Terrain *terrain)
{
    for (int32_t t = 0; t < terrain->triangle_count; t++) {
        const Sheet sheet = terrain->brep.faces.items[t].sheet;

        if (sheet.tunnel == NONE && sheet.view != terrain->ground)
            return true;
    }
    return false;
}

/*
 * The triangles of a wall that runs askew lean either way by a rounding error. In a TIN with no
 * walls, such a triangle is a sliver on the hull instead, and is left as ground.
 */
static void stand_walls_upright(Terrain *terrain)
{
    const Brep *const brep = &terrain->brep;

    for (int32_t t = 0; t < terrain->triangle_count; t++) {
        BrepFace *const face = &brep->faces.items[t];
        const Vec3 a = brep_origin(brep, face->edge), b = brep_end(brep, face->edge);
        const Vec3 c = brep_apex(brep, face->edge);

        arena_poll(brep->arena);
        if ((terrain_is_between(terrain, VIEW_ABOVE, a, b, c) ||
             terrain_is_between(terrain, VIEW_ABOVE, b, c, a) ||
             terrain_is_between(terrain, VIEW_ABOVE, c, a, b)) &&
            wall_view(brep, face->edge) != VIEW_VOID)
            face->sheet.view = wall_view(brep, face->edge);
    }
}

Terrain terrain_read(Arena *arena, const Geometry *tin)
{
    Terrain terrain = {.source = tin, .has_labels = tin->has_m, .triangle_count = tin->paths.count};
    const Brep *const brep = &terrain.brep;

    check_triangles(arena, tin);
    weld_corners(arena, &terrain);

    const QuadEdge *const sides = splice_sides(arena, &terrain);

    check_one_manifold(arena, &terrain);
    name_faces(arena, &terrain, sides);
    if (brep->genus > 0)
        terrain_find_tunnels(&terrain);
    if (has_walls(&terrain))
        stand_walls_upright(&terrain);
    else if (brep->genus == 0)
        terrain.cover = border_cover(&terrain);
    return terrain;
}
