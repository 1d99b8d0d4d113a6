/*
 * A gap lies beside a side that no two lots share, and in a tidy register such sides are few. Round
 * each cluster of them a window is opened, the lots in it are fetched, and what they leave of it is
 * traced. A region that has room for the wide circle is no gap, however it goes on. One that has
 * not, and that reaches the window's edge, is traced again in a larger window, or is followed if it
 * is long.
 */
#include "kernel/land/gap_finder.h"

#include "kernel/base/sort.h"
#include "kernel/land/border.h"
#include "kernel/land/witness.h"

/* Unshared sides get one window if it has no more than this many lots' area for each of them. */
#define LOTS_FOR_SIDE 4

/* Whether one of the caller's own lots borders the region within the core of the window. */
static bool is_beside_core(const GapFinder *finder, const Remainder *region, Box2 core)
{
    for (const OutlineEdge *edge = region->edges; edge < region->edges + region->edge_count; edge++)
        if (edge->second_lot != NONE &&
            finder->fetched.items[edge->second_lot] < finder->own_count &&
            window_holds(core, curve_box(&edge->curve)))
            return true;
    return false;
}

static Box2 window_round(const GapFinder *finder, Box2 extent)
{
    return box2_grow(extent, window_size(extent) + 4 * finder->depth);
}

/*
 * Adds the gaps that lie within the window, and returns the window that the others need. A long
 * sliver is followed instead, until that has once failed.
 */
static Box2 search_window(GapFinder *finder, Box2 core, Box2 window, bool *may_follow)
{
    ARENA_SCRATCH(scratch, finder->arena);
    const Tracing tracing = finder_trace(finder, &scratch, &window, 1);
    ARRAY_OF(struct SliverPart *) slivers = {0};
    Box2 wanted = window;

    for (int32_t i = 0; i < tracing.regions.count; i++) {
        const Remainder *const region = &tracing.regions.items[i];
        const Box2 extent = land_box(region->shape);

        if (!is_beside_core(finder, region, core) || finder_rules_out(finder, region))
            continue;
        if (!region_reaches_frame(region))
            finder_add_if_gap(finder, &scratch, &tracing, region);
        else if (*may_follow && window_size(extent) > sliver_step(finder))
            ARRAY_PUSH(&scratch, slivers, sliver_begin(finder, region, window));
        else
            wanted = box2_union(wanted, window_round(finder, extent));
    }
    for (int32_t i = 0; i < slivers.count && *may_follow; i++)
        *may_follow = sliver_follow(finder, slivers.items[i]);
    if (slivers.count > 0 && !*may_follow)
        wanted = box2_union(wanted, window_round(finder, window));
    arena_free(&scratch);
    return wanted;
}

static void search_round(GapFinder *finder, Box2 sides)
{
    const Box2 core = box2_grow(sides, 4 * finder->depth);
    const Box2 limit = box2_grow(box3_xy(finder->source.extent), 16 * finder->depth);
    Box2 wanted = box2_grow(core, lesser(2 * finder->width, window_size(core)) + 4 * finder->depth);
    Box2 window = box2_empty();
    bool may_follow = true;

    while (!window_holds(window, box2_common(wanted, limit))) {
        window = box2_common(wanted, limit);
        wanted = search_window(finder, core, window, &may_follow);
    }
}

static void search_node(GapFinder *finder, const BoxTree *tree, const BoxNode *node)
{
    if (window_area(box3_xy(node->box)) <= LOTS_FOR_SIDE * finder->lot_area * node->count) {
        search_round(finder, box3_xy(node->box));
    } else if (node->children) {
        search_node(finder, tree, &tree->nodes[node->children]);
        search_node(finder, tree, &tree->nodes[node->children + 1]);
    } else {
        for (int32_t i = node->first; i < node->first + node->count; i++)
            search_round(finder, box3_xy(tree->boxes[tree->items[i]]));
    }
}

static double middling_area(Arena *arena, const Land *own)
{
    SortItem *const order = ARENA_ARRAY(arena, SortItem, own->part_count);

    for (int32_t p = 0; p < own->part_count; p++)
        order[p] = (SortItem){sort_key_of(window_area(own->index.boxes[p])), p};
    sort_by_key(arena, order, own->part_count);
    return window_area(own->index.boxes[order[own->part_count / 2].index]);
}

/* The boxes of the own lots' sides that no lot of the register shares. */
static BoxTree index_unshared_sides(GapFinder *finder, Arena *scratch, const Land *own)
{
    LotSides sides = land_unshared_sides(scratch, own, land_box(own));
    ARRAY_OF(Box3) boxes = {0};

    /* A lot that shares a side has its ends too. */
    for (int32_t i = 0; i < sides.count; i++)
        finder_fetch(finder,
                     box2_grow((Box2){sides.items[i].curve->from, sides.items[i].curve->from},
                               finder->depth));
    sides = land_unshared_sides(scratch, finder_fetched_land(scratch, finder), land_box(own));
    for (int32_t i = 0; i < sides.count; i++)
        if (sides.items[i].lot < finder->own_count)
            ARRAY_PUSH(scratch, boxes, box2_flat(curve_box(sides.items[i].curve)));
    return boxtree_build(scratch, boxes.items, boxes.count);
}

Gaps gaps_find(Arena *arena, const GapLot *own, int32_t own_count, LotSource source,
               double tolerance, double width)
{
    GapFinder finder = {.arena = arena, .source = source, .tolerance = tolerance, .width = width};

    if (own_count == 0 || width <= 2 * tolerance ||
        window_size(box3_xy(source.extent)) <= 2 * tolerance)
        return finder.gaps;
    finder_take_own(&finder, own, own_count);

    ARENA_SCRATCH(scratch, arena);
    const Land *const land = finder_fetched_land(&scratch, &finder);

    if (land->part_count > 0) {
        finder.depth = remainder_depth(tolerance, land_box(land));
        finder.lot_area = middling_area(&scratch, land);

        const BoxTree tree = index_unshared_sides(&finder, &scratch, land);

        if (tree.nodes[0].count > 0)
            search_node(&finder, &tree, tree.nodes);
    }
    arena_free(&scratch);
    return finder.gaps;
}
