/*
 * Whether each parcel lies inside its parents. The rows that name the same parents form a family,
 * which begins with those parents, so a base lot is prepared once for all its flats.
 */
#include "pg/audit/stage.h"

#include "miscadmin.h"

typedef struct Family {
    Auditor *auditor;
    const SpoolRow *parents;
    int32_t parent_count;
    Claim **claims; /* of the parents, each made on first use */
    bool has_chosen_parent;
    const SpoolRow *child;
} Family;

/* One child's check. All that it holds is freed before the next child's. */
typedef struct ChildCheck {
    Family *family;
    Arena *arena;
    Claim *claim;
    Finding finding;
    FaultPieces pieces;
} ChildCheck;

static IdList child_and_parents(const SpoolRow *child)
{
    const char **const ids = palloc((child->facts.parent_count + 1) * sizeof *ids);
    const char *parent = child->facts.parents;

    ids[0] = child->facts.id;
    for (int32_t i = 1; i <= child->facts.parent_count; i++, parent += strlen(parent) + 1)
        ids[i] = parent;
    return (IdList){ids, child->facts.parent_count + 1};
}

/* The parents that are alive at a moment, or with no moment at some time in the child's life. */
static Claims parents_alive(const ChildCheck *check, const Moment *moment)
{
    const Family *const family = check->family;
    const Timeline *const timeline = &family->auditor->timeline;
    Arena *const lasting = &family->auditor->sandbox->arena;
    Claims alive = {0};

    for (int32_t i = 0; i < family->parent_count; i++) {
        const SpoolRow *const parent = &family->parents[i];

        if (moment ? !timeline_holds(timeline, parent->during, *moment)
                   : !timeline_overlaps(timeline, parent->during, family->child->during))
            continue;
        if (parent->refusal)
            arena_fail(lasting, FAILURE_ARGUMENT, NULL, "%s (a parent)", parent->refusal);
        if (!family->claims[i])
            family->claims[i] = spool_row_claim(lasting, parent);
        ARRAY_PUSH(check->arena, alive, family->claims[i]);
    }
    return alive;
}

/* A child with no first day is not held to be older than its parents. */
static bool is_outside_at(ChildCheck *check, Moment moment)
{
    const Auditor *const auditor = check->family->auditor;

    CHECK_FOR_INTERRUPTS();
    if (!timeline_holds(&auditor->timeline, check->family->child->during, moment))
        return false;

    const Claims alive = parents_alive(check, &moment);

    return (alive.count > 0 || !moment.infinite) &&
           check_inside(check->arena, check->claim, alive, &auditor->settings->rules,
                        &check->finding, &check->pieces);
}

/* What the parents hold changes only when one of them begins or ends. */
static bool is_ever_outside(ChildCheck *check)
{
    const Family *const family = check->family;
    const Timeline *const timeline = &family->auditor->timeline;

    for (int32_t i = 0; i <= family->parent_count; i++) {
        const bool is_child = i == family->parent_count;
        const Datum during = is_child ? family->child->during : family->parents[i].during;

        for (int32_t p = 0; p < timeline_period_count(timeline, during); p++) {
            const Period period = timeline_period(timeline, during, p);

            if (is_outside_at(check, period.first) ||
                (!is_child && !period.last.infinite && is_outside_at(check, moment_after(period))))
                return true;
        }
    }
    return false;
}

static void report_child(const Family *family, Finding finding, FaultPieces pieces)
{
    const SpoolRow *const child = family->child;
    const bool is_unchecked = finding.code == FAULT_NOT_CHECKED;

    stage_report(family->auditor,
                 (AuditResult){.finding = finding,
                               .id = child->facts.id,
                               .other_id = is_unchecked ? NULL : child->facts.parents,
                               .subject = child->number,
                               .parcels = child_and_parents(child),
                               .unchecked = is_unchecked ? AUDIT_PARENTS : 0,
                               .pieces = pieces});
}

static void judge_child(void *context)
{
    Family *const family = context;
    const Auditor *const auditor = family->auditor;
    ARENA_SCRATCH(scratch, &auditor->sandbox->arena);
    ChildCheck check = {
        .family = family, .arena = &scratch, .claim = spool_row_claim(&scratch, family->child)};

    refuse_degrees(auditor, check.claim);
    if (check_parents(&scratch, check.claim, parents_alive(&check, NULL), &auditor->settings->rules,
                      &check.finding, &check.pieces) ||
        (auditor->settings->has_during && is_ever_outside(&check)))
        report_child(family, check.finding, check.pieces);
    arena_free(&scratch);
}

/* A child that could not be read got its 829 in the first stage, and one that never lived needs
 * none. */
static bool needs_judging(const Family *family)
{
    const SpoolRow *const child = family->child;

    return (child->is_chosen || family->has_chosen_parent) && !child->refusal &&
           timeline_period_count(&family->auditor->timeline, child->during) > 0;
}

static void audit_family(Auditor *auditor, const SpoolRow *rows, int32_t count)
{
    Family family = {.auditor = auditor, .parents = rows};

    for (; family.parent_count < count && !rows[family.parent_count].is_inner;
         family.parent_count++)
        family.has_chosen_parent |= rows[family.parent_count].is_chosen;
    family.claims = palloc0(family.parent_count * sizeof(Claim *));
    for (int32_t i = family.parent_count; i < count; i++) {
        CHECK_FOR_INTERRUPTS();
        family.child = &rows[i];
        if (!needs_judging(&family) || sandbox_run(auditor->sandbox, judge_child, &family))
            continue;
        memset((void *)family.claims, 0, family.parent_count * sizeof(Claim *));
        report_child(&family,
                     finding_not_checked("the parcel could not be compared with its parents",
                                         auditor->sandbox->reason),
                     (FaultPieces){0});
    }
    sandbox_clear(auditor->sandbox);
}

void audit_parents(Auditor *auditor, const SpoolBatch *batch)
{
    const SpoolRow *const rows =
        spool_read_rows(&auditor->spool, batch, spool_read_entries(&auditor->spool, batch));

    for (int32_t first = 0, count = 0; first < batch->row_count; first += count) {
        count = spool_group_size(&rows[first], batch->row_count - first);
        audit_family(auditor, &rows[first], count);
    }
}
