#include "pg/audit/stage.h"

#include "access/parallel.h"
#include "access/xact.h"
#include "executor/tuptable.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "utils/memutils.h"

#include "pg/audit/progress.h"

/* With fewer batches than this for each process, starting a worker costs more than it saves. */
#define BATCHES_A_WORKER 4
#define HANDLE_KEY 1

static void audit_neighbours(Auditor *auditor, const SpoolBatch *batch)
{
    audit_clashes(auditor, batch);
    sandbox_clear(auditor->sandbox);
    if (auditor->settings->gaps > 0)
        audit_gaps(auditor, batch);
}

static const struct {
    SpoolCut cut;
    void (*check)(Auditor *auditor, const SpoolBatch *batch);
    const char *title;
} stages[] = {
    [STAGE_FAULTS] = {SPOOL_CUT_ANYWHERE, audit_faults, "checking each parcel"},
    [STAGE_NEIGHBOURS] = {SPOOL_CUT_LAYERS, audit_neighbours, "looking for clashes"},
    [STAGE_PARENTS] = {SPOOL_CUT_FAMILIES, audit_parents, "comparing parcels with their parents"},
    [STAGE_PLANS] = {SPOOL_CUT_GROUPS, audit_plans, "balancing plans"},
};

/* This lies in shared memory, and is followed there by the store of findings. */
typedef struct SharedStage {
    SharedFileSet files;
    Stage stage;
    AuditSettings settings;
    SpoolSummary summary;
    Oid function;
    pg_atomic_uint32 next_batch;
} SharedStage;

static SharedTuplestore *store_of(SharedStage *shared)
{
    return (SharedTuplestore *)((char *)shared + MAXALIGN(sizeof *shared));
}

void stage_report(Auditor *auditor, AuditResult result)
{
    MemoryContext memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval finding", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(memory);

    result.subject += (int64_t)auditor->stage << 56;

    MinimalTuple tuple = result_tuple(&result, &auditor->settings->options, auditor->columns);

    /* The store allocates its file on first use. */
    MemoryContextSwitchTo(auditor->lasting);
    if (tuple)
        sts_puttuple(auditor->findings, NULL, tuple);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(memory);
}

void stage_report_unchecked(Auditor *auditor, const SpoolRow *row, int64_t serial,
                            unsigned unchecked, const char *what, const char *why)
{
    const Finding finding = finding_not_checked(what, why);

    stage_report(auditor, (AuditResult){.finding = finding,
                                        .id = row->facts.id,
                                        .subject = row->number,
                                        .serial = serial,
                                        .unchecked = unchecked});
    pfree(unconstify(char *, finding.message));
}

bool is_in_degrees(const Auditor *auditor, int32_t srid)
{
    return postgis_srid_is_geographic(srid) &&
           !options_ignore(&auditor->settings->options, FAULT_GEOGRAPHIC);
}

void refuse_degrees(const Auditor *auditor, const Claim *claim)
{
    if (is_in_degrees(auditor, claim->geometry.srid))
        arena_fail(&auditor->sandbox->arena, FAILURE_ARGUMENT, NULL,
                   "the coordinates are longitude and latitude");
}

static BoxTree tree_of_batches(const Spool *spool)
{
    Host *const host = palloc(sizeof *host);
    Arena *const arena = palloc(sizeof *arena);

    *host = glue_host_in(CurrentMemoryContext);
    *arena = arena_create(host, NULL, 0);

    Box3 *const boxes = ARENA_ZEROED(arena, Box3, spool->batch_count);

    for (int32_t i = 0; i < spool->batch_count; i++)
        if (extent_is_placed(&spool->batches[i].extent))
            boxes[i] = spool->batches[i].extent.box;
    return boxtree_build(arena, boxes, spool->batch_count);
}

static Auditor auditor_begin(SharedStage *shared, SharedTuplestoreAccessor *findings)
{
    Auditor auditor = {.stage = shared->stage,
                       .settings = &shared->settings,
                       .spool = spool_open(&shared->files.fs, shared->summary),
                       .timeline = timeline_of(shared->summary.during_type),
                       .sandbox = sandbox_create(),
                       .lasting = CurrentMemoryContext,
                       .findings = findings};

    (void)get_func_result_type(shared->function, NULL, &auditor.columns);
    if (auditor.stage == STAGE_NEIGHBOURS && auditor.spool.batch_count > 0)
        auditor.batches = tree_of_batches(&auditor.spool);
    return auditor;
}

/* Takes batches until none is left, and then closes the auditor's files. */
static void take_part(SharedStage *shared, Auditor *auditor)
{
    MemoryContext batch_memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval batch", ALLOCSET_DEFAULT_SIZES);

    for (;;) {
        const int64_t next = pg_atomic_fetch_add_u32(&shared->next_batch, 1);

        if (next >= auditor->spool.batch_count)
            break;
        CHECK_FOR_INTERRUPTS();
        progress_tick(next, auditor->spool.batch_count);
        MemoryContextSwitchTo(batch_memory);
        stages[auditor->stage].check(auditor, &auditor->spool.batches[next]);
        MemoryContextSwitchTo(auditor->lasting);
        MemoryContextReset(batch_memory);
        sandbox_clear(auditor->sandbox);
    }
    sts_end_write(auditor->findings);
    spool_close(&auditor->spool);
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

    Auditor auditor = auditor_begin(
        shared, sts_attach(store_of(shared), ParallelWorkerNumber + 1, &shared->files));

    take_part(shared, &auditor);
    dsm_detach(segment);
}

static void take_part_with_workers(dsm_segment *segment, Auditor *auditor, int worker_count)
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
    take_part(dsm_segment_address(segment), auditor);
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

void stage_run(Stage stage, const char *query, const AuditSettings *settings, Coverage *coverage,
               FunctionCallInfo fcinfo)
{
    MemoryContext memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval stage", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(memory);
    const int most_workers = IsInParallelMode() || coverage ? 0 : max_parallel_workers_per_gather;
    dsm_segment *const segment =
        dsm_create(MAXALIGN(sizeof(SharedStage)) + sts_estimate(most_workers + 1), 0);
    SharedStage *const shared = dsm_segment_address(segment);

    progress_begin(stages[stage].title);
    SharedFileSetInit(&shared->files, segment);
    shared->stage = stage;
    shared->settings = *settings;
    shared->function = fcinfo->flinfo->fn_oid;
    shared->summary =
        spool_write(&shared->files.fs, query, stages[stage].cut, settings->options.tolerance);
    pg_atomic_init_u32(&shared->next_batch, 0);

    const int worker_count = Min(most_workers, shared->summary.batch_count / BATCHES_A_WORKER);
    Auditor auditor = auditor_begin(shared, sts_initialize(store_of(shared), worker_count + 1, 0, 0,
                                                           SHARED_TUPLESTORE_SINGLE_PASS,
                                                           &shared->files, "findings"));

    auditor.coverage = coverage;
    if (stage == STAGE_NEIGHBOURS)
        audit_zones(&auditor);
    if (worker_count > 0)
        take_part_with_workers(segment, &auditor, worker_count);
    else
        take_part(shared, &auditor);
    if (!coverage || coverage->missed.count == 0)
        return_findings(auditor.findings, fcinfo);
    dsm_detach(segment);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(memory);
}
