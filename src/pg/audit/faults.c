/* The first stage of an audit: the faults of each parcel that the scan found wanting. */
#include "pg/audit/stage.h"

#include "kernel/geometry/ewkb.h"

typedef struct FaultCheck {
    Auditor *auditor;
    const SpoolRow *row;
} FaultCheck;

static void report_faults(void *context)
{
    const FaultCheck *const check = context;
    Auditor *const auditor = check->auditor;
    Arena *const arena = &auditor->sandbox->arena;
    const Geometry geometry = ewkb_read(arena, check->row->ewkb, check->row->ewkb_size);
    const Findings findings = validate_parcel(
        arena, &geometry, postgis_srid_is_geographic(geometry.srid), auditor->options);

    for (int32_t i = 0; i < findings.count; i++)
        stage_report(auditor, check->row, NULL, i, findings.items[i]);
}

void check_faults(Auditor *auditor, const SpoolBatch *batch)
{
    const SpoolRow *const rows =
        spool_read_rows(&auditor->spool, batch, spool_read_entries(&auditor->spool, batch));

    for (int32_t i = 0; i < batch->row_count; i++) {
        FaultCheck check = {auditor, &rows[i]};

        if (rows[i].refusal || !sandbox_run(auditor->sandbox, report_faults, &check))
            stage_report_unchecked(auditor, &rows[i], 0, "the parcel could not be checked",
                                   rows[i].refusal ? rows[i].refusal : auditor->sandbox->reason);
        sandbox_clear(auditor->sandbox);
    }
}
