/*
 * One partition by all the boundaries gives the three volumes, which sums over pairs of parcels
 * would get wrong wherever three overlap. A fault is then looked for only if its volume has room
 * for one. Between 2D parcels any sliver has an infinite volume, so there only a fault counts.
 */
#include "kernel/pair/balance.h"

#include "kernel/pair/depth.h"
#include "kernel/pair/prepared.h"

typedef struct Holding {
    PartUnion *part_union;
    int32_t *owners; /* by part: its parcel */
    double volume;
} Holding;

typedef struct Volumes {
    double gap, clash, outside;
} Volumes;

typedef struct Ledger {
    Arena *arena;
    Holding cancelled, created;
    Box3 box, solids; /* of all the parts, and of those that are not columns */
    bool has_columns;
    double chord_error, resolution, depth;

    /* While cells are counted */
    Vec3 origin, point;
    int64_t cell, *last_cell; /* by created parcel: the last cell that it held */
    int32_t holders;
    Volumes sums;
} Ledger;

static Holding gather(Ledger *ledger, PreparedList list, double tolerance)
{
    ARRAY_OF(PreparedPart) parts = {0};
    IndexArray owners = {0};
    double volume = 0;

    for (int32_t i = 0; i < list.count; i++) {
        PreparedParcel *const prepared = list.parcels[i];

        arena_poll(ledger->arena);
        if (!prepared)
            continue;

        const PartUnion *const part_union =
            prepared_parts(prepared, arena_format(ledger->arena, "%s[%d]", list.name, i + 1));

        ledger->chord_error = greater(ledger->chord_error, prepared->chord_error);
        for (int32_t p = 0; p < part_union->part_count; p++) {
            const Box3 box = part_box(&part_union->parts[p]);

            ARRAY_PUSH(ledger->arena, parts, part_union->parts[p]);
            ARRAY_PUSH(ledger->arena, owners, i);
            volume += part_union->parts[p].volume;
            ledger->box = box3_union(ledger->box, box);
            ledger->has_columns |= prepared->is_column;
            if (!prepared->is_column)
                ledger->solids = box3_union(ledger->solids, box);
        }
    }
    return (Holding){part_union_create(ledger->arena, parts.items, parts.count, tolerance),
                     owners.items, volume};
}

static bool count_holder(void *context, int32_t part)
{
    Ledger *const ledger = context;
    int64_t *const last = &ledger->last_cell[ledger->created.owners[part]];

    if (*last != ledger->cell &&
        part_holds(&ledger->created.part_union->parts[part], ledger->point)) {
        *last = ledger->cell;
        ledger->holders++;
    }
    return true;
}

static bool count_cell(void *context, Cell cell)
{
    Ledger *const ledger = context;
    const Vec3 point = vec3_add(ledger->origin, cell_centre(cell));
    const bool was_held = part_union_holds(ledger->cancelled.part_union, NONE, point);

    ledger->cell++;
    ledger->point = point;
    ledger->holders = 0;
    boxtree_search(&ledger->created.part_union->tree, (Box3){point, point}, count_holder, ledger);
    if (ledger->holders > 1)
        ledger->sums.clash += (ledger->holders - 1) * cell_measure(cell);
    if (was_held && ledger->holders == 0)
        ledger->sums.gap += cell_measure(cell);
    if (!was_held && ledger->holders > 0)
        ledger->sums.outside += cell_measure(cell);
    return true;
}

/* A flat window gives areas. */
static Volumes count_window(Ledger *ledger, Box3 window)
{
    const Region region =
        region_in(window, (Condition){ledger->cancelled.part_union, WANT_EITHER, 0},
                  (Condition){ledger->created.part_union, WANT_EITHER, 0}, ledger->resolution);
    CellCorner corners[CELL_BOX_CORNERS];

    ledger->sums = (Volumes){0};
    ledger->origin = region.origin;
    bsp_visit(ledger->arena, &region, region_window(&region, window, corners), count_cell, ledger);
    return ledger->sums;
}

static Box3 with_heights(Box3 box, double bottom, double top)
{
    box.min.z = bottom;
    box.max.z = top;
    return box;
}

/* Finds a point that is deep inside one union of parts and as far outside the other. */
static Imbalance find_excess(const Ledger *ledger, Box3 window, PartUnion *inside,
                             PartUnion *outside, double volume)
{
    const double depth = ledger->depth;
    const Region region = region_in(window, (Condition){inside, WANT_INSIDE, depth},
                                    (Condition){outside, WANT_OUTSIDE, depth}, ledger->resolution);
    Imbalance found = {.volume = volume};

    found.exists = volume > depth * depth * (window.min.z < window.max.z ? depth : 1) &&
                   depth_find_point(ledger->arena, &region, window, &found.at);
    return found;
}

typedef struct ClashSearch {
    PreparedParcel **parcels;
    Vec3 *at;
} ClashSearch;

static bool keeps_clear(void *context, int32_t a, int32_t b)
{
    const ClashSearch *const search = context;

    return !pair_clashes(search->parcels[a], search->parcels[b], search->at);
}

static Imbalance find_clash(Arena *arena, PreparedList created, bool columns_only, double volume)
{
    Imbalance found = {.volume = volume};
    ClashSearch search = {ARENA_ARRAY(arena, PreparedParcel *, created.count), &found.at};
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, created.count);
    int32_t count = 0;

    for (int32_t i = 0; i < created.count && volume > 0; i++) {
        PreparedParcel *const prepared = created.parcels[i];

        if (prepared && prepared->part_union->part_count > 0 &&
            (prepared->is_column || !columns_only)) {
            boxes[count] = box3_grow(part_union_box(prepared->part_union), -prepared->tolerance);
            search.parcels[count++] = prepared;
        }
    }

    const BoxTree tree = boxtree_build(arena, boxes, count);

    found.exists = !boxtree_self_join(&tree, keeps_clear, &search);
    return found;
}

static Balance judge_window(Ledger *ledger, PreparedList created, Box3 window)
{
    PartUnion *const old = ledger->cancelled.part_union, *const new = ledger->created.part_union;
    const Volumes volumes = count_window(ledger, window);

    return (Balance){
        .gap = find_excess(ledger, window, old, new, volumes.gap),
        .clash = find_clash(ledger->arena, created, window.min.z == window.max.z, volumes.clash),
        .outside = find_excess(ledger, window, new, old, volumes.outside)};
}

/* A fault clear of all the solids goes on for ever. One beside them is the better to point at. */
static Imbalance with_endless(Imbalance bounded, Imbalance endless)
{
    return endless.exists ? (Imbalance){true, bounded.exists ? bounded.at : endless.at, INFINITY}
                          : bounded;
}

Balance balance_compute(Arena *arena, PreparedList cancelled, PreparedList created,
                        double tolerance)
{
    Ledger ledger = {.arena = arena,
                     .box = box3_empty(),
                     .solids = box3_empty(),
                     .last_cell = ARENA_ZEROED(arena, int64_t, created.count)};

    tolerance = lesser(tolerance, LARGEST_TOLERANCE);
    ledger.cancelled = gather(&ledger, cancelled, tolerance);
    ledger.created = gather(&ledger, created, tolerance);
    if (ledger.box.min.x > ledger.box.max.x)
        return (Balance){0};

    const bool has_solids = ledger.solids.min.z < ledger.solids.max.z;
    const Box3 window = has_solids
                            ? with_heights(ledger.box, ledger.solids.min.z, ledger.solids.max.z)
                            : with_heights(ledger.box, 0, 0);

    ledger.resolution = resolution_within(window);
    ledger.depth = depth_beyond(tolerance, ledger.chord_error, ledger.resolution);

    Balance balance = has_solids ? judge_window(&ledger, created, window) : (Balance){0};

    if (ledger.has_columns) {
        const double above = window.max.z + box3_size(window).z + 8 * ledger.depth;
        const Balance endless = judge_window(&ledger, created, with_heights(window, above, above));

        balance.gap = with_endless(balance.gap, endless.gap);
        balance.clash = with_endless(balance.clash, endless.clash);
        balance.outside = with_endless(balance.outside, endless.outside);
    }
    balance.cancelled_volume = ledger.cancelled.volume;
    balance.created_volume = ledger.created.volume;
    return balance;
}
