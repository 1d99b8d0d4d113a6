/*
 * The second stage of an audit: every pair of parcels that clash, once.
 *
 * A batch is joined with itself, and then with each batch that its box meets. Of two such batches
 * the one with the larger parcel is the host, whose parcels are prepared once and kept. The other's
 * rows are guests, which are fetched one at a time and only if their boxes meet a host's. So huge
 * common property is not prepared again for each batch of the flats around it.
 */
#include "pg/audit/stage.h"

#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "kernel/base/boxtree.h"
#include "kernel/geometry/ewkb.h"
#include "kernel/pair/pair.h"
#include "pg/audit/progress.h"

#define NOT_JUDGED "the parcel's clashes could not be judged"

/* The serial numbers of a parcel's 829s, so that it gets one for each cause. */
typedef enum Doubt {
    DOUBT_SHAPE,
    DOUBT_SRID,
    DOUBT_FAILURE
} Doubt;

/* What lasts from batch to batch. */
typedef struct Registry {
    Arena arena;
    BoxTree batches;
    int32_t main_srid;
    FmgrInfo overlaps;
} Registry;

typedef struct Party {
    SpoolRow row;
    const Reach *reach;
    Arena *arena;
    PreparedParcel *prepared; /* made on first use */
    PreparedState state;
    bool is_doubted;
} Party;

typedef struct Meeting {
    Auditor *auditor;
    Registry *registry;
    const SpoolBatch *batch;
    Party *hosts;
    BoxTree tree;

    const SpoolBatch *guest_batch;
    const SpoolEntry *guest_entries;
    int32_t guest_index;
    bool has_guest; /* whether it has been fetched */
    Party guest;
    Arena guest_arena, empty_guest_arena;

    Party *a, *b; /* the pair in hand */
} Meeting;

/* The SRID of most parcels. The batches are in the order of their SRIDs, and the last wins a tie.
 */
static int32_t find_main_srid(const Auditor *auditor)
{
    int64_t most = 0, count = 0;
    int32_t main_srid = 0, srid = 0;

    for (int32_t i = 0; i < auditor->spool.batch_count; i++) {
        const SpoolBatch *const batch = &auditor->spool.batches[i];

        if (!reach_is_placed(&batch->reach) || is_in_degrees(auditor, batch->srid))
            continue;
        count = (batch->srid == srid ? count : 0) + batch->row_count;
        srid = batch->srid;
        if (count >= most)
            most = count, main_srid = srid;
    }
    return main_srid;
}

static Registry *registry_of(Auditor *auditor)
{
    if (auditor->state)
        return auditor->state;

    MemoryContext caller = MemoryContextSwitchTo(auditor->lasting);
    const Spool *const spool = &auditor->spool;
    Registry *const registry = palloc(sizeof(Registry));

    registry->arena = arena_create(&glue_host, NULL, 0);

    Box3 *const boxes = ARENA_ZEROED(&registry->arena, Box3, spool->batch_count);

    for (int32_t i = 0; i < spool->batch_count; i++)
        if (reach_is_placed(&spool->batches[i].reach))
            boxes[i] = spool->batches[i].reach.box;
    registry->batches = boxtree_build(&registry->arena, boxes, spool->batch_count);
    registry->main_srid = find_main_srid(auditor);
    fmgr_info(type_is_range(auditor->during_type) ? F_RANGE_OVERLAPS
                                                  : F_MULTIRANGE_OVERLAPS_MULTIRANGE,
              &registry->overlaps);
    MemoryContextSwitchTo(caller);
    auditor->state = registry;
    return registry;
}

static void prepare(const Meeting *meeting, Party *party)
{
    if (party->prepared)
        return;

    const Geometry geometry = ewkb_read(party->arena, party->row.ewkb, party->row.ewkb_size);

    party->prepared = parcel_prepare(party->arena, &geometry, meeting->auditor->options->tolerance);
    party->state = prepared_state(party->prepared);
}

/* Gives the parcel an 829 if its shape allows no verdict. */
static bool doubt_shape(const Meeting *meeting, Party *party)
{
    const char *const why = unjudgeable_because(party->state);

    if (why && !party->is_doubted)
        stage_report_unchecked(meeting->auditor, &party->row, DOUBT_SHAPE, NOT_JUDGED, why);
    party->is_doubted = why != NULL;
    return party->is_doubted;
}

static bool is_number(const char *label)
{
    return label[strspn(label, "0123456789")] == '\0';
}

/* Whole numbers go by value, and other ids by their bytes. */
static bool label_is_before(const char *a, const char *b)
{
    if (!a || !b)
        return a != NULL;
    if (is_number(a) && is_number(b) && strlen(a) != strlen(b))
        return strlen(a) < strlen(b);
    return strcmp(a, b) < 0;
}

static void report_clash(const Meeting *meeting, Party *a, Party *b)
{
    const double tolerance = meeting->auditor->options->tolerance;
    ARENA_SCRATCH(scratch, a->arena);
    Vec3 witness;

    if (pair_clashes(a->prepared, b->prepared, &witness)) {
        const double volume = pair_overlap_volume(a->prepared, b->prepared);
        Finding finding = {.code = FAULT_CLASH,
                           .measure = volume,
                           .location = geometry_of_point(&scratch, witness)};

        finding.location->srid = meeting->batch->srid;
        finding.message = arena_format(
            &scratch,
            "the two parcels share %s, deeper than the tolerance of %.4g; move a boundary",
            volume_in_words(&scratch, volume), tolerance);
        stage_report(meeting->auditor, &a->row, &b->row, b->row.number, finding);
    }
    arena_free(&scratch);
}

static void judge_pair(void *context)
{
    const Meeting *const meeting = context;
    Party *const a = meeting->a, *const b = meeting->b;
    const double tolerance = meeting->auditor->options->tolerance;

    prepare(meeting, a);
    prepare(meeting, b);
    if (unjudgeable_because(a->state) || unjudgeable_because(b->state)) {
        if (box3_meets(prepared_core(a->prepared, tolerance),
                       prepared_core(b->prepared, tolerance))) {
            doubt_shape(meeting, a);
            doubt_shape(meeting, b);
        }
    } else if (label_is_before(b->row.label, a->row.label)) {
        report_clash(meeting, b, a);
    } else {
        report_clash(meeting, a, b);
    }
}

/* Runs work on meeting->a and meeting->b, which may be one parcel. A failure takes every parcel
 * with it. */
static void attempt(Meeting *meeting, void (*work)(void *context))
{
    Auditor *const auditor = meeting->auditor;
    const char *const reason = auditor->sandbox->reason;

    if (sandbox_run(auditor->sandbox, work, meeting))
        return;
    stage_report_unchecked(auditor, &meeting->a->row, DOUBT_FAILURE, NOT_JUDGED, reason);
    stage_report_unchecked(auditor, &meeting->b->row, DOUBT_FAILURE, NOT_JUDGED, reason);
    for (int32_t i = 0; i < meeting->batch->row_count; i++)
        meeting->hosts[i].prepared = NULL;
    meeting->guest.prepared = NULL;
    meeting->guest_arena = meeting->empty_guest_arena;
}

static void check_pair(Meeting *meeting, Party *a, Party *b)
{
    if (a->row.during && b->row.during &&
        !DatumGetBool(FunctionCall2(&meeting->registry->overlaps, a->row.during, b->row.during)))
        return;
    CHECK_FOR_INTERRUPTS();
    meeting->a = a;
    meeting->b = b;
    attempt(meeting, judge_pair);
}

static bool visit_hosts(void *context, int32_t first, int32_t second)
{
    Meeting *const meeting = context;

    if (reach_meets(meeting->hosts[first].reach, meeting->hosts[second].reach))
        check_pair(meeting, &meeting->hosts[first], &meeting->hosts[second]);
    return true;
}

static bool visit_guest(void *context, int32_t host)
{
    Meeting *const meeting = context;
    const Reach *const reach = &meeting->guest_entries[meeting->guest_index].reach;

    if (!reach_meets(meeting->hosts[host].reach, reach))
        return true;
    if (!meeting->has_guest)
        meeting->guest =
            (Party){.row = spool_read_row(&meeting->auditor->spool, meeting->guest_batch,
                                          meeting->guest_entries, meeting->guest_index),
                    .arena = &meeting->guest_arena};
    meeting->has_guest = true;
    check_pair(meeting, &meeting->hosts[host], &meeting->guest);
    return true;
}

static bool is_host_of(const SpoolBatch *host, const SpoolBatch *guest)
{
    return host->largest_row != guest->largest_row ? host->largest_row > guest->largest_row
                                                   : host < guest;
}

static bool visit_batch(void *context, int32_t index)
{
    Meeting *const meeting = context;
    const Spool *const spool = &meeting->auditor->spool;
    const SpoolBatch *const host = meeting->batch, *const guests = &spool->batches[index];

    if (guests->srid != host->srid || !reach_meets(&host->reach, &guests->reach) ||
        !is_host_of(host, guests))
        return true;

    MemoryContext memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval guests", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(memory);

    progress_tick(host - spool->batches, spool->batch_count);
    meeting->guest_batch = guests;
    meeting->guest_entries = spool_read_entries(spool, guests);
    for (int32_t i = 0; i < guests->row_count; i++) {
        if (!reach_meets(&host->reach, &meeting->guest_entries[i].reach))
            continue;
        meeting->guest_index = i;
        meeting->has_guest = false;
        boxtree_search(&meeting->tree, meeting->guest_entries[i].reach.box, visit_guest, meeting);
        arena_rewind(&meeting->guest_arena, meeting->empty_guest_arena);
    }
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(memory);
    return true;
}

static void judge_alone(void *context)
{
    const Meeting *const meeting = context;

    prepare(meeting, meeting->a);
    doubt_shape(meeting, meeting->a);
}

/* Rows that have no box. Those that could not be read at all got their 829 in the first stage. */
static void doubt_unplaced(Meeting *meeting)
{
    for (int32_t i = 0; i < meeting->batch->row_count; i++) {
        meeting->a = meeting->b = &meeting->hosts[i];
        if (!meeting->a->row.refusal)
            attempt(meeting, judge_alone);
    }
}

static void doubt_srid(const Meeting *meeting, const char *why)
{
    for (int32_t i = 0; i < meeting->batch->row_count; i++)
        stage_report_unchecked(meeting->auditor, &meeting->hosts[i].row, DOUBT_SRID, NOT_JUDGED,
                               why);
}

static void join_batch(Meeting *meeting)
{
    const int32_t count = meeting->batch->row_count;
    GLUE_ARENA(arena);
    Box3 *const boxes = ARENA_ARRAY(&arena, Box3, count);
    _Alignas(ARENA_ALIGNMENT) char guest_buffer[32768];

    for (int32_t i = 0; i < count; i++)
        boxes[i] = meeting->hosts[i].reach->box;
    meeting->tree = boxtree_build(&arena, boxes, count);
    meeting->empty_guest_arena =
        arena_create(&meeting->auditor->sandbox->host, guest_buffer, sizeof guest_buffer);
    meeting->guest_arena = meeting->empty_guest_arena;
    boxtree_self_join(&meeting->tree, visit_hosts, meeting);
    boxtree_search(&meeting->registry->batches, meeting->batch->reach.box, visit_batch, meeting);
    arena_free(&arena);
}

void check_clashes(Auditor *auditor, const SpoolBatch *batch)
{
    const SpoolEntry *const entries = spool_read_entries(&auditor->spool, batch);
    const SpoolRow *const rows = spool_read_rows(&auditor->spool, batch, entries);
    Meeting meeting = {.auditor = auditor,
                       .registry = registry_of(auditor),
                       .batch = batch,
                       .hosts = palloc(batch->row_count * sizeof(Party))};

    for (int32_t i = 0; i < batch->row_count; i++)
        meeting.hosts[i] =
            (Party){.row = rows[i], .reach = &entries[i].reach, .arena = &auditor->sandbox->arena};
    if (!reach_is_placed(&batch->reach)) {
        doubt_unplaced(&meeting);
    } else if (is_in_degrees(auditor, batch->srid)) {
        doubt_srid(&meeting, "it is in longitude and latitude");
    } else {
        if (batch->srid != meeting.registry->main_srid)
            doubt_srid(&meeting,
                       psprintf("it has SRID %d, and most parcels have %d; use ST_Transform",
                                batch->srid, meeting.registry->main_srid));
        join_batch(&meeting);
    }
}
