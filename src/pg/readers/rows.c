/* What the kernel's readers give, as rows of the SQL function that called them. */
#include "pg/readers/readers.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "kernel/formats/lodged.h"

#define MOST_COLUMNS 10

/* Making a jsonb value cannot be interrupted. */
#define MOST_ATTRIBUTE_BYTES 4000000

typedef struct ReadRow {
    ReaderCall *reading;
    MemoryContext outer;
    ErrorContextCallback naming;
    Datum values[MOST_COLUMNS];
    bool nulls[MOST_COLUMNS];
    int count;
} ReadRow;

char *reading_legible(const ReaderCall *reading, const char *message)
{
    return reading->encoding == PG_UTF8 ? encoding_legible(message) : glue_legible(message);
}

/* Adds the object's name to an error that PostgreSQL or PostGIS raises about one of its values. */
static void name_subject(void *context)
{
    const ReaderCall *const reading = context;
    const Document *const document = &reading->document;

    if (document->subject_kind)
        errcontext("%s %s \"%s\"", document->format, document->subject_kind,
                   reading_legible(reading, psprintf("%.*s", QUOTED(document->subject))));
}

static char *in_database_encoding(const ReaderCall *reading, Span value)
{
    char *const copy = pnstrdup(value.start, value.size);

    return reading->encoding == GetDatabaseEncoding()
               ? copy
               : pg_any_to_server(copy, value.size, reading->encoding);
}

static Datum column_value(const ReaderCall *reading, Span value, Oid type)
{
    if (type == NUMERICOID)
        return DirectFunctionCall3(numeric_in, CStringGetDatum(pnstrdup(value.start, value.size)),
                                   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
    if (type != JSONBOID)
        return CStringGetTextDatum(in_database_encoding(reading, value));
    if (value.size > MOST_ATTRIBUTE_BYTES)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("the attributes take more than %d bytes", MOST_ATTRIBUTE_BYTES),
                errhint("Export the file without its largest attributes."));
    return DirectFunctionCall1(jsonb_in, CStringGetDatum(in_database_encoding(reading, value)));
}

static void begin_row(ReadRow *row, ReaderCall *reading)
{
    *row = (ReadRow){.reading = reading,
                     .outer = MemoryContextSwitchTo(reading->row),
                     .naming = {error_context_stack, name_subject, reading}};
    error_context_stack = &row->naming;
}

static void put_datum(ReadRow *row, Datum value, bool is_null)
{
    row->values[row->count] = value;
    row->nulls[row->count++] = is_null;
}

static void put_span(ReadRow *row, Span value, Oid type)
{
    put_datum(row, value.start ? column_value(row->reading, value, type) : 0, !value.start);
}

static void put_texts(ReadRow *row, const SpanArray *texts)
{
    ArrayBuildState *array = NULL;

    for (int32_t i = 0; i < texts->count; i++) {
        arena_poll(&row->reading->arena);
        array = accumArrayResult(array, column_value(row->reading, texts->items[i], TEXTOID), false,
                                 TEXTOID, CurrentMemoryContext);
    }
    put_datum(row, array ? makeArrayResult(array, CurrentMemoryContext) : 0, !array);
}

/* The geometry is the last column of every reader. */
static void end_row(ReadRow *row, const Geometry *geometry)
{
    put_datum(row, geometry ? postgis_write(geometry) : 0, !geometry);
    glue_add_row(row->reading->fcinfo, row->values, row->nulls);
    error_context_stack = row->naming.previous;
    MemoryContextSwitchTo(row->outer);
    MemoryContextReset(row->reading->row);
}

void reading_add_row(void *context, const Span *columns, const Geometry *geometry)
{
    ReaderCall *const reading = context;
    TupleDesc description = ((ReturnSetInfo *)reading->fcinfo->resultinfo)->setDesc;
    ReadRow row;

    begin_row(&row, reading);
    for (int i = 0; i < description->natts - 1; i++)
        put_span(&row, columns[i], TupleDescAttr(description, i)->atttypid);
    end_row(&row, geometry);
}

void reading_add_parcel(void *context, const LodgedParcel *parcel)
{
    ReadRow row;

    begin_row(&row, context);
    put_span(&row, parcel->id, TEXTOID);
    put_span(&row, span_of(lodged_state_name(parcel->state)), TEXTOID);
    put_datum(&row, BoolGetDatum(parcel->is_primary), false);
    put_texts(&row, &parcel->parents);
    put_span(&row, parcel->declared_area, NUMERICOID);
    put_span(&row, parcel->declared_volume, NUMERICOID);
    put_datum(&row, Float8GetDatum(parcel->traverse.misclose), isnan(parcel->traverse.misclose));
    put_datum(&row, Float8GetDatum(parcel->traverse.perimeter), isnan(parcel->traverse.perimeter));
    put_span(&row, parcel->attributes, JSONBOID);
    end_row(&row, parcel->geometry);
}
