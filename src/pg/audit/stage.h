/*
 * An audit is three stages. Each spools the rows of one query, and then has the batches checked by
 * the calling backend and by parallel workers. So the relation is read only by ordinary SQL, with
 * the caller's rights, and memory holds a batch or two at a time.
 */
#ifndef CADVAL_PG_AUDIT_STAGE_H
#define CADVAL_PG_AUDIT_STAGE_H

#include "pg/audit/sandbox.h"
#include "pg/audit/spool.h"

#include "utils/sharedtuplestore.h"

#include "kernel/check/validate.h"
#include "kernel/pair/pair.h"

typedef enum Stage {
    STAGE_FAULTS,
    STAGE_CLASHES,
    STAGE_PLANS
} Stage;

/* One process's share of a stage. */
typedef struct Auditor {
    Stage stage;
    const Options *options;
    Spool spool;
    Oid during_type;
    Sandbox *sandbox;
    MemoryContext lasting; /* the current context lasts only for a batch */
    void *state;           /* the stage's own */
    TupleDesc columns;
    SharedTuplestoreAccessor *findings;
} Auditor;

/* Adds the stage's findings to the rows that the calling function returns. */
void stage_run(Stage stage, const char *query, const Options *options, FunctionCallInfo fcinfo);

/*
 * `other` is the second parcel of a pair, or null. Findings that agree in row, code, `other` and
 * `serial` are one finding, however often they are reported.
 */
void stage_report(Auditor *auditor, const SpoolRow *row, const SpoolRow *other, int64_t serial,
                  Finding finding);

/* The same for an 829. Its message is `what`, a colon and `why`. */
void stage_report_unchecked(Auditor *auditor, const SpoolRow *row, int64_t serial, const char *what,
                            const char *why);

/* Why nothing can be asked about such a parcel, or null. */
const char *unjudgeable_because(PreparedState state);

/* A tolerance means nothing in degrees, unless the user has chosen to ignore 803. */
bool is_in_degrees(const Auditor *auditor, int32_t srid);

const char *volume_in_words(Arena *arena, double volume);

void check_faults(Auditor *auditor, const SpoolBatch *batch);
void check_clashes(Auditor *auditor, const SpoolBatch *batch);
void check_plans(Auditor *auditor, const SpoolBatch *batch);

#endif
