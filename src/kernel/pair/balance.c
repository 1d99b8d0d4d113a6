/*
 * One partition by all the boundaries gives the three volumes, which sums over pairs of parcels
 * would get wrong wherever three overlap. A fault is then looked for only if its volume has room
 * for one. Between 2D parcels any sliver has an infinite volume, so there only a fault counts.
 *
 * The slivers of a sliver zone are too many to measure one by one, so their volume is estimated
 * from a grid of needles through the zone. The estimates are then scaled so that the volumes add
 * up, since the difference between the two sides is known exactly. No verdict rests on them.
 */
#include "kernel/pair/balance.h"

#include "kernel/base/hash.h"
#include "kernel/base/sort.h"
#include "kernel/pair/depth.h"
#include "kernel/pair/land_lists.h"
#include "kernel/pair/ledger.h"
#include "kernel/pair/prepared.h"

/* A needle is this share of its square of the grid across, so that it meets few facets. */
#define NEEDLE_WIDTH 0x1p-8

#define FEWEST_NEEDLES 1024

/* Where more parcels than this hold one cell, their pairs are not listed. */
#define MOST_LISTED_HOLDERS 8

typedef struct Volumes {
    double gap, clash, outside;
    double repeats; /* what overlapping parts add to the cancelled volume, less the created */
} Volumes;

typedef struct CellCount {
    const Ledger *ledger;
    Region region;
    Volumes sums;
    Volumes estimates; /* the share of the sums that comes from needles */
    bool is_in_needle, has_zones;

    /* The cell in hand */
    Vec3 point;
    int64_t cell, *last_cell; /* by created parcel: the last cell that it held */
    IndexArray holders;
    int32_t old_parts, new_parts; /* how many parts of each side hold it */

    ARRAY_OF(SortItem) sharers; /* pairs of created parcels that hold one cell, as keys */
    bool has_unlisted_sharers;
} CellCount;

static bool note_old_holder(void *context, int32_t part)
{
    CellCount *const count = context;

    count->old_parts += part_holds(&count->ledger->cancelled.parts->parts[part], count->point);
    return true;
}

static bool note_new_holder(void *context, int32_t part)
{
    CellCount *const count = context;
    const Holding *const created = &count->ledger->created;
    const int32_t owner = created->owners[part];

    if (!part_holds(&created->parts->parts[part], count->point))
        return true;
    count->new_parts++;
    if (count->last_cell[owner] != count->cell) {
        count->last_cell[owner] = count->cell;
        ARRAY_PUSH(count->ledger->arena, count->holders, owner);
    }
    return true;
}

static void note_sharers(CellCount *count)
{
    const int32_t *const holders = count->holders.items;

    count->has_unlisted_sharers |= count->holders.count > MOST_LISTED_HOLDERS;
    for (int32_t i = 0; i < count->holders.count && !count->has_unlisted_sharers; i++) {
        for (int32_t j = 0; j < i; j++) {
            const uint64_t a = (uint64_t)holders[i], b = (uint64_t)holders[j];
            const uint64_t key = a < b ? a << 32 | b : b << 32 | a;

            if (count->sharers.count == 0 ||
                count->sharers.items[count->sharers.count - 1].key != key)
                ARRAY_PUSH(count->ledger->arena, count->sharers, (SortItem){key, 0});
        }
    }
}

static void add_cell(Volumes *sums, const CellCount *count, double measure)
{
    const int32_t holders = count->holders.count;
    const bool was_held = count->old_parts > 0;

    if (holders > 1)
        sums->clash += (holders - 1) * measure;
    if (was_held && holders == 0)
        sums->gap += measure;
    if (!was_held && holders > 0)
        sums->outside += measure;
    sums->repeats += (count->old_parts - was_held - (count->new_parts - holders)) * measure;
}

static bool count_cell(void *context, Cell cell)
{
    CellCount *const count = context;
    const Vec3 point = vec3_add(count->region.origin, cell_centre(cell));
    const Vicinity at = vicinity_of(&point, 1, 0);

    count->cell++;
    count->point = point;
    count->holders.count = count->old_parts = count->new_parts = 0;
    facet_forest_search(count->ledger->cancelled.parts->forest, &at, note_old_holder, count);
    facet_forest_search(count->ledger->created.parts->forest, &at, note_new_holder, count);
    if (count->old_parts <= 1 && count->new_parts == count->old_parts)
        return true;

    const double measure =
        cell_measure(cell) / (count->is_in_needle ? NEEDLE_WIDTH * NEEDLE_WIDTH : 1);

    add_cell(&count->sums, count, measure);
    if (count->is_in_needle)
        add_cell(&count->estimates, count, measure);
    note_sharers(count);
    return true;
}

/* Counts the part of the zone's cell that lies within a small rectangle on the zone's axes. */
static void count_needle(CellCount *count, Cell cell, const SliverZone *zone, Vec2 at, Vec2 size)
{
    ARENA_SCRATCH(scratch, count->ledger->arena);
    CellStack needle = cell_stack_create(&scratch, cell);
    const HalfSpace sides[4] = {{zone->axes[1], at.x + size.x},
                                half_space_flip((HalfSpace){zone->axes[1], at.x}),
                                {zone->axes[2], at.y + size.y},
                                half_space_flip((HalfSpace){zone->axes[2], at.y})};
    bool is_left = true;

    for (int i = 0; i < 4 && is_left; i++)
        is_left = cell_stack_clip(&needle, sides[i], 0);
    if (is_left)
        bsp_visit(&scratch, &count->region, cell_stack_top(&needle), count_cell, count);
    arena_free(&scratch);
}

/* There is about one needle for each facet. Each stands anywhere in its square of the grid. */
static bool count_zone(void *context, Cell cell, const SliverZone *zone)
{
    CellCount *const count = context;
    const Box3 bounds = sliver_zone_bounds(zone, cell);
    const int32_t side = (int32_t)sqrt(zone->facet_count + FEWEST_NEEDLES);
    const Vec2 step = {box3_size(bounds).y / side, box3_size(bounds).z / side};
    const Vec2 size = {step.x * NEEDLE_WIDTH, step.y * NEEDLE_WIDTH};

    count->has_zones = count->is_in_needle = true;
    for (int32_t i = 0; i < side * side; i++) {
        const uint64_t bits = hash_mix((uint64_t)count->cell + (uint64_t)i + 1);
        const int32_t row = i / side, column = i % side;
        const Vec2 at = {bounds.min.y + step.x * row + size.x * (double)(bits & 0xFF),
                         bounds.min.z + step.y * column + size.y * (double)(bits >> 8 & 0xFF)};

        count_needle(count, cell, zone, at, size);
    }
    count->is_in_needle = false;
    return true;
}

/* Each estimate changes by the same share of itself. With 2D parcels the difference is not known.
 */
static void reconcile(Volumes *sums, Volumes estimates, double difference)
{
    const double shortfall = difference - (sums->gap - sums->clash - sums->outside + sums->repeats);
    const double share = shortfall / (estimates.gap + estimates.clash + estimates.outside);

    if (fabs(share) < 1) {
        sums->gap += share * estimates.gap;
        sums->clash -= share * estimates.clash;
        sums->outside -= share * estimates.outside;
    }
}

/* A flat window gives areas. */
static CellCount count_window(const Ledger *ledger, Box3 window)
{
    CellCount count = {
        .ledger = ledger,
        .region = region_in(window, (Condition){ledger->cancelled.parts, WANT_EITHER, 0},
                            (Condition){ledger->created.parts, WANT_EITHER, 0}, ledger->resolution),

        .last_cell = ARENA_ZEROED(ledger->arena, int64_t, ledger->created.parcel_count)};
    CellCorner corners[CELL_BOX_CORNERS];

    count.region.general_path_only = ledger->general_path_only;
    bsp_visit_with(ledger->arena, &count.region, region_window(&count.region, window, corners),
                   (BspVisit){count_cell, &count, count_zone, ledger->depth, NULL});
    if (count.has_zones)
        reconcile(&count.sums, count.estimates, ledger->cancelled.volume - ledger->created.volume);
    return count;
}

static Imbalance find_excess(const CellCount *count, Box3 window, const Holding *inside,
                             const Holding *outside, double volume)
{
    const Ledger *const ledger = count->ledger;
    const Region region = ledger_excess(ledger, window, inside, outside);
    const double least =
        ledger->depth * ledger->depth * (window.min.z < window.max.z ? ledger->depth : 1);
    Imbalance found = {.volume = volume};

    found.exists = (count->has_zones || volume > least) &&
                   depth_find_point(ledger->arena, &region, window, &found.at);
    return found;
}

typedef struct CreatedPairs {
    PreparedParcel **parcels;
    Vec3 *at;
} CreatedPairs;

static bool keeps_clear(void *context, int32_t a, int32_t b)
{
    const CreatedPairs *const search = context;

    return !pair_clashes(search->parcels[a], search->parcels[b], search->at);
}

/* Tries each pair of the parcels that reach the window's heights and whose boxes meet. */
static bool any_neighbours_clash(Arena *arena, PreparedList created, Box3 window, Vec3 *at)
{
    CreatedPairs search = {ARENA_ARRAY(arena, PreparedParcel *, created.count), at};
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, created.count);
    int32_t count = 0;

    for (int32_t i = 0; i < created.count; i++) {
        PreparedParcel *const prepared = created.parcels[i];

        if (prepared && box3_meets(prepared->box, window)) {
            boxes[count] = box3_common(box3_grow(prepared->box, -prepared->tolerance), window);
            search.parcels[count++] = prepared;
        }
    }

    const BoxTree tree = boxtree_build(arena, boxes, count);

    return !boxtree_self_join(&tree, keeps_clear, &search);
}

/* Only parcels that hold one cell can clash, so those are the pairs to try where they are known. */
static Imbalance find_clash(CellCount *count, PreparedList created, Box3 window)
{
    Arena *const arena = count->ledger->arena;
    Imbalance found = {.volume = count->sums.clash};
    const SortItem *const pairs = count->sharers.items;

    if (count->has_zones || count->has_unlisted_sharers) {
        found.exists = any_neighbours_clash(arena, created, window, &found.at);
        return found;
    }
    sort_by_key(arena, count->sharers.items, count->sharers.count);
    for (int32_t i = 0; i < count->sharers.count && !found.exists; i++)
        found.exists = (i == 0 || pairs[i].key != pairs[i - 1].key) &&
                       pair_clashes(created.parcels[pairs[i].key >> 32],
                                    created.parcels[pairs[i].key & UINT32_MAX], &found.at);
    return found;
}

static Balance judge_window(const Ledger *ledger, PreparedList created, Box3 window)
{
    const Holding *const old = &ledger->cancelled, *const new = &ledger->created;
    CellCount count = count_window(ledger, window);
    Balance balance = {.gap = find_excess(&count, window, old, new, count.sums.gap)};

    balance.clash = find_clash(&count, created, window);
    balance.outside = find_excess(&count, window, new, old, count.sums.outside);
    return balance;
}

/* A fault clear of all the solids goes on for ever. One beside them is the better to point at. */
static Imbalance with_endless(Imbalance bounded, Imbalance endless)
{
    return endless.exists ? (Imbalance){true, bounded.exists ? bounded.at : endless.at, INFINITY}
                          : bounded;
}

static void add_endless(Balance *balance, const Ledger *ledger, PreparedList created, double height)
{
    const Balance endless =
        judge_window(ledger, created, box3_at_heights(ledger->box, height, height));

    balance->gap = with_endless(balance->gap, endless.gap);
    balance->clash = with_endless(balance->clash, endless.clash);
    balance->outside = with_endless(balance->outside, endless.outside);
}

static bool has_height_limits(PreparedList list)
{
    for (int32_t i = 0; i < list.count; i++)
        if (list.parcels[i] &&
            isinf(list.parcels[i]->box.min.z) != isinf(list.parcels[i]->box.max.z))
            return true;
    return false;
}

static bool has_arcs(PreparedList list)
{
    for (int32_t i = 0; i < list.count; i++)
        if (prepared_holds_space(list.parcels[i]) && prepared_chord_error(list.parcels[i]) > 0)
            return true;
    return false;
}

static bool find_excess_of_land(Arena *arena, PreparedList inside, PreparedList outside,
                                double tolerance, Imbalance *found)
{
    LandPieces pieces;
    HeightLimits heights;

    if (!land_lists_excess(arena, inside, outside, tolerance, &pieces, &heights) ||
        isfinite(heights.bottom) || isfinite(heights.top))
        return false;
    if (pieces.count > 0)
        *found = (Imbalance){true, vec2_at_height(pieces.items[0].witness, 0), INFINITY};
    return true;
}

/* False unless both sides are 2D parcels with no limits. Cells would need chords for their arcs. */
static bool balance_land(Arena *arena, PreparedList cancelled, PreparedList created,
                         double tolerance, Balance *balance)
{
    const Box3 plan = {{-INFINITY, -INFINITY, 0}, {INFINITY, INFINITY, 0}};
    Balance found = {.cancelled_volume = INFINITY, .created_volume = INFINITY};

    if (!(has_arcs(cancelled) || has_arcs(created)) ||
        !find_excess_of_land(arena, cancelled, created, tolerance, &found.gap) ||
        !find_excess_of_land(arena, created, cancelled, tolerance, &found.outside))
        return false;
    found.clash.exists = any_neighbours_clash(arena, created, plan, &found.clash.at);
    found.clash.volume = found.clash.exists ? INFINITY : 0;
    *balance = found;
    return true;
}

Balance balance_compute(Arena *arena, PreparedList cancelled, PreparedList created,
                        double tolerance)
{
    Ledger ledger;
    Balance balance = {0};

    ledger_check_parcels(arena, cancelled);
    ledger_check_parcels(arena, created);
    if (balance_land(arena, cancelled, created, tolerance, &balance) ||
        !ledger_open(&ledger, arena, cancelled, created, tolerance))
        return balance;
    if (ledger.box.min.z < ledger.box.max.z)
        balance = judge_window(&ledger, created, ledger.box);
    if (box3_is_endless(box3_union(ledger.cancelled.box, ledger.created.box)))
        add_endless(&balance, &ledger, created, ledger.box.max.z + ledger.layer);

    /* Without a parcel that is open at one end only, it is the same below as above. */
    if (has_height_limits(cancelled) || has_height_limits(created))
        add_endless(&balance, &ledger, created, ledger.box.min.z - ledger.layer);
    balance.cancelled_volume = ledger.cancelled.volume;
    balance.created_volume = ledger.created.volume;
    return balance;
}
