/*
 * Lets clashes and covers use a PostGIS index. Either can be true only if the boxes of its
 * arguments nearly meet, so the planner is given `column && _search_box(other, tolerance)`, or the
 * same with the n-D operator, as a lossy condition. The other argument itself would not do: its M
 * values would count in an n-D index, and it leaves no room for the tolerance.
 */
#include "pg/pair/argument.h"

#include "catalog/pg_am.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "optimizer/plancat.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/syscache.h"

/* The share of the parcels with meeting boxes for which the planner expects a true answer */
#define SHARE_OF_NEIGHBOURS 0.25

#define POSTGIS_TYPMOD_Z 2

PG_FUNCTION_INFO_V1(cadval_search_box);
Datum cadval_search_box(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const char *const name = PG_GETARG_BOOL(2) ? "a" : "b";
    const ParcelArgument parcel =
        argument_read(&arena, PG_GETARG_DATUM(0), glue_tolerance_argument(fcinfo, 1), name);
    const Box3 box = pair_search_box(parcel.prepared, name, PG_GETARG_BOOL(3));
    const Vec3 size = box3_size(box);
    Geometry diagonal =
        geometry_create(&arena, parcel.srid, PG_GETARG_BOOL(4) && isfinite(box.min.z), false);

    geometry_add_line(&diagonal, (Vec3[]){box.min, box.max},
                      size.x >= 0 && size.y >= 0 && size.z >= 0 ? 2 : 0);

    const Datum result = postgis_write(&diagonal);

    arena_free(&arena);
    return result;
}

static Oid find_operator(const char *name)
{
    const Oid type = postgis_geometry_type();

    return GetSysCacheOid4(OPERNAMENSP, Anum_pg_operator_oid, CStringGetDatum(name), type, type,
                           postgis_schema());
}

static Oid find_search_box(Oid sibling)
{
    const Oid types[5] = {postgis_geometry_type(), FLOAT8OID, BOOLOID, BOOLOID, BOOLOID};

    return GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum("_search_box"),
                           PointerGetDatum(buildoidvector(types, lengthof(types))),
                           get_func_namespace(sibling));
}

/*
 * An n-D index loses 2D rows that are mixed with 3D ones if it is asked about heights, because its
 * inner boxes keep the heights of the 3D rows alone. So heights are used only where the column's
 * type promises that every row has them.
 */
static bool always_has_z(const Node *column)
{
    const int32 typmod = exprTypmod(column);

    return typmod >= 0 && (typmod & POSTGIS_TYPMOD_Z);
}

static List *index_conditions(SupportRequestIndexCondition *request, bool is_for_clash)
{
    const Oid plan = find_operator("&&");
    const Oid meets = op_in_opfamily(plan, request->opfamily) ? plan : find_operator("&&&");

    if (!is_funcclause(request->node) || request->indexarg > 1 ||
        request->index->relam != GIST_AM_OID || !op_in_opfamily(meets, request->opfamily))
        return NIL;

    const List *const arguments = ((FuncExpr *)request->node)->args;
    Node *const column = list_nth(arguments, request->indexarg);
    Node *const other = list_nth(arguments, 1 - request->indexarg), *tolerance = lthird(arguments);
    const Oid search_box = find_search_box(request->funcid);

    if (!OidIsValid(search_box) ||
        !is_pseudo_constant_for_index(request->root, other, request->index))
        return NIL;

    /* A tolerance may come from the row. Parcels that clash at any have boxes that meet. */
    if (!is_pseudo_constant_for_index(request->root, tolerance, request->index)) {
        if (!is_for_clash)
            return NIL;
        tolerance = (Node *)makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8), Float8GetDatum(0),
                                      false, FLOAT8PASSBYVAL);
    }

    FuncExpr *const box = makeFuncExpr(
        search_box, postgis_geometry_type(),
        list_make5(other, tolerance, makeBoolConst(request->indexarg == 1, false),
                   makeBoolConst(is_for_clash, false), makeBoolConst(always_has_z(column), false)),
        InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);

    request->lossy = true;
    return list_make1(
        make_opclause(meets, BOOLOID, false, (Expr *)column, (Expr *)box, InvalidOid, InvalidOid));
}

/* PostGIS's statistics know how many boxes meet. */
static Selectivity selectivity(const SupportRequestSelectivity *request)
{
    List *const arguments = list_make2(linitial(request->args), lsecond(request->args));
    const Oid meets = find_operator("&&");

    return SHARE_OF_NEIGHBOURS *
           (request->is_join ? join_selectivity(request->root, meets, arguments, InvalidOid,
                                                request->jointype, request->sjinfo)
                             : restriction_selectivity(request->root, meets, arguments, InvalidOid,
                                                       request->varRelid));
}

static Datum answer_planner(Node *request, bool is_for_clash)
{
    if (IsA(request, SupportRequestIndexCondition))
        PG_RETURN_POINTER(index_conditions((SupportRequestIndexCondition *)request, is_for_clash));
    if (!IsA(request, SupportRequestSelectivity))
        PG_RETURN_POINTER(NULL);
    ((SupportRequestSelectivity *)request)->selectivity =
        selectivity((SupportRequestSelectivity *)request);
    PG_RETURN_POINTER(request);
}

PG_FUNCTION_INFO_V1(cadval_clashes_support);
Datum cadval_clashes_support(PG_FUNCTION_ARGS)
{
    return answer_planner((Node *)PG_GETARG_POINTER(0), true);
}

PG_FUNCTION_INFO_V1(cadval_covers_support);
Datum cadval_covers_support(PG_FUNCTION_ARGS)
{
    return answer_planner((Node *)PG_GETARG_POINTER(0), false);
}
