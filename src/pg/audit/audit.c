/*
 * The audit's three queries. Each reads a source, which is a SELECT that gives the relation's rows
 * as id, geom, is_primary, during, created_by and cancelled_by.
 */
#include "pg/audit/stage.h"

#include "access/xact.h"
#include "executor/spi.h"
#include "utils/builtins.h"

#include "pg/audit/progress.h"

#define NO_RANGE "NULL::pg_catalog.int4range"

/* The condition is one that postgres_fdw sends to a shard, which then returns only faulty rows. */
static char *faults_query(const char *source, const char *tolerance, const char *options)
{
    return psprintf("SELECT cadval._audit_record(geom, %2$s, " NO_RANGE "), id, " NO_RANGE
                    ", false "
                    "FROM (%1$s) parcel WHERE NOT cadval._audit_passes(geom, %2$s, %3$s)",
                    source, tolerance, options);
}

static char *clashes_query(const char *source, const char *tolerance)
{
    return psprintf("SELECT cadval._audit_record(geom, %2$s, during), id, during, false "
                    "FROM (%1$s) parcel WHERE is_primary AND cancelled_by IS NULL ORDER BY 1",
                    source, tolerance);
}

/* A plan that cancels nothing is a first registration, and has nothing to balance against. */
static char *plans_query(const char *source, const char *tolerance)
{
    return psprintf(
        "WITH parcel AS NOT MATERIALIZED ("
        "    SELECT * FROM (%1$s) parcel"
        "    WHERE is_primary AND (created_by OPERATOR(pg_catalog.=) cancelled_by) IS NOT TRUE) "
        "SELECT cadval._audit_record(geom, %2$s, " NO_RANGE "), cancelled_by, " NO_RANGE ", false "
        "FROM parcel WHERE cancelled_by IS NOT NULL "
        "UNION ALL "
        "SELECT cadval._audit_record(geom, %2$s, " NO_RANGE "), created_by, " NO_RANGE ", true "
        "FROM parcel WHERE created_by OPERATOR(pg_catalog.=) ANY (SELECT cancelled_by FROM parcel) "
        "ORDER BY 2, 1",
        source, tolerance);
}

static void run_stages(FunctionCallInfo fcinfo)
{
    const Options options = audit_options_arguments(fcinfo, 2, 3);
    const char *const source = text_to_cstring(PG_GETARG_TEXT_PP(0));
    const char *const tolerance = psprintf("'%.17g'::pg_catalog.float8", options.tolerance);
    const char *const options_text = quote_literal_cstr(text_to_cstring(PG_GETARG_TEXT_PP(3)));

    glue_begin_rows(fcinfo);
    stage_run(STAGE_FAULTS, faults_query(source, tolerance, options_text), &options, fcinfo);
    stage_run(STAGE_CLASHES, clashes_query(source, tolerance), &options, fcinfo);
    if (PG_GETARG_BOOL(1))
        stage_run(STAGE_PLANS, plans_query(source, tolerance), &options, fcinfo);
}

PG_FUNCTION_INFO_V1(cadval_audit_stages);
Datum cadval_audit_stages(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(4))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("not an audit query"));
    progress_enable(PG_GETARG_BOOL(4));
    PG_TRY();
    run_stages(fcinfo);
    PG_FINALLY();
    progress_enable(false);
    PG_END_TRY();
    return 0;
}

PG_FUNCTION_INFO_V1(cadval_can_commit);
Datum cadval_can_commit(PG_FUNCTION_ARGS)
{
    (void)fcinfo;
    PG_RETURN_BOOL(SPI_inside_nonatomic_context() && !IsSubTransaction());
}
