/* The SQL functions: the findings of an examination as rows, and all that its report shows. */
#include "pg/examine/examination.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#define BAD_ARGUMENT errcode(ERRCODE_INVALID_PARAMETER_VALUE)

static const struct {
    const char *rule;
    FaultCode code; /* or 0 for those of validate */
} tests[TEST_COUNT] = {
    [TEST_VALIDITY] = {"Each new parcel is a valid shape", 0},
    [TEST_OWN_CLASHES] = {"The new parcels do not clash with each other", FAULT_CLASH},
    [TEST_REGISTER_CLASHES] = {"They do not clash with the parcels that stay in the register",
                               FAULT_CLASH},
    [TEST_GAPS] = {"They leave no gap in the cancelled space", FAULT_GAP},
    [TEST_OVERHANGS] = {"They do not reach outside the cancelled space", FAULT_OUTSIDE},
    [TEST_PARENTS] = {"Each lies inside its parents", FAULT_OUTSIDE_PARENT},
    [TEST_SIZES] = {"The declared sizes agree with the geometry", FAULT_DECLARED_SIZE},
    [TEST_MISCLOSE] = {"The bearings and distances of each boundary close", FAULT_MISCLOSE},
    [TEST_OWN_IDS] = {"No id is used twice in the plan", FAULT_DUPLICATE_ID},
    [TEST_REGISTER_IDS] = {"No new id is in use in the register", FAULT_DUPLICATE_ID},
};

static bool belongs_to_test(FaultCode code, Test test)
{
    return test == TEST_VALIDITY ? code < FAULT_CLASH || code == FAULT_EMPTY
                                 : code == tests[test].code;
}

static List *cancels_argument(FunctionCallInfo fcinfo, int index)
{
    List *ids = NIL;
    Datum *items;
    bool *nulls;
    int count = 0;

    if (!PG_ARGISNULL(index))
        deconstruct_array(PG_GETARG_ARRAYTYPE_P(index), TEXTOID, -1, false, TYPALIGN_INT, &items,
                          &nulls, &count);
    for (int i = 0; i < count; i++) {
        if (nulls[i])
            ereport(ERROR, BAD_ARGUMENT, errmsg("cancels must not hold a null"),
                    errhint("Give it the ids of the register's parcels that the plan replaces."));
        ids = lappend(ids, TextDatumGetCString(items[i]));
    }
    return ids;
}

/* The reasons that hold for the whole plan go first, since the report gives the first of each test.
 */
static void note_skipped_tests(Examination *exam)
{
    if (!exam->rules.relation_sql)
        record_omission(exam, TEST_BIT(TEST_REGISTER_CLASHES) | TEST_BIT(TEST_REGISTER_IDS), NULL,
                        "no register was given");
    if (exam->created.count == 0)
        record_omission(exam, (TEST_BIT(TEST_COUNT) - 1) & ~TEST_BIT(TEST_GAPS), NULL,
                        "the plan creates no parcel");
    for (int test = 0; test < TEST_COUNT; test++)
        for (int i = 0; i < fault_count; i++)
            if (belongs_to_test(fault_table[i].code, test) &&
                options_ignore(&exam->options, fault_table[i].code))
                record_omission(exam, TEST_BIT(test), NULL,
                                psprintf("the options ignore code %d", (int)fault_table[i].code));
}

static int compare_findings(const void *first, const void *second)
{
    const PlanFinding *const a = first, *const b = second;
    const int by_id = compare_ids(a->id, b->id), by_other = compare_ids(a->other_id, b->other_id);

    if (by_id != 0)
        return by_id;
    if (a->code != b->code)
        return (int)a->code - (int)b->code;
    return by_other != 0 ? by_other : a->serial - b->serial;
}

static Examination *examine(FunctionCallInfo fcinfo, bool is_for_report)
{
    if (PG_ARGISNULL(0))
        ereport(ERROR, BAD_ARGUMENT, errmsg("plan must not be null"),
                errhint("Name a table or a view that has the columns id and geom."));

    Examination *const exam = palloc0(sizeof(Examination));
    const RulesArguments arguments =
        rules_default_arguments(RULES_FOR_EXAMINE, PG_ARGISNULL(1) ? InvalidOid : PG_GETARG_OID(1),
                                PG_ARGISNULL(3) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(3)));

    exam->is_for_report = is_for_report;
    exam->memory = CurrentMemoryContext;
    exam->host = glue_host_in(exam->memory);
    exam->arena = arena_create(&exam->host, NULL, 0);
    exam->sandbox = sandbox_create();
    exam->rules = rules_read(&arguments);
    exam->options = rules_options(&exam->rules);
    exam->check_rules = (CheckRules){.tolerance = exam->options.tolerance,
                                     .land = exam->rules.land,
                                     .area_margin = exam->rules.area_margin};

    read_lodged_plan(exam, PG_GETARG_OID(0));
    read_named_lots(exam, cancels_argument(fcinfo, 2));
    note_skipped_tests(exam);
    examine_parcels(exam);
    examine_ids(exam);
    examine_parents(exam);
    examine_balance(exam);
    examine_clashes(exam);
    forget_claims(exam);
    if (exam->findings.count > 1)
        qsort(exam->findings.items, (size_t)exam->findings.count, sizeof(PlanFinding),
              compare_findings);
    return exam;
}

static NullableDatum of_datum(Datum value, bool exists)
{
    return (NullableDatum){value, !exists};
}

static NullableDatum of_text(const char *string)
{
    return of_datum(string ? CStringGetTextDatum(string) : 0, string != NULL);
}

static NullableDatum of_number(double number)
{
    return of_datum(Float8GetDatum(number), !isnan(number));
}

#define MOST_FIELDS 11

typedef struct Fields {
    Datum values[MOST_FIELDS];
    bool nulls[MOST_FIELDS];
} Fields;

static Fields fields_of(const NullableDatum *items, size_t count)
{
    Fields fields = {0};

    for (size_t i = 0; i < count; i++) {
        fields.values[i] = items[i].value;
        fields.nulls[i] = items[i].isnull;
    }
    return fields;
}

PG_FUNCTION_INFO_V1(cadval_examine);
Datum cadval_examine(PG_FUNCTION_ARGS)
{
    const Examination *const exam = examine(fcinfo, false);

    glue_begin_rows(fcinfo);
    for (int32_t i = 0; i < exam->findings.count; i++) {
        const PlanFinding *const finding = &exam->findings.items[i];
        const NullableDatum items[] = {of_text(finding->id),
                                       of_text(finding->other_id),
                                       of_datum(Int32GetDatum(finding->code), true),
                                       of_text(fault_lookup(finding->code)->name),
                                       of_text(finding->message),
                                       of_number(finding->measure),
                                       of_datum(finding->location, finding->location != 0)};
        Fields row = fields_of(items, lengthof(items));

        glue_add_row(fcinfo, row.values, row.nulls);
    }
    return 0;
}

/* An array of rows, for one column of the function's result. */
typedef struct RowArray {
    TupleDesc columns;
    ArrayBuildState *rows;
} RowArray;

static RowArray begin_rows(TupleDesc result, int column)
{
    const Oid type = get_element_type(TupleDescAttr(result, column)->atttypid);

    return (RowArray){lookup_rowtype_tupdesc_copy(type, -1),
                      initArrayResult(type, CurrentMemoryContext, false)};
}

static void add_row(RowArray array, const NullableDatum *items, size_t count)
{
    Fields row = fields_of(items, count);

    accumArrayResult(array.rows,
                     HeapTupleGetDatum(heap_form_tuple(array.columns, row.values, row.nulls)),
                     false, array.columns->tdtypeid, CurrentMemoryContext);
}

static NullableDatum end_rows(RowArray array)
{
    return of_datum(makeArrayResult(array.rows, CurrentMemoryContext), true);
}

/* Two tests may share a code, so a test that passed claims none of the findings. */
static Datum failed_codes(const Examination *exam, Test test)
{
    ArrayBuildState *const codes = initArrayResult(INT4OID, CurrentMemoryContext, false);

    for (int i = 0; i < fault_count && exam->outcomes[test].failures > 0; i++)
        if (belongs_to_test(fault_table[i].code, test))
            accumArrayResult(codes, Int32GetDatum(fault_table[i].code), false, INT4OID,
                             CurrentMemoryContext);
    return makeArrayResult(codes, CurrentMemoryContext);
}

static const char *omission_in_words(const TestOutcome *outcome)
{
    return outcome->omitted_lots > 1 ? psprintf("%s (%d checks were left out in all)",
                                                outcome->omission, outcome->omitted_lots)
                                     : outcome->omission;
}

static NullableDatum rule_rows(const Examination *exam, RowArray array)
{
    for (int test = 0; test < TEST_COUNT; test++) {
        const NullableDatum items[] = {of_text(tests[test].rule),
                                       of_datum(failed_codes(exam, test), true),
                                       of_text(omission_in_words(&exam->outcomes[test]))};

        add_row(array, items, lengthof(items));
    }
    return end_rows(array);
}

static NullableDatum size_rows(const Examination *exam, RowArray array)
{
    for (int32_t i = 0; i < exam->sizes.count; i++) {
        const SizeRow *const size = &exam->sizes.items[i];
        const Datum declared =
            size->declared ? DirectFunctionCall3(numeric_in, CStringGetDatum(size->declared),
                                                 ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1))
                           : 0;
        const NullableDatum items[] = {of_text(size->id), of_text(size->quantity),
                                       of_datum(declared, size->declared != NULL),
                                       of_number(size->computed), of_number(size->allowed)};

        add_row(array, items, lengthof(items));
    }
    return end_rows(array);
}

static NullableDatum finding_rows(const Examination *exam, RowArray array)
{
    for (int32_t i = 0; i < exam->findings.count; i++) {
        const PlanFinding *const finding = &exam->findings.items[i];
        const NullableDatum items[] = {of_datum(Int64GetDatum(i + 1), true),
                                       of_text(finding->id),
                                       of_text(finding->other_id),
                                       of_datum(Int32GetDatum(finding->code), true),
                                       of_text(finding->message),
                                       of_number(finding->measure),
                                       of_datum(finding->location, finding->location != 0),
                                       of_datum(Int32GetDatum(finding->part), finding->part != 0),
                                       of_datum(Int32GetDatum(finding->face), finding->face != 0),
                                       of_datum(BoolGetDatum(false), true),
                                       of_datum(finding->pieces, finding->pieces != 0)};

        add_row(array, items, lengthof(items));
    }
    return end_rows(array);
}

static const char *cancelled_in_words(const Examination *exam)
{
    StringInfoData ids;

    initStringInfo(&ids);
    for (int i = 0; i < list_length(exam->cancelled_ids); i++)
        appendStringInfo(&ids, "%s%s", i > 0 ? ", " : "", (char *)list_nth(exam->cancelled_ids, i));
    return ids.len > 0 ? ids.data : NULL;
}

PG_FUNCTION_INFO_V1(cadval_examination);
Datum cadval_examination(PG_FUNCTION_ARGS)
{
    const Examination *const exam = examine(fcinfo, true);
    TupleDesc result;

    (void)get_call_result_type(fcinfo, NULL, &result);

    const NullableDatum items[] = {rule_rows(exam, begin_rows(result, 0)),
                                   size_rows(exam, begin_rows(result, 1)),
                                   finding_rows(exam, begin_rows(result, 2)),
                                   of_text(picture_source(exam)),
                                   of_number(exam->options.tolerance),
                                   of_text(exam->rules.title),
                                   of_text(exam->rules.relation_sql),
                                   of_datum(Int32GetDatum(exam->created.count), true),
                                   of_text(cancelled_in_words(exam))};
    Fields row = fields_of(items, lengthof(items));

    return glue_return_row(fcinfo, row.values, row.nulls);
}
