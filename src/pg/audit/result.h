/* A finding of an audit, and the row of cadval._audit_scan that it becomes. */
#ifndef CADVAL_PG_AUDIT_RESULT_H
#define CADVAL_PG_AUDIT_RESULT_H

#include "pg/glue.h"

#include "kernel/register/checks.h"

/* The checks that an 829 can say were left undone. */
typedef enum AuditCheck {
    AUDIT_VALIDITY = 1 << 0,
    AUDIT_CLASHES = 1 << 1,
    AUDIT_BALANCE = 1 << 2,
    AUDIT_PARENTS = 1 << 3,
    AUDIT_SIZES = 1 << 4,
    AUDIT_GAPS = 1 << 5,
    AUDIT_EVERYTHING = (1 << 6) - 1
} AuditCheck;

typedef struct IdList {
    const char *const *ids; /* a null one is skipped */
    int32_t count;
} IdList;

typedef struct AuditResult {
    Finding finding;
    const char *id, *other_id;
    bool is_plan; /* the id is that of a plan */

    /* Results of a stage that agree in these and in their code are one finding. */
    int64_t subject, serial;

    IdList parcels;     /* all that it involves; if it has no array, id and other_id */
    unsigned unchecked; /* of an 829, as AuditCheck flags */
    FaultPieces pieces; /* those with another code than the finding's are passed over */
} AuditResult;

/* An 829 whose message is `what`, a colon and `why`, in the current memory context. */
Finding finding_not_checked(const char *what, const char *why);

/* The largest pieces that have this code, as a jsonb array, or zero if there is none. */
Datum pieces_jsonb(FaultPieces pieces, FaultCode code);

/*
 * The row, in the current memory context, or null if the options ignore it. The columns may also be
 * those of 0.1.0's cadval._audit_stages, which are the first twelve.
 */
MinimalTuple result_tuple(const AuditResult *result, const Options *options, TupleDesc columns);

#endif
