/*
 * Every vertex has an even number of odd edges, so a walk along them can always go on until it
 * closes a loop. This is the argument of Hierholzer's proof of Euler's theorem on closed walks
 * (1873).
 */
#include "kernel/mesh/rims.h"

#include "kernel/base/invariant.h"
#include "kernel/base/rounding.h"
#include "kernel/base/sort.h"
#include "kernel/planar/trail.h"

typedef struct RimWalk {
    Arena *arena;
    const Mesh *mesh;
    const Edges *edges;
    double tolerance;
    const int32_t *partner; /* by end, or null */
    Groups ends;       /* by vertex: twice an odd edge, plus 1 where its first side ends there */
    int32_t *next_end; /* by vertex: how far its list has been used */
    bool *is_walked;   /* by edge */
    Trail trail;       /* its steps are sides */
    Rims rims;
} RimWalk;

/* Turns about a side's last vertex, from face to face, and gives the edge where the faces end. */
static int32_t far_edge_of_fan(const RimWalk *walk, int32_t side)
{
    const HalfEdge *const sides = walk->edges->sides;

    for (;;) {
        side = sides[side].next;

        const Edge edge = walk->edges->edges[sides[side].edge];
        const int32_t mate = edge.first_use == side ? sides[side].next_use : edge.first_use;

        arena_poll(walk->arena);
        if (edge.use_count != 2 || walk->mesh->corners[mate] == walk->mesh->corners[side])
            return sides[side].edge;
        side = mate;
    }
}

/*
 * Where two holes meet at a vertex, the walk must stay with the hole that it is going round. It
 * does so if it keeps to the direction of the faces, and leaves along another fan of faces than the
 * one that it came by.
 */
static bool stays_with_hole(const RimWalk *walk, int32_t arrival, int32_t end)
{
    if (walk->partner && walk->partner[arrival ^ 1] != NONE)
        return end == walk->partner[arrival ^ 1];

    const int32_t inward = arrival % 2 ? end / 2 : arrival / 2;
    const int32_t outward = arrival % 2 ? arrival / 2 : end / 2;

    return end % 2 == arrival % 2 &&
           far_edge_of_fan(walk, walk->edges->edges[inward].first_use) != outward;
}

/* The end at this vertex of an edge that has not been walked, or NONE. */
static int32_t take_end(const RimWalk *walk, int32_t vertex, int32_t arrival)
{
    const int32_t *const ends = walk->ends.members + walk->ends.start[vertex];
    const int32_t count = walk->ends.start[vertex + 1] - walk->ends.start[vertex];
    int32_t *const next = &walk->next_end[vertex];

    while (*next < count && walk->is_walked[ends[*next] / 2])
        ++*next;
    if (*next == count)
        return NONE;

    int32_t end = ends[*next];

    for (int32_t i = *next; count == 4 && arrival != NONE && i < count; i++)
        if (!walk->is_walked[ends[i] / 2] && stays_with_hole(walk, arrival, ends[i]))
            end = ends[i];
    walk->is_walked[end / 2] = true;
    return end;
}

static void close_rim(RimWalk *walk, TrailLoop closed)
{
    const int32_t *const loop = closed.vertices;
    const Vec3 *const at = walk->mesh->vertices;
    Rim rim = {walk->rims.vertices.count, closed.count, INT32_MAX, 0, false};
    Vec3 twice_area = {0, 0, 0}, moments[3] = {0};

    for (int32_t i = 0; i < rim.count; i++) {
        const Vec3 from = at[loop[i]], to = at[loop[(i + 1) % rim.count]];
        const Vec3 normal = triangle_normal(at[loop[0]], from, to);
        const Vec3 lever = vec3_add(vec3_sub(from, at[loop[0]]), vec3_sub(to, at[loop[0]]));
        const int32_t side = closed.steps[i], face = walk->edges->sides[side].face;

        ARRAY_PUSH(walk->arena, walk->rims.vertices, loop[i]);
        ARRAY_PUSH(walk->arena, walk->rims.sides, side);
        rim.face = face < rim.face ? face : rim.face;
        rim.length += vec3_distance(from, to);
        twice_area = vec3_add(twice_area, normal);
        for (int axis = 0; axis < 3; axis++)
            moments[axis] = vec3_add(moments[axis], vec3_scale(normal, vec3_axis(lever, axis) / 3));
    }

    /* A slit of width w has an area of w times half of its rim, or half of that if it tapers. */
    const double slit = rim.length * (walk->tolerance / 2 +
                                      ROUNDING_OF_PROJECTION * box3_magnitude(walk->mesh->box));

    /* The two loops of a figure of eight cancel in its area, but not in its moments. */
    rim.is_crack = vec3_length(twice_area) <= slit;
    for (int axis = 0; axis < 3; axis++)
        rim.is_crack &= vec3_length(moments[axis]) <= slit * rim.length;
    ARRAY_PUSH(walk->arena, walk->rims.rims, rim);
}

static void walk_from(RimWalk *walk, int32_t vertex)
{
    for (int32_t end = NONE; (end = take_end(walk, vertex, end)) != NONE;) {
        arena_poll(walk->arena);
        trail_leave(&walk->trail, vertex, walk->edges->edges[end / 2].first_use);
        vertex = edge_end_vertex(walk->mesh, walk->edges, end ^ 1);

        const TrailLoop loop = trail_cut_loop(&walk->trail, vertex);

        if (loop.count > 0)
            close_rim(walk, loop);
    }
}

Rims rims_trace(Arena *arena, const Mesh *mesh, const Edges *edges, double tolerance)
{
    return rims_trace_along(arena, mesh, edges, tolerance, NULL);
}

Rims rims_trace_along(Arena *arena, const Mesh *mesh, const Edges *edges, double tolerance,
                      const int32_t *partner)
{
    if (edges->odd_count == 0)
        return (Rims){0};

    RimWalk walk = {.arena = arena,
                    .mesh = mesh,
                    .edges = edges,
                    .tolerance = tolerance,
                    .partner = partner,
                    .next_end = ARENA_ZEROED(arena, int32_t, mesh->vertex_count),
                    .is_walked = ARENA_ZEROED(arena, bool, edges->count),
                    .trail = trail_create(arena, mesh->vertex_count)};

    walk.ends = edges_open_ends(arena, mesh, edges);
    for (int32_t vertex = 0; vertex < mesh->vertex_count; vertex++)
        walk_from(&walk, vertex);
    INVARIANT(walk.trail.count == 0 && walk.rims.sides.count == edges->odd_count);
    return walk.rims;
}
