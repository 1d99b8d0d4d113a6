/* The balance of each plan, whose rows lie together in one batch. */
#include "pg/audit/stage.h"

typedef struct PlanCheck {
    Auditor *auditor;
    const SpoolRow *rows;
    int32_t row_count;
    IdList parcels;
} PlanCheck;

static void report_plan(const PlanCheck *plan, Finding finding, FaultPieces pieces)
{
    stage_report(plan->auditor,
                 (AuditResult){.finding = finding,
                               .id = plan->rows->group,
                               .is_plan = true,
                               .subject = plan->rows->number,
                               .parcels = plan->parcels,
                               .unchecked = finding.code == FAULT_NOT_CHECKED ? AUDIT_BALANCE : 0,
                               .pieces = pieces});
}

/* A clash among the created parcels is not reported here, but with their ids like any other. */
static void balance_plan(void *context)
{
    const PlanCheck *const plan = context;
    Arena *const arena = &plan->auditor->sandbox->arena;
    Claims cancelled = {0}, created = {0};

    for (int32_t i = 0; i < plan->row_count; i++) {
        const SpoolRow *const row = &plan->rows[i];

        if (!row->is_primary)
            continue;
        if (row->refusal)
            arena_fail(arena, FAILURE_ARGUMENT, NULL, "%s (a %s parcel)", row->refusal,
                       row->is_inner ? "created" : "cancelled");

        Claims *const side = row->is_inner ? &created : &cancelled;
        Claim *const claim = spool_row_claim(arena, row);

        refuse_degrees(plan->auditor, claim);
        ARRAY_PUSH(arena, *side, claim);
    }

    /*
     * A plan that only ends or moves an easement has nothing to balance. But if primary_when leaves
     * out every cancelled row, that cannot be told from a plan which loses a whole lot.
     */
    if (cancelled.count == 0) {
        if (created.count > 0 || plan->auditor->settings->primary_reads_cancelled)
            arena_fail(arena, FAILURE_ARGUMENT, NULL,
                       "it cancels only parcels that are not primary; primary_when must hold for a "
                       "lot after it is cancelled too");
        return;
    }

    const FaultPieces pieces = check_balance(arena, cancelled, created);
    Finding finding;

    for (FaultCode code = FAULT_GAP; code <= FAULT_OUTSIDE; code++)
        if (pieces_finding(arena, pieces, code, &plan->auditor->settings->rules, &finding))
            report_plan(plan, finding, pieces);
}

static void audit_plan(Auditor *auditor, const SpoolRow *rows, int32_t count)
{
    const char **const ids = palloc(count * sizeof *ids);
    PlanCheck plan = {auditor, rows, count, {ids, count}};
    bool is_chosen = false;

    for (int32_t i = 0; i < count; i++) {
        ids[i] = rows[i].facts.id;
        is_chosen |= rows[i].is_chosen;
    }
    if (is_chosen && !sandbox_run(auditor->sandbox, balance_plan, &plan))
        report_plan(
            &plan,
            finding_not_checked("the plan's balance could not be judged", auditor->sandbox->reason),
            (FaultPieces){0});
    sandbox_clear(auditor->sandbox);
}

void audit_plans(Auditor *auditor, const SpoolBatch *batch)
{
    const SpoolRow *const rows =
        spool_read_rows(&auditor->spool, batch, spool_read_entries(&auditor->spool, batch));

    for (int32_t first = 0, count = 0; first < batch->row_count; first += count) {
        count = spool_group_size(&rows[first], batch->row_count - first);
        audit_plan(auditor, &rows[first], count);
    }
}
