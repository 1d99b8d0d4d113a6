/*
 * A gap lies beside a side that no two lots share, and in a tidy register such sides are few. Round
 * each cluster of them a window is opened, the lots in it are fetched, and what they leave of it is
 * traced. A region that has room for the wide circle is no gap, however it goes on. One that has
 * not, and that reaches the window's edge, is traced again in a larger window.
 */
#include "kernel/land/gaps.h"

#include "kernel/base/hash.h"
#include "kernel/base/sort.h"
#include "kernel/land/border.h"
#include "kernel/land/remainders.h"
#include "kernel/land/witness.h"

/* Unshared sides get one window if it has no more than this many lots' area for each of them. */
#define LOTS_FOR_SIDE 4

/* The wide circle is taken to fit if one of this share of its width does, or else may be missed. */
#define SHARE_OF_WIDTH 0.9995

typedef struct GapFinder {
    Arena *arena; /* for the gaps and the lots */
    LotSource source;
    double tolerance, width, depth;
    double lot_area; /* of the box of a middling lot */

    /* Every lot that was seen, with the caller's own first */
    ARRAY_OF(Land *) lands;
    ARRAY_OF(int64_t) numbers;
    IndexArray last_fetch; /* by lot */
    int32_t own_count;
    int32_t *table; /* of lots, by the hash of their numbers */
    uint32_t mask;

    int32_t fetch;
    IndexArray fetched;
    Gaps gaps;
} GapFinder;

static int32_t *slot_of(const GapFinder *finder, int64_t number)
{
    uint32_t slot = (uint32_t)hash_mix((uint64_t)number) & finder->mask;

    while (finder->table[slot] != NONE && finder->numbers.items[finder->table[slot]] != number)
        slot = (slot + 1) & finder->mask;
    return &finder->table[slot];
}

static void make_table(GapFinder *finder, int32_t room)
{
    finder->mask = hash_table_mask(room);
    finder->table = arena_indexes(finder->arena, (size_t)finder->mask + 1);
    for (int32_t i = 0; i < finder->numbers.count; i++)
        *slot_of(finder, finder->numbers.items[i]) = i;
}

/* Prepares a lot if it is new, and lists it once among those of the fetch in hand. */
static void take_lot(void *context, GapLot lot)
{
    GapFinder *const finder = context;

    if (2 * (uint32_t)finder->numbers.count >= finder->mask)
        make_table(finder, 2 * finder->numbers.count);

    int32_t *const slot = slot_of(finder, lot.number);

    if (*slot == NONE) {
        Land *const land = land_prepare(finder->arena, lot.geometry, finder->tolerance);

        *slot = finder->numbers.count;
        ARRAY_PUSH(finder->arena, finder->lands, land);
        ARRAY_PUSH(finder->arena, finder->numbers, lot.number);
        ARRAY_PUSH(finder->arena, finder->last_fetch, NONE);
    }
    if (finder->last_fetch.items[*slot] != finder->fetch)
        ARRAY_PUSH(finder->arena, finder->fetched, *slot);
    finder->last_fetch.items[*slot] = finder->fetch;
}

static void fetch_lots(GapFinder *finder, Box2 box)
{
    finder->source.search(finder->source.context, box2_flat(box), take_lot, finder);
}

static Land *union_of_fetched(Arena *arena, const GapFinder *finder)
{
    Land **const lots = ARENA_ARRAY(arena, Land *, finder->fetched.count);

    for (int32_t i = 0; i < finder->fetched.count; i++)
        lots[i] = finder->lands.items[finder->fetched.items[i]];
    return land_union(arena, lots, finder->fetched.count, finder->tolerance);
}

static Land *land_of_box(Arena *arena, Box2 box)
{
    const Vec2 corners[4] = {box.min, {box.max.x, box.min.y}, box.max, {box.min.x, box.max.y}};
    Curve *const sides = ARENA_ARRAY(arena, Curve, 4);

    for (int i = 0; i < 4; i++)
        sides[i] = curve_straight(corners[i], corners[(i + 1) % 4]);
    return land_of_curves(arena, sides, 4);
}

static double size_of(Box2 box)
{
    return greater(box.max.x - box.min.x, box.max.y - box.min.y);
}

static double area_of(Box2 box)
{
    return (box.max.x - box.min.x) * (box.max.y - box.min.y);
}

static bool box_holds(Box2 outer, Box2 inner)
{
    return box3_covers(box2_flat(outer), box2_flat(inner));
}

/* Whether one of the caller's own lots borders the region within the core of the window. */
static bool is_beside_core(const GapFinder *finder, const Remainder *region, Box2 core)
{
    for (const OutlineEdge *edge = region->edges; edge < region->edges + region->edge_count; edge++)
        if (edge->second_lot != NONE &&
            finder->fetched.items[edge->second_lot] < finder->own_count &&
            box_holds(core, curve_box(&edge->curve)))
            return true;
    return false;
}

static bool reaches_window(const Remainder *region)
{
    for (int32_t i = 0; i < region->edge_count; i++)
        if (region->edges[i].is_on_first)
            return true;
    return false;
}

static bool is_wide(const GapFinder *finder, const Remainder *region)
{
    const double radius = SHARE_OF_WIDTH * finder->width / 2;

    return region->area > radius * radius &&
           witness_find(finder->arena,
                        &(WitnessQuery){.conditions = {{region->shape, true, radius}}}, NULL);
}

/* Two windows may both see a gap. */
static bool is_known(const GapFinder *finder, const Remainder *region, int64_t lowest)
{
    const Box2 box = box2_grow(land_box(region->shape), finder->depth);

    for (const Gap *gap = finder->gaps.items; gap < finder->gaps.items + finder->gaps.count; gap++)
        if (gap->lots[0] == lowest && box_holds(box, box3_xy(gap->extent)) &&
            land_holds(region->shape, vec3_xy(gap->at)))
            return true;
    return false;
}

static bool has_lower_number(const void *context, int32_t a, int32_t b)
{
    const GapFinder *const finder = context;

    return finder->numbers.items[finder->fetched.items[a]] <
           finder->numbers.items[finder->fetched.items[b]];
}

static void add_if_gap(GapFinder *finder, Arena *scratch, const Remainder *region, Land *window,
                       Land *lots)
{
    const IndexArray beside = remainder_lots_beside(scratch, region);
    Vec2 at;

    sort_indexes(scratch, beside.items, beside.count, has_lower_number, finder);

    const int32_t lowest = finder->fetched.items[beside.items[0]];

    if (lowest >= finder->own_count ||
        !remainder_find_witness(region, window, lots, finder->depth, &at) ||
        (finder->gaps.count > 0 && is_known(finder, region, finder->numbers.items[lowest])))
        return;

    const Gap gap = {region->area,
                     vec2_at_height(at, 0),
                     box2_flat(land_box(region->shape)),
                     ARENA_ARRAY(finder->arena, int64_t, beside.count),
                     beside.count,
                     ARENA_ARRAY(finder->arena, double, beside.count)};
    double *const borders = ARENA_ZEROED(scratch, double, finder->fetched.count);

    for (const OutlineEdge *edge = region->edges; edge < region->edges + region->edge_count; edge++)
        if (edge->second_lot != NONE)
            borders[edge->second_lot] += curve_length(&edge->curve);
    for (int32_t i = 0; i < beside.count; i++) {
        gap.lots[i] = finder->numbers.items[finder->fetched.items[beside.items[i]]];
        gap.borders[i] = borders[beside.items[i]];
    }
    ARRAY_PUSH(finder->arena, finder->gaps, gap);
}

/* Adds the gaps that lie within the window, and returns the window that the others need. */
static Box2 search_window(GapFinder *finder, Box2 core, Box2 window)
{
    ARENA_SCRATCH(scratch, finder->arena);
    const Box2 whole = box2_grow(box3_xy(finder->source.extent), finder->depth);
    Box2 wanted = window;

    finder->fetch++;
    finder->fetched.count = 0;
    fetch_lots(finder, window);

    Land *const frame = land_of_box(&scratch, window), *const lots =
                                                           union_of_fetched(&scratch, finder);
    const Remainders regions = remainders_find(&scratch, frame, lots, finder->depth);

    for (int32_t i = 0; i < regions.count; i++) {
        const Remainder *const region = &regions.items[i];
        const Box2 extent = land_box(region->shape);

        if (!box_holds(whole, extent) || !is_beside_core(finder, region, core) ||
            is_wide(finder, region))
            continue;
        if (reaches_window(region))
            wanted = box2_union(wanted, box2_grow(extent, size_of(extent) + 4 * finder->depth));
        else
            add_if_gap(finder, &scratch, region, frame, lots);
    }
    arena_free(&scratch);
    return wanted;
}

static void search_round(GapFinder *finder, Box2 sides)
{
    const Box2 core = box2_grow(sides, 4 * finder->depth);
    const Box2 limit = box2_grow(box3_xy(finder->source.extent), 16 * finder->depth);
    Box2 wanted = box2_grow(core, lesser(2 * finder->width, size_of(core)) + 4 * finder->depth);
    Box2 window = box2_empty();

    while (!box_holds(window, box2_common(wanted, limit))) {
        window = box2_common(wanted, limit);
        wanted = search_window(finder, core, window);
    }
}

static void search_node(GapFinder *finder, const BoxTree *tree, const BoxNode *node)
{
    if (area_of(box3_xy(node->box)) <= LOTS_FOR_SIDE * finder->lot_area * node->count) {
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
        order[p] = (SortItem){sort_key_of(area_of(own->index.boxes[p])), p};
    sort_by_key(arena, order, own->part_count);
    return area_of(own->index.boxes[order[own->part_count / 2].index]);
}

/* The boxes of the own lots' sides that no lot of the register shares. */
static BoxTree index_unshared_sides(GapFinder *finder, Arena *scratch, const Land *own)
{
    LotSides sides = land_unshared_sides(scratch, own, land_box(own));
    ARRAY_OF(Box3) boxes = {0};

    /* A lot that shares a side has its ends too. */
    for (int32_t i = 0; i < sides.count; i++)
        fetch_lots(finder, box2_grow((Box2){sides.items[i].curve->from, sides.items[i].curve->from},
                                     finder->depth));
    sides = land_unshared_sides(scratch, union_of_fetched(scratch, finder), land_box(own));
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
        size_of(box3_xy(source.extent)) <= 2 * tolerance)
        return finder.gaps;
    make_table(&finder, 2 * own_count);
    for (int32_t i = 0; i < own_count; i++)
        take_lot(&finder, own[i]);
    finder.own_count = finder.numbers.count;

    ARENA_SCRATCH(scratch, arena);
    const Land *const land = union_of_fetched(&scratch, &finder);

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
