/* The faults and the wrong sizes of each parcel that the first scan found wanting. */
#include "pg/audit/stage.h"

typedef struct RowCheck {
    Auditor *auditor;
    const SpoolRow *row;
    SizeKind kind;
} RowCheck;

static void report_row(const RowCheck *check, int64_t serial, Finding finding)
{
    stage_report(
        check->auditor,
        (AuditResult){.finding = finding,
                      .id = check->row->facts.id,
                      .subject = check->row->number,
                      .serial = serial,
                      .unchecked = finding.code == FAULT_NOT_CHECKED ? AUDIT_VALIDITY : 0});
}

static void report_faults(void *context)
{
    const RowCheck *const check = context;
    Arena *const arena = &check->auditor->sandbox->arena;
    const Geometry *const geometry = &spool_row_claim(arena, check->row)->geometry;
    const Findings findings =
        validate_parcel(arena, geometry, postgis_srid_is_geographic(geometry->srid),
                        &check->auditor->settings->options);

    for (int32_t i = 0; i < findings.count; i++)
        report_row(check, i, findings.items[i]);
}

/* The findings about sizes are numbered after those of validate. */
static int64_t serial_of_size(SizeKind kind)
{
    return MAX_FINDINGS + 1 + (int64_t)kind;
}

static void report_size(void *context)
{
    const RowCheck *const check = context;
    Arena *const arena = &check->auditor->sandbox->arena;
    Claim *const claim = spool_row_claim(arena, check->row);
    Finding finding;

    refuse_degrees(check->auditor, claim);
    if (check_declared_size(arena, claim, check->kind, check->row->declared[check->kind],
                            &check->auditor->settings->rules, &finding))
        report_row(check, serial_of_size(check->kind), finding);
}

static void audit_row(Auditor *auditor, const SpoolRow *row)
{
    Sandbox *const sandbox = auditor->sandbox;
    RowCheck check = {auditor, row, SIZE_AREA};

    if (!sandbox_run(sandbox, report_faults, &check)) {
        stage_report_unchecked(auditor, row, 0, AUDIT_EVERYTHING, "the parcel could not be checked",
                               sandbox->reason);
        return;
    }
    for (; check.kind <= SIZE_VOLUME; check.kind++)
        if (row->declared[check.kind] && !sandbox_run(sandbox, report_size, &check))
            stage_report_unchecked(auditor, row, serial_of_size(check.kind), AUDIT_SIZES,
                                   check.kind == SIZE_AREA
                                       ? "the declared area could not be checked"
                                       : "the declared volume could not be checked",
                                   sandbox->reason);
}

void audit_faults(Auditor *auditor, const SpoolBatch *batch)
{
    const SpoolRow *const rows =
        spool_read_rows(&auditor->spool, batch, spool_read_entries(&auditor->spool, batch));

    for (int32_t i = 0; i < batch->row_count; i++) {
        audit_row(auditor, &rows[i]);
        sandbox_clear(auditor->sandbox);
    }
}
