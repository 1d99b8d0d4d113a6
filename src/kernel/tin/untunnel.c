/*
 * Removing a tunnel. KEF merges the faces of its tube into one, which leaves a tree of edges with
 * one path from mouth to mouth. The branches go, JEKV makes the path one edge, and KEHMF kills it.
 */
#include "kernel/tin/pick.h"
#include "kernel/tin/read.h"
#include "kernel/tin/self_intersection.h"
#include "kernel/tin/tin.h"

static Vec3 centre_of(const Brep *brep, const QuadEdge mouth[3])
{
    return vec3_lerp(brep_origin(brep, mouth[0]),
                     vec3_lerp(brep_origin(brep, mouth[1]), brep_origin(brep, mouth[2]), 0.5),
                     2.0 / 3);
}

/*
 * Returns the distance of a point from the line between the tunnel's mouths. It is infinite if the
 * distance in plan is more than the longest side of a mouth.
 */
static double distance_to(const Brep *brep, const Tunnel *tunnel, Vec3 point, bool has_z)
{
    const Vec3 from = centre_of(brep, tunnel->mouths[0]), to = centre_of(brep, tunnel->mouths[1]);
    const double in_plan_only = segment_distance(in_plan(point), in_plan(from), in_plan(to));

    for (int i = 0; i < 6; i++) {
        const QuadEdge side = tunnel->mouths[i / 3][i % 3];

        if (in_plan_only <= vec3_distance(brep_origin(brep, side), brep_end(brep, side)))
            return has_z ? segment_distance(point, from, to) : in_plan_only;
    }
    return INFINITY;
}

static const Tunnel *tunnel_at(const Terrain *terrain, Vec3 point, bool has_z)
{
    const Brep *const brep = &terrain->brep;
    const Tunnel *nearest = NULL;
    double best = INFINITY, second = INFINITY;

    if (brep->genus == 0)
        arena_fail(brep->arena, FAILURE_ARGUMENT, "cadval.euler(tin) gives the genus.",
                   "the TIN has no tunnel");
    for (int32_t i = 0; i < terrain->tunnels.count; i++) {
        const double distance = distance_to(brep, &terrain->tunnels.items[i], point, has_z);

        second = lesser(second, greater(best, distance));
        if (distance < best) {
            best = distance;
            nearest = &terrain->tunnels.items[i];
        }
    }
    if (!nearest)
        arena_fail(brep->arena, FAILURE_ARGUMENT,
                   "Give a point in the tunnel or at one of its mouths, which must be triangles.",
                   "the TIN has no tunnel at " PLACE, PLACE_OF(point));
    if (second - best < DEFAULT_TOLERANCE)
        arena_fail(brep->arena, FAILURE_ARGUMENT, "Give a point, with a Z, inside one of them.",
                   "the TIN has more than one tunnel at " PLACE, PLACE_OF(point));
    return nearest;
}

static bool is_on_mouth(const QuadEdges *edges, const Tunnel *tunnel, int32_t vertex)
{
    for (int i = 0; i < 6; i++)
        if (quad_origin(edges, tunnel->mouths[i / 3][i % 3]) == vertex)
            return true;
    return false;
}

/* Kills the vertex while it has only one edge, and goes on from the far end of that edge. */
static void prune_from(Brep *brep, int32_t vertex)
{
    const QuadEdges *const edges = &brep->edges;
    QuadEdge twig = brep->leaving.items[vertex];

    while (twig != NONE && quad_onext(edges, twig) == twig) {
        const QuadEdge next = quad_lnext(edges, twig);

        arena_poll(brep->arena);
        euler_mef(brep, next, twig);
        euler_jekv(brep, quad_sym(twig));
        euler_kef(brep, twig);
        twig = next;
    }
}

static void remove_tube(Brep *brep, const Tunnel *tunnel)
{
    const QuadEdges *const edges = &brep->edges;
    IndexArray inner = {0};
    QuadEdge rung = tunnel->mouths[0][0];

    for (int32_t i = 0; i < tunnel->entries.count; i++) {
        const QuadEdge entry = tunnel->entries.items[i];

        if (!is_on_mouth(edges, tunnel, quad_apex(edges, entry)))
            ARRAY_PUSH(brep->arena, inner, quad_apex(edges, entry));
    }
    for (int32_t i = 1; i < tunnel->entries.count; i++)
        euler_kef(brep, tunnel->entries.items[i]);
    for (int32_t i = 0; i < inner.count; i++)
        prune_from(brep, inner.items[i]);
    for (int32_t i = 0; i < inner.count; i++)
        if (brep->leaving.items[inner.items[i]] != NONE)
            euler_jekv(brep, quad_sym(brep->leaving.items[inner.items[i]]));
    while (quad_left(edges, rung) != quad_right(edges, rung))
        rung = quad_lnext(edges, rung);
    euler_kehmf(brep, rung);
}

Geometry tin_untunnel(Arena *arena, const Geometry *tin, const Geometry *near)
{
    const Vec3 point = pick_only_point(arena, near, "near");
    Terrain terrain = terrain_read(arena, tin);
    Brep *const brep = &terrain.brep;
    const Tunnel *const tunnel = tunnel_at(&terrain, point, near->has_z);
    const Sheet sheets[2] = {brep_left(brep, tunnel->mouths[0][0])->sheet,
                             brep_left(brep, tunnel->mouths[1][0])->sheet};

    remove_tube(brep, tunnel);
    for (int m = 0; m < 2; m++)
        brep_left(brep, tunnel->mouths[m][0])->sheet = sheets[m];
    return terrain_finish(&terrain);
}
