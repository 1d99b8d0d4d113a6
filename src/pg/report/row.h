/* The columns of a row, by name. A column that the row lacks reads as null. */
#ifndef CADVAL_PG_REPORT_ROW_H
#define CADVAL_PG_REPORT_ROW_H

#include "pg/glue.h"

#include "executor/spi.h"

typedef struct NamedRow {
    HeapTuple tuple;
    TupleDesc columns;
} NamedRow;

/* Returns false for a null. Raises an error if the column is not of this type. */
bool row_value(NamedRow row, const char *name, Oid type, Datum *value);

/* Null gives null, false, or `otherwise`. */
const char *row_text(Arena *arena, NamedRow row, const char *name);
const Geometry *row_geometry(Arena *arena, NamedRow row, const char *name);
bool row_bool(NamedRow row, const char *name);
int32_t row_int(NamedRow row, const char *name, int32_t otherwise);
int64_t row_bigint(NamedRow row, const char *name, int64_t otherwise);
double row_float(NamedRow row, const char *name, double otherwise);

/* The items of a text[], which may be null. A null array has none. */
const char **row_texts(Arena *arena, NamedRow row, const char *name, int32_t *count);

/* What a visitor allocates in the current memory context is freed soon after its row. */
typedef void (*NamedRowVisitor)(void *context, NamedRow row);

typedef struct RowQuery {
    const char *sql;
    int argument_count;
    Oid types[2];
    Datum arguments[2];
} RowQuery;

/* A query whose one argument is this array. */
RowQuery row_query_of_array(const char *sql, Datum array);

/* Runs a query that writes nothing, with the caller's rights, and holds few rows at a time. */
void rows_of_query(RowQuery query, NamedRowVisitor visit, void *context);

#endif
