#include "pg/report/row.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#define ROWS_A_FETCH 100

bool row_value(NamedRow row, const char *name, Oid type, Datum *value)
{
    const int column = SPI_fnumber(row.columns, name);
    bool is_null = true;

    if (column <= 0)
        return false;

    const Oid found = SPI_gettypeid(row.columns, column);

    if (found != type && getBaseType(found) != type)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("column \"%s\" must be of type %s", name, format_type_be(type)));
    *value = SPI_getbinval(row.tuple, row.columns, column, &is_null);
    return !is_null;
}

const char *row_text(Arena *arena, NamedRow row, const char *name)
{
    Datum value;

    if (!row_value(row, name, TEXTOID, &value))
        return NULL;
    return arena_format(arena, "%s", TextDatumGetCString(value));
}

const Geometry *row_geometry(Arena *arena, NamedRow row, const char *name)
{
    Datum value;

    if (!row_value(row, name, postgis_geometry_type(), &value))
        return NULL;

    Geometry *const geometry = ARENA_ARRAY(arena, Geometry, 1);

    *geometry = postgis_read(arena, value);
    return geometry;
}

bool row_bool(NamedRow row, const char *name)
{
    Datum value;

    return row_value(row, name, BOOLOID, &value) && DatumGetBool(value);
}

int32_t row_int(NamedRow row, const char *name, int32_t otherwise)
{
    Datum value;

    return row_value(row, name, INT4OID, &value) ? DatumGetInt32(value) : otherwise;
}

int64_t row_bigint(NamedRow row, const char *name, int64_t otherwise)
{
    Datum value;

    return row_value(row, name, INT8OID, &value) ? DatumGetInt64(value) : otherwise;
}

double row_float(NamedRow row, const char *name, double otherwise)
{
    Datum value;

    return row_value(row, name, FLOAT8OID, &value) ? DatumGetFloat8(value) : otherwise;
}

const char **row_texts(Arena *arena, NamedRow row, const char *name, int32_t *count)
{
    Datum value, *items = NULL;
    bool *nulls = NULL;

    *count = 0;
    if (row_value(row, name, TEXTARRAYOID, &value))
        deconstruct_array(DatumGetArrayTypeP(value), TEXTOID, -1, false, TYPALIGN_INT, &items,
                          &nulls, count);

    const char **const texts = ARENA_ZEROED(arena, const char *, *count);

    for (int32_t i = 0; nulls && i < *count; i++)
        if (!nulls[i])
            texts[i] = arena_format(arena, "%s", TextDatumGetCString(items[i]));
    return texts;
}

RowQuery row_query_of_array(const char *sql, Datum array)
{
    ArrayType *const whole = DatumGetArrayTypeP(array);

    return (RowQuery){sql, 1, {get_array_type(ARR_ELEMTYPE(whole))}, {PointerGetDatum(whole)}};
}

void rows_of_query(RowQuery query, NamedRowVisitor visit, void *context)
{
    SPI_connect();

    MemoryContext connection = CurrentMemoryContext;
    MemoryContext batch = AllocSetContextCreate(connection, "cadval rows", ALLOCSET_DEFAULT_SIZES);
    Portal cursor = SPI_cursor_open_with_args(NULL, query.sql, query.argument_count, query.types,
                                              query.arguments, NULL, true, CURSOR_OPT_NO_SCROLL);

    for (uint64 count = ROWS_A_FETCH; count == ROWS_A_FETCH;) {
        SPI_cursor_fetch(cursor, true, ROWS_A_FETCH);

        SPITupleTable *const rows = SPI_tuptable;

        count = SPI_processed;
        for (uint64 i = 0; i < count; i++) {
            CHECK_FOR_INTERRUPTS();
            MemoryContextSwitchTo(batch);
            visit(context, (NamedRow){rows->vals[i], rows->tupdesc});
            MemoryContextSwitchTo(connection);
            MemoryContextReset(batch);
        }
        SPI_freetuptable(rows);
    }
    SPI_cursor_close(cursor);
    SPI_finish();
}
