/*
 * The user's text is parsed and printed again. What comes out is exactly one expression of a known
 * type, whose meaning no longer depends on the search path. Nothing is evaluated here.
 */
#include "pg/rules/expression.h"

#include "access/relation.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
#include "parser/parse_relation.h"
#include "parser/parser.h"
#include "rewrite/rewriteHandler.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#define HEIGHT_HINT "Give a numeric column, a number, or an expression such as (ground - 15.24)."
#define CONDITION_HINT "Write a SQL condition on the table's columns, such as (kind <> 'easement')."
#define SIZE_HINT "Give a numeric column, or an expression such as (hectares * 10000)."

static const char *const hints[RULE_KEY_COUNT] = {
    [RULE_GEOM_COLUMN] = "Give geom_column the column that holds the parcels.",
    [RULE_ID_COLUMN] = "Give id_column the column that names a parcel.",
    [RULE_PRIMARY_WHEN] = CONDITION_HINT,
    [RULE_DURING] = "Give a range column, or in options an expression: (daterange(born, died)).",
    [RULE_CREATED_BY] = "Give the column that names the plan which created a parcel.",
    [RULE_CANCELLED_BY] = "Give a plan or a date that is null while the parcel is live.",
    [RULE_PARENT] = "Give a column or an expression that holds an id, or an array of ids.",
    [RULE_BOTTOM] = HEIGHT_HINT,
    [RULE_TOP] = HEIGHT_HINT,
    [RULE_ACCURACY] =
        "Give a numeric column, a number, or an expression such as (error_mm / 1000.0).",
    [RULE_DECLARED_AREA] = SIZE_HINT,
    [RULE_DECLARED_VOLUME] = SIZE_HINT,
    [RULE_ONLY_WHEN] = CONDITION_HINT,
    [RULE_LEGACY] = "Name a bytea column, or one that does not exist yet."};

void expression_refuse(const RuleSetting *setting, const char *why)
{
    ereport(ERROR, BAD_ARGUMENT,
            setting->line > 0 ? errmsg("invalid %s: %s", rule_origin(setting), why)
                              : errmsg("%s", why),
            errhint("%s", hints[setting->key]));
}

Relation rules_open_table(Oid oid)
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

/* A bare word that matches no column when it is folded may match one as it was written. */
AttrNumber rule_find_column(Relation table, const RuleSetting *setting)
{
    AttrNumber column = get_attnum(RelationGetRelid(table), rule_identifier(setting));

    if (column <= 0 && strlen(setting->value) < NAMEDATALEN)
        column = get_attnum(RelationGetRelid(table), setting->value);
    return column > 0 ? column : InvalidAttrNumber;
}

Node *expression_of_column(Relation table, AttrNumber column)
{
    const FormData_pg_attribute *const about = TupleDescAttr(RelationGetDescr(table), column - 1);

    return (Node *)makeVar(1, column, about->atttypid, about->atttypmod, about->attcollation, 0);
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

static bool is_condition(RuleKey key)
{
    return key == RULE_PRIMARY_WHEN || key == RULE_ONLY_WHEN;
}

static bool is_quantity(RuleKey key)
{
    return key == RULE_BOTTOM || key == RULE_TOP || key == RULE_ACCURACY ||
           key == RULE_DECLARED_AREA || key == RULE_DECLARED_VOLUME;
}

/* A bare literal has no type until it is given the one that its key expects. */
static Node *analyse(Relation table, RuleKey key, const char *source)
{
    ParseState *const state = make_parsestate(NULL);

    state->p_sourcetext = source;
    addNSItemToQuery(
        state, addRangeTableEntryForRelation(state, table, AccessShareLock, NULL, false, true),
        false, true, true);

    Node *expression = transformExpr(state, parse_expression(source), EXPR_KIND_WHERE);

    if (is_condition(key))
        expression = coerce_to_boolean(state, expression, rule_name(key));
    else if (exprType(expression) == UNKNOWNOID)
        expression = coerce_to_specific_type(
            state, expression, is_quantity(key) ? NUMERICOID : TEXTOID, rule_name(key));
    assign_expr_collations(state, expression);
    free_parsestate(state);
    return expression;
}

/* This is called with an error in flight. A mistake in the text becomes a bad argument. */
static void blame_setting(const RuleSetting *setting, MemoryContext context)
{
    const int code = geterrcode(), category = ERRCODE_TO_CATEGORY(code);

    if (code == ERRCODE_INSUFFICIENT_PRIVILEGE ||
        (category != ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION &&
         category != ERRCODE_DATA_EXCEPTION && category != ERRCODE_FEATURE_NOT_SUPPORTED &&
         code != ERRCODE_UNDEFINED_SCHEMA))
        PG_RE_THROW();
    MemoryContextSwitchTo(context);

    const ErrorData *const error = CopyErrorData();

    FlushErrorState();
    ereport(ERROR, BAD_ARGUMENT, errmsg("invalid %s: %s", rule_origin(setting), error->message),
            errhint("%s%s%s", error->hint ? error->hint : "", error->hint ? " " : "",
                    hints[setting->key]));
}

static Node *read_expression(Relation table, const RuleSetting *setting)
{
    MemoryContext context = CurrentMemoryContext;
    Node *volatile expression = NULL;

    /* The parentheses of a key are part of its SQL, as in (plan, lot) or (SELECT ...). */
    const bool has_parentheses = setting->form == OPTION_EXPRESSION && setting->line > 0;

    PG_TRY();
    expression = analyse(table, setting->key,
                         has_parentheses ? psprintf("(%s)", setting->value) : setting->value);
    PG_CATCH();
    blame_setting(setting, context);
    PG_END_TRY();
    return expression;
}

static bool is_number(const char *word)
{
    char *end = NULL;

    (void)strtod(word, &end);
    return *end == '\0' && word[strspn(word, "0123456789+-.eE")] == '\0';
}

/* Quoted text is what the argument of that name would be: a condition, or else a name. */
static bool is_sql(const RuleSetting *setting)
{
    const char *const value = setting->value;

    if (setting->form == OPTION_WORD && is_condition(setting->key))
        return pg_strcasecmp(value, "true") == 0 || pg_strcasecmp(value, "false") == 0;
    if (setting->form == OPTION_WORD)
        return is_quantity(setting->key) && is_number(value);
    return setting->form == OPTION_EXPRESSION ||
           (setting->form == OPTION_TEXT && is_condition(setting->key));
}

Node *expression_of_setting(Relation table, const RuleSetting *setting)
{
    if (is_sql(setting))
        return read_expression(table, setting);

    const AttrNumber column = rule_find_column(table, setting);

    if (column != InvalidAttrNumber)
        return expression_of_column(table, column);

    const char *const why = psprintf("\"%s\" has no column \"%s\"", RelationGetRelationName(table),
                                     rule_identifier(setting));

    if (setting->line == 0)
        ereport(ERROR, BAD_ARGUMENT, errmsg("%s", why),
                errhint("Give %s the name as it is stored, in its letter case and without double "
                        "quotes.",
                        rule_name(setting->key)));
    ereport(ERROR, BAD_ARGUMENT, errmsg("invalid %s: %s", rule_origin(setting), why),
            errhint("Name a column, in double quotes if it has capitals or spaces.%s",
                    setting->key == RULE_ID_COLUMN ? "" : " Put an expression in parentheses."));
}

Node *expression_cast(Node *expression, Oid type, int32 modifier)
{
    return coerce_to_target_type(NULL, expression, exprType(expression), type, modifier,
                                 COERCION_ASSIGNMENT, COERCE_EXPLICIT_CAST, -1);
}

typedef struct ColumnSearch {
    Index depth; /* of subqueries */
    bool has_subquery, has_system_column, has_whole_row;
    Bitmapset *columns;
} ColumnSearch;

static bool find_columns(Node *node, void *context)
{
    ColumnSearch *const search = context;

    if (!node)
        return false;
    if (IsA(node, Query)) {
        search->has_subquery = true;
        search->depth++;
        (void)query_tree_walker((Query *)node, find_columns, search, 0);
        search->depth--;
        return false;
    }
    if (IsA(node, Var) && ((Var *)node)->varlevelsup == search->depth) {
        const AttrNumber column = ((Var *)node)->varattno;

        search->has_system_column |= column < 0;
        search->has_whole_row |= column == 0;
        if (column > 0)
            search->columns = bms_add_member(search->columns, column);
    }
    return expression_tree_walker(node, find_columns, search);
}

static ColumnSearch columns_of(Node *expression)
{
    ColumnSearch search = {0};

    (void)find_columns(expression, &search);
    return search;
}

static bool lists(const List *names, const char *name)
{
    for (int i = 0; i < list_length(names); i++)
        if (strcmp(list_nth(names, i), name) == 0)
            return true;
    return false;
}

void expression_note_columns(Relation table, Node *expression, Rules *rules)
{
    const ColumnSearch search = columns_of(expression);

    rules->has_subquery |= search.has_subquery;
    for (int i = 0; i < RelationGetNumberOfAttributes(table); i++) {
        const FormData_pg_attribute *const column = TupleDescAttr(RelationGetDescr(table), i);

        if (!column->attisdropped &&
            (search.has_whole_row || bms_is_member(i + 1, search.columns)) &&
            !lists(rules->columns, NameStr(column->attname)))
            rules->columns = lappend(rules->columns, pstrdup(NameStr(column->attname)));
    }
}

/* An index cannot hold a virtual generated column, but it can hold the column's expression. */
Node *expression_for_constraint(Relation table, const RuleSetting *setting, Node *expression)
{
    const ColumnSearch search = columns_of(expression);
    const char *why = NULL;

#if PG_VERSION_NUM >= 180000
    if (!search.has_subquery)
        expression = expand_generated_columns_in_expr(expression, table, 1);
#else
    (void)table;
#endif
    if (search.has_subquery)
        why = "a constraint cannot hold a subquery";
    else if (search.has_system_column)
        why = "a constraint cannot read a system column";
    else if (contain_mutable_functions((Node *)expression_planner((Expr *)expression)))
        why = "a constraint can call only immutable functions";
    if (why)
        ereport(ERROR, BAD_ARGUMENT, errmsg("invalid %s: %s", rule_origin(setting), why),
                errhint("For enforce, use only the row's own columns and immutable functions, or "
                        "keep the value in a column."));
    return expression;
}

static const char *print_expression(Relation table, Node *expression, bool keeps_path)
{
    const int level = NewGUCNestLevel();
    const char *const settings[][2] = {
        {"search_path", "pg_catalog"},   {"extra_float_digits", "3"}, {"datestyle", "ISO"},
        {"intervalstyle", "postgres"},   {"timezone", "UTC"},         {"bytea_output", "hex"},
        {"quote_all_identifiers", "off"}};

    for (size_t i = keeps_path; i < lengthof(settings); i++)
        (void)set_config_option(settings[i][0], settings[i][1], PGC_USERSET, PGC_S_SESSION,
                                GUC_ACTION_SAVE, true, 0, false);

    const char *const sql = deparse_expression(
        expression, deparse_context_for(RelationGetRelationName(table), RelationGetRelid(table)),
        false, false);

    AtEOXact_GUC(true, level);
    return IsA(expression, Var) || IsA(expression, RowExpr) ? sql : psprintf("(%s)", sql);
}

const char *expression_sql(Relation table, Node *expression)
{
    return print_expression(table, expression, false);
}

static int count_qualified(const char *sql)
{
    int count = 0;

    for (; (sql = strstr(sql, "pg_catalog.")) != NULL; sql++)
        count++;
    return count;
}

/* PostgreSQL qualifies a name in pg_catalog only when the search path would find another. */
const char *expression_sql_here(Relation table, Node *expression)
{
    const char *const anywhere = expression_sql(table, expression);
    const char *const here = print_expression(table, expression, true);

    return count_qualified(here) > count_qualified(anywhere) ? here : anywhere;
}
