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

/*
 * A cluster of unshared sides gets one window if that is at most this many times the area that they
 * stand for. A side stands for its share of its lot's box, and a lot for at most so many middling
 * ones, since the box of a road may hold a whole town.
 */
#define WINDOW_OVER_LOTS 4
#define MOST_MIDDLING_LOTS 16

/* Only the regions that an own lot borders within the core are looked at. */
typedef struct GapWindow {
    Box2 core, box;
} GapWindow;

typedef ARRAY_OF(GapWindow) GapWindows;

/* The sides of the own lots that no lot of the register shares. */
typedef struct UnsharedSides {
    BoxTree tree;
    const double *areas; /* by side: the area that it stands for */
} UnsharedSides;

/* An edge within the core along which one of the caller's own lots borders the region, or null. */
static const Curve *own_edge_of(const GapFinder *finder, const Remainder *region, Box2 core)
{
    for (const OutlineEdge *edge = region->edges; edge < region->edges + region->edge_count; edge++)
        if (edge->second_lot != NONE &&
            finder->fetched.items[edge->second_lot] < finder->own_count &&
            window_holds(core, curve_box(&edge->curve)))
            return &edge->curve;
    return NULL;
}

/* A window that reaches beyond what was seen by a margin, but no further than is of any use. */
static GapWindow window_round(const GapFinder *finder, Box2 core, Box2 seen, double margin)
{
    const Box2 limit = box2_grow(box3_xy(finder->source.extent), 16 * finder->depth);

    return (GapWindow){box2_grow(core, 4 * finder->depth),
                       box2_common(box2_grow(seen, margin + 8 * finder->depth), limit)};
}

/*
 * Adds the gaps that lie within the window, and returns a window for each region that is still in
 * doubt. A long sliver is followed instead, until that has once failed.
 */
static GapWindows search_window(GapFinder *finder, GapWindow window, bool *may_follow)
{
    ARENA_SCRATCH(scratch, finder->arena);
    const Tracing tracing = finder_trace(finder, &scratch, &window.box, 1);
    ARRAY_OF(struct SliverPart *) slivers = {0};
    GapWindows doubts = {0}, of_slivers = {0};

    for (int32_t i = 0; i < tracing.regions.count; i++) {
        const Remainder *const region = &tracing.regions.items[i];
        const Curve *const edge = own_edge_of(finder, region, window.core);

        if (!edge || finder_rules_out(finder, region))
            continue;

        const Box2 extent = land_box(region->shape);
        const GapWindow larger = window_round(finder, curve_box(edge), extent, window_size(extent));

        if (!region_reaches_frame(region)) {
            finder_add_if_gap(finder, &scratch, &tracing, region);
        } else if (*may_follow && window_size(extent) > sliver_step(finder)) {
            ARRAY_PUSH(&scratch, slivers, sliver_begin(finder, region, window.box));
            ARRAY_PUSH(&scratch, of_slivers, larger);
        } else {
            ARRAY_PUSH(finder->arena, doubts, larger);
        }
    }
    for (int32_t i = 0; i < slivers.count; i++) {
        *may_follow = *may_follow && sliver_follow(finder, slivers.items[i]);
        if (!*may_follow)
            ARRAY_PUSH(finder->arena, doubts, of_slivers.items[i]);
    }
    arena_free(&scratch);
    return doubts;
}

/* The core stays and the window only grows, so this ends. */
static void settle_doubt(GapFinder *finder, GapWindow window, bool may_follow)
{
    for (Box2 searched = box2_empty(); !window_holds(searched, window.box);) {
        const GapWindows doubts = search_window(finder, window, &may_follow);

        searched = window.box;
        for (int32_t i = 0; i < doubts.count; i++)
            window.box = box2_union(window.box, doubts.items[i].box);
    }
}

static void search_round(GapFinder *finder, Box3 sides)
{
    const Box2 core = box3_xy(sides);
    const double margin = lesser(2 * finder->width, window_size(core));
    bool may_follow = true;
    const GapWindows doubts =
        search_window(finder, window_round(finder, core, core, margin), &may_follow);

    for (int32_t i = 0; i < doubts.count; i++)
        settle_doubt(finder, doubts.items[i], may_follow);
}

static void search_cluster(GapFinder *finder, const UnsharedSides *sides, const BoxNode *node)
{
    const BoxTree *const tree = &sides->tree;
    double area = 0;

    for (int32_t i = node->first; i < node->first + node->count; i++)
        area += sides->areas[tree->items[i]];
    if (window_area(box3_xy(node->box)) <= WINDOW_OVER_LOTS * area) {
        search_round(finder, node->box);
    } else if (node->children) {
        search_cluster(finder, sides, &tree->nodes[node->children]);
        search_cluster(finder, sides, &tree->nodes[node->children + 1]);
    } else {
        for (int32_t i = node->first; i < node->first + node->count; i++)
            search_round(finder, tree->boxes[tree->items[i]]);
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

static double area_for_side(const GapFinder *finder, int32_t lot)
{
    const Land *const land = finder->lands.items[lot];
    int32_t count = 0;

    for (int32_t p = 0; p < land->part_count; p++)
        count += land->parts[p].sides.count;
    return lesser(window_area(land_box(land)), MOST_MIDDLING_LOTS * finder->lot_area) / count;
}

static UnsharedSides index_unshared_sides(GapFinder *finder, Arena *scratch, const Land *own)
{
    LotSides sides = land_unshared_sides(scratch, own, land_box(own));
    ARRAY_OF(Box3) boxes = {0};
    ARRAY_OF(double) areas = {0};

    /* A lot that shares a side has its ends too. */
    for (int32_t i = 0; i < sides.count; i++)
        finder_fetch(finder,
                     box2_grow((Box2){sides.items[i].curve->from, sides.items[i].curve->from},
                               finder->depth));
    sides = land_unshared_sides(scratch, finder_fetched_land(scratch, finder), land_box(own));
    for (int32_t i = 0; i < sides.count; i++)
        if (sides.items[i].lot < finder->own_count) {
            ARRAY_PUSH(scratch, boxes, box2_flat(curve_box(sides.items[i].curve)));
            ARRAY_PUSH(scratch, areas, area_for_side(finder, sides.items[i].lot));
        }
    return (UnsharedSides){boxtree_build(scratch, boxes.items, boxes.count), areas.items};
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

        const UnsharedSides sides = index_unshared_sides(&finder, &scratch, land);

        if (sides.areas)
            search_cluster(&finder, &sides, sides.tree.nodes);
    }
    arena_free(&scratch);
    return finder.gaps;
}
