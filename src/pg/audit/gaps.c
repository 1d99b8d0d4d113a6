/*
 * The gaps between 2D parcels. The kernel starts from the lots of one batch, and asks for others by
 * their boxes as it follows a gap. So memory holds only the batches that those gaps pass through.
 */
#include "pg/audit/stage.h"

#include "miscadmin.h"

#include "kernel/base/hash.h"
#include "kernel/base/sort.h"
#include "kernel/land/gaps.h"

/*
 * The kernel gives a gap to the lot with the lowest number beside it. When the search is for the
 * gaps of certain lots, this is added to the numbers of all others.
 */
#define BEHIND (INT64_C(1) << 48)

typedef struct LotRow {
    SpoolRow row;
    Claim *claim;
    bool is_start; /* the search of one moment starts from it */
} LotRow;

typedef struct LoadedBatch {
    const SpoolBatch *batch;
    const SpoolEntry *entries;
    BoxTree tree;
    LotRow **lots; /* each read on first use */
} LoadedBatch;

/* A time at which a lot may have a gap beside it that it did not have before. */
typedef struct LotEvent {
    Moment moment;
    int32_t lot;
} LotEvent;

typedef ARRAY_OF(LotEvent) LotEvents;
typedef ARRAY_OF(GapLot) GapLots;

typedef struct GapSearch {
    Auditor *auditor;
    Arena *arena;
    const SpoolBatch *batch;
    ARRAY_OF(LoadedBatch *) loaded; /* the first is the batch itself */
    const Moment *moment;           /* only the lots alive then count; null without `during` */
    Moment *next_change; /* unless null, the first later time that a lot looked at begins or ends */
} GapSearch;

typedef void (*LotRowVisitor)(void *context, LotRow *lot);

typedef struct LotQuery {
    GapSearch *search;
    RowExtent extent;
    LotRowVisitor visit;
    void *context;
    LoadedBatch *batch;
} LotQuery;

static LoadedBatch *load_batch(GapSearch *search, const SpoolBatch *batch)
{
    for (int32_t i = 0; i < search->loaded.count; i++)
        if (search->loaded.items[i]->batch == batch)
            return search->loaded.items[i];

    LoadedBatch *const loaded = ARENA_ARRAY(search->arena, LoadedBatch, 1);
    const SpoolEntry *const entries = spool_read_entries(&search->auditor->spool, batch);
    Box3 *const boxes = ARENA_ARRAY(search->arena, Box3, batch->row_count);

    for (int32_t i = 0; i < batch->row_count; i++) {
        boxes[i] = entries[i].extent.box;
        boxes[i].min.z = boxes[i].max.z = 0;
    }
    *loaded = (LoadedBatch){batch, entries, boxtree_build(search->arena, boxes, batch->row_count),
                            ARENA_ZEROED(search->arena, LotRow *, batch->row_count)};
    ARRAY_PUSH(search->arena, search->loaded, loaded);
    return loaded;
}

static LotRow *new_lot(const GapSearch *search, SpoolRow row)
{
    LotRow *const lot = ARENA_ARRAY(search->arena, LotRow, 1);

    *lot = (LotRow){.row = row, .claim = spool_row_claim(search->arena, &row)};
    return lot;
}

static bool visit_entry(void *context, int32_t index)
{
    const LotQuery *const query = context;
    const LoadedBatch *const loaded = query->batch;

    if (loaded->entries[index].has_z ||
        !extents_meet_in_time(&query->extent, &loaded->entries[index].extent))
        return true;
    if (!loaded->lots[index])
        loaded->lots[index] =
            new_lot(query->search, spool_read_row(&query->search->auditor->spool, loaded->batch,
                                                  loaded->entries, index));
    query->visit(query->context, loaded->lots[index]);
    return true;
}

static bool holds_lots(const GapSearch *search, const SpoolBatch *batch)
{
    return batch->has_2d && batch->srid == search->batch->srid && extent_is_placed(&batch->extent);
}

static bool visit_batch(void *context, int32_t index)
{
    LotQuery *const query = context;
    const SpoolBatch *const batch = &query->search->auditor->spool.batches[index];

    if (holds_lots(query->search, batch) && extents_meet_in_time(&query->extent, &batch->extent)) {
        query->batch = load_batch(query->search, batch);
        boxtree_search(&query->batch->tree, query->extent.box, visit_entry, query);
    }
    return true;
}

/* The spool's boxes lie a little inside the lots' bounds, so the search is widened to match. */
static void find_lots(GapSearch *search, RowExtent extent, LotRowVisitor visit, void *context)
{
    const Auditor *const auditor = search->auditor;
    LotQuery query = {search, extent, visit, context, NULL};

    if (auditor->coverage)
        coverage_require(auditor->coverage, extent.box);
    query.extent.box = box_as_column(extent.box, auditor->settings->options.tolerance);
    boxtree_search(&auditor->batches, query.extent.box, visit_batch, &query);
}

static GapLot gap_lot(const GapSearch *search, const LotRow *lot)
{
    const bool is_first = search->moment ? lot->is_start : lot->row.is_chosen;

    return (GapLot){lot->row.number + (is_first ? 0 : BEHIND), &lot->claim->geometry};
}

static LotRow *lot_of_number(const GapSearch *search, int64_t number)
{
    for (int32_t i = 0; i < search->loaded.count; i++) {
        const LoadedBatch *const loaded = search->loaded.items[i];
        const int64_t index = number % BEHIND - loaded->batch->first_row;

        if (index >= 0 && index < loaded->batch->row_count)
            return loaded->lots[index];
    }
    arena_fail(search->arena, FAILURE_INTERNAL, NULL, "a gap lies beside an unknown lot");
}

typedef struct KernelQuery {
    const GapSearch *search;
    GapLotVisitor visit;
    void *visitor;
} KernelQuery;

static void note_change(const GapSearch *search, Moment change)
{
    const Timeline *const timeline = &search->auditor->timeline;

    if (timeline_compare(timeline, change, *search->moment) > 0 &&
        timeline_compare(timeline, change, *search->next_change) < 0)
        *search->next_change = change;
}

static void note_changes_of(const GapSearch *search, const LotRow *lot)
{
    const Timeline *const timeline = &search->auditor->timeline;

    for (int32_t i = 0; i < timeline_period_count(timeline, lot->row.during); i++) {
        const Period period = timeline_period(timeline, lot->row.during, i);

        note_change(search, period.first);
        if (!period.last.infinite)
            note_change(search, moment_after(period));
    }
}

static void pass_to_kernel(void *context, LotRow *lot)
{
    const KernelQuery *const query = context;
    const GapSearch *const search = query->search;

    if (search->next_change)
        note_changes_of(search, lot);
    if (!search->moment ||
        timeline_holds(&search->auditor->timeline, lot->row.during, *search->moment))
        query->visit(query->visitor, gap_lot(search, lot));
}

static void search_for_kernel(void *context, Box3 box, GapLotVisitor visit, void *visitor)
{
    GapSearch *const search = context;
    KernelQuery query = {search, visit, visitor};

    find_lots(search, (RowExtent){box, search->batch->extent.from, search->batch->extent.until},
              pass_to_kernel, &query);
}

static LotSource lot_source(GapSearch *search)
{
    const Auditor *const auditor = search->auditor;
    Box3 extent = box3_empty();

    for (int32_t i = 0; i < auditor->spool.batch_count; i++)
        if (holds_lots(search, &auditor->spool.batches[i]))
            extent = box3_union(extent, auditor->spool.batches[i].extent.box);

    /* There may be lots that were not read, so the kernel must be free to ask for them. */
    if (auditor->coverage)
        extent = box3_grow(box3_union(extent, auditor->coverage->read.nodes[0].box),
                           auditor->settings->gaps);
    extent = box3_grow(extent, auditor->settings->options.tolerance);
    extent.min.z = extent.max.z = 0;
    return (LotSource){search, search_for_kernel, extent};
}

/* Between rough surveys, a gap counts only if it is also one at the greatest of their accuracies.
 */
static bool exceeds_accuracy(GapSearch *search, Arena *arena, LotSource source, const Gap *gap)
{
    const AuditSettings *const settings = search->auditor->settings;
    GapLot *const beside = ARENA_ARRAY(arena, GapLot, gap->lot_count);
    double tolerance = settings->options.tolerance;

    for (int32_t i = 0; i < gap->lot_count; i++) {
        const LotRow *const lot = lot_of_number(search, gap->lots[i]);

        beside[i] = gap_lot(search, lot);
        if (!claim_unusable_because(&lot->row.facts, false))
            tolerance = greater(tolerance, lot->row.facts.tolerance);
    }
    if (tolerance == settings->options.tolerance)
        return true;

    const Gaps rough = gaps_find(arena, beside, gap->lot_count, source, tolerance, settings->gaps);

    for (int32_t i = 0; i < rough.count; i++)
        if (box3_meets(gap->extent, (Box3){rough.items[i].at, rough.items[i].at}))
            return true;
    return false;
}

/* The same for a gap each time that it is found, as it is whenever a lot beside it changes. */
static int64_t gap_hash(const Gap *gap, int32_t srid, double tolerance)
{
    const double step = greater(tolerance, 1e-6);
    const double values[] = {gap->extent.min.x, gap->extent.min.y, gap->extent.max.x,
                             gap->extent.max.y, gap->area};
    uint64_t hash = (uint64_t)srid;

    for (size_t i = 0; i < lengthof(values); i++)
        hash = hash_mix(hash ^ sort_key_of(round(values[i] / step)));
    return (int64_t)hash;
}

typedef struct GapNames {
    const Gap *gap;
    const char **ids;
} GapNames;

/* Lengths are compared in single precision, so that rounding does not order two equal ones. */
static bool has_longer_border(const void *context, int32_t a, int32_t b)
{
    const GapNames *const names = context;
    const float first = (float)names->gap->borders[a], second = (float)names->gap->borders[b];

    return first != second ? first > second : id_is_before(names->ids[a], names->ids[b]);
}

/* The two lots that run furthest beside the gap come first. */
static const char **ids_beside(const GapSearch *search, Arena *arena, const Gap *gap)
{
    const GapNames names = {gap, ARENA_ARRAY(arena, const char *, gap->lot_count)};
    const char **const ids = ARENA_ARRAY(arena, const char *, gap->lot_count);
    int32_t *const order = ARENA_ARRAY(arena, int32_t, gap->lot_count);
    const int32_t main_count = Min(gap->lot_count, 2);

    for (int32_t i = 0; i < gap->lot_count; i++) {
        names.ids[i] = lot_of_number(search, gap->lots[i])->row.facts.id;
        order[i] = i;
    }
    sort_indexes(arena, order, gap->lot_count, has_longer_border, &names);
    for (int32_t i = 0; i < gap->lot_count; i++)
        ids[i] = names.ids[order[i]];
    ids_sort(arena, ids, main_count);
    ids_sort(arena, ids + main_count, gap->lot_count - main_count);
    return ids;
}

static void report_gap(GapSearch *search, Arena *arena, const Gap *gap, int32_t serial)
{
    const AuditSettings *const settings = search->auditor->settings;
    FaultPiece piece = {.code = FAULT_UNCLAIMED,
                        .size = gap->area,
                        .is_area = true,
                        .srid = search->batch->srid,
                        .at = gap->at,
                        .extent = gap->extent,
                        .ids = ids_beside(search, arena, gap),
                        .id_count = gap->lot_count};

    stage_report(search->auditor,
                 (AuditResult){.finding = unclaimed_finding(arena, &piece, settings->gaps),
                               .id = piece.ids[0],
                               .other_id = piece.id_count > 1 ? piece.ids[1] : NULL,
                               .subject = search->moment ? 0 : gap->lots[0],
                               .serial = search->moment ? gap_hash(gap, piece.srid,
                                                                   settings->options.tolerance)
                                                        : serial,
                               .parcels = {piece.ids, piece.id_count},
                               .pieces = {&piece, 1, 1}});
}

static void report_gaps_beside(GapSearch *search, LotSource source, GapLots own)
{
    const AuditSettings *const settings = search->auditor->settings;
    ARENA_SCRATCH(scratch, search->arena);
    const Gaps gaps = gaps_find(&scratch, own.items, own.count, source, settings->options.tolerance,
                                settings->gaps);

    for (int32_t i = 0; i < gaps.count; i++)
        if (exceeds_accuracy(search, &scratch, source, &gaps.items[i]))
            report_gap(search, &scratch, &gaps.items[i], i);
    arena_free(&scratch);
}

typedef struct EventList {
    GapSearch *search;
    LotEvents events;
    int32_t lot; /* whose events are being listed */
} EventList;

static void add_event(EventList *list, Moment moment)
{
    const GapSearch *const search = list->search;

    if (timeline_holds(&search->auditor->timeline,
                       search->loaded.items[0]->lots[list->lot]->row.during, moment))
        ARRAY_PUSH(search->arena, list->events, (LotEvent){moment, list->lot});
}

/* A gap opens when a lot beside it begins or when a neighbour ends. */
static void add_events_of_neighbour(void *context, LotRow *neighbour)
{
    EventList *const list = context;
    const Auditor *const auditor = list->search->auditor;
    const bool is_itself = neighbour == list->search->loaded.items[0]->lots[list->lot];

    for (int32_t i = 0; i < timeline_period_count(&auditor->timeline, neighbour->row.during); i++) {
        const Period period = timeline_period(&auditor->timeline, neighbour->row.during, i);

        if (is_itself)
            add_event(list, period.first);
        else if (!period.last.infinite)
            add_event(list, moment_after(period));
    }
}

static bool is_earlier(const void *context, int32_t a, int32_t b)
{
    const EventList *const list = context;

    return timeline_compare(&list->search->auditor->timeline, list->events.items[a].moment,
                            list->events.items[b].moment) < 0;
}

/* Searches once for each moment, from the lots that have an event then. */
static void report_gaps_in_time(GapSearch *search, LotSource source, GapLots own)
{
    const LoadedBatch *const batch = search->loaded.items[0];
    EventList list = {.search = search};

    for (int32_t i = 0; i < own.count; i++) {
        list.lot = (int32_t)(own.items[i].number - batch->batch->first_row);

        RowExtent extent = batch->entries[list.lot].extent;

        extent.box = box3_grow(extent.box, 3 * search->auditor->settings->options.tolerance);
        find_lots(search, extent, add_events_of_neighbour, &list);
    }

    int32_t *const order = ARENA_ARRAY(search->arena, int32_t, list.events.count);

    for (int32_t i = 0; i < list.events.count; i++)
        order[i] = i;
    sort_indexes(search->arena, order, list.events.count, is_earlier, &list);
    for (int32_t first = 0, end = 0; first < list.events.count; first = end) {
        CHECK_FOR_INTERRUPTS();
        search->moment = &list.events.items[order[first]].moment;
        own.count = 0;
        for (; end < list.events.count && !is_earlier(&list, order[first], order[end]); end++) {
            LotRow *const lot = batch->lots[list.events.items[order[end]].lot];

            if (!lot->is_start) {
                lot->is_start = true;
                own.items[own.count++] = gap_lot(search, lot);
            }
        }
        report_gaps_beside(search, source, own);
        for (int32_t i = first; i < end; i++)
            batch->lots[list.events.items[order[i]].lot]->is_start = false;
    }
}

/*
 * Under only_when the other lots make no search of their own, and one that lies far along a gap can
 * open or close it. A search gives the same answer until a lot that it looked at begins or ends, so
 * the chosen lot searches again at each such time in its life.
 */
static void report_gaps_in_life(GapSearch *search, LotSource source, LotRow *lot)
{
    const Timeline *const timeline = &search->auditor->timeline;

    lot->is_start = true;
    for (int32_t i = 0; i < timeline_period_count(timeline, lot->row.during); i++) {
        const Period period = timeline_period(timeline, lot->row.during, i);
        Moment moment, next = period.first;

        search->moment = &moment;
        search->next_change = &next;
        while (!is_never(next) && timeline_compare(timeline, next, period.last) <= 0) {
            GapLot start = gap_lot(search, lot);

            CHECK_FOR_INTERRUPTS();
            moment = next;
            next = NEVER;
            report_gaps_beside(search, source, (GapLots){&start, 1, 1});
        }
        search->moment = search->next_change = NULL;
    }
    lot->is_start = false;
}

static void search_batch(void *context)
{
    GapSearch *const search = context;
    const LoadedBatch *const batch = load_batch(search, search->batch);
    const SpoolRow *const rows =
        spool_read_rows(&search->auditor->spool, search->batch, batch->entries);
    GapLots own = {0};

    for (int32_t i = 0; i < search->batch->row_count; i++) {
        if (batch->entries[i].has_z || !rows[i].is_chosen)
            continue;
        batch->lots[i] = new_lot(search, rows[i]);
        ARRAY_PUSH(search->arena, own, gap_lot(search, batch->lots[i]));
    }
    if (own.count == 0)
        return;

    const AuditSettings *const settings = search->auditor->settings;
    const LotSource source = lot_source(search);

    if (!settings->has_during)
        report_gaps_beside(search, source, own);
    else if (!settings->has_only_when)
        report_gaps_in_time(search, source, own);
    else
        for (int32_t i = 0; i < own.count; i++)
            report_gaps_in_life(search, source, lot_of_number(search, own.items[i].number));
}

/* The serial number of the 829 lies apart from those that the search for clashes gives. */
void audit_gaps(Auditor *auditor, const SpoolBatch *batch)
{
    GapSearch search = {.auditor = auditor, .arena = &auditor->sandbox->arena, .batch = batch};

    if (!holds_lots(&search, batch) || !batch->has_chosen || is_in_degrees(auditor, batch->srid) ||
        sandbox_run(auditor->sandbox, search_batch, &search))
        return;

    const SpoolEntry *const entries = spool_read_entries(&auditor->spool, batch);
    const SpoolRow *const rows = spool_read_rows(&auditor->spool, batch, entries);

    for (int32_t i = 0; i < batch->row_count; i++)
        if (!entries[i].has_z && rows[i].is_chosen)
            stage_report_unchecked(auditor, &rows[i], -1, AUDIT_GAPS,
                                   "the gaps beside the parcel could not be looked for",
                                   auditor->sandbox->reason);
}
