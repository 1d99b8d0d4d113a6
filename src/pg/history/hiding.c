/*
 * Whether a relation may show different rows to two sessions of one role, and which of its columns
 * decide that. The history of audits asks, so that it shows a finding only to those who see its
 * rows. Whatever cannot be worked out counts as hiding rows for a reason that no column tells.
 */
#include "pg/glue.h"

#include "access/relation.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteHandler.h"
#include "rewrite/rowsecurity.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/rls.h"

/* In a set of column numbers, this stands for the whole row, or for what no column tells. */
#define WHOLE_ROW 0

/* A search through the query of one view. */
typedef struct ViewSearch {
    Oid role;   /* whose policies apply to the relations that the view reads */
    Oid caller; /* the role of the session */
    List *path; /* the views that lead here, this one included */
} ViewSearch;

static bool hides_rows(Oid relation, ViewSearch search);

static bool reads_hiding_relation(Node *node, void *context)
{
    const ViewSearch *const search = context;

    if (!node)
        return false;
    if (IsA(node, RangeTblEntry)) {
        const RangeTblEntry *const entry = (RangeTblEntry *)node;

        return entry->rtekind == RTE_RELATION && !list_member_oid(search->path, entry->relid) &&
               hides_rows(entry->relid, *search);
    }
    if (IsA(node, Query))
        return query_tree_walker((Query *)node, reads_hiding_relation, context,
                                 QTW_EXAMINE_RTES_BEFORE);
    return expression_tree_walker(node, reads_hiding_relation, context);
}

static bool is_geometry(const TargetEntry *target)
{
    return getBaseType(exprType((Node *)target->expr)) == postgis_geometry_type();
}

/*
 * A label made with a stable function, such as format(), neither chooses rows nor masks a shape. In
 * an inner view it might, since the outer one can test it.
 */
static bool depends_on_session(const Query *view, bool is_outermost)
{
    Query choice = *view;

    if (is_outermost && !view->hasTargetSRFs && !view->groupClause && !view->distinctClause &&
        !view->sortClause) {
        choice.targetList = NIL;
        for (int i = 0; i < list_length(view->targetList); i++) {
            TargetEntry *const target = list_nth(view->targetList, i);

            if (exprType((Node *)target->expr) != TEXTOID)
                choice.targetList = lappend(choice.targetList, target);
        }
    }
    return contain_mutable_functions((Node *)&choice);
}

static bool view_hides_rows(Relation view, ViewSearch search)
{
    Query *const query = get_view_query(view);

    search.role = RelationHasSecurityInvoker(view) ? search.caller : view->rd_rel->relowner;
    search.path = lappend_oid(list_copy(search.path), RelationGetRelid(view));
    return RelationIsSecurityView(view) || RelationHasSecurityInvoker(view) ||
           depends_on_session(query, list_length(search.path) == 1) ||
           reads_hiding_relation((Node *)query, &search);
}

static bool hides_rows(Oid relation, ViewSearch search)
{
    check_stack_depth();
    if (get_rel_relkind(relation) != RELKIND_VIEW)
        return check_enable_rls(relation, search.role, true) == RLS_ENABLED;

    Relation view = try_relation_open(relation, AccessShareLock);

    if (!view)
        return true;

    const bool result = view_hides_rows(view, search);

    relation_close(view, AccessShareLock);
    return result;
}

PG_FUNCTION_INFO_V1(cadval_hides_rows);
Datum cadval_hides_rows(PG_FUNCTION_ARGS)
{
    const Oid role = PG_GETARG_OID(1);

    PG_RETURN_BOOL(hides_rows(PG_GETARG_OID(0), (ViewSearch){.role = role, .caller = role}));
}

/* Adds the columns of the range table's entry `index` that a condition reads, also in subqueries.
 */
static Bitmapset *add_columns_read(Bitmapset *columns, Node *condition, int index)
{
    const List *const variables = pull_vars_of_level(condition, 0);

    for (int i = 0; i < list_length(variables); i++) {
        const Var *const variable = list_nth_node(Var, variables, i);

        if (variable->varno == index)
            columns = bms_add_member(columns, Max(variable->varattno, 0));
    }
    return columns;
}

static Bitmapset *columns_of_policies(Relation table)
{
    const List *const policies = table->rd_rsdesc ? table->rd_rsdesc->policies : NIL;
    Bitmapset *columns = NULL;

    for (int i = 0; i < list_length(policies); i++) {
        const RowSecurityPolicy *const policy = list_nth(policies, i);

        if (policy->polcmd == '*' || policy->polcmd == ACL_SELECT_CHR)
            columns = add_columns_read(columns, (Node *)policy->qual, 1);
    }
    return columns;
}

/* The place in the range table of the one relation whose rows a view passes on, or else 0. */
static int only_relation_of(const Query *view)
{
    if (view->hasAggs || view->hasWindowFuncs || view->hasTargetSRFs || view->cteList ||
        view->groupClause || view->distinctClause || view->setOperations || view->limitCount ||
        view->limitOffset || list_length(view->jointree->fromlist) != 1 ||
        !IsA(linitial(view->jointree->fromlist), RangeTblRef))
        return 0;

    const int index = linitial_node(RangeTblRef, view->jointree->fromlist)->rtindex;

    return rt_fetch(index, view->rtable)->rtekind == RTE_RELATION ? index : 0;
}

static Bitmapset *deciding_columns(Oid oid, List *path);

/* A view must pass on each deciding column as it is, and make its geometry the same for all. */
static Bitmapset *columns_of_view(const Query *view, List *path)
{
    const int index = only_relation_of(view);

    if (index == 0)
        return bms_make_singleton(WHOLE_ROW);

    const Oid inner = rt_fetch(index, view->rtable)->relid;
    Bitmapset *missing = deciding_columns(inner, path);
    Bitmapset *columns = NULL;

    if (view->hasSubLinks || get_rel_relkind(inner) == RELKIND_VIEW ||
        contain_mutable_functions(view->jointree->quals))
        missing = add_columns_read(missing, view->jointree->quals, index);
    for (int i = 0; i < list_length(view->targetList); i++) {
        const TargetEntry *const target = list_nth(view->targetList, i);
        const Var *const variable = IsA(target->expr, Var) ? (Var *)target->expr : NULL;

        if (!variable && is_geometry(target) &&
            (view->hasSubLinks || contain_mutable_functions((Node *)target->expr)))
            return bms_make_singleton(WHOLE_ROW);
        if (variable && !target->resjunk && variable->varattno > 0 &&
            bms_is_member(variable->varattno, missing)) {
            missing = bms_del_member(missing, variable->varattno);
            columns = bms_add_member(columns, target->resno);
        }
    }
    return bms_is_empty(missing) ? columns : bms_make_singleton(WHOLE_ROW);
}

/* Two rows that agree in these columns are seen by the same sessions. */
static Bitmapset *deciding_columns(Oid oid, List *path)
{
    Relation relation = list_member_oid(path, oid) ? NULL : try_relation_open(oid, AccessShareLock);

    check_stack_depth();
    if (!relation)
        return bms_make_singleton(WHOLE_ROW);

    Bitmapset *const columns =
        relation->rd_rel->relkind == RELKIND_VIEW
            ? columns_of_view(copyObjectImpl(get_view_query(relation)), lappend_oid(path, oid))
            : columns_of_policies(relation);

    relation_close(relation, AccessShareLock);
    return columns;
}

PG_FUNCTION_INFO_V1(cadval_deciding_columns);
Datum cadval_deciding_columns(PG_FUNCTION_ARGS)
{
    const Oid relation = PG_GETARG_OID(0);
    const Bitmapset *const columns = deciding_columns(relation, NIL);

    if (bms_is_member(WHOLE_ROW, columns))
        PG_RETURN_NULL();

    Datum *const names = palloc(bms_num_members(columns) * sizeof(Datum));
    int count = 0;

    for (int i = bms_next_member(columns, -1); i >= 0; i = bms_next_member(columns, i))
        names[count++] = DirectFunctionCall1(
            namein, CStringGetDatum(get_attname(relation, (AttrNumber)i, false)));
    PG_RETURN_ARRAYTYPE_P(
        construct_array(names, count, NAMEOID, NAMEDATALEN, false, TYPALIGN_CHAR));
}
