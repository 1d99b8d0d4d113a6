/* The SQL functions that run an audit, stage by stage. */
#include "pg/audit/scope.h"

#include <ctype.h>

#include "access/xact.h"
#include "executor/spi.h"
#include "executor/tuptable.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/tuplestore.h"

#include "pg/audit/progress.h"

/* Whether the SQL text has this identifier as a whole word. */
static bool mentions(const char *sql, const char *identifier)
{
    const size_t length = strlen(identifier);

    for (const char *at = sql; (at = strstr(at, identifier)) != NULL; at++)
        if ((at == sql || (!isalnum((unsigned char)at[-1]) && !strchr("_'", at[-1]))) &&
            !isalnum((unsigned char)at[length]) && at[length] != '_')
            return true;
    return false;
}

static bool primary_reads_cancelled(const Rules *rules)
{
    for (int i = 0; rules->cancelled_by_sql && i < list_length(rules->columns); i++) {
        const char *const column = quote_identifier(list_nth(rules->columns, i));

        if (mentions(rules->primary_sql, column) && mentions(rules->is_live_sql, column))
            return true;
    }
    return false;
}

static AuditSettings settings_of(const Rules *rules)
{
    const Options options = rules_options(rules);

    return (AuditSettings){.options = options,
                           .rules = {options.tolerance, rules->land, rules->area_margin},
                           .gaps = options_ignore(&options, FAULT_UNCLAIMED) ? 0 : rules->gaps,
                           .has_during = rules->during_sql != NULL,
                           .has_only_when = rules->only_when_sql != NULL,
                           .has_legacy = rules->legacy != NULL,
                           .primary_reads_cancelled = primary_reads_cancelled(rules)};
}

/* An 829 about the whole table. */
static void report_table(FunctionCallInfo fcinfo, const AuditSettings *settings, unsigned unchecked,
                         const char *what, const char *why)
{
    const ReturnSetInfo *const rows = (ReturnSetInfo *)fcinfo->resultinfo;
    const AuditResult result = {.finding = finding_not_checked(what, why),
                                .subject = -1,
                                .serial = unchecked,
                                .unchecked = unchecked};
    TupleTableSlot *const slot = MakeSingleTupleTableSlot(rows->setDesc, &TTSOpsMinimalTuple);

    ExecStoreMinimalTuple(result_tuple(&result, &settings->options, rows->setDesc), slot, true);
    tuplestore_puttupleslot(rows->setResult, slot);
    ExecDropSingleTupleTableSlot(slot);
}

/* An import may write "not cancelled" as an empty text or as false, and neither is null. */
static bool has_blank_cancellation(const Rules *rules, const Scope *scope)
{
    const char *const query =
        psprintf("SELECT FROM (%s) parcel WHERE NOT is_live AND cancelled_by "
                 "OPERATOR(pg_catalog.=) ANY ('{\"\",false}'::pg_catalog.text[]) LIMIT 1",
                 source_of_rules(rules, scope->plans_sql));

    SPI_connect();

    const bool is_found = SPI_execute(query, true, 0) == SPI_OK_SELECT && SPI_processed > 0;

    SPI_finish();
    return is_found;
}

/* Rules that look as if they asked for a check, and cannot have it. */
static void report_idle_rules(FunctionCallInfo fcinfo, const Rules *rules,
                              const AuditSettings *settings, const Scope *scope)
{
    if (rules->created_by_sql && !rules->cancelled_by_sql)
        report_table(fcinfo, settings, AUDIT_BALANCE, "no plan could be balanced",
                     "created_by was given without cancelled_by");
    else if (rules->created_by_sql && strcmp(rules->created_by_sql, rules->cancelled_by_sql) == 0)
        report_table(fcinfo, settings, AUDIT_BALANCE | AUDIT_CLASHES,
                     "clashes and plans could not be judged",
                     "created_by and cancelled_by are the same");
    if (rules->cancelled_by_sql && has_blank_cancellation(rules, scope))
        report_table(
            fcinfo, settings, AUDIT_CLASHES | AUDIT_PARENTS | AUDIT_GAPS,
            "some parcels' clashes were not judged",
            "their cancelled_by is empty or false, which counts as cancelled; make it null");
    if (settings->gaps > 0 && settings->gaps <= 2 * rules->tolerance)
        report_table(fcinfo, settings, AUDIT_GAPS, "no gap could be found",
                     "the width given to gaps must be more than twice the tolerance");
}

/* If the search for gaps runs past the rows that were read, it is done again with more. */
static void run_neighbours(FunctionCallInfo fcinfo, const AuditSettings *settings, Scope *scope)
{
    for (;;) {
        const char *const condition = scope_neighbours_sql(scope);
        const bool may_miss = scope->is_narrow && scope->boxes.count > 0 && settings->gaps > 0 &&
                              strcmp(condition, "true") != 0;
        Coverage coverage = {.arena = scope->arena};

        if (may_miss)
            coverage.read = boxtree_build(scope->arena, scope->boxes.items, scope->boxes.count);
        stage_run(STAGE_NEIGHBOURS,
                  neighbours_query(source_of_rules(scope->rules, condition), settings), settings,
                  may_miss ? &coverage : NULL, fcinfo);
        if (coverage.missed.count == 0)
            return;
        scope_widen(scope, coverage.missed);
    }
}

/*
 * These stages join the relation with itself on ids as text, which no index serves. If its
 * statistics are stale, the planner could choose a nested loop, which would be quadratic.
 */
static void run_joining_stage(FunctionCallInfo fcinfo, Stage stage, const AuditSettings *settings,
                              const Rules *rules, const char *condition)
{
    const char *const source = source_of_rules(rules, condition);
    const int level = NewGUCNestLevel();

    if (strcmp(condition, "true") == 0)
        (void)set_config_option("enable_nestloop", "off", PGC_USERSET, PGC_S_SESSION,
                                GUC_ACTION_SAVE, true, 0, false);
    stage_run(stage, (stage == STAGE_PARENTS ? parents_query : plans_query)(source, settings),
              settings, NULL, fcinfo);
    AtEOXact_GUC(true, level);
}

static const char *name_argument(FunctionCallInfo fcinfo, int index)
{
    return PG_ARGISNULL(index) ? NULL : NameStr(*PG_GETARG_NAME(index));
}

static const char *text_argument(FunctionCallInfo fcinfo, int index)
{
    return PG_ARGISNULL(index) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(index));
}

/* The arguments are those of cadval.audit. */
static Rules rules_of_call(FunctionCallInfo fcinfo)
{
    if (PG_ARGISNULL(5) || PG_ARGISNULL(6))
        (void)audit_options_arguments(fcinfo, 5, 6);

    RulesArguments arguments = rules_default_arguments(
        RULES_FOR_AUDIT, PG_ARGISNULL(0) ? InvalidOid : PG_GETARG_OID(0), text_argument(fcinfo, 6));

    arguments.geom_column = name_argument(fcinfo, 1);
    arguments.id_column = name_argument(fcinfo, 2);
    arguments.primary_when = text_argument(fcinfo, 3);
    arguments.during = name_argument(fcinfo, 4);
    arguments.tolerance = PG_GETARG_FLOAT8(5);
    arguments.created_by = name_argument(fcinfo, 7);
    arguments.cancelled_by = name_argument(fcinfo, 8);
    return rules_read(&arguments);
}

static void run_stages(FunctionCallInfo fcinfo)
{
    const Rules rules = rules_of_call(fcinfo);
    const AuditSettings settings = settings_of(&rules);
    const bool has_sizes = (rules.declared_area_sql || rules.declared_volume_sql) &&
                           !options_ignore(&settings.options, FAULT_DECLARED_SIZE);
    const Host host = glue_host_in(CurrentMemoryContext);
    Arena arena = arena_create(&host, NULL, 0);
    Scope scope = scope_find(&arena, &rules, &settings);

    report_idle_rules(fcinfo, &rules, &settings, &scope);
    stage_run(STAGE_FAULTS,
              faults_query(source_of_rules(&rules, scope.chosen_sql), &settings, rules.options,
                           has_sizes),
              &settings, NULL, fcinfo);
    run_neighbours(fcinfo, &settings, &scope);
    if (rules.parent_sql && !options_ignore(&settings.options, FAULT_OUTSIDE_PARENT))
        stage_run(STAGE_PARENTS,
                  parents_query(source_of_rules(&rules, scope.families_sql), &settings), &settings,
                  NULL, fcinfo);
    if (rules.created_by_sql && rules.cancelled_by_sql)
        run_joining_stage(fcinfo, STAGE_PLANS, &settings, &rules, scope.plans_sql);
    arena_free(&arena);
}

/* The arguments are a source, whether it has plans, the tolerance and the options of validate. */
static void run_stages_of_old_catalogue(FunctionCallInfo fcinfo)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("not an audit query"));

    const Options options = audit_options_arguments(fcinfo, 2, 3);
    const AuditSettings settings = {.options = options, .rules = {.tolerance = options.tolerance}};
    const char *const source = source_of_old_catalogue(text_argument(fcinfo, 0));

    stage_run(STAGE_FAULTS, faults_query(source, &settings, text_argument(fcinfo, 3), false),
              &settings, NULL, fcinfo);
    stage_run(STAGE_NEIGHBOURS, neighbours_query(source, &settings), &settings, NULL, fcinfo);
    if (PG_GETARG_BOOL(1))
        stage_run(STAGE_PLANS, plans_query(source, &settings), &settings, NULL, fcinfo);
}

/* The function's last argument says whether it shows its progress. */
static Datum run_with_progress(FunctionCallInfo fcinfo, void (*run)(FunctionCallInfo fcinfo))
{
    const int last = PG_NARGS() - 1;

    glue_begin_rows(fcinfo);
    progress_enable(!PG_ARGISNULL(last) && PG_GETARG_BOOL(last));
    PG_TRY();
    run(fcinfo);
    PG_FINALLY();
    progress_enable(false);
    PG_END_TRY();
    return 0;
}

PG_FUNCTION_INFO_V1(cadval_audit_scan);
Datum cadval_audit_scan(PG_FUNCTION_ARGS)
{
    return run_with_progress(fcinfo, run_stages);
}

/* Only the catalogue of 0.1.0 names this. */
PG_FUNCTION_INFO_V1(cadval_audit_stages);
Datum cadval_audit_stages(PG_FUNCTION_ARGS)
{
    return run_with_progress(fcinfo, run_stages_of_old_catalogue);
}

PG_FUNCTION_INFO_V1(cadval_can_commit);
Datum cadval_can_commit(PG_FUNCTION_ARGS)
{
    (void)fcinfo;
    PG_RETURN_BOOL(SPI_inside_nonatomic_context() && !IsSubTransaction());
}
