/*
 * An audit is a few stages. Each spools the rows of one query, and then has the batches checked by
 * the calling backend and by parallel workers. So the relation is read only by ordinary SQL, with
 * the caller's rights, and memory holds a batch or two at a time.
 */
#ifndef CADVAL_PG_AUDIT_STAGE_H
#define CADVAL_PG_AUDIT_STAGE_H

#include "pg/audit/coverage.h"
#include "pg/audit/result.h"
#include "pg/audit/sandbox.h"
#include "pg/audit/spool.h"
#include "pg/audit/timeline.h"

#include "utils/sharedtuplestore.h"

typedef enum Stage {
    STAGE_FAULTS,
    STAGE_NEIGHBOURS,
    STAGE_PARENTS,
    STAGE_PLANS
} Stage;

/* What the stages know of the rules. It holds no pointer, so that workers can share it. */
typedef struct AuditSettings {
    Options options;
    CheckRules rules;
    double gaps; /* 0 if they are not looked for */
    bool has_during, has_only_when, has_legacy;
    bool primary_reads_cancelled; /* primary_when reads a column that cancelled_by reads */
} AuditSettings;

/* One process's share of a stage. */
typedef struct Auditor {
    Stage stage;
    const AuditSettings *settings;
    Spool spool;
    Timeline timeline;
    BoxTree batches;    /* of the spool, in STAGE_NEIGHBOURS */
    Coverage *coverage; /* null if the spool has the whole register */
    Sandbox *sandbox;
    MemoryContext lasting; /* the current context lasts only for a batch */
    TupleDesc columns;
    SharedTuplestoreAccessor *findings;
} Auditor;

/*
 * Adds the stage's findings to the rows that the calling function returns. With a coverage it uses
 * no workers, and adds nothing if it missed a part.
 */
void stage_run(Stage stage, const char *query, const AuditSettings *settings, Coverage *coverage,
               FunctionCallInfo fcinfo);

void stage_report(Auditor *auditor, AuditResult result);

/* An 829 about one row. It gets one for each serial number, however often that is reported. */
void stage_report_unchecked(Auditor *auditor, const SpoolRow *row, int64_t serial,
                            unsigned unchecked, const char *what, const char *why);

/* A tolerance means nothing in degrees, unless the user has chosen to ignore 803. */
bool is_in_degrees(const Auditor *auditor, int32_t srid);

/* Raises FAILURE_ARGUMENT if the claim is in degrees. */
void refuse_degrees(const Auditor *auditor, const Claim *claim);

void audit_faults(Auditor *auditor, const SpoolBatch *batch);
void audit_clashes(Auditor *auditor, const SpoolBatch *batch);
void audit_gaps(Auditor *auditor, const SpoolBatch *batch);
void audit_parents(Auditor *auditor, const SpoolBatch *batch);
void audit_plans(Auditor *auditor, const SpoolBatch *batch);

/* This looks at the whole spool. It runs queries, so only the calling backend can do it. */
void audit_zones(Auditor *auditor);

#endif
