/*
 * The arguments that describe a table of parcels, checked against the catalogs and turned into SQL
 * text. The user's condition is parsed and printed again, so what comes out is exactly one boolean
 * expression whose meaning no longer depends on the search path.
 */
#include "pg/glue.h"

#include "access/relation.h"
#include "catalog/pg_index.h"
#include "catalog/pg_type.h"
#include "parser/parse_clause.h"
#include "parser/parse_collate.h"
#include "parser/parse_relation.h"
#include "parser/parser.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"

#define BAD_ARGUMENT errcode(ERRCODE_INVALID_PARAMETER_VALUE)

static Relation open_table(Oid oid)
{
    Relation table = try_relation_open(oid, AccessShareLock);

    if (!table)
        ereport(ERROR, BAD_ARGUMENT, errmsg("relation %u does not exist", oid),
                errhint("Name a table of parcels."));

    const char kind = table->rd_rel->relkind;

    if (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE && kind != RELKIND_VIEW &&
        kind != RELKIND_MATVIEW && kind != RELKIND_FOREIGN_TABLE)
        ereport(ERROR, BAD_ARGUMENT,
                errmsg("\"%s\" is not a table or a view", RelationGetRelationName(table)),
                errhint("Name a table of parcels."));
    return table;
}

static Form_pg_attribute find_column(Relation table, const char *name, const char *argument)
{
    const AttrNumber number = get_attnum(RelationGetRelid(table), name);

    if (number <= 0)
        ereport(ERROR, BAD_ARGUMENT,
                errmsg("\"%s\" has no column \"%s\"", RelationGetRelationName(table), name),
                errhint("Give %s the name as it is stored, in its letter case and without double "
                        "quotes.",
                        argument));
    return TupleDescAttr(RelationGetDescr(table), number - 1);
}

static const char *column_sql(Form_pg_attribute column)
{
    return quote_identifier(NameStr(column->attname));
}

static bool holds_geometry(Form_pg_attribute column)
{
    return !column->attisdropped && getBaseType(column->atttypid) == postgis_geometry_type();
}

static Form_pg_attribute only_geometry_column(Relation table)
{
    Form_pg_attribute found = NULL;

    for (int i = 0; i < RelationGetNumberOfAttributes(table); i++) {
        Form_pg_attribute column = TupleDescAttr(RelationGetDescr(table), i);

        if (!holds_geometry(column))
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
    return found;
}

static Form_pg_attribute geometry_column(Relation table, const char *name)
{
    Form_pg_attribute column =
        name ? find_column(table, name, "geom_column") : only_geometry_column(table);

    if (!holds_geometry(column))
        ereport(ERROR, BAD_ARGUMENT,
                errmsg("column \"%s\" is of type %s, not geometry", NameStr(column->attname),
                       format_type_be(column->atttypid)),
                errhint("Give geom_column the column that holds the parcels."));
    return column;
}

/* The column list of the primary key, deferrable or not, or null if `index` is something else. */
static const char *primary_key_sql(Relation table, Oid index)
{
    HeapTuple row = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(index));
    const char *list = NULL;

    if (!row)
        return NULL;

    const FormData_pg_index *const key = (Form_pg_index)GETSTRUCT(row);

    for (int i = 0; key->indisprimary && i < key->indnkeyatts; i++) {
        const char *const name =
            column_sql(TupleDescAttr(RelationGetDescr(table), key->indkey.values[i] - 1));

        list = list ? psprintf("%s, %s", list, name) : name;
    }
    if (list && key->indnkeyatts > 1)
        list = psprintf("ROW(%s)", list);
    ReleaseSysCache(row);
    return list;
}

static const char *key_sql(Relation table, const char *name)
{
    if (name)
        return column_sql(find_column(table, name, "id_column"));

    const List *const indexes = RelationGetIndexList(table);

    for (int i = 0; i < list_length(indexes); i++) {
        const char *const sql = primary_key_sql(table, list_nth_oid(indexes, i));

        if (sql)
            return sql;
    }
    ereport(ERROR, BAD_ARGUMENT,
            errmsg("\"%s\" has no primary key", RelationGetRelationName(table)),
            errhint("Say which column names a parcel, as in id_column => 'id'."));
}

static const char *during_sql(Relation table, const char *name)
{
    Form_pg_attribute column = find_column(table, name, "during");
    const Oid type = getBaseType(column->atttypid);

    if (!type_is_range(type) && !type_is_multirange(type))
        ereport(ERROR, BAD_ARGUMENT,
                errmsg("column \"%s\" is of type %s, not a range", name,
                       format_type_be(column->atttypid)),
                errhint("Give during a column such as a daterange or a tstzrange."));
    return psprintf("COALESCE(%s, '%s'::%s)", column_sql(column),
                    type_is_range(type) ? "(,)" : "{(,)}", format_type_be_qualified(type));
}

/* A select list may also hold an alias, or a bare star, which the analyser does not expect. */
static bool is_plain_expression(const ResTarget *target)
{
    return !target->name && !(IsA(target->val, ColumnRef) &&
                              IsA(linitial(((ColumnRef *)target->val)->fields), A_Star));
}

/* The grammar of a PL/pgSQL expression is that of a SELECT, so its other clauses are refused. */
static Node *parse_expression(const char *source)
{
    const RawStmt *const statement = linitial(raw_parser(source, RAW_PARSE_PLPGSQL_EXPR));
    const SelectStmt *const select = (SelectStmt *)statement->stmt;
    SelectStmt *const bare = makeNode(SelectStmt);

    bare->targetList = select->targetList;
    bare->limitOption = select->limitOption;
    if (list_length(select->targetList) != 1 || !equal(select, bare) ||
        !is_plain_expression(linitial(select->targetList)))
        ereport(ERROR, errcode(ERRCODE_SYNTAX_ERROR), errmsg("it must be exactly one expression"));
    return ((ResTarget *)linitial(select->targetList))->val;
}

static Node *analyse_condition(Relation table, const char *source)
{
    ParseState *const state = make_parsestate(NULL);

    state->p_sourcetext = source;
    addNSItemToQuery(
        state, addRangeTableEntryForRelation(state, table, AccessShareLock, NULL, false, true),
        false, true, true);

    Node *const condition =
        transformWhereClause(state, parse_expression(source), EXPR_KIND_WHERE, "primary_when");

    assign_expr_collations(state, condition);
    free_parsestate(state);
    return condition;
}

/* Called with an error in flight: a mistake in the condition becomes a bad argument. */
static void blame_condition(MemoryContext context)
{
    const int code = geterrcode(), category = ERRCODE_TO_CATEGORY(code);

    if (code == ERRCODE_INSUFFICIENT_PRIVILEGE ||
        (category != ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION &&
         category != ERRCODE_DATA_EXCEPTION && category != ERRCODE_FEATURE_NOT_SUPPORTED))
        PG_RE_THROW();
    MemoryContextSwitchTo(context);

    const ErrorData *const error = CopyErrorData();

    FlushErrorState();
    ereport(ERROR, BAD_ARGUMENT, errmsg("invalid primary_when: %s", error->message),
            errhint("Write a SQL condition on the table's columns, such as kind <> 'easement'."));
}

static const char *condition_sql(Relation table, const char *source)
{
    MemoryContext context = CurrentMemoryContext;
    Node *volatile condition = NULL;

    PG_TRY();
    condition = analyse_condition(table, source);
    PG_CATCH();
    blame_condition(context);
    PG_END_TRY();

    const int level = NewGUCNestLevel();
    const char *const exact_output[][2] = {
        {"search_path", "pg_catalog"}, {"extra_float_digits", "3"}, {"datestyle", "ISO"}};

    for (size_t i = 0; i < lengthof(exact_output); i++)
        (void)set_config_option(exact_output[i][0], exact_output[i][1], PGC_USERSET, PGC_S_SESSION,
                                GUC_ACTION_SAVE, true, 0, false);

    const char *const sql = deparse_expression(
        condition, deparse_context_for(RelationGetRelationName(table), RelationGetRelid(table)),
        false, false);

    AtEOXact_GUC(true, level);
    return psprintf("(%s)", sql);
}

static const char *name_argument(FunctionCallInfo fcinfo, int index)
{
    return PG_ARGISNULL(index) ? NULL : NameStr(*PG_GETARG_NAME(index));
}

PG_FUNCTION_INFO_V1(cadval_resolve_table);
Datum cadval_resolve_table(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(0))
        ereport(ERROR, BAD_ARGUMENT, errmsg("relation must not be null"),
                errhint("Name a table of parcels."));
    if (PG_ARGISNULL(3))
        ereport(ERROR, BAD_ARGUMENT, errmsg("primary_when must not be null"),
                errhint("Leave it out if every row owns its space."));

    Relation table = open_table(PG_GETARG_OID(0));
    Form_pg_attribute geom = geometry_column(table, name_argument(fcinfo, 1));
    const char *const key = key_sql(table, name_argument(fcinfo, 2));
    const char *const primary = condition_sql(table, text_to_cstring(PG_GETARG_TEXT_PP(3)));
    const char *const during = name_argument(fcinfo, 4);
    Datum values[] = {
        PG_GETARG_DATUM(0),
        CStringGetTextDatum(quote_qualified_identifier(
            get_namespace_name(RelationGetNamespace(table)), RelationGetRelationName(table))),
        NameGetDatum(&geom->attname),
        CStringGetTextDatum(column_sql(geom)),
        CStringGetTextDatum(key),
        CStringGetTextDatum(psprintf("%s::pg_catalog.text", key)),
        CStringGetTextDatum(primary),
        during ? CStringGetTextDatum(during_sql(table, during)) : 0};
    bool nulls[] = {false, false, false, false, false, false, false, !during};
    const Datum row = glue_return_row(fcinfo, values, nulls);

    relation_close(table, AccessShareLock);
    return row;
}

PG_FUNCTION_INFO_V1(cadval_column_sql);
Datum cadval_column_sql(PG_FUNCTION_ARGS)
{
    Relation table = open_table(PG_GETARG_OID(0));
    text *const sql = cstring_to_text(column_sql(
        find_column(table, name_argument(fcinfo, 1), text_to_cstring(PG_GETARG_TEXT_PP(2)))));

    relation_close(table, AccessShareLock);
    PG_RETURN_TEXT_P(sql);
}
