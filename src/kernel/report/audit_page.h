/* The report of a stored audit. */
#ifndef CADVAL_REPORT_AUDIT_PAGE_H
#define CADVAL_REPORT_AUDIT_PAGE_H

#include "kernel/report/finding.h"

/* The texts are plain, and null where the run has none. */
typedef struct AuditReport {
    int64_t run, previous_run; /* the latter is 0 for a first run */
    const char *run_by, *finished_at, *previous_finished_at;
    const char *relation, *geom_column, *primary_when, *during, *created_by, *cancelled_by;
    const char *options, *title;
    double tolerance;
    int64_t parcels;

    /* What the run counted, which is more than the lists have if the reader may not see all. */
    int64_t stored_findings, stored_resolved;
    FindingList open, waived, resolved;
} AuditReport;

const char *audit_page_write(Arena *arena, const AuditReport *report);

#endif
