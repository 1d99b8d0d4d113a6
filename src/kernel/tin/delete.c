/*
 * Deleting a vertex. Its edges, the spokes, are swapped away while that folds nothing. What is left
 * goes by KEF, JEKV and KEF, and swaps inside the area of its triangles make that area Delaunay.
 */
#include "kernel/base/sort.h"
#include "kernel/tin/border.h"
#include "kernel/tin/flips.h"
#include "kernel/tin/pick.h"
#include "kernel/tin/read.h"
#include "kernel/tin/self_intersection.h"
#include "kernel/tin/tin.h"

#include <float.h>

#define FOLD_HINT "Only a vertex inside a patch, or in a straight stretch of its border, can go."

static _Noreturn void refuse(const Terrain *terrain, Vec3 point, const char *hint,
                             const char *reason)
{
    arena_fail(terrain->brep.arena, FAILURE_ARGUMENT, hint,
               "cannot delete the vertex " PLACE ": %s", PLACE_OF(point), reason);
}

static _Noreturn void refuse_fold(const Terrain *terrain, Vec3 point)
{
    refuse(terrain, point, FOLD_HINT, "the surface would fold");
}

/* The triangle that a swap leaves at the vertex may have no area, since it is about to go. */
static bool can_swap_spoke(const Terrain *terrain, QuadEdge spoke)
{
    const Brep *const brep = &terrain->brep;
    const View view = brep_left(brep, spoke)->sheet.view;
    const Vec3 before = brep_apex(brep, quad_sym(spoke)), after = brep_apex(brep, spoke);

    return view_turn(view, before, brep_end(brep, spoke), after) > 0 &&
           view_turn(view, brep_origin(brep, spoke), before, after) >= 0 &&
           !terrain_swap_doubles_edge(terrain, spoke);
}

/*
 * How deep the vertex lies in the circle of the triangle that swapping this spoke would make. That
 * is its power with respect to the circle, negated.
 */
static double depth_in_ear(const Brep *brep, QuadEdge spoke)
{
    const View view = brep_left(brep, spoke)->sheet.view;
    const Vec3 point = brep_origin(brep, spoke);
    const Vec3 a = in_view(view, vec3_sub(brep_apex(brep, quad_sym(spoke)), point));
    const Vec3 b = in_view(view, vec3_sub(brep_end(brep, spoke), point));
    const Vec3 c = in_view(view, vec3_sub(brep_apex(brep, spoke), point));

    return (vec3_dot(a, a) * vec3_cross(b, c).z + vec3_dot(b, b) * vec3_cross(c, a).z +
            vec3_dot(c, c) * vec3_cross(a, b).z) /
           greater(triangle_normal(a, b, c).z, DBL_MIN);
}

/* A binary heap of spokes, with the least key first. */
typedef ARRAY_OF(SortItem) Ears;

static void offer_ear(const Terrain *terrain, Ears *ears, QuadEdge spoke)
{
    if (!terrain_edge_is_free(terrain, spoke))
        return;

    const SortItem ear = {sort_key_of(depth_in_ear(&terrain->brep, spoke)), spoke};
    int32_t at = ears->count;

    ARRAY_PUSH(terrain->brep.arena, *ears, ear);
    for (; at > 0 && ears->items[(at - 1) / 2].key > ear.key; at = (at - 1) / 2)
        ears->items[at] = ears->items[(at - 1) / 2];
    ears->items[at] = ear;
}

static SortItem take_ear(Ears *ears)
{
    SortItem *const items = ears->items;
    const SortItem first = items[0], last = items[--ears->count];
    int32_t at = 0;

    for (int32_t child = 1; child < ears->count; at = child, child = 2 * at + 1) {
        child += child + 1 < ears->count && items[child + 1].key < items[child].key;
        if (last.key <= items[child].key)
            break;
        items[at] = items[child];
    }
    items[at] = last;
    return first;
}

/*
 * Swaps away the free spokes from `first` up to the next fixed one, until `keep` are left or none
 * can go, and returns how many are left. Taking the shallowest ear first gives Delaunay triangles
 * at once, but for rounding. Any other order is right too, and quadratic where spokes are many.
 */
static int32_t thin_spokes(Terrain *terrain, QuadEdge first, int32_t keep)
{
    const Brep *const brep = &terrain->brep;
    const QuadEdges *const edges = &brep->edges;
    const int32_t vertex = quad_origin(edges, first);
    Ears ears = {0};

    for (QuadEdge e = first; e != NONE && terrain_edge_is_free(terrain, e);
         e = quad_round_origin(edges, e, first))
        offer_ear(terrain, &ears, e);

    int32_t left = ears.count;

    while (ears.count > 0 && left > keep) {
        const SortItem ear = take_ear(&ears);
        const QuadEdge spoke = ear.index;
        const QuadEdge before = quad_oprev(edges, spoke), after = quad_onext(edges, spoke);

        arena_poll(brep->arena);
        if (quad_origin(edges, spoke) != vertex ||
            ear.key != sort_key_of(depth_in_ear(brep, spoke)) || !can_swap_spoke(terrain, spoke))
            continue;
        ARRAY_PUSH(brep->arena, terrain->pending, spoke);
        terrain_swap_edge(terrain, spoke);
        offer_ear(terrain, &ears, before);
        offer_ear(terrain, &ears, after);
        left--;
    }
    return left;
}

/* Kills the spokes between two others, so that one face is left on the left of the first. */
static void kill_spokes(Brep *brep, QuadEdge first, QuadEdge last)
{
    while (quad_onext(&brep->edges, first) != last)
        euler_kef(brep, quad_onext(&brep->edges, first));
}

/* Kills a vertex that has two spokes, and the edge that they become. */
static void kill_last_spokes(Brep *brep, QuadEdge spoke)
{
    euler_jekv(brep, quad_sym(spoke));
    euler_kef(brep, spoke);
}

static void delete_inner_vertex(Terrain *terrain, int32_t vertex)
{
    Brep *const brep = &terrain->brep;
    const QuadEdges *const edges = &brep->edges;

    if (thin_spokes(terrain, brep->leaving.items[vertex], 3) != 3)
        refuse_fold(terrain, brep_point(brep, vertex));

    const QuadEdge spoke = brep->leaving.items[vertex];

    euler_kef(brep, quad_oprev(edges, spoke));
    kill_last_spokes(brep, spoke);
}

/*
 * Deletes a vertex that lies on a crease or on the border of a patch. Its two fixed spokes, `a` and
 * `b`, become one edge.
 */
static void delete_seam_vertex(Terrain *terrain, QuadEdge a, QuadEdge b)
{
    Brep *const brep = &terrain->brep;
    const QuadEdges *const edges = &brep->edges;
    const Vec3 point = brep_origin(brep, a), from = brep_end(brep, a), to = brep_end(brep, b);
    const Sheet left = brep_left(brep, a)->sheet, right = brep_left(brep, b)->sheet;

    if (!terrain_is_between(terrain, left.view, point, from, to) &&
        !terrain_is_between(terrain, right.view, point, from, to))
        refuse(terrain, point, FOLD_HINT,
               labels_equal(left.label, right.label) ? "the surface would fold at its crease"
                                                     : "that would move a border between patches");
    if (terrain_edge_between(terrain, quad_end(edges, a), quad_end(edges, b)) != NONE ||
        thin_spokes(terrain, quad_onext(edges, a), 1) != 1 ||
        thin_spokes(terrain, quad_onext(edges, b), 1) != 1 ||
        view_turn(left.view, from, brep_apex(brep, a), to) <= 0 ||
        view_turn(right.view, to, brep_apex(brep, b), from) <= 0)
        refuse_fold(terrain, point);
    kill_spokes(brep, a, b);
    kill_spokes(brep, b, a);
    euler_jekv(brep, quad_sym(a));
}

static bool is_on_border(const Brep *brep, QuadEdge first)
{
    for (QuadEdge e = first; e != NONE; e = quad_round_origin(&brep->edges, e, first))
        if (brep_face_is_void(brep_left(brep, e)))
            return true;
    return false;
}

/*
 * Deletes a convex corner of the border, whose spokes from `first` to `last` span at most half a
 * turn. As many spokes as possible are swapped away, and the triangles that remain are removed.
 */
static void delete_hull_vertex(Terrain *terrain, QuadEdge first, QuadEdge last)
{
    Brep *const brep = &terrain->brep;
    const QuadEdges *const edges = &brep->edges;
    const Vec3 point = brep_origin(brep, first);

    thin_spokes(terrain, quad_onext(edges, first), 0);
    for (QuadEdge e = first; e != last; e = quad_onext(edges, e)) {
        const QuadEdge rim = quad_lnext(edges, e);

        arena_poll(brep->arena);
        if (brep_face_is_void(brep_right(brep, rim)) || (e != first && is_on_border(brep, rim)))
            refuse(terrain, point, "A TIN needs a triangle, and a manifold round each vertex.",
                   "the other vertices would not make one connected surface");
        if (!labels_equal(brep_left(brep, rim)->sheet.label, brep_right(brep, rim)->sheet.label))
            refuse(terrain, point, FOLD_HINT, "that would remove a border between patches");
    }
    kill_spokes(brep, first, last);
    kill_last_spokes(brep, first);
}

/* The vertex is on the border of the TIN, and `last` has the void on its left. */
static void delete_border_vertex(Terrain *terrain, QuadEdge first, QuadEdge last)
{
    const Brep *const brep = &terrain->brep;
    const Vec3 point = brep_origin(brep, first);

    if (view_turn(brep_left(brep, first)->sheet.view, point, brep_end(brep, first),
                  brep_end(brep, last)) >= 0) {
        delete_hull_vertex(terrain, first, last);
        return;
    }
    if (!border_fill_corner(terrain, quad_sym(first)))
        refuse(terrain, point, "Delete the vertices in that bay or hole in another order.",
               "the border would close up or fold over itself");
    brep_left(brep, last)->mark = terrain->last_mark;
    delete_inner_vertex(terrain, quad_origin(&brep->edges, first));
}

static bool parts_patches(const Brep *brep, QuadEdge edge)
{
    const BrepFace *const left = brep_left(brep, edge), *const right = brep_right(brep, edge);

    return !brep_face_is_void(left) && !brep_face_is_void(right) &&
           !labels_equal(left->sheet.label, right->sheet.label);
}

static void delete_vertex(Terrain *terrain, int32_t vertex)
{
    const Brep *const brep = &terrain->brep;
    const QuadEdge first = brep->leaving.items[vertex];
    const int32_t mark = ++terrain->last_mark;
    QuadEdge fixed[2] = {NONE, NONE};
    int32_t fixed_count = 0;
    bool is_between_patches = false;

    for (QuadEdge e = first; e != NONE; e = quad_round_origin(&brep->edges, e, first)) {
        if (terrain_edge_is_mouth(terrain, e))
            refuse(terrain, brep_point(brep, vertex), MOUTH_HINT, "it is on the mouth of a tunnel");
        if (!brep_face_is_void(brep_left(brep, e)))
            brep_left(brep, e)->mark = mark;
        if (!terrain_edge_is_free(terrain, e))
            fixed[fixed_count++ % 2] = e;
        is_between_patches |= parts_patches(brep, e);
    }
    if (fixed_count == 0)
        delete_inner_vertex(terrain, vertex);
    else if (fixed_count != 2)
        refuse(terrain, brep_point(brep, vertex), FOLD_HINT,
               is_between_patches ? "that would move a border between patches"
                                  : "the surface would fold at its creases");
    else if (brep_face_is_void(brep_left(brep, fixed[0])))
        delete_border_vertex(terrain, fixed[1], fixed[0]);
    else if (brep_face_is_void(brep_left(brep, fixed[1])))
        delete_border_vertex(terrain, fixed[0], fixed[1]);
    else
        delete_seam_vertex(terrain, fixed[0], fixed[1]);
    terrain_restore_delaunay(terrain, mark);
}

Geometry tin_delete(Arena *arena, const Geometry *tin, const Geometry *points)
{
    pick_check_points(arena, points, "points");

    Terrain terrain = terrain_read(arena, tin);
    const BoxTree vertices = pick_index_vertices(&terrain);

    for (int32_t i = 0; i < points->points.count; i++) {
        const int32_t vertex =
            pick_vertex(&terrain, &vertices, points->points.items[i], points->has_z);

        if (terrain.brep.leaving.items[vertex] != NONE)
            delete_vertex(&terrain, vertex);
    }
    return terrain_finish(&terrain);
}
