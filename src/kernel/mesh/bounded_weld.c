/*
 * Points that are linked by steps below the tolerance form a chain. A compact chain is one surveyed
 * corner, and all of it goes to one of its points. A long one is thinned by the leader algorithm
 * (Hartigan, Clustering Algorithms, 1975): each point in turn that is still free stays where it is,
 * and takes in the free points near it.
 */
#include "kernel/mesh/bounded_weld.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/sort.h"

typedef struct WeldClaim {
    const Vec3 *points;
    int32_t *leader, claimant;
    double reach;
} WeldClaim;

static bool claim_point(void *context, int32_t point)
{
    const WeldClaim *const claim = context;

    if (claim->leader[point] == NONE &&
        vec3_distance(claim->points[point], claim->points[claim->claimant]) < claim->reach)
        claim->leader[point] = claim->claimant;
    return true;
}

void weld_lead_in_order(Arena *arena, const Vec3 *points, const int32_t *order, int32_t count,
                        double reach, int32_t *leader)
{
    const Arena mark = *arena;
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, count);

    for (int32_t i = 0; i < count; i++)
        boxes[i] = (Box3){points[i], points[i]};

    const BoxTree tree = boxtree_build(arena, boxes, count);

    for (int32_t i = 0; i < count; i++) {
        WeldClaim claim = {points, leader, order[i], reach};

        if (leader[order[i]] != NONE)
            continue;
        leader[order[i]] = order[i];
        boxtree_search(&tree, box3_grow(boxes[order[i]], reach), claim_point, &claim);
    }
    arena_rewind(arena, mark);
}

typedef struct Candidates {
    const Vec3 *points;
    const int32_t *uses;
    double reach;
} Candidates;

typedef struct PointChain {
    const int32_t *members;
    int32_t count;
    Box3 box;
} PointChain;

/* The most used point comes first, so that it is the stray copy of a corner which moves. */
static bool is_preferred(const void *context, int32_t a, int32_t b)
{
    const Candidates *const candidates = context;

    if (candidates->uses[a] != candidates->uses[b])
        return candidates->uses[a] > candidates->uses[b];
    return vec3_before(candidates->points[a], candidates->points[b]);
}

static bool reaches_all(const Candidates *candidates, int32_t from, PointChain chain)
{
    for (int32_t i = 0; i < chain.count; i++)
        if (vec3_distance(candidates->points[from], candidates->points[chain.members[i]]) >=
            candidates->reach)
            return false;
    return true;
}

/* The most used point of the chain, or else the most central, if it reaches all the others. */
static int32_t leader_within_tolerance(const Candidates *candidates, PointChain chain)
{
    const Vec3 centre = box3_centre(chain.box), *const points = candidates->points;
    int32_t favourite = chain.members[0], central = chain.members[0];

    for (int32_t i = 1; i < chain.count; i++) {
        const int32_t point = chain.members[i];

        if (is_preferred(candidates, point, favourite))
            favourite = point;
        if (vec3_distance(points[point], centre) < vec3_distance(points[central], centre))
            central = point;
    }
    return reaches_all(candidates, favourite, chain) ? favourite
           : reaches_all(candidates, central, chain) ? central
                                                     : NONE;
}

static double farthest_in_box(Vec3 point, Box3 box)
{
    const Vec3 below = vec3_sub(point, box.min), above = vec3_sub(box.max, point);

    return vec3_length(
        (Vec3){greater(below.x, above.x), greater(below.y, above.y), greater(below.z, above.z)});
}

/* The most used of the points that would move the others least, unless the chain is too long. */
static int32_t leader_within_twice(const Candidates *candidates, PointChain chain)
{
    int32_t best = NONE;
    double least_move = INFINITY;

    if (vec3_length(box3_size(chain.box)) >= 2 * candidates->reach)
        return NONE;
    for (int32_t i = 0; i < chain.count; i++) {
        const int32_t point = chain.members[i];
        const double move =
            greater(candidates->reach, farthest_in_box(candidates->points[point], chain.box));

        if (move < least_move || (move == least_move && is_preferred(candidates, point, best))) {
            least_move = move;
            best = point;
        }
    }
    return best;
}

int32_t *weld_choose_leaders(Arena *arena, const Welding *places, const int32_t *uses,
                             double tolerance, WeldBound bound)
{
    const int32_t count = places->vertex_count;
    int32_t *const leader = ARENA_ARRAY(arena, int32_t, count);
    const Arena mark = *arena;
    const Candidates candidates = {places->vertices, uses, weld_reach(tolerance, places->box)};
    const Welding linked = weld_points(arena, places->vertices, count, tolerance);
    const Groups chains = sort_into_groups(arena, linked.vertex_of, count, linked.vertex_count);
    bool has_long_chain = false;

    for (int32_t c = 0; c < linked.vertex_count; c++) {
        PointChain chain = {chains.members + chains.start[c], groups_size(&chains, c),
                            box3_empty()};

        arena_poll(arena);
        for (int32_t i = 0; i < chain.count; i++)
            chain.box = box3_with(chain.box, places->vertices[chain.members[i]]);

        const int32_t chosen = chain.count == 1 ? chain.members[0]
                               : bound == WELD_WITHIN_TWICE
                                   ? leader_within_twice(&candidates, chain)
                                   : leader_within_tolerance(&candidates, chain);

        for (int32_t i = 0; i < chain.count; i++)
            leader[chain.members[i]] = chosen;
        has_long_chain |= chosen == NONE;
    }
    if (has_long_chain) {
        sort_indexes(arena, chains.members, count, is_preferred, &candidates);
        weld_lead_in_order(arena, places->vertices, chains.members, count, candidates.reach,
                           leader);
    }
    arena_rewind(arena, mark);
    return leader;
}
