#include "pg/audit/stage.h"

#include "access/htup_details.h"
#include "access/parallel.h"
#include "access/xact.h"
#include "executor/tuptable.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "pg/audit/progress.h"

/* Fewer than this many for each process, and starting a worker costs more than it saves. */
#define BATCHES_A_WORKER 4
#define HANDLE_KEY 1

static const struct {
    SpoolCut cut;
    void (*check)(Auditor *auditor, const SpoolBatch *batch);
    const char *title;
} stages[] = {
    [STAGE_FAULTS] = {SPOOL_CUT_ANYWHERE, check_faults, "checking each parcel"},
    [STAGE_CLASHES] = {SPOOL_CUT_LAYERS, check_clashes, "looking for clashes"},
    [STAGE_PLANS] = {SPOOL_CUT_LABELS, check_plans, "balancing plans"},
};

/* The columns of cadval._audit_stages. */
typedef enum FindingColumn {
    COLUMN_ID,
    COLUMN_OTHER_ID,
    COLUMN_CODE,
    COLUMN_NAME,
    COLUMN_MESSAGE,
    COLUMN_MEASURE,
    COLUMN_LOCATION,
    COLUMN_PART,
    COLUMN_FACE,
    COLUMN_IS_PLAN,
    COLUMN_SUBJECT,
    COLUMN_SERIAL,
    COLUMN_COUNT
} FindingColumn;

/* In shared memory, and followed there by the store of findings. */
typedef struct SharedStage {
    SharedFileSet files;
    Stage stage;
    Options options;
    SpoolSummary summary;
    Oid function;
    pg_atomic_uint32 next_batch;
} SharedStage;

static SharedTuplestore *store_of(SharedStage *shared)
{
    return (SharedTuplestore *)((char *)shared + MAXALIGN(sizeof *shared));
}

static Datum text_or_zero(const char *string)
{
    return string ? CStringGetTextDatum(string) : 0;
}

void stage_report(Auditor *auditor, const SpoolRow *row, const SpoolRow *other, int64_t serial,
                  Finding finding)
{
    if (options_ignore(auditor->options, finding.code))
        return;

    MemoryContext memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval finding", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(memory);
    Datum values[COLUMN_COUNT] = {
        [COLUMN_ID] = text_or_zero(row->label),
        [COLUMN_OTHER_ID] = text_or_zero(other ? other->label : NULL),
        [COLUMN_CODE] = Int32GetDatum(finding.code),
        [COLUMN_NAME] = CStringGetTextDatum(fault_lookup(finding.code)->name),
        [COLUMN_MESSAGE] = CStringGetTextDatum(finding.message),
        [COLUMN_MEASURE] = Float8GetDatum(finding.measure),
        [COLUMN_LOCATION] = finding.location ? postgis_write(finding.location) : 0,
        [COLUMN_PART] = Int32GetDatum(finding.part),
        [COLUMN_FACE] = Int32GetDatum(finding.face),
        [COLUMN_IS_PLAN] = BoolGetDatum(auditor->stage == STAGE_PLANS),
        [COLUMN_SUBJECT] = Int64GetDatum(row->number + ((int64)auditor->stage << 56)),
        [COLUMN_SERIAL] = Int64GetDatum(serial)};
    bool nulls[COLUMN_COUNT] = {[COLUMN_ID] = !row->label,
                                [COLUMN_OTHER_ID] = !other || !other->label,
                                [COLUMN_MEASURE] = isnan(finding.measure),
                                [COLUMN_LOCATION] = !finding.location,
                                [COLUMN_PART] = finding.part == 0,
                                [COLUMN_FACE] = finding.face == 0};
#if PG_VERSION_NUM >= 180000
    MinimalTuple tuple = heap_form_minimal_tuple(auditor->columns, values, nulls, 0);
#else
    MinimalTuple tuple = heap_form_minimal_tuple(auditor->columns, values, nulls);
#endif

    /* The store allocates its file on first use. */
    MemoryContextSwitchTo(auditor->lasting);
    sts_puttuple(auditor->findings, NULL, tuple);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(memory);
}

void stage_report_unchecked(Auditor *auditor, const SpoolRow *row, int64_t serial, const char *what,
                            const char *why)
{
    char *const message = psprintf("%s: %s", what, why);

    stage_report(auditor, row, NULL, serial,
                 (Finding){.code = FAULT_NOT_CHECKED, .measure = NAN, .message = message});
    pfree(message);
}

const char *unjudgeable_because(PreparedState state)
{
    switch (state) {
    case PREPARED_OPEN:
        return "a solid that is not closed has no inside";
    case PREPARED_UNSUPPORTED:
        return "a geometry of this type bounds no space";
    case PREPARED_NOT_FINITE:
        return "a coordinate is not a usable number";
    default:
        return NULL;
    }
}

bool is_in_degrees(const Auditor *auditor, int32_t srid)
{
    return postgis_srid_is_geographic(srid) && !options_ignore(auditor->options, FAULT_GEOGRAPHIC);
}

const char *volume_in_words(Arena *arena, double volume)
{
    return isinf(volume) ? "space with no top or bottom"
                         : arena_format(arena, "a volume of %.6g", volume);
}

/* Takes batches until none is left. */
static void take_part(SharedStage *shared, SharedTuplestoreAccessor *findings)
{
    Auditor auditor = {.stage = shared->stage,
                       .options = &shared->options,
                       .spool = spool_open(&shared->files.fs, shared->summary),
                       .during_type = shared->summary.during_type,
                       .sandbox = sandbox_create(),
                       .lasting = CurrentMemoryContext,
                       .findings = findings};
    MemoryContext batch_memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval batch", ALLOCSET_DEFAULT_SIZES);

    (void)get_func_result_type(shared->function, NULL, &auditor.columns);
    for (;;) {
        const int64_t next = pg_atomic_fetch_add_u32(&shared->next_batch, 1);

        if (next >= auditor.spool.batch_count)
            break;
        CHECK_FOR_INTERRUPTS();
        progress_tick(next, auditor.spool.batch_count);
        MemoryContextSwitchTo(batch_memory);
        stages[auditor.stage].check(&auditor, &auditor.spool.batches[next]);
        MemoryContextSwitchTo(auditor.lasting);
        MemoryContextReset(batch_memory);
        sandbox_clear(auditor.sandbox);
    }
    sts_end_write(findings);
    spool_close(&auditor.spool);
}

PGDLLEXPORT void cadval_audit_worker(dsm_segment *parallel_segment, shm_toc *contents);
void cadval_audit_worker(dsm_segment *parallel_segment, shm_toc *contents)
{
    dsm_segment *const segment =
        dsm_attach(*(dsm_handle *)shm_toc_lookup(contents, HANDLE_KEY, false));

    (void)parallel_segment;
    if (!segment)
        return; /* the audit was cancelled */

    SharedStage *const shared = dsm_segment_address(segment);

    SharedFileSetAttach(&shared->files, segment);
    take_part(shared, sts_attach(store_of(shared), ParallelWorkerNumber + 1, &shared->files));
    dsm_detach(segment);
}

static void take_part_with_workers(dsm_segment *segment, SharedTuplestoreAccessor *findings,
                                   int worker_count)
{
    EnterParallelMode();

    ParallelContext *const workers =
        CreateParallelContext("$libdir/cadval", "cadval_audit_worker", worker_count);

    shm_toc_estimate_chunk(&workers->estimator, sizeof(dsm_handle));
    shm_toc_estimate_keys(&workers->estimator, 1);
    InitializeParallelDSM(workers);

    dsm_handle *const handle = shm_toc_allocate(workers->toc, sizeof(dsm_handle));

    *handle = dsm_segment_handle(segment);
    shm_toc_insert(workers->toc, HANDLE_KEY, handle);
    LaunchParallelWorkers(workers);
    take_part(dsm_segment_address(segment), findings);
    WaitForParallelWorkersToFinish(workers);
    DestroyParallelContext(workers);
    ExitParallelMode();
}

static void return_findings(SharedTuplestoreAccessor *findings, FunctionCallInfo fcinfo)
{
    TupleTableSlot *const slot = MakeSingleTupleTableSlot(
        ((ReturnSetInfo *)fcinfo->resultinfo)->setDesc, &TTSOpsMinimalTuple);
    MinimalTuple tuple;

    sts_begin_parallel_scan(findings);
    while ((tuple = sts_parallel_scan_next(findings, NULL)) != NULL) {
        slot_getallattrs(ExecStoreMinimalTuple(tuple, slot, false));
        glue_add_row(fcinfo, slot->tts_values, slot->tts_isnull);
    }
    sts_end_parallel_scan(findings);
    ExecDropSingleTupleTableSlot(slot);
}

void stage_run(Stage stage, const char *query, const Options *options, FunctionCallInfo fcinfo)
{
    MemoryContext memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval stage", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(memory);
    const int most_workers = IsInParallelMode() ? 0 : max_parallel_workers_per_gather;
    dsm_segment *const segment =
        dsm_create(MAXALIGN(sizeof(SharedStage)) + sts_estimate(most_workers + 1), 0);
    SharedStage *const shared = dsm_segment_address(segment);

    progress_begin(stages[stage].title);
    SharedFileSetInit(&shared->files, segment);
    shared->stage = stage;
    shared->options = *options;
    shared->function = fcinfo->flinfo->fn_oid;
    shared->summary = spool_write(&shared->files.fs, query, stages[stage].cut);
    pg_atomic_init_u32(&shared->next_batch, 0);

    const int worker_count = Min(most_workers, shared->summary.batch_count / BATCHES_A_WORKER);
    SharedTuplestoreAccessor *const findings =
        sts_initialize(store_of(shared), worker_count + 1, 0, 0, SHARED_TUPLESTORE_SINGLE_PASS,
                       &shared->files, "findings");

    if (worker_count > 0)
        take_part_with_workers(segment, findings, worker_count);
    else
        take_part(shared, findings);
    return_findings(findings, fcinfo);
    dsm_detach(segment);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(memory);
}
