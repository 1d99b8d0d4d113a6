/* Swapping a diagonal, which is KEF and then MEF, on request or to restore the Delaunay property.
 */
#include "kernel/tin/terrain.h"
#include "kernel/tin/tin.h"

QuadEdge terrain_edge_between(const Terrain *terrain, int32_t a, int32_t b)
{
    const QuadEdges *const edges = &terrain->brep.edges;
    const QuadEdge first_a = terrain->brep.leaving.items[a];
    const QuadEdge first_b = terrain->brep.leaving.items[b];

    for (QuadEdge from_a = first_a, from_b = first_b; from_a != NONE && from_b != NONE;
         from_a = quad_round_origin(edges, from_a, first_a),
                  from_b = quad_round_origin(edges, from_b, first_b)) {
        if (quad_end(edges, from_a) == b)
            return from_a;
        if (quad_end(edges, from_b) == a)
            return quad_sym(from_b);
    }
    return NONE;
}

bool terrain_swap_doubles_edge(const Terrain *terrain, QuadEdge edge)
{
    const int32_t left = quad_apex(&terrain->brep.edges, edge);
    const int32_t right = quad_apex(&terrain->brep.edges, quad_sym(edge));

    return terrain->cover == COVER_ANY &&
           (left == right || terrain_edge_between(terrain, left, right) != NONE);
}

void terrain_swap_edge(Terrain *terrain, QuadEdge edge)
{
    Brep *const brep = &terrain->brep;
    const QuadEdge left = quad_lprev(&brep->edges, edge);
    const QuadEdge right = quad_lprev(&brep->edges, quad_sym(edge));

    euler_kef(brep, edge);
    euler_mef(brep, left, right);
}

/* Cocircular points leave an edge as it is, so the swaps end. */
static bool breaks_delaunay(const Terrain *terrain, QuadEdge edge)
{
    const Brep *const brep = &terrain->brep;
    const View view = brep_left(brep, edge)->sheet.view;

    return incircle(view_point(view, brep_origin(brep, edge)),
                    view_point(view, brep_end(brep, edge)), view_point(view, brep_apex(brep, edge)),
                    view_point(view, brep_apex(brep, quad_sym(edge)))) > 0;
}

static void make_other_sides_pending(Terrain *terrain, QuadEdge side)
{
    ARRAY_PUSH(terrain->brep.arena, terrain->pending, quad_lnext(&terrain->brep.edges, side));
    ARRAY_PUSH(terrain->brep.arena, terrain->pending, quad_lprev(&terrain->brep.edges, side));
}

void terrain_restore_delaunay(Terrain *terrain, int32_t mark)
{
    const Brep *const brep = &terrain->brep;

    while (terrain->pending.count > 0) {
        const QuadEdge edge = terrain->pending.items[--terrain->pending.count];

        arena_poll(brep->arena);
        if (mark != NONE &&
            (brep_left(brep, edge)->mark != mark || brep_right(brep, edge)->mark != mark))
            continue;
        if (!terrain_edge_is_free(terrain, edge) || !breaks_delaunay(terrain, edge) ||
            terrain_swap_doubles_edge(terrain, edge))
            continue;
        make_other_sides_pending(terrain, quad_sym(edge));
        if (mark != NONE)
            make_other_sides_pending(terrain, edge);
        terrain_swap_edge(terrain, edge);
    }
}

/* A corner that only rounding makes convex would leave a sliver standing on its edge. */
static bool is_corner(const Terrain *terrain, View view, Vec3 a, Vec3 b, Vec3 c)
{
    return view_turn(view, a, b, c) > 0 && !terrain_is_between(terrain, view, b, a, c);
}

/* Why an edge cannot be swapped, or null. */
static const char *swap_obstacle(const Terrain *terrain, QuadEdge edge)
{
    const Brep *const brep = &terrain->brep;
    const Sheet left = brep_left(brep, edge)->sheet, right = brep_right(brep, edge)->sheet;
    const Vec3 c = brep_apex(brep, edge), d = brep_apex(brep, quad_sym(edge));

    if (left.view == VIEW_VOID || right.view == VIEW_VOID)
        return "it is on the border of the TIN";
    if (!labels_equal(left.label, right.label))
        return "it is a border between patches";
    if (left.tunnel != right.tunnel)
        return "it is on the mouth of a tunnel";
    if (left.view != right.view)
        return "it is a crease, where the surface would fold";
    if (!is_corner(terrain, left.view, c, brep_origin(brep, edge), d) ||
        !is_corner(terrain, left.view, d, brep_end(brep, edge), c))
        return "its triangles do not make a convex quadrilateral, so the surface would fold";
    if (terrain_swap_doubles_edge(terrain, edge))
        return "the other diagonal is an edge already";
    return NULL;
}

Geometry tin_swap(Arena *arena, const Geometry *tin, const Geometry *edge)
{
    if (geometry_type(edge) != GEOMETRY_LINESTRING || edge->points.count != 2)
        arena_fail(arena, FAILURE_ARGUMENT, "Join its two vertices with ST_MakeLine.",
                   "\"edge\" is not a LineString of two points");
    terrain_check_coordinates(arena, edge, "edge");

    Terrain terrain = terrain_read(arena, tin);
    const BoxTree vertices = pick_index_vertices(&terrain);
    const Vec3 from = edge->points.items[0], to = edge->points.items[1];
    const int32_t start = pick_vertex(&terrain, &vertices, from, edge->has_z);
    const QuadEdge diagonal =
        terrain_edge_between(&terrain, start, pick_vertex(&terrain, &vertices, to, edge->has_z));
    const char *const obstacle =
        diagonal == NONE ? "the TIN has no such edge" : swap_obstacle(&terrain, diagonal);

    if (obstacle)
        arena_fail(arena, FAILURE_ARGUMENT,
                   "Give the diagonal of a convex quadrilateral that lies in one patch.",
                   "cannot swap the edge from " PLACE " to " PLACE ": %s", PLACE_OF(from),
                   PLACE_OF(to), obstacle);
    terrain_swap_edge(&terrain, diagonal);
    return terrain_finish(&terrain);
}
