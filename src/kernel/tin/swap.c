/* Swapping the one diagonal that a user names. */
#include "kernel/tin/flips.h"
#include "kernel/tin/pick.h"
#include "kernel/tin/read.h"
#include "kernel/tin/self_intersection.h"
#include "kernel/tin/tin.h"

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
    pick_check_coordinates(arena, edge, "edge");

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
