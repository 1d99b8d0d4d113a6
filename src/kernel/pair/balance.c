/*
 * One partition by all the boundaries gives the three volumes, which sums over pairs of parcels
 * would get wrong wherever three overlap. A fault is then looked for only if its volume has room
 * for one.
 */
#include "kernel/pair/balance.h"

#include "kernel/pair/body.h"
#include "kernel/pair/depth.h"

typedef struct Holding {
    Territory *territory;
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
    double resolution;

    /* While cells are counted */
    Vec3 origin, point;
    int64_t cell, *last_cell; /* by created parcel: the last cell that it held */
    int32_t holders;
    Volumes sums;
} Ledger;

static Holding gather(Ledger *ledger, BodyList list, double tolerance)
{
    ARRAY_OF(Enclosure) parts = {0};
    IndexArray owners = {0};
    double volume = 0;

    for (int32_t i = 0; i < list.count; i++) {
        Body *const body = list.bodies[i];

        arena_poll(ledger->arena);
        if (!body)
            continue;

        const Territory *const territory =
            body_territory(body, arena_format(ledger->arena, "%s[%d]", list.name, i + 1));

        for (int32_t p = 0; p < territory->part_count; p++) {
            const Box3 box = enclosure_box(&territory->parts[p]);

            ARRAY_PUSH(ledger->arena, parts, territory->parts[p]);
            ARRAY_PUSH(ledger->arena, owners, i);
            volume += territory->parts[p].volume;
            ledger->box = box3_union(ledger->box, box);
            ledger->has_columns |= body->is_column;
            if (!body->is_column)
                ledger->solids = box3_union(ledger->solids, box);
        }
    }
    return (Holding){territory_create(ledger->arena, parts.items, parts.count, tolerance),
                     owners.items, volume};
}

static bool count_holder(void *context, int32_t part)
{
    Ledger *const ledger = context;
    int64_t *const last = &ledger->last_cell[ledger->created.owners[part]];

    if (*last != ledger->cell &&
        enclosure_holds(&ledger->created.territory->parts[part], ledger->point)) {
        *last = ledger->cell;
        ledger->holders++;
    }
    return true;
}

static bool count_cell(void *context, Cell cell)
{
    Ledger *const ledger = context;
    const Vec3 point = vec3_add(ledger->origin, cell_centre(cell));
    const bool was_held = territory_holds(ledger->cancelled.territory, NONE, point);

    ledger->cell++;
    ledger->point = point;
    ledger->holders = 0;
    boxtree_search(&ledger->created.territory->tree, (Box3){point, point}, count_holder, ledger);
    if (ledger->holders > 1)
        ledger->sums.clash += (ledger->holders - 1) * cell_measure(cell);
    if (was_held && ledger->holders == 0)
        ledger->sums.gap += cell_measure(cell);
    if (!was_held && ledger->holders > 0)
        ledger->sums.outside += cell_measure(cell);
    return true;
}

/* A flat window stands for all that is above and below the solids. */
static Volumes count_window(Ledger *ledger, Box3 window)
{
    const Region region =
        region_in(window, (Condition){ledger->cancelled.territory, WANT_EITHER, 0},
                  (Condition){ledger->created.territory, WANT_EITHER, 0}, ledger->resolution);
    CellCorner corners[CELL_BOX_CORNERS];
    const Cell whole = region_window(&region, window, corners);
    Volumes *const sums = &ledger->sums;

    *sums = (Volumes){0};
    ledger->origin = region.origin;
    partition_visit(ledger->arena, &region, whole, count_cell, ledger);
    if (!whole.is_flat)
        return *sums;
    return (Volumes){region_endless_volume(&region, window, sums->gap),
                     region_endless_volume(&region, window, sums->clash),
                     region_endless_volume(&region, window, sums->outside)};
}

static Box3 with_heights(Box3 box, double bottom, double top)
{
    box.min.z = bottom;
    box.max.z = top;
    return box;
}

/* Finds a point that is deep inside one territory and as far outside the other. */
static Imbalance find_excess(const Ledger *ledger, Box3 window, Territory *inside,
                             Territory *outside, double volume)
{
    const double depth = depth_beyond(inside->tolerance, ledger->resolution);
    const Region region = region_in(window, (Condition){inside, WANT_INSIDE, depth},
                                    (Condition){outside, WANT_OUTSIDE, depth}, ledger->resolution);
    Imbalance found = {.volume = volume};

    found.exists = volume > depth * depth * depth &&
                   depth_find_point(ledger->arena, &region, window, &found.at);
    return found;
}

typedef struct ClashSearch {
    Body **bodies;
    Vec3 *at;
} ClashSearch;

static bool keeps_clear(void *context, int32_t a, int32_t b)
{
    const ClashSearch *const search = context;

    return !pair_clashes(search->bodies[a], search->bodies[b], search->at);
}

static Imbalance find_clash(Arena *arena, BodyList created, double volume)
{
    Imbalance found = {.volume = volume};
    ClashSearch search = {ARENA_ARRAY(arena, Body *, created.count), &found.at};
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, created.count);
    int32_t count = 0;

    for (int32_t i = 0; i < created.count && volume > 0; i++) {
        Body *const body = created.bodies[i];

        if (body && body->territory->part_count > 0) {
            boxes[count] = box3_grow(territory_box(body->territory), -body->tolerance);
            search.bodies[count++] = body;
        }
    }

    const BoxTree tree = boxtree_build(arena, boxes, count);

    found.exists = !boxtree_self_join(&tree, keeps_clear, &search);
    return found;
}

Balance balance_compute(Arena *arena, BodyList cancelled, BodyList created, double tolerance)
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
    Box3 window = has_solids ? with_heights(ledger.box, ledger.solids.min.z, ledger.solids.max.z)
                             : with_heights(ledger.box, 0, 0);
    Volumes volumes = {0};

    ledger.resolution = resolution_within(window);
    if (has_solids || ledger.has_columns)
        volumes = count_window(&ledger, window);
    if (has_solids && ledger.has_columns) {
        const double margin = box3_size(window).z + 8 * depth_beyond(tolerance, ledger.resolution);
        const double top = window.max.z + margin;
        const Volumes beyond = count_window(&ledger, with_heights(window, top, top));

        volumes = (Volumes){volumes.gap + beyond.gap, volumes.clash + beyond.clash,
                            volumes.outside + beyond.outside};
        window.max.z = top;
    }

    Territory *const old = ledger.cancelled.territory, *const new = ledger.created.territory;

    return (Balance){ledger.cancelled.volume, ledger.created.volume,
                     find_excess(&ledger, window, old, new, volumes.gap),
                     find_clash(arena, created, volumes.clash),
                     find_excess(&ledger, window, new, old, volumes.outside)};
}
