/* The third stage of an audit: the balance of each plan, whose rows lie together in one batch. */
#include "pg/audit/stage.h"

#include "kernel/geometry/ewkb.h"
#include "kernel/pair/balance.h"

typedef struct PlanCheck {
    Auditor *auditor;
    const SpoolRow *rows;
    int32_t row_count, srid;
} PlanCheck;

static PreparedParcel *read_prepared(PlanCheck *plan, int32_t index)
{
    const SpoolRow *const row = &plan->rows[index];
    const char *const side = row->is_created ? "created" : "cancelled";
    Arena *const arena = &plan->auditor->sandbox->arena;

    if (row->refusal)
        arena_fail(arena, FAILURE_ARGUMENT, NULL, "%s (a %s parcel)", row->refusal, side);

    const Geometry geometry = ewkb_read(arena, row->ewkb, row->ewkb_size);
    PreparedParcel *const prepared =
        parcel_prepare(arena, &geometry, plan->auditor->options->tolerance);
    const char *const why = unjudgeable_because(prepared_state(prepared));

    if (why)
        arena_fail(arena, FAILURE_ARGUMENT, NULL, "%s (a %s parcel)", why, side);
    if (prepared_state(prepared) == PREPARED_EMPTY)
        return NULL;
    if (plan->srid != NONE && plan->srid != geometry.srid)
        arena_fail(arena, FAILURE_ARGUMENT, NULL, "its parcels have mixed SRIDs, %d and %d",
                   plan->srid, geometry.srid);
    if (is_in_degrees(plan->auditor, geometry.srid))
        arena_fail(arena, FAILURE_ARGUMENT, NULL, "its parcels are in longitude and latitude");
    plan->srid = geometry.srid;
    return prepared;
}

/* The message is `before`, the amount of space, and `after`. */
static void report_imbalance(const PlanCheck *plan, FaultCode code, Imbalance imbalance,
                             const char *before, const char *after)
{
    Arena *const arena = &plan->auditor->sandbox->arena;

    if (!imbalance.exists)
        return;

    const Finding finding = {.code = code,
                             .measure = imbalance.volume,
                             .location = geometry_of_point(arena, imbalance.at),
                             .message =
                                 arena_format(arena, "%s %s %s", before,
                                              volume_in_words(arena, imbalance.volume), after)};

    finding.location->srid = plan->srid;
    stage_report(plan->auditor, plan->rows, NULL, 0, finding);
}

/* A clash among the created parcels is the second stage's to report, with their ids. */
static void balance_plan(void *context)
{
    PlanCheck *const plan = context;
    Arena *const arena = &plan->auditor->sandbox->arena;
    PreparedList cancelled = {"cancelled", ARENA_ARRAY(arena, PreparedParcel *, plan->row_count),
                              0};
    PreparedList created = {"created", ARENA_ARRAY(arena, PreparedParcel *, plan->row_count), 0};

    for (int32_t i = 0; i < plan->row_count; i++) {
        PreparedList *const side = plan->rows[i].is_created ? &created : &cancelled;

        side->parcels[side->count++] = read_prepared(plan, i);
    }

    const Balance balance =
        balance_compute(arena, cancelled, created, plan->auditor->options->tolerance);

    report_imbalance(plan, FAULT_GAP, balance.gap, "the plan cancels",
                     "that it gives to no new parcel; extend a parcel, or create one");
    report_imbalance(plan, FAULT_OUTSIDE, balance.outside, "the plan creates",
                     "outside the parcels that it cancels; trim the new parcels");
}

static bool have_same_label(const SpoolRow *a, const SpoolRow *b)
{
    return a->label && b->label && strcmp(a->label, b->label) == 0;
}

void check_plans(Auditor *auditor, const SpoolBatch *batch)
{
    const SpoolRow *const rows =
        spool_read_rows(&auditor->spool, batch, spool_read_entries(&auditor->spool, batch));

    for (int32_t first = 0; first < batch->row_count;) {
        PlanCheck plan = {auditor, &rows[first], 1, NONE};

        while (first + plan.row_count < batch->row_count &&
               have_same_label(plan.rows, &plan.rows[plan.row_count]))
            plan.row_count++;
        if (!sandbox_run(auditor->sandbox, balance_plan, &plan))
            stage_report_unchecked(auditor, plan.rows, 0, "the plan's balance could not be judged",
                                   auditor->sandbox->reason);
        sandbox_clear(auditor->sandbox);
        first += plan.row_count;
    }
}
