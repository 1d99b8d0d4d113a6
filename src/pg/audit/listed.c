/* Conditions that compare a column with a list of ids, in the column's own type where they can. */
#include "pg/audit/nearby.h"

#include <ctype.h>

#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/typcache.h"

#include "pg/rules/ids.h"

static bool is_integer_within(const char *text, int64 largest)
{
    char *end;

    errno = 0;

    const int64 value = strtoll(text, &end, 10);

    return end > text && !*end && errno == 0 && value <= largest && value >= -largest - 1;
}

static bool is_uuid(const char *text)
{
    const char *pattern = "00000000-0000-0000-0000-000000000000";

    for (; *pattern; pattern++, text++)
        if (*pattern == '-' ? *text != '-' : !isxdigit((unsigned char)*text))
            return false;
    return !*text;
}

/* A text that no value of the type is written as would raise an error, and so is left out. */
static bool is_written_by(Oid type, const char *text)
{
    switch (type) {
    case INT2OID:
        return is_integer_within(text, PG_INT16_MAX);
    case INT4OID:
        return is_integer_within(text, PG_INT32_MAX);
    case INT8OID:
        return is_integer_within(text, PG_INT64_MAX);
    case UUIDOID:
        return is_uuid(text);
    default:
        return true;
    }
}

/* Values of other types are compared as text. */
static const char *compared_type_sql(Oid type)
{
    return format_type_be_qualified(
        type == INT2OID || type == INT4OID || type == INT8OID || type == UUIDOID ? type : TEXTOID);
}

/* An array constant, or null if it would be empty. */
static const char *list_sql(Oid type, const List *texts)
{
    List *possible = NIL;

    for (int i = 0; i < list_length(texts); i++)
        if (is_written_by(type, list_nth(texts, i)))
            possible = lappend(possible, list_nth(texts, i));
    if (!possible)
        return NULL;
    return psprintf(
        "%s::%s[]",
        quote_literal_cstr(OidOutputFunctionCall(F_ARRAY_OUT, array_of_strings(possible))),
        compared_type_sql(type));
}

char *listed_condition(const char *value_sql, Oid type, const List *texts)
{
    const char *const list = list_sql(type, texts);

    return list ? psprintf("(%s::%s OPERATOR(pg_catalog.=) ANY (%s))", value_sql,
                           compared_type_sql(type), list)
                : pstrdup("false");
}

/* The test for null is one that a shard can make. */
char *any_listed_condition(const char *array_sql, Oid element_type, const List *texts)
{
    const char *const list = list_sql(element_type, texts);

    return list ? psprintf("(%1$s IS NOT NULL AND cadval._audit_lists_any(%1$s::%2$s[], %3$s))",
                           array_sql, compared_type_sql(element_type), list)
                : pstrdup("false");
}

typedef struct SortedList {
    TypeCacheEntry *type;
    Datum *items;
    int count;
} SortedList;

static int compare_items(const void *a, const void *b, void *type)
{
    return DatumGetInt32(FunctionCall2Coll(&((TypeCacheEntry *)type)->cmp_proc_finfo,
                                           C_COLLATION_OID, *(const Datum *)a, *(const Datum *)b));
}

/* The second argument of the call, which is sorted on the first call and must not change. */
static const SortedList *sorted_list_of(FunctionCallInfo fcinfo)
{
    if (fcinfo->flinfo->fn_extra)
        return fcinfo->flinfo->fn_extra;

    MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
    ArrayType *const array = PG_GETARG_ARRAYTYPE_P_COPY(1);
    SortedList *const list = palloc(sizeof *list);

    list->type = lookup_type_cache(ARR_ELEMTYPE(array), TYPECACHE_CMP_PROC_FINFO);
    if (!OidIsValid(list->type->cmp_proc_finfo.fn_oid) ||
        !get_fn_expr_arg_stable(fcinfo->flinfo, 1))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("the list must be a constant, of a type that can be sorted"));
    deconstruct_array(array, ARR_ELEMTYPE(array), list->type->typlen, list->type->typbyval,
                      list->type->typalign, &list->items, NULL, &list->count);
    qsort_arg(list->items, list->count, sizeof(Datum), compare_items, list->type);
    MemoryContextSwitchTo(caller);
    fcinfo->flinfo->fn_extra = list;
    return list;
}

/* The operator && would compare each item with the whole list. */
PG_FUNCTION_INFO_V1(cadval_audit_lists_any);
Datum cadval_audit_lists_any(PG_FUNCTION_ARGS)
{
    const SortedList *const list = sorted_list_of(fcinfo);
    Datum *items;
    bool *nulls;
    int count;

    deconstruct_array(PG_GETARG_ARRAYTYPE_P(0), list->type->type_id, list->type->typlen,
                      list->type->typbyval, list->type->typalign, &items, &nulls, &count);
    for (int i = 0; i < count; i++)
        if (!nulls[i] && bsearch_arg(&items[i], list->items, list->count, sizeof(Datum),
                                     compare_items, list->type))
            PG_RETURN_BOOL(true);
    PG_RETURN_BOOL(false);
}
