/*
 * Parcels in different SRIDs are never compared. This gives one 829 for each pair of SRIDs whose
 * parcels could meet on the ground, and none for those that are far apart.
 *
 * PostGIS takes the corners of each box to longitude and latitude. They are then put on a sphere,
 * where boxes can be compared with no trouble at the poles or at the 180th meridian.
 */
#include "pg/audit/stage.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "kernel/base/sort.h"
#include "pg/audit/transform.h"

#define SRID_OF_DEGREES 4326
#define EARTH_RADIUS 6371000.0

/* A finding lists at most about this many parcels, and the search then stops. */
#define MOST_PARCELS 10000

/* The serial numbers of these findings lie above those that a row gets for its own causes. */
#define FIRST_SERIAL (INT64_C(1) << 32)

typedef struct Zone {
    int32_t srid, first_batch, batch_count;
    int64_t row_count;
    bool is_on_globe; /* PostGIS could transform its boxes */
    Box3 *boxes;      /* of its batches, on the globe */
    BoxTree tree;
} Zone;

/* The search for the rows of a smaller zone that could meet those of a larger one. */
typedef struct ZoneJoin {
    Auditor *auditor;
    Arena *arena;
    const Zone *smaller, *larger;
    ARRAY_OF(const char *) parcels;
    bool is_found;
    const char *id, *other_id; /* the first such pair, in the order of ids */
} ZoneJoin;

typedef struct PlacedBatch {
    const SpoolEntry *entries;
    const SpoolRow *rows;
    Box3 *boxes; /* of its rows, on the globe; null if PostGIS could not transform them */
} PlacedBatch;

static Vec3 on_globe(Vec3 degrees)
{
    const double longitude = degrees.x * PI / 180, latitude = degrees.y * PI / 180;

    return vec3_scale(
        (Vec3){cos(latitude) * cos(longitude), cos(latitude) * sin(longitude), sin(latitude)},
        EARTH_RADIUS);
}

/* Replaces boxes in a map's coordinates by boxes that hold the same ground on the globe. */
static bool place_on_globe(Arena *arena, Box3 *boxes, int32_t count, int32_t srid)
{
    Vec3 *const corners = ARENA_ARRAY(arena, Vec3, 4 * (size_t)count);

    for (int32_t i = 0; i < count; i++)
        for (int c = 0; c < 4; c++)
            corners[4 * i + c] = (Vec3){c & 1 ? boxes[i].max.x : boxes[i].min.x,
                                        c & 2 ? boxes[i].max.y : boxes[i].min.y, 0};
    if (!points_transform(arena, corners, 4 * count, srid, SRID_OF_DEGREES))
        return false;
    for (int32_t i = 0; i < count; i++) {
        Box3 box = box3_empty();

        for (int c = 0; c < 4; c++)
            box = box3_with(box, on_globe(corners[4 * i + c]));

        /* Ground that spans d bulges by d * d / 8R. The rest allows for the map's own bending. */
        const double span = vec3_length(box3_size(box));

        boxes[i] = box3_grow(box, span * span / EARTH_RADIUS + DATUM_SLACK);
    }
    return true;
}

static PlacedBatch read_batch(const Auditor *auditor, Arena *arena, const SpoolBatch *batch)
{
    PlacedBatch placed = {.entries = spool_read_entries(&auditor->spool, batch),
                          .boxes = ARENA_ARRAY(arena, Box3, batch->row_count)};

    placed.rows = spool_read_rows(&auditor->spool, batch, placed.entries);
    for (int32_t i = 0; i < batch->row_count; i++)
        placed.boxes[i] = placed.entries[i].extent.box;
    if (!place_on_globe(arena, placed.boxes, batch->row_count, batch->srid))
        placed.boxes = NULL;
    return placed;
}

/* Notes a row of the smaller zone, with the row of the larger that it may meet if that is known. */
static void note_pair(ZoneJoin *join, const SpoolRow *row, const SpoolRow *other)
{
    const char *const id = row->facts.id ? arena_format(join->arena, "%s", row->facts.id) : NULL;
    const char *const other_id =
        other && other->facts.id ? arena_format(join->arena, "%s", other->facts.id) : NULL;

    ARRAY_PUSH(join->arena, join->parcels, id);
    if (other)
        ARRAY_PUSH(join->arena, join->parcels, other_id);
    if (!join->is_found || id_is_before(id, join->id) ||
        (!id_is_before(join->id, id) && id_is_before(other_id, join->other_id))) {
        join->id = id;
        join->other_id = other_id;
    }
    join->is_found = true;
}

typedef struct RowSearch {
    ZoneJoin *join;
    const PlacedBatch *batch, *others;
    int32_t row;
} RowSearch;

static bool visit_row(void *context, int32_t index)
{
    const RowSearch *const search = context;
    const SpoolRow *const row = &search->batch->rows[search->row];
    const SpoolRow *const other = &search->others->rows[index];

    if ((row->is_chosen || other->is_chosen) &&
        timeline_overlaps(&search->join->auditor->timeline, row->during, other->during))
        note_pair(search->join, row, other);
    return search->join->parcels.count < MOST_PARCELS;
}

/* Rows that have no place on the globe could meet any. */
static void note_batch(ZoneJoin *join, const SpoolBatch *batch, bool is_other_chosen)
{
    const Spool *const spool = &join->auditor->spool;
    const SpoolRow *const rows = spool_read_rows(spool, batch, spool_read_entries(spool, batch));

    for (int32_t i = 0; i < batch->row_count; i++)
        if (rows[i].is_chosen || is_other_chosen)
            note_pair(join, &rows[i], NULL);
}

static void join_batches(ZoneJoin *join, const SpoolBatch *batch, const SpoolBatch *other)
{
    GLUE_ARENA(arena);
    const PlacedBatch rows = read_batch(join->auditor, &arena, batch);
    const PlacedBatch others = read_batch(join->auditor, &arena, other);

    if (rows.boxes && others.boxes) {
        const BoxTree tree = boxtree_build(&arena, others.boxes, other->row_count);
        RowSearch search = {join, &rows, &others, 0};

        while (search.row < batch->row_count &&
               boxtree_search(&tree, rows.boxes[search.row], visit_row, &search))
            search.row++;
    } else {
        note_batch(join, batch, other->has_chosen);
    }
    arena_free(&arena);
}

typedef struct BatchSearch {
    ZoneJoin *join;
    const SpoolBatch *batch;
    MemoryContext memory; /* for one pair of batches */
} BatchSearch;

static bool visit_batch(void *context, int32_t index)
{
    const BatchSearch *const search = context;
    ZoneJoin *const join = search->join;
    const SpoolBatch *const other =
        &join->auditor->spool.batches[join->larger->first_batch + index];

    if (search->batch->has_chosen || other->has_chosen)
        join_batches(join, search->batch, other);
    MemoryContextReset(search->memory);
    return join->parcels.count < MOST_PARCELS;
}

static bool has_chosen(const Spool *spool, const Zone *zone)
{
    for (int32_t i = 0; i < zone->batch_count; i++)
        if (spool->batches[zone->first_batch + i].has_chosen)
            return true;
    return false;
}

static void report_zones(const ZoneJoin *join)
{
    const Zone *const smaller = join->smaller, *const larger = join->larger;
    const char *const what =
        psprintf("clashes between parcels with SRID %d and SRID %d could not be judged",
                 smaller->srid, larger->srid);
    const char *const why =
        smaller->is_on_globe && larger->is_on_globe
            ? "some of them lie close together; bring them into one system with ST_Transform"
            : psprintf("it is not known where those with SRID %d lie; use ST_SetSRID or "
                       "ST_Transform",
                       smaller->is_on_globe ? larger->srid : smaller->srid);

    stage_report(join->auditor, (AuditResult){.finding = finding_not_checked(what, why),
                                              .id = join->id,
                                              .other_id = join->other_id,
                                              .subject = smaller->first_batch,
                                              .serial = FIRST_SERIAL + larger->srid,
                                              .parcels = {join->parcels.items, join->parcels.count},
                                              .unchecked = AUDIT_CLASHES | AUDIT_GAPS});
}

static void join_zones(Auditor *auditor, const Zone *smaller, const Zone *larger)
{
    MemoryContext memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval zones", ALLOCSET_DEFAULT_SIZES);
    const Host host = glue_host_in(memory);
    Arena arena = arena_create(&host, NULL, 0);
    ZoneJoin join = {.auditor = auditor, .arena = &arena, .smaller = smaller, .larger = larger};
    BatchSearch search = {
        &join, NULL, AllocSetContextCreate(memory, "cadval zone batches", ALLOCSET_DEFAULT_SIZES)};
    MemoryContext caller = MemoryContextSwitchTo(search.memory);

    for (int32_t i = 0; i < smaller->batch_count && join.parcels.count < MOST_PARCELS; i++) {
        CHECK_FOR_INTERRUPTS();
        search.batch = &auditor->spool.batches[smaller->first_batch + i];
        if (smaller->is_on_globe && larger->is_on_globe)
            boxtree_search(&larger->tree, smaller->boxes[i], visit_batch, &search);
        else
            note_batch(&join, search.batch, has_chosen(&auditor->spool, larger));
        MemoryContextReset(search.memory);
    }
    if (join.is_found)
        report_zones(&join);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(memory);
}

static bool is_larger(const void *context, int32_t a, int32_t b)
{
    const Zone *const zones = context;

    return zones[a].row_count != zones[b].row_count ? zones[a].row_count > zones[b].row_count
                                                    : zones[a].srid > zones[b].srid;
}

static void place_zone(Arena *arena, const Spool *spool, Zone *zone)
{
    zone->boxes = ARENA_ARRAY(arena, Box3, zone->batch_count);
    for (int32_t i = 0; i < zone->batch_count; i++)
        zone->boxes[i] = spool->batches[zone->first_batch + i].extent.box;
    zone->is_on_globe = place_on_globe(arena, zone->boxes, zone->batch_count, zone->srid);
    if (zone->is_on_globe)
        zone->tree = boxtree_build(arena, zone->boxes, zone->batch_count);
}

/* The batches are in the order of their SRIDs. Rows in degrees or with no box have their own 829.
 */
void audit_zones(Auditor *auditor)
{
    GLUE_ARENA(arena);
    ARRAY_OF(Zone) zones = {0};

    for (int32_t i = 0; i < auditor->spool.batch_count; i++) {
        const SpoolBatch *const batch = &auditor->spool.batches[i];

        if (!extent_is_placed(&batch->extent) || is_in_degrees(auditor, batch->srid))
            continue;
        if (zones.count == 0 || zones.items[zones.count - 1].srid != batch->srid)
            ARRAY_PUSH(&arena, zones, (Zone){.srid = batch->srid, .first_batch = i});
        zones.items[zones.count - 1].batch_count++;
        zones.items[zones.count - 1].row_count += batch->row_count;
    }

    int32_t *const order = ARENA_ARRAY(&arena, int32_t, zones.count);

    for (int32_t i = 0; i < zones.count; i++) {
        order[i] = i;
        if (zones.count > 1)
            place_zone(&arena, &auditor->spool, &zones.items[i]);
    }
    sort_indexes(&arena, order, zones.count, is_larger, zones.items);

    /* A zone that is nowhere could meet all others. It is reported once, against the largest. */
    for (int32_t i = 1; i < zones.count; i++) {
        const Zone *const smaller = &zones.items[order[i]];

        for (int32_t j = 0; j < i; j++)
            if (j == 0 || (smaller->is_on_globe && zones.items[order[j]].is_on_globe))
                join_zones(auditor, smaller, &zones.items[order[j]]);
    }
    arena_free(&arena);
}
