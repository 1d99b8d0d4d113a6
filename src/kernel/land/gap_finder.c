#include "kernel/land/gap_finder.h"

#include "kernel/base/hash.h"
#include "kernel/base/sort.h"
#include "kernel/land/witness.h"

/* The wide circle is taken to fit if one of this share of its width does, or else may be missed. */
#define SHARE_OF_WIDTH 0.9995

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

void finder_fetch(GapFinder *finder, Box2 box)
{
    finder->source.search(finder->source.context, box2_flat(box), take_lot, finder);
}

Land *finder_fetched_land(Arena *arena, const GapFinder *finder)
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

void finder_take_own(GapFinder *finder, const GapLot *own, int32_t count)
{
    make_table(finder, 2 * count);
    finder->lowest_own = INT64_MAX;
    for (int32_t i = 0; i < count; i++) {
        take_lot(finder, own[i]);
        if (own[i].number < finder->lowest_own)
            finder->lowest_own = own[i].number;
    }
    finder->own_count = finder->numbers.count;
}

Tracing finder_trace(GapFinder *finder, Arena *arena, const Box2 *windows, int32_t count)
{
    Land **const frames = ARENA_ARRAY(arena, Land *, count);
    Tracing tracing;

    finder->fetch++;
    finder->fetched.count = 0;
    for (int32_t i = 0; i < count; i++) {
        finder_fetch(finder, windows[i]);
        frames[i] = land_of_box(arena, windows[i]);
    }
    tracing.frame = count == 1 ? frames[0] : land_union(arena, frames, count, 0);
    tracing.lots = finder_fetched_land(arena, finder);
    tracing.regions = remainders_find(arena, tracing.frame, tracing.lots, finder->depth);
    return tracing;
}

bool region_reaches_frame(const Remainder *region)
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

/* A gap beside a lot with a lower number than all of the caller's belongs to another batch. */
static bool is_beside_lower_lot(const GapFinder *finder, const Remainder *region)
{
    for (const OutlineEdge *edge = region->edges; edge < region->edges + region->edge_count; edge++)
        if (edge->second_lot != NONE &&
            finder->numbers.items[finder->fetched.items[edge->second_lot]] < finder->lowest_own)
            return true;
    return false;
}

bool finder_rules_out(const GapFinder *finder, const Remainder *region)
{
    return !window_holds(box2_grow(box3_xy(finder->source.extent), finder->depth),
                         land_box(region->shape)) ||
           is_beside_lower_lot(finder, region) || is_wide(finder, region);
}

/* Two windows may both see a gap. */
static bool is_known(const GapFinder *finder, const Remainder *region, int64_t lowest)
{
    const Box2 box = box2_grow(land_box(region->shape), finder->depth);

    for (const Gap *gap = finder->gaps.items; gap < finder->gaps.items + finder->gaps.count; gap++)
        if (gap->lots[0] == lowest && window_holds(box, box3_xy(gap->extent)) &&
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

void finder_add_if_gap(GapFinder *finder, Arena *scratch, const Tracing *tracing,
                       const Remainder *region)
{
    const IndexArray beside = remainder_lots_beside(scratch, region);
    Vec2 at;

    sort_indexes(scratch, beside.items, beside.count, has_lower_number, finder);

    const int32_t lowest = finder->fetched.items[beside.items[0]];

    if (lowest >= finder->own_count ||
        !remainder_find_witness(region, tracing->frame, tracing->lots, finder->depth, &at) ||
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
