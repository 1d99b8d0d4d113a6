/* The description of a table: each setting is given its default, checked for type and printed. */
#include "pg/rules/expression.h"

#include "access/relation.h"
#include "catalog/pg_index.h"
#include "lib/stringinfo.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "kernel/mesh/weld.h"

typedef struct TableReading {
    Relation table;
    RulesCaller caller;
    RuleSetting settings[RULE_KEY_COUNT];
    Rules *rules;
    StringInfo canonical;
} TableReading;

RulesArguments rules_default_arguments(RulesCaller caller, Oid relation, const char *options)
{
    return (RulesArguments){.caller = caller,
                            .relation = relation,
                            .primary_when = "true",
                            .tolerance = DEFAULT_TOLERANCE,
                            .options = options,
                            .can_defer = true};
}

Options rules_options(const Rules *rules)
{
    const Arena arena = arena_create(&glue_host, NULL, 0);

    return options_parse(&arena, rules->tolerance, rules->options, strlen(rules->options));
}

/* Null if the key was not given. */
static Node *expression_of(const TableReading *reading, RuleKey key)
{
    const RuleSetting *const setting = &reading->settings[key];

    return setting->value ? expression_of_setting(reading->table, setting) : NULL;
}

/* Takes an expression into the rules, and returns its text. */
static const char *adopt(const TableReading *reading, RuleKey key, Node *expression)
{
    if (!expression)
        return NULL;
    expression_note_columns(reading->table, expression, reading->rules);
    appendStringInfo(reading->canonical, "%s=%s\n", rule_name(key),
                     expression_sql(reading->table, expression));
    if (reading->caller != RULES_FOR_ENFORCE)
        return expression_sql_here(reading->table, expression);
    return expression_sql(reading->table, expression_for_constraint(
                                              reading->table, &reading->settings[key], expression));
}

static Oid base_type(const Node *expression)
{
    return getBaseType(exprType(expression));
}

static const char *column_name(Relation table, const Node *expression)
{
    return IsA(expression, Var) && ((const Var *)expression)->varattno > 0
               ? get_attname(RelationGetRelid(table), ((const Var *)expression)->varattno, false)
               : NULL;
}

static _Noreturn void refuse_type(const TableReading *reading, RuleKey key, const Node *expression,
                                  const char *wanted)
{
    const char *const column = column_name(reading->table, expression);

    expression_refuse(&reading->settings[key],
                      psprintf("%s is of type %s, not %s",
                               column ? psprintf("column \"%s\"", column) : "the expression",
                               format_type_be(exprType(expression)), wanted));
}

static Node *only_geometry_column(Relation table)
{
    const FormData_pg_attribute *found = NULL;

    for (int i = 0; i < RelationGetNumberOfAttributes(table); i++) {
        const FormData_pg_attribute *const column = TupleDescAttr(RelationGetDescr(table), i);

        if (column->attisdropped || getBaseType(column->atttypid) != postgis_geometry_type())
            continue;
        if (found)
            ereport(ERROR, BAD_ARGUMENT,
                    errmsg("\"%s\" has several geometry columns", RelationGetRelationName(table)),
                    errhint("Choose one, as in geom_column => %s.",
                            quote_literal_cstr(NameStr(found->attname))));
        found = column;
    }
    if (!found)
        ereport(ERROR, BAD_ARGUMENT,
                errmsg("\"%s\" has no geometry column", RelationGetRelationName(table)),
                errhint("Parcels are held in a column of PostGIS's type geometry."));
    return expression_of_column(table, found->attnum);
}

static void read_geometry(const TableReading *reading)
{
    Node *geom = expression_of(reading, RULE_GEOM_COLUMN);

    if (!geom)
        geom = only_geometry_column(reading->table);
    if (base_type(geom) != postgis_geometry_type())
        refuse_type(reading, RULE_GEOM_COLUMN, geom, "geometry");
    reading->rules->geom_column = column_name(reading->table, geom);
    reading->rules->geom_sql = adopt(reading, RULE_GEOM_COLUMN, geom);
}

/* The columns of an index if it is the primary key, deferrable or not. */
static List *primary_key_columns(Relation table, Oid index)
{
    HeapTuple row = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(index));
    List *columns = NIL;

    if (!row)
        return NIL;

    const FormData_pg_index *const key = (Form_pg_index)GETSTRUCT(row);

    for (int i = 0; key->indisprimary && i < key->indnkeyatts; i++)
        columns = lappend(columns, expression_of_column(table, key->indkey.values[i]));
    ReleaseSysCache(row);
    return columns;
}

static Node *primary_key(Relation table)
{
    const List *const indexes = RelationGetIndexList(table);
    List *columns = NIL;

    for (int i = 0; i < list_length(indexes) && !columns; i++)
        columns = primary_key_columns(table, list_nth_oid(indexes, i));
    if (!columns)
        ereport(ERROR, BAD_ARGUMENT,
                errmsg("\"%s\" has no primary key", RelationGetRelationName(table)),
                errhint("Say which column names a parcel, as in id_column => 'id'."));
    if (list_length(columns) == 1)
        return linitial(columns);

    RowExpr *const row = makeNode(RowExpr);

    row->args = columns;
    row->row_typeid = RECORDOID;
    row->row_format = COERCE_EXPLICIT_CALL;
    row->location = -1;
    return (Node *)row;
}

static const char *as_text(const char *sql)
{
    return sql ? psprintf("%s::pg_catalog.text", sql) : NULL;
}

/* Ids are compared as text, so a numeric parent of 7.00 must be written as an integer id is. */
static Node *written_like(Node *parent, const Node *id)
{
    const Oid element = get_base_element_type(exprType(parent));
    const Oid type = OidIsValid(element) ? getBaseType(element) : base_type(parent);
    int32 modifier = exprTypmod(id);
    const Oid id_type = getBaseTypeAndTypmod(exprType(id), &modifier);

    if ((type != NUMERICOID && id_type != NUMERICOID) ||
        TypeCategory(type) != TYPCATEGORY_NUMERIC || TypeCategory(id_type) != TYPCATEGORY_NUMERIC)
        return parent;

    Node *const cast =
        expression_cast(parent, OidIsValid(element) ? get_array_type(id_type) : id_type, modifier);

    return cast ? cast : parent;
}

static void read_ids(const TableReading *reading)
{
    Rules *const rules = reading->rules;
    Node *id = expression_of(reading, RULE_ID_COLUMN);
    Node *const parent = expression_of(reading, RULE_PARENT);

    if (!id)
        id = primary_key(reading->table);
    rules->key_sql = adopt(reading, RULE_ID_COLUMN, id);
    rules->key_type = exprType(id);
    rules->id_sql = as_text(rules->key_sql);
    if (!parent)
        return;
    if (base_type(parent) == postgis_geometry_type() ||
        (base_type(parent) == BOOLOID && base_type(id) != BOOLOID))
        refuse_type(reading, RULE_PARENT, parent, "an id");
    rules->parent_key_sql = adopt(reading, RULE_PARENT, written_like(parent, id));
    rules->parent_sql = psprintf("cadval._ids(%s)", rules->parent_key_sql);
}

static const char *condition_sql(const TableReading *reading, RuleKey key, Node *fallback)
{
    Node *const condition = expression_of(reading, key);

    if (condition && base_type(condition) != BOOLOID)
        refuse_type(reading, key, condition, "boolean");
    return adopt(reading, key, condition ? condition : fallback);
}

static const char *during_sql(const TableReading *reading)
{
    Node *const during = expression_of(reading, RULE_DURING);

    if (!during)
        return NULL;

    const Oid type = base_type(during);

    if (!type_is_range(type) && !type_is_multirange(type))
        refuse_type(reading, RULE_DURING, during, "a range");
    return psprintf("COALESCE(%s, '%s'::%s)", adopt(reading, RULE_DURING, during),
                    type_is_range(type) ? "(,)" : "{(,)}", format_type_be_qualified(type));
}

/* False is not null, so a boolean would cancel every row. The argument has always taken one. */
static void read_plans(const TableReading *reading)
{
    Rules *const rules = reading->rules;
    Node *const cancelled_by = expression_of(reading, RULE_CANCELLED_BY);

    rules->created_by_sql =
        as_text(adopt(reading, RULE_CREATED_BY, expression_of(reading, RULE_CREATED_BY)));
    if (!cancelled_by)
        return;
    if (base_type(cancelled_by) == BOOLOID && reading->settings[RULE_CANCELLED_BY].line > 0)
        refuse_type(reading, RULE_CANCELLED_BY, cancelled_by, "a plan or a date");

    const char *const sql = adopt(reading, RULE_CANCELLED_BY, cancelled_by);

    rules->cancelled_by_sql = as_text(sql);
    rules->is_live_sql = psprintf(
        type_is_rowtype(exprType(cancelled_by)) ? "(%s IS NOT DISTINCT FROM NULL)" : "(%s IS NULL)",
        sql);
}

static const char *quantity_sql(const TableReading *reading, RuleKey key, Oid type)
{
    Node *const quantity = expression_of(reading, key);

    if (!quantity)
        return NULL;

    Node *const cast = expression_cast(quantity, type, -1);

    if (!cast)
        refuse_type(reading, key, quantity, "a number");
    return adopt(reading, key, cast);
}

static const char *legacy_name(const TableReading *reading)
{
    const RuleSetting *const setting = &reading->settings[RULE_LEGACY];

    if (!setting->value)
        return NULL;

    const AttrNumber number = rule_find_column(reading->table, setting);

    /* An audit does not read the column. It only needs to know that rows may be excused. */
    if (number == InvalidAttrNumber || reading->caller != RULES_FOR_ENFORCE)
        return rule_identifier(setting);

    const Node *const column = expression_of_column(reading->table, number);

    if (base_type(column) != BYTEAOID)
        refuse_type(reading, RULE_LEGACY, column, "bytea");
    if (TupleDescAttr(RelationGetDescr(reading->table), number - 1)->attgenerated)
        expression_refuse(setting, "a generated column cannot be set");
    return column_name(reading->table, column);
}

static void read_table(const TableReading *reading)
{
    Rules *const rules = reading->rules;

    rules->relation = RelationGetRelid(reading->table);
    rules->relation_sql =
        quote_qualified_identifier(get_namespace_name(RelationGetNamespace(reading->table)),
                                   RelationGetRelationName(reading->table));
    read_geometry(reading);
    read_ids(reading);
    rules->primary_sql = condition_sql(reading, RULE_PRIMARY_WHEN, makeBoolConst(true, false));
    rules->during_sql = during_sql(reading);
    read_plans(reading);
    rules->bottom_sql = quantity_sql(reading, RULE_BOTTOM, FLOAT8OID);
    rules->top_sql = quantity_sql(reading, RULE_TOP, FLOAT8OID);
    rules->accuracy_sql = quantity_sql(reading, RULE_ACCURACY, FLOAT8OID);
    rules->declared_area_sql = quantity_sql(reading, RULE_DECLARED_AREA, NUMERICOID);
    rules->declared_volume_sql = quantity_sql(reading, RULE_DECLARED_VOLUME, NUMERICOID);
    rules->only_when_sql = condition_sql(reading, RULE_ONLY_WHEN, NULL);
    rules->legacy = legacy_name(reading);
}

static void append_values(StringInfo canonical, const Rules *rules, Options options)
{
    const bool has_sizes = rules->declared_area_sql || rules->declared_volume_sql;

    appendStringInfo(
        canonical,
        "tolerance=%.17g land=%d area_margin=%.17g gaps=%.17g profile=%d "
        "flatness=%.17g fold=%.17g clearance=%.17g min_area=%.17g unbounded=%d ignore=",
        options.tolerance, rules->land, has_sizes ? rules->area_margin : 0, rules->gaps,
        options.profile, options.flatness, options.fold, options.clearance, options.min_area,
        options.unbounded);
    for (int code = 0; code < FAULT_CODE_LIMIT; code++)
        if (options_ignore(&options, (FaultCode)code))
            appendStringInfo(canonical, "%d,", code);
}

Rules rules_read(const RulesArguments *arguments)
{
    Rules rules;
    TableReading reading = {
        .caller = arguments->caller, .rules = &rules, .canonical = makeStringInfo()};

    if (!OidIsValid(arguments->relation) && arguments->caller != RULES_FOR_EXAMINE)
        ereport(ERROR, BAD_ARGUMENT, errmsg("relation must not be null"),
                errhint("Name a table of parcels."));
    if (!arguments->options)
        ereport(ERROR, BAD_ARGUMENT, errmsg("options must not be null"),
                errhint("Leave the argument out, or give it an empty text."));
    rules_read_keys(arguments, &rules, reading.settings);
    if (OidIsValid(arguments->relation)) {
        reading.table = rules_open_table(arguments->relation);
        read_table(&reading);
        relation_close(reading.table, AccessShareLock);
    }

    const Options options = rules_options(&rules);

    rules.takes_degrees = options_ignore(&options, FAULT_GEOGRAPHIC);
    append_values(reading.canonical, &rules, options);
    rules.canonical = reading.canonical->data;
    return rules;
}
