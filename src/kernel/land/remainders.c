/*
 * The edges of an outline are joined into loops by turning round each node. A loop that runs
 * clockwise is a hole, and belongs with the first edge that a ray from it meets. A mistake in
 * either step can only join or part regions: their areas still add up.
 */
#include "kernel/land/remainders.h"

#include "kernel/base/sets.h"
#include "kernel/base/sort.h"
#include "kernel/land/witness.h"

/* A point that is so many slacks from a node is clear of all that the node stands for. */
#define SLACKS_OFF_NODE 8

typedef struct LoopSummary {
    double area, length;
    Vec2 westmost;
} LoopSummary;

typedef struct LoopJoiner {
    Arena *arena;
    const Outline *outline;
    CurveSet curves;
    int32_t *sets; /* of edges */
    double crack;

    /* The ray in hand */
    Curve ray;
    int32_t loop, nearest;
    double distance;
} LoopJoiner;

/*
 * The direction of an edge from a node, as that of its chord of length `reach`. Unlike tangents,
 * chords tell apart two arcs that leave together. End 2e is the end of edge e, and 2e + 1 its
 * start.
 */
static double angle_of_end(const Outline *outline, int32_t end, double reach)
{
    const OutlineEdge *const edge = &outline->edges.items[end / 2];
    const Vec2 way = end % 2 ? edge->curve.tangent : edge->back;
    const double turn = (end % 2 ? 1 : -1) * edge->curve.curvature * reach / 2;

    return fmod(atan2(way.y, way.x) + turn + 2 * PI, 2 * PI);
}

/*
 * An edge that arrives goes on with the next one clockwise that leaves. They are matched like
 * brackets, so the loops stay closed even if the two sides of a sliver are seen in the wrong order.
 */
static void join_at_node(const LoopJoiner *joiner, const int32_t *ends, int32_t count)
{
    const Arena mark = *joiner->arena;
    SortItem *const order = ARENA_ARRAY(joiner->arena, SortItem, count);
    int32_t *const open = ARENA_ARRAY(joiner->arena, int32_t, count);
    double reach = INFINITY;
    int32_t filled = 0, open_count = 0;

    for (int32_t i = 0; i < count; i++)
        reach = lesser(reach, joiner->outline->edges.items[ends[i] / 2].curve.span / 2);

    /* The sort is stable, so the two directions of a bridge stay in this order, and apart. */
    for (int is_start = 0; is_start < 2; is_start++)
        for (int32_t i = 0; i < count; i++)
            if (ends[i] % 2 == is_start)
                order[filled++] =
                    (SortItem){sort_key_of(angle_of_end(joiner->outline, ends[i], reach)), ends[i]};
    sort_by_key(joiner->arena, order, count);
    for (int32_t i = 0; i < 2 * count; i++) {
        int32_t *const end = &order[i % count].index;

        if (*end == NONE || (*end % 2 == 0 && open_count == 0))
            continue;
        if (*end % 2)
            open[open_count++] = *end / 2;
        else
            sets_join(joiner->sets, *end / 2, open[--open_count]);
        *end = NONE;
    }
    arena_rewind(joiner->arena, mark);
}

static void join_loops(const LoopJoiner *joiner)
{
    const Outline *const outline = joiner->outline;
    int32_t *const node_of = ARENA_ARRAY(joiner->arena, int32_t, 2 * (size_t)outline->edges.count);

    for (int32_t e = 0; e < outline->edges.count; e++) {
        node_of[2 * e] = outline->edges.items[e].to;
        node_of[2 * e + 1] = outline->edges.items[e].from;
    }

    const Groups ends =
        sort_into_groups(joiner->arena, node_of, 2 * outline->edges.count, outline->node_count);

    for (int32_t node = 0; node < outline->node_count; node++) {
        const int32_t *const members = ends.members + ends.start[node];

        arena_poll(joiner->arena);
        if (groups_size(&ends, node) == 2)
            sets_join(joiner->sets, members[0] / 2, members[1] / 2);
        else if (groups_size(&ends, node) > 2)
            join_at_node(joiner, members, groups_size(&ends, node));
    }
}

/* The summaries are by the first edge of each set. */
static LoopSummary *summarise(const LoopJoiner *joiner)
{
    const Curve *const curves = joiner->curves.curves;
    LoopSummary *const loops = ARENA_ZEROED(joiner->arena, LoopSummary, joiner->curves.count);

    for (int32_t e = 0; e < joiner->curves.count; e++) {
        const int32_t first = sets_find(joiner->sets, e);

        arena_poll(joiner->arena);
        loops[first].area += curve_area(&curves[e], curves[first].from);
        loops[first].length += curves[e].span;
        if (e == first || vec2_before(curves[e].from, loops[first].westmost))
            loops[first].westmost = curves[e].from;
    }
    return loops;
}

/* The ray runs west, so the region is on its near side of an edge that runs south. */
static bool meet_edge(void *context, int32_t edge)
{
    LoopJoiner *const joiner = context;
    const Curve *const curve = &joiner->curves.curves[edge];
    const Vec2 from = joiner->ray.from;
    const Box2 box = curve_box(curve);
    Vec2 points[2];

    if (!(curve->to.y <= from.y && from.y < curve->from.y) ||
        sets_find(joiner->sets, edge) == joiner->loop)
        return true;

    const int count = circles_cross(&joiner->ray, curve, points);
    const int best =
        count == 2 && curve_distance(curve, points[1]) < curve_distance(curve, points[0]);
    const double x = count == 0 ? box.max.x : greater(box.min.x, lesser(box.max.x, points[best].x));

    if (x < from.x && from.x - x < joiner->distance) {
        joiner->distance = from.x - x;
        joiner->nearest = edge;
    }
    return true;
}

/* The ray grows until it meets an edge, so that a row of holes is not quadratic. */
static void join_hole(LoopJoiner *joiner, int32_t hole, const LoopSummary *summary)
{
    const Vec2 from = {summary->westmost.x,
                       summary->westmost.y + SLACKS_OFF_NODE * joiner->outline->slack};
    Box2 searched = {from, from};
    double length = summary->length / 4;

    joiner->ray = (Curve){from, from, {-1, 0}, 0, 0};
    joiner->loop = sets_find(joiner->sets, hole);
    joiner->nearest = NONE;
    joiner->distance = INFINITY;
    while (joiner->distance > from.x - searched.min.x &&
           searched.min.x > joiner->curves.index.box.min.x) {
        length *= 4;
        searched.min.x = from.x - length;
        box_runs_search(&joiner->curves.index, searched, meet_edge, joiner);
    }
    if (joiner->nearest != NONE)
        sets_join(joiner->sets, hole, joiner->nearest);
}

static bool lies_across_crack(const LoopJoiner *joiner, const Curve *curve, const Curve *other)
{
    const Vec2 middle = curve_beside_middle(curve, 0);

    return curve->span > 2 * joiner->crack && curve_distance(other, middle) < joiner->crack &&
           curve_locate(other, middle).left < 0;
}

/* A crack between two lots of the first land is no boundary, so it does not part a region. */
static bool join_across_crack(void *context, int32_t first, int32_t second)
{
    const LoopJoiner *const joiner = context;
    const OutlineEdge *const a = &joiner->outline->edges.items[first];
    const OutlineEdge *const b = &joiner->outline->edges.items[second];

    if (a->is_on_first && b->is_on_first && a->second_lot == NONE && b->second_lot == NONE &&
        (lies_across_crack(joiner, &a->curve, &b->curve) ||
         lies_across_crack(joiner, &b->curve, &a->curve)))
        sets_join(joiner->sets, first, second);
    return true;
}

static Remainder remainder_of(Arena *arena, const Outline *outline, const int32_t *members,
                              int32_t count, double area)
{
    OutlineEdge *const edges = ARENA_ARRAY(arena, OutlineEdge, count);
    Curve *const curves = ARENA_ARRAY(arena, Curve, count);

    for (int32_t i = 0; i < count; i++) {
        edges[i] = outline->edges.items[members[i]];
        curves[i] = edges[i].curve;
    }
    return (Remainder){area, land_of_curves(arena, curves, count), edges, count};
}

double remainder_depth(double tolerance, Box2 box)
{
    return greater(witness_depth(tolerance, box), SLACKS_OFF_NODE * contact_slack(box));
}

Remainders remainders_find(Arena *arena, const Land *land, const Land *taken, double depth)
{
    const Outline outline = outline_trace(arena, (LandOverlay){land, taken, false, 2 * depth});
    const int32_t count = outline.edges.count;
    Curve *const curves = ARENA_ARRAY(arena, Curve, count);
    Remainders remainders = {0};

    for (int32_t e = 0; e < count; e++)
        curves[e] = outline.edges.items[e].curve;

    LoopJoiner joiner = {.arena = arena,
                         .outline = &outline,
                         .curves = curve_set_create(arena, curves, count),
                         .sets = sets_create(arena, count),
                         .crack = land->tolerance};

    join_loops(&joiner);

    const LoopSummary *summaries = summarise(&joiner);

    for (int32_t e = 0; e < count; e++)
        if (summaries[e].area < -outline.slack * summaries[e].length)
            join_hole(&joiner, e, &summaries[e]);
    if (land->part_count > 1)
        box_runs_self_join(&joiner.curves.index, joiner.crack, join_across_crack, &joiner);
    summaries = summarise(&joiner);

    const int32_t region_count = sets_number(joiner.sets, count);
    const Groups regions = sort_into_groups(arena, joiner.sets, count, region_count);

    for (int32_t r = 0; r < region_count; r++) {
        const int32_t *const members = regions.members + regions.start[r];
        const double area = summaries[members[0]].area;

        if (area > depth * depth)
            ARRAY_PUSH(arena, remainders,
                       remainder_of(arena, &outline, members, groups_size(&regions, r), area));
    }
    return remainders;
}

bool remainder_find_witness(const Remainder *remainder, Land *land, Land *taken, double depth,
                            Vec2 *witness)
{
    const WitnessQuery query = {{{land, true, depth}, {taken, false, depth}}, remainder->shape};

    return witness_find(land->arena, &query, witness);
}

static bool is_lower(const void *context, int32_t a, int32_t b)
{
    (void)context;
    return a < b;
}

void indexes_make_distinct(Arena *arena, IndexArray *indexes)
{
    int32_t kept = 0;

    sort_indexes(arena, indexes->items, indexes->count, is_lower, NULL);
    for (int32_t i = 0; i < indexes->count; i++)
        if (kept == 0 || indexes->items[i] != indexes->items[kept - 1])
            indexes->items[kept++] = indexes->items[i];
    indexes->count = kept;
}

IndexArray remainder_lots_beside(Arena *arena, const Remainder *remainder)
{
    IndexArray lots = {0};

    for (int32_t i = 0; i < remainder->edge_count; i++)
        if (remainder->edges[i].second_lot != NONE)
            ARRAY_PUSH(arena, lots, remainder->edges[i].second_lot);
    indexes_make_distinct(arena, &lots);
    return lots;
}
