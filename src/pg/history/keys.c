/* What the history of audits stores in order to know a row, or a catalog, when it meets it again.
 */
#include "pg/glue.h"

#include "access/xlog.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/uuid.h"

#include "pg/audit/nearby.h"

/* The types of a call's arguments, looked up once. */
typedef struct KeyType {
    int16 length;
    bool is_by_value, is_enum;
} KeyType;

static const KeyType *key_types(FunctionCallInfo fcinfo)
{
    if (!fcinfo->flinfo->fn_extra) {
        KeyType *const types =
            MemoryContextAlloc(fcinfo->flinfo->fn_mcxt, PG_NARGS() * sizeof(KeyType));

        for (int i = 0; i < PG_NARGS(); i++) {
            const Oid type = getBaseType(get_fn_expr_argtype(fcinfo->flinfo, i));

            get_typlenbyval(type, &types[i].length, &types[i].is_by_value);
            types[i].is_enum = type_is_enum(type);
        }
        fcinfo->flinfo->fn_extra = types;
    }
    return fcinfo->flinfo->fn_extra;
}

static void append_bytes(StringInfo message, const void *bytes, size_t size)
{
    appendStringInfo(message, "%zu:", size);
    appendBinaryStringInfo(message, bytes, (int)size);
}

/*
 * A value's stored bytes, unlike its text, are the same under any setting. Those of an enum are an
 * OID, which a restore changes, so its label stands for it.
 */
static void append_value(StringInfo message, Datum value, KeyType type)
{
    if (type.is_enum || type.length == -2) {
        const char *const label =
            DatumGetCString(type.is_enum ? DirectFunctionCall1(enum_out, value) : value);

        append_bytes(message, label, strlen(label));
    } else if (type.is_by_value) {
        const int unused_bits = 64 - 8 * type.length;
        const uint64 number = (uint64)value << unused_bits;

        append_bytes(message, &number, sizeof number);
    } else if (type.length == -1) {
        const struct varlena *const whole = PG_DETOAST_DATUM_PACKED(value);

        append_bytes(message, VARDATA_ANY(whole), VARSIZE_ANY_EXHDR(whole));
    } else {
        append_bytes(message, DatumGetPointer(value), (size_t)type.length);
    }
}

/* The first half of a SHA-256 of the arguments. */
PG_FUNCTION_INFO_V1(cadval_row_key);
Datum cadval_row_key(PG_FUNCTION_ARGS)
{
    const KeyType *const types = key_types(fcinfo);
    pg_uuid_t *const key = palloc(sizeof(pg_uuid_t));
    StringInfoData message;

    initStringInfo(&message);
    appendStringInfoSpaces(&message, VARHDRSZ);
    for (int i = 0; i < PG_NARGS(); i++) {
        if (PG_ARGISNULL(i))
            appendStringInfoChar(&message, '-');
        else
            append_value(&message, PG_GETARG_DATUM(i), types[i]);
    }
    SET_VARSIZE(message.data, message.len);

    const bytea *const digest =
        DatumGetByteaPP(DirectFunctionCall1(sha256_bytea, PointerGetDatum(message.data)));

    memcpy(key->data, VARDATA_ANY(digest), UUID_LEN);
    PG_RETURN_UUID_P(key);
}

PG_FUNCTION_INFO_V1(cadval_id_condition);
Datum cadval_id_condition(PG_FUNCTION_ARGS)
{
    List *ids = NIL;
    Datum *items;
    int count;

    deconstruct_array(PG_GETARG_ARRAYTYPE_P(2), TEXTOID, -1, false, TYPALIGN_INT, &items, NULL,
                      &count);
    for (int i = 0; i < count; i++)
        ids = lappend(ids, TextDatumGetCString(items[i]));
    PG_RETURN_TEXT_P(cstring_to_text(
        listed_condition(text_to_cstring(PG_GETARG_TEXT_PP(0)), PG_GETARG_OID(1), ids)));
}

/* A restore changes at least one of these three, even into the database that was dumped. */
PG_FUNCTION_INFO_V1(cadval_catalog_id);
Datum cadval_catalog_id(PG_FUNCTION_ARGS)
{
    (void)fcinfo;
    PG_RETURN_TEXT_P(cstring_to_text(psprintf(UINT64_FORMAT "/%u/%u", GetSystemIdentifier(),
                                              MyDatabaseId, get_extension_oid("cadval", false))));
}
