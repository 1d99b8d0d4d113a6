/*
 * postgres_fdw keeps a call at home if it has a text argument whose collation comes from no remote
 * column, as a literal of options does. cadval reads options as bytes, so the planner is told that
 * the call has no collation, and it can then go to a shard.
 */
#include "pg/glue.h"

#include "nodes/supportnodes.h"

PG_FUNCTION_INFO_V1(cadval_drop_collation);
Datum cadval_drop_collation(PG_FUNCTION_ARGS)
{
    const Node *const request = (Node *)PG_GETARG_POINTER(0);

    if (!IsA(request, SupportRequestSimplify))
        PG_RETURN_POINTER(NULL);

    const FuncExpr *const call = ((const SupportRequestSimplify *)request)->fcall;

    if (!OidIsValid(call->inputcollid))
        PG_RETURN_POINTER(NULL);

    FuncExpr *const plain = makeNode(FuncExpr);

    *plain = *call;
    plain->inputcollid = InvalidOid;
    PG_RETURN_POINTER(plain);
}
