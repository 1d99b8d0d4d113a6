/*
 * The two functions that the constraints of enforce call. Their names and arguments are in users'
 * dumps, and unenforce knows its constraints by them.
 */
#include "pg/guard/space.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

extern Datum cadval_assert_valid(PG_FUNCTION_ARGS);

/*
 * A cast to text would do, but an index refuses it for a date, an enum or a row, whose text depends
 * on settings. That is harmless here, since a label is only ever shown.
 */
PG_FUNCTION_INFO_V1(cadval_label);
Datum cadval_label(PG_FUNCTION_ARGS)
{
    FmgrInfo *output = fcinfo->flinfo->fn_extra;

    if (!output) {
        Oid function;
        bool is_varlena;

        getTypeOutputInfo(get_fn_expr_argtype(fcinfo->flinfo, 0), &function, &is_varlena);
        output = MemoryContextAlloc(fcinfo->flinfo->fn_mcxt, sizeof *output);
        fmgr_info_cxt(function, output, fcinfo->flinfo->fn_mcxt);
        fcinfo->flinfo->fn_extra = output;
    }
    PG_RETURN_TEXT_P(cstring_to_text(OutputFunctionCall(output, PG_GETARG_DATUM(0))));
}

/* Called with an error in flight. */
static void name_refused_parcel(FunctionCallInfo fcinfo, MemoryContext context)
{
    if (geterrcode() != ERRCODE_CHECK_VIOLATION || PG_ARGISNULL(3))
        PG_RE_THROW();
    MemoryContextSwitchTo(context);

    ErrorData *const error = CopyErrorData();

    FlushErrorState();

    const text *const label = PG_GETARG_TEXT_PP(3);

    error->detail = psprintf("Parcel %.*s: %s",
                             label_clipped_size(VARDATA_ANY(label), VARSIZE_ANY_EXHDR(label)),
                             VARDATA_ANY(label), error->detail ? error->detail : error->message);
    ReThrowError(error);
}

/* assert_valid, with a label as a fourth argument. */
PG_FUNCTION_INFO_V1(cadval_assert_valid_labelled);
Datum cadval_assert_valid_labelled(PG_FUNCTION_ARGS)
{
    MemoryContext context = CurrentMemoryContext;

    if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
        PG_RETURN_NULL();
    PG_TRY();
    (void)cadval_assert_valid(fcinfo);
    PG_CATCH();
    name_refused_parcel(fcinfo, context);
    PG_END_TRY();
    PG_RETURN_BOOL(true);
}
