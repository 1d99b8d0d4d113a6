/*
 * A cast to text would do in a query, but an index refuses it for a date, an enum or a row, whose
 * text depends on settings. That is harmless here: no index key holds an id, and the two ids that
 * are compared are always written in one session.
 */
#include "pg/rules/ids.h"

#include "access/htup_details.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

void id_writer_init(IdWriter *writer, FunctionCallInfo fcinfo, int index, bool takes_arrays)
{
    Oid type = get_fn_expr_argtype(fcinfo->flinfo, index), function = InvalidOid;
    bool is_varlena;

    if (!OidIsValid(type))
        elog(ERROR, "the type of an id is not known");
    *writer = (IdWriter){.element_type = takes_arrays ? get_base_element_type(type) : InvalidOid};
    if (OidIsValid(writer->element_type)) {
        type = writer->element_type;
        get_typlenbyvalalign(type, &writer->element_length, &writer->element_by_value,
                             &writer->element_alignment);
    }
    writer->is_row = type_is_rowtype(type);
    writer->has_cast =
        find_coercion_pathway(TEXTOID, type, COERCION_EXPLICIT, &function) == COERCION_PATH_FUNC &&
        get_func_nargs(function) == 1;
    if (!writer->has_cast)
        getTypeOutputInfo(type, &function, &is_varlena);
    fmgr_info_cxt(function, &writer->function, fcinfo->flinfo->fn_mcxt);
}

char *id_text(IdWriter *writer, Datum value)
{
    return writer->has_cast ? TextDatumGetCString(FunctionCall1(&writer->function, value))
                            : OutputFunctionCall(&writer->function, value);
}

static bool has_null_field(Datum row)
{
    HeapTupleHeader header = DatumGetHeapTupleHeader(row);
    TupleDesc fields =
        lookup_rowtype_tupdesc(HeapTupleHeaderGetTypeId(header), HeapTupleHeaderGetTypMod(header));
    HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header};
    bool has_null = false;

    for (int i = 0; i < fields->natts; i++)
        has_null |=
            !TupleDescAttr(fields, i)->attisdropped && heap_attisnull(&tuple, i + 1, fields);
    ReleaseTupleDesc(fields);
    return has_null;
}

List *ids_text(IdWriter *writer, Datum value)
{
    Datum *items = &value;
    bool *nulls = NULL;
    int count = 1;
    List *ids = NIL;

    if (OidIsValid(writer->element_type))
        deconstruct_array(DatumGetArrayTypeP(value), writer->element_type, writer->element_length,
                          writer->element_by_value, writer->element_alignment, &items, &nulls,
                          &count);
    for (int i = 0; i < count; i++) {
        CHECK_FOR_INTERRUPTS();
        if (!(nulls && nulls[i]) && !(writer->is_row && has_null_field(items[i])))
            ids = lappend(ids, id_text(writer, items[i]));
    }
    return ids;
}

Datum array_of_strings(const List *strings)
{
    Datum *const items = palloc((list_length(strings) + 1) * sizeof *items);

    for (int i = 0; i < list_length(strings); i++)
        items[i] = CStringGetTextDatum(list_nth(strings, i));
    return PointerGetDatum(
        construct_array(items, list_length(strings), TEXTOID, -1, false, TYPALIGN_INT));
}

PG_FUNCTION_INFO_V1(cadval_ids);
Datum cadval_ids(PG_FUNCTION_ARGS)
{
    if (!fcinfo->flinfo->fn_extra) {
        IdWriter *const writer = MemoryContextAlloc(fcinfo->flinfo->fn_mcxt, sizeof *writer);

        id_writer_init(writer, fcinfo, 0, true);
        fcinfo->flinfo->fn_extra = writer;
    }

    const List *const ids = ids_text(fcinfo->flinfo->fn_extra, PG_GETARG_DATUM(0));

    if (!ids)
        PG_RETURN_NULL();
    return array_of_strings(ids);
}
