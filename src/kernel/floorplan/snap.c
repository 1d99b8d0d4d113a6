/*
 * Points that are linked by steps below the tolerance form a chain. A compact chain is one surveyed
 * corner, and goes to its most common point among those that are central. A long one is a curve,
 * and is thinned greedily. Either way the points that stay are at least the tolerance apart.
 */
#include "kernel/floorplan/snap.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/sort.h"

typedef struct Claim {
    const Vec3 *points;
    int32_t *leader, claimant;
    double reach;
} Claim;

static bool claim_point(void *context, int32_t point)
{
    const Claim *const claim = context;

    if (claim->leader[point] == NONE &&
        vec3_distance(claim->points[point], claim->points[claim->claimant]) < claim->reach)
        claim->leader[point] = claim->claimant;
    return true;
}

void snap_choose_leaders(Arena *arena, const Vec3 *points, const int32_t *order, int32_t count,
                         double reach, int32_t *leader)
{
    const Arena mark = *arena;
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, count);

    for (int32_t i = 0; i < count; i++)
        boxes[i] = (Box3){points[i], points[i]};

    const BoxTree tree = boxtree_build(arena, boxes, count);

    for (int32_t i = 0; i < count; i++) {
        Claim claim = {points, leader, order[i], reach};

        if (leader[order[i]] != NONE)
            continue;
        leader[order[i]] = order[i];
        boxtree_search(&tree, box3_grow(boxes[order[i]], reach), claim_point, &claim);
    }
    arena_rewind(arena, mark);
}

typedef struct Merits {
    const Vec3 *points;
    double *pull; /* how far it would move the rest of its chain, where that is over the reach */
    int32_t *copies;
} Merits;

static bool leads_better(const void *context, int32_t a, int32_t b)
{
    const Merits *const merits = context;

    if (merits->pull[a] != merits->pull[b])
        return merits->pull[a] < merits->pull[b];
    if (merits->copies[a] != merits->copies[b])
        return merits->copies[a] > merits->copies[b];
    return vec3_before(merits->points[a], merits->points[b]);
}

static bool lies_before(const void *points, int32_t a, int32_t b)
{
    return vec3_before(((const Vec3 *)points)[a], ((const Vec3 *)points)[b]);
}

static bool is_compact(Box3 box, double reach)
{
    return vec3_length(box3_size(box)) < 2 * reach;
}

static double farthest_in_box(Vec3 point, Box3 box)
{
    const Vec3 below = vec3_sub(point, box.min), above = vec3_sub(box.max, point);

    return vec3_length(
        (Vec3){greater(below.x, above.x), greater(below.y, above.y), greater(below.z, above.z)});
}

static void lead_chains(Arena *arena, const Welding *distinct, int32_t point_count,
                        const Welding *chains, double reach, int32_t *leader)
{
    const int32_t count = distinct->vertex_count;
    Box3 *const extent = ARENA_ARRAY(arena, Box3, chains->vertex_count);
    int32_t *const best = arena_indexes(arena, chains->vertex_count);
    int32_t *const order = ARENA_ARRAY(arena, int32_t, count);
    const Merits merits = {distinct->vertices, ARENA_ARRAY(arena, double, count),
                           ARENA_ZEROED(arena, int32_t, count)};
    bool has_long_chain = false;

    for (int32_t c = 0; c < chains->vertex_count; c++)
        extent[c] = box3_empty();
    for (int32_t v = 0; v < count; v++)
        extent[chains->vertex_of[v]] = box3_with(extent[chains->vertex_of[v]], merits.points[v]);
    for (int32_t i = 0; i < point_count; i++)
        merits.copies[distinct->vertex_of[i]]++;
    for (int32_t v = 0; v < count; v++) {
        const int32_t chain = chains->vertex_of[v];

        arena_poll(arena);
        order[v] = v;
        merits.pull[v] = reach;
        if (is_compact(extent[chain], reach)) {
            merits.pull[v] = greater(reach, farthest_in_box(merits.points[v], extent[chain]));
            if (best[chain] == NONE || leads_better(&merits, v, best[chain]))
                best[chain] = v;
        } else {
            has_long_chain = true;
        }
    }
    for (int32_t v = 0; v < count; v++)
        leader[v] = best[chains->vertex_of[v]];
    if (has_long_chain) {
        sort_indexes(arena, order, count, leads_better, &merits);
        snap_choose_leaders(arena, merits.points, order, count, reach, leader);
    }
}

Welding snap_points(Arena *arena, const Vec3 *points, int32_t count, double tolerance)
{
    const Welding distinct = weld_points(arena, points, count, 0);
    Welding snapped = {0, ARENA_ARRAY(arena, Vec3, distinct.vertex_count), distinct.vertex_of,
                       distinct.box};
    const Arena mark = *arena;
    const Welding chains = weld_points(arena, distinct.vertices, distinct.vertex_count,
                                       greater(tolerance, snap_noise(distinct.box)));
    int32_t *const leader = ARENA_ARRAY(arena, int32_t, distinct.vertex_count);
    int32_t *const leaders = ARENA_ARRAY(arena, int32_t, distinct.vertex_count);
    int32_t *const rank = ARENA_ARRAY(arena, int32_t, distinct.vertex_count);

    lead_chains(arena, &distinct, count, &chains, snap_reach(tolerance, distinct.box), leader);
    for (int32_t v = 0; v < distinct.vertex_count; v++)
        if (leader[v] == v)
            leaders[snapped.vertex_count++] = v;
    sort_indexes(arena, leaders, snapped.vertex_count, lies_before, distinct.vertices);
    for (int32_t i = 0; i < snapped.vertex_count; i++) {
        rank[leaders[i]] = i;
        snapped.vertices[i] = distinct.vertices[leaders[i]];
    }
    for (int32_t i = 0; i < count; i++)
        snapped.vertex_of[i] = rank[leader[distinct.vertex_of[i]]];
    arena_rewind(arena, mark);
    return snapped;
}
