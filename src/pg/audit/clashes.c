/*
 * Every pair of parcels that clash, once.
 *
 * A batch is joined with itself, and then with each batch that its box meets. Of two such batches,
 * the one with the larger parcel is the outer side of the join, whose parcels are prepared once and
 * kept. The inner side's rows are fetched one at a time, and only if their boxes meet an outer
 * row's. So huge common property is not prepared again for each batch of the flats around it.
 */
#include "pg/audit/stage.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/audit/progress.h"

/* The serial numbers of a parcel's 829s, so that it gets one for each cause. */
typedef enum UncheckedCause {
    CAUSE_ROW,
    CAUSE_DEGREES,
    CAUSE_FAILURE
} UncheckedCause;

typedef struct JoinRow {
    SpoolRow row;
    const RowExtent *extent;
    Arena *arena;
    Claim *claim;            /* made on first use */
    const char *unjudgeable; /* why, if it is so; known once there is a claim */
    bool is_reported;        /* as unjudgeable */
} JoinRow;

typedef struct BatchJoin {
    Auditor *auditor;
    const SpoolBatch *outer_batch;
    JoinRow *outer;
    BoxTree tree; /* of the outer rows */

    const SpoolBatch *inner_batch;
    const SpoolEntry *inner_entries;
    int32_t inner_index;
    bool has_inner; /* whether that row has been fetched */
    JoinRow inner;
    Arena inner_arena, empty_inner_arena;

    JoinRow *a, *b; /* the pair in hand */
} BatchJoin;

static void report_not_judged(const BatchJoin *join, const JoinRow *row, UncheckedCause cause,
                              const char *why)
{
    stage_report_unchecked(join->auditor, &row->row, cause, AUDIT_CLASHES | AUDIT_GAPS,
                           "the parcel's clashes could not be judged", why);
}

static void prepare(JoinRow *row)
{
    if (row->claim)
        return;
    row->claim = spool_row_claim(row->arena, &row->row);
    row->unjudgeable = claim_unjudgeable_because(row->claim);
}

static void report_if_unjudgeable(const BatchJoin *join, JoinRow *row)
{
    if (row->unjudgeable && !row->is_reported)
        report_not_judged(join, row, CAUSE_ROW, row->unjudgeable);
    row->is_reported = row->unjudgeable != NULL;
}

static void report_if_clash(const BatchJoin *join, const JoinRow *a, const JoinRow *b)
{
    ARENA_SCRATCH(scratch, a->arena);
    Finding finding;

    if (check_clash(&scratch, a->claim, b->claim, &join->auditor->settings->rules, &finding))
        stage_report(join->auditor, (AuditResult){.finding = finding,
                                                  .id = a->row.facts.id,
                                                  .other_id = b->row.facts.id,
                                                  .subject = a->row.number,
                                                  .serial = b->row.number});
    arena_free(&scratch);
}

/* Whether the boxes alone show that there is no clash. */
static bool are_apart(Claim *a, Claim *b)
{
    if (claim_unusable_because(&a->facts, a->geometry.has_z) ||
        claim_unusable_because(&b->facts, b->geometry.has_z))
        return false;

    const double tolerance = claims_tolerance(&a->facts, &b->facts);

    return !box3_meets(prepared_core(claim_prepared(a, tolerance), tolerance),
                       prepared_core(claim_prepared(b, tolerance), tolerance));
}

static void judge_pair(void *context)
{
    const BatchJoin *const join = context;
    JoinRow *const a = join->a, *const b = join->b;

    prepare(a);
    prepare(b);
    if (a->unjudgeable || b->unjudgeable) {
        if (!are_apart(a->claim, b->claim)) {
            report_if_unjudgeable(join, a);
            report_if_unjudgeable(join, b);
        }
    } else if (id_is_before(b->row.facts.id, a->row.facts.id)) {
        report_if_clash(join, b, a);
    } else {
        report_if_clash(join, a, b);
    }
}

/* Runs work on two rows, which may be one. A failure frees every parcel that was prepared. */
static void attempt(BatchJoin *join, JoinRow *a, JoinRow *b, void (*work)(void *context))
{
    Sandbox *const sandbox = join->auditor->sandbox;

    CHECK_FOR_INTERRUPTS();
    join->a = a;
    join->b = b;
    if (sandbox_run(sandbox, work, join))
        return;
    report_not_judged(join, a, CAUSE_FAILURE, sandbox->reason);
    report_not_judged(join, b, CAUSE_FAILURE, sandbox->reason);
    for (int32_t i = 0; i < join->outer_batch->row_count; i++)
        join->outer[i].claim = NULL;
    join->inner.claim = NULL;
    join->inner_arena = join->empty_inner_arena;
}

static void check_pair(BatchJoin *join, JoinRow *a, JoinRow *b)
{
    if ((a->row.is_chosen || b->row.is_chosen) &&
        !claims_are_related(&a->row.facts, &b->row.facts) &&
        timeline_overlaps(&join->auditor->timeline, a->row.during, b->row.during))
        attempt(join, a, b, judge_pair);
}

static bool visit_outer_pair(void *context, int32_t first, int32_t second)
{
    BatchJoin *const join = context;

    if (extents_meet(join->outer[first].extent, join->outer[second].extent))
        check_pair(join, &join->outer[first], &join->outer[second]);
    return true;
}

static bool visit_outer_row(void *context, int32_t index)
{
    BatchJoin *const join = context;
    const SpoolEntry *const entry = &join->inner_entries[join->inner_index];
    JoinRow *const outer = &join->outer[index];

    if (!extents_meet(outer->extent, &entry->extent) || !(outer->row.is_chosen || entry->is_chosen))
        return true;
    if (!join->has_inner)
        join->inner = (JoinRow){.row = spool_read_row(&join->auditor->spool, join->inner_batch,
                                                      join->inner_entries, join->inner_index),
                                .arena = &join->inner_arena};
    join->has_inner = true;
    check_pair(join, outer, &join->inner);
    return true;
}

static bool is_outer_side(const SpoolBatch *batch, const SpoolBatch *other)
{
    return batch->largest_row != other->largest_row ? batch->largest_row > other->largest_row
                                                    : batch < other;
}

static bool visit_batch(void *context, int32_t index)
{
    BatchJoin *const join = context;
    const Spool *const spool = &join->auditor->spool;
    const SpoolBatch *const outer = join->outer_batch, *const inner = &spool->batches[index];

    if (inner->srid != outer->srid || !extents_meet(&outer->extent, &inner->extent) ||
        !is_outer_side(outer, inner) || !(outer->has_chosen || inner->has_chosen))
        return true;

    MemoryContext memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval inner batch", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(memory);

    progress_tick(outer - spool->batches, spool->batch_count);
    join->inner_batch = inner;
    join->inner_entries = spool_read_entries(spool, inner);
    for (int32_t i = 0; i < inner->row_count; i++) {
        if (!extents_meet(&outer->extent, &join->inner_entries[i].extent))
            continue;
        join->inner_index = i;
        join->has_inner = false;
        boxtree_search(&join->tree, join->inner_entries[i].extent.box, visit_outer_row, join);
        arena_rewind(&join->inner_arena, join->empty_inner_arena);
    }
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(memory);
    return true;
}

static void join_batch(BatchJoin *join)
{
    const int32_t count = join->outer_batch->row_count;
    GLUE_ARENA(arena);
    Box3 *const boxes = ARENA_ARRAY(&arena, Box3, count);
    _Alignas(ARENA_ALIGNMENT) char inner_buffer[32768];

    for (int32_t i = 0; i < count; i++)
        boxes[i] = join->outer[i].extent->box;
    join->tree = boxtree_build(&arena, boxes, count);
    join->empty_inner_arena =
        arena_create(&join->auditor->sandbox->host, inner_buffer, sizeof inner_buffer);
    join->inner_arena = join->empty_inner_arena;
    boxtree_self_join(&join->tree, visit_outer_pair, join);
    boxtree_search(&join->auditor->batches, join->outer_batch->extent.box, visit_batch, join);
    arena_free(&arena);
}

static void judge_alone(void *context)
{
    const BatchJoin *const join = context;

    prepare(join->a);
    report_if_unjudgeable(join, join->a);
}

/*
 * An open solid that is far from all others clashes with nothing, and needs no 829. It gets one
 * with the key legacy, because the guard then lets such a row hold no space.
 */
static bool needs_judging_alone(const BatchJoin *join, const SpoolEntry *entry, const SpoolRow *row)
{
    return !extent_is_placed(&entry->extent) ||
           (join->auditor->settings->has_legacy && entry->has_z) ||
           claim_unusable_because(&row->facts, entry->has_z);
}

void audit_clashes(Auditor *auditor, const SpoolBatch *batch)
{
    const SpoolEntry *const entries = spool_read_entries(&auditor->spool, batch);
    const SpoolRow *const rows = spool_read_rows(&auditor->spool, batch, entries);
    const bool is_placed = extent_is_placed(&batch->extent);
    const bool has_degrees = is_placed && is_in_degrees(auditor, batch->srid);
    BatchJoin join = {.auditor = auditor,
                      .outer_batch = batch,
                      .outer = palloc(batch->row_count * sizeof(JoinRow))};

    for (int32_t i = 0; i < batch->row_count; i++)
        join.outer[i] = (JoinRow){
            .row = rows[i], .extent = &entries[i].extent, .arena = &auditor->sandbox->arena};
    for (int32_t i = 0; i < batch->row_count; i++) {
        /* A row that could not be read at all got its 829 in the first stage. */
        if (!rows[i].is_chosen || rows[i].refusal)
            continue;
        if (has_degrees)
            report_not_judged(&join, &join.outer[i], CAUSE_DEGREES,
                              "it is in longitude and latitude");
        else if (needs_judging_alone(&join, &entries[i], &rows[i]))
            attempt(&join, &join.outer[i], &join.outer[i], judge_alone);
    }
    if (is_placed && !has_degrees)
        join_batch(&join);
}
