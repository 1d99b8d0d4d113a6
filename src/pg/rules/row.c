/* The rules as a row of the SQL type cadval._rules, and the SQL functions that read them. */
#include "pg/rules/expression.h"

#include "access/htup_details.h"
#include "access/relation.h"
#include "executor/executor.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "pg/rules/ids.h"

typedef enum RulesFieldType {
    FIELD_OID,
    FIELD_TEXT,
    FIELD_NUMBER,
    FIELD_BOOLEAN,
    FIELD_NAMES
} RulesFieldType;

typedef struct RulesField {
    size_t offset;
    RulesFieldType type;
} RulesField;

/* These are the columns of cadval._rules, in their order. */
static const RulesField fields[] = {
    {offsetof(Rules, relation), FIELD_OID},
    {offsetof(Rules, relation_sql), FIELD_TEXT},
    {offsetof(Rules, geom_column), FIELD_TEXT},
    {offsetof(Rules, geom_sql), FIELD_TEXT},
    {offsetof(Rules, key_sql), FIELD_TEXT},
    {offsetof(Rules, key_type), FIELD_OID},
    {offsetof(Rules, id_sql), FIELD_TEXT},
    {offsetof(Rules, primary_sql), FIELD_TEXT},
    {offsetof(Rules, during_sql), FIELD_TEXT},
    {offsetof(Rules, created_by_sql), FIELD_TEXT},
    {offsetof(Rules, cancelled_by_sql), FIELD_TEXT},
    {offsetof(Rules, is_live_sql), FIELD_TEXT},
    {offsetof(Rules, parent_key_sql), FIELD_TEXT},
    {offsetof(Rules, parent_sql), FIELD_TEXT},
    {offsetof(Rules, bottom_sql), FIELD_TEXT},
    {offsetof(Rules, top_sql), FIELD_TEXT},
    {offsetof(Rules, accuracy_sql), FIELD_TEXT},
    {offsetof(Rules, declared_area_sql), FIELD_TEXT},
    {offsetof(Rules, declared_volume_sql), FIELD_TEXT},
    {offsetof(Rules, only_when_sql), FIELD_TEXT},
    {offsetof(Rules, legacy), FIELD_TEXT},
    {offsetof(Rules, tolerance), FIELD_NUMBER},
    {offsetof(Rules, options), FIELD_TEXT},
    {offsetof(Rules, land), FIELD_BOOLEAN},
    {offsetof(Rules, can_defer), FIELD_BOOLEAN},
    {offsetof(Rules, area_margin), FIELD_NUMBER},
    {offsetof(Rules, gaps), FIELD_NUMBER},
    {offsetof(Rules, misclose), FIELD_NUMBER},
    {offsetof(Rules, misclose_ppm), FIELD_NUMBER},
    {offsetof(Rules, fail_on), FIELD_TEXT},
    {offsetof(Rules, readers), FIELD_OID},
    {offsetof(Rules, title), FIELD_TEXT},
    {offsetof(Rules, canonical), FIELD_TEXT},
    {offsetof(Rules, columns), FIELD_NAMES},
    {offsetof(Rules, has_subquery), FIELD_BOOLEAN},
    {offsetof(Rules, takes_degrees), FIELD_BOOLEAN},
};

static List *names_of_array(Datum array)
{
    Datum *items;
    int count;
    List *names = NIL;

    deconstruct_array(DatumGetArrayTypeP(array), TEXTOID, -1, false, TYPALIGN_INT, &items, NULL,
                      &count);
    for (int i = 0; i < count; i++)
        names = lappend(names, TextDatumGetCString(items[i]));
    return names;
}

static Datum datum_of_field(const void *field, RulesFieldType type, bool *is_null)
{
    *is_null = (type == FIELD_OID && !OidIsValid(*(const Oid *)field)) ||
               (type == FIELD_TEXT && !*(const char *const *)field);
    switch (type) {
    case FIELD_OID:
        return ObjectIdGetDatum(*(const Oid *)field);
    case FIELD_TEXT:
        return *is_null ? 0 : CStringGetTextDatum(*(const char *const *)field);
    case FIELD_NUMBER:
        return Float8GetDatum(*(const double *)field);
    case FIELD_BOOLEAN:
        return BoolGetDatum(*(const bool *)field);
    default:
        return array_of_strings(*(List *const *)field);
    }
}

static void set_field(void *field, RulesFieldType type, Datum value)
{
    switch (type) {
    case FIELD_OID:
        *(Oid *)field = DatumGetObjectId(value);
        break;
    case FIELD_TEXT:
        *(const char **)field = TextDatumGetCString(value);
        break;
    case FIELD_NUMBER:
        *(double *)field = DatumGetFloat8(value);
        break;
    case FIELD_BOOLEAN:
        *(bool *)field = DatumGetBool(value);
        break;
    case FIELD_NAMES:
        *(List **)field = names_of_array(value);
        break;
    }
}

/* Anyone can build such a row by hand, so the texts that callers count on must be there. */
Rules rules_from_datum(Datum row)
{
    HeapTupleHeader tuple = DatumGetHeapTupleHeader(row);
    Rules rules = {0};

    for (size_t i = 0; i < lengthof(fields); i++) {
        bool is_null;
        const Datum value = GetAttributeByNum(tuple, (AttrNumber)(i + 1), &is_null);

        if (!is_null)
            set_field((char *)&rules + fields[i].offset, fields[i].type, value);
    }
    if (!rules.options || !rules.fail_on || !rules.canonical ||
        (OidIsValid(rules.relation) && !(rules.relation_sql && rules.geom_sql && rules.key_sql &&
                                         rules.id_sql && rules.primary_sql)))
        ereport(ERROR, BAD_ARGUMENT, errmsg("the rules are incomplete"),
                errhint("Take them from cadval._read_rules()."));
    return rules;
}

static const char *name_argument(FunctionCallInfo fcinfo, int index)
{
    return PG_ARGISNULL(index) ? NULL : NameStr(*PG_GETARG_NAME(index));
}

static const char *text_argument(FunctionCallInfo fcinfo, int index)
{
    return PG_ARGISNULL(index) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(index));
}

static Oid relation_argument(FunctionCallInfo fcinfo, int index)
{
    return PG_ARGISNULL(index) ? InvalidOid : PG_GETARG_OID(index);
}

static RulesCaller caller_named(const char *name)
{
    static const char *const names[] = {[RULES_FOR_ENFORCE] = "enforce",
                                        [RULES_FOR_AUDIT] = "audit",
                                        [RULES_FOR_RUN_AUDIT] = "run_audit",
                                        [RULES_FOR_EXAMINE] = "examine"};

    for (size_t i = 0; name && i < lengthof(names); i++)
        if (strcmp(name, names[i]) == 0)
            return (RulesCaller)i;
    ereport(ERROR, BAD_ARGUMENT, errmsg("rules are read for enforce, audit, run_audit or examine"));
}

PG_FUNCTION_INFO_V1(cadval_read_rules);
Datum cadval_read_rules(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(2) || PG_ARGISNULL(7) || PG_ARGISNULL(10))
        ereport(
            ERROR, BAD_ARGUMENT,
            errmsg("%s must not be null", PG_ARGISNULL(10) ? "can_defer" : "tolerance and options"),
            errhint("Leave an argument out to get its default."));

    const Rules rules =
        rules_read(&(RulesArguments){.caller = caller_named(text_argument(fcinfo, 0)),
                                     .relation = relation_argument(fcinfo, 1),
                                     .options = text_argument(fcinfo, 2),
                                     .geom_column = name_argument(fcinfo, 3),
                                     .id_column = name_argument(fcinfo, 4),
                                     .primary_when = text_argument(fcinfo, 5),
                                     .during = name_argument(fcinfo, 6),
                                     .tolerance = PG_GETARG_FLOAT8(7),
                                     .created_by = name_argument(fcinfo, 8),
                                     .cancelled_by = name_argument(fcinfo, 9),
                                     .can_defer = PG_GETARG_BOOL(10),
                                     .fail_on_findings = !PG_ARGISNULL(11) && PG_GETARG_BOOL(11)});
    Datum values[lengthof(fields)];
    bool nulls[lengthof(fields)];

    for (size_t i = 0; i < lengthof(fields); i++)
        values[i] =
            datum_of_field((const char *)&rules + fields[i].offset, fields[i].type, &nulls[i]);
    return glue_return_row(fcinfo, values, nulls);
}

/* The catalogue of version 0.1.0 calls the next two functions. */

PG_FUNCTION_INFO_V1(cadval_resolve_table);
Datum cadval_resolve_table(PG_FUNCTION_ARGS)
{
    RulesArguments arguments =
        rules_default_arguments(RULES_FOR_AUDIT, relation_argument(fcinfo, 0), "");

    arguments.geom_column = name_argument(fcinfo, 1);
    arguments.id_column = name_argument(fcinfo, 2);
    arguments.primary_when = text_argument(fcinfo, 3);
    arguments.during = name_argument(fcinfo, 4);

    const Rules rules = rules_read(&arguments);
    Datum values[] = {ObjectIdGetDatum(rules.relation),
                      CStringGetTextDatum(rules.relation_sql),
                      DirectFunctionCall1(namein, CStringGetDatum(rules.geom_column)),
                      CStringGetTextDatum(rules.geom_sql),
                      CStringGetTextDatum(rules.key_sql),
                      CStringGetTextDatum(rules.id_sql),
                      CStringGetTextDatum(rules.primary_sql),
                      rules.during_sql ? CStringGetTextDatum(rules.during_sql) : 0};
    bool nulls[] = {false, false, false, false, false, false, false, !rules.during_sql};

    return glue_return_row(fcinfo, values, nulls);
}

PG_FUNCTION_INFO_V1(cadval_column_sql);
Datum cadval_column_sql(PG_FUNCTION_ARGS)
{
    Relation table = rules_open_table(PG_GETARG_OID(0));
    const bool is_created = strcmp(text_to_cstring(PG_GETARG_TEXT_PP(2)), "created_by") == 0;
    const RuleSetting setting = {is_created ? RULE_CREATED_BY : RULE_CANCELLED_BY,
                                 NameStr(*PG_GETARG_NAME(1)), OPTION_NAME, 0};
    const char *const sql = expression_sql(table, expression_of_setting(table, &setting));

    relation_close(table, AccessShareLock);
    PG_RETURN_TEXT_P(cstring_to_text(sql));
}
