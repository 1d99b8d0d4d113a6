/* The readers' SQL functions: a document in, rows out. */
#include "pg/readers/readers.h"

#include "access/detoast.h"
#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "kernel/formats/any_plan.h"
#include "kernel/formats/cityjson.h"
#include "kernel/formats/csdm.h"
#include "kernel/formats/gml.h"
#include "kernel/formats/landxml.h"
#include "kernel/formats/obj.h"
#include "kernel/formats/off.h"
#include "kernel/formats/unicode.h"

/* Only the names of an OBJ file must be valid text: its comments come in any code page. */
static void add_obj_row(void *context, const Span *columns, const Geometry *geometry)
{
    const ReaderCall *const reading = context;

    encoding_check(&reading->document, columns[0], reading->encoding);
    reading_add_row(context, columns, geometry);
}

static void give_notice(void *context, const char *message)
{
    ereport(NOTICE, errmsg("%s", reading_legible(context, message)));
}

static const char *system_text(void *context, int32_t srid)
{
    (void)context;
    return postgis_srid_text(srid);
}

/* The reader's host is the usual one, but for the encoding of its messages. */
static void *allocate_block(void *context, size_t size)
{
    return glue_host.allocate(((const ReaderCall *)context)->whole, size);
}

static void raise_failure(void *context, Failure failure, const char *message, const char *hint)
{
    glue_host.fail(NULL, failure, reading_legible(context, message), hint);
}

static int32_t srid_argument(FunctionCallInfo fcinfo)
{
    if (PG_ARGISNULL(1))
        return NONE;

    const int32_t srid = PG_GETARG_INT32(1);

    if (srid < 0 || srid > DOCUMENT_MAX_SRID)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("srid %d is not between 0 and %d", srid, DOCUMENT_MAX_SRID),
                errhint("Leave it out to take the file's own."));
    return srid;
}

static void check_size(const Document *document, size_t size)
{
    if (size > DOCUMENT_MAX_BYTES)
        document_exceed(document, document->text.start, DOCUMENT_MAX_BYTES, "bytes in the file");
}

static bool takes_bytes(FunctionCallInfo fcinfo)
{
    Oid *types;
    int count;

    get_func_signature(fcinfo->flinfo->fn_oid, &types, &count);
    return types[0] == BYTEAOID;
}

static void take_document(ReaderCall *reading)
{
    FunctionCallInfo fcinfo = reading->fcinfo;
    Document *const document = &reading->document;

    check_size(document, toast_raw_datum_size(PG_GETARG_DATUM(0)) - VARHDRSZ);

    const struct varlena *const value = PG_GETARG_VARLENA_PP(0);

    document->text = (Span){VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};

    const bool is_unicode = unicode_decode(document);
    const char *const zero = memchr(document->text.start, 0, document->text.size);

    if (zero)
        document_fail(document, zero, "If the file is compressed or an archive, unpack it first.",
                      "the file is not text: it has a zero byte");

    /* DOS marked the end of a file with Ctrl-Z. */
    if (document->text.size > 0 && span_end(document->text)[-1] == '\x1A')
        document->text.size--;
    reading->is_unmarked = !is_unicode && takes_bytes(fcinfo);
    reading->encoding = is_unicode || reading->is_unmarked ? PG_UTF8 : GetDatabaseEncoding();
}

static void begin_reading(ReaderCall *reading, FunctionCallInfo fcinfo, const char *format)
{
    MemoryContext whole =
        AllocSetContextCreate(CurrentMemoryContext, "cadval reader", ALLOCSET_DEFAULT_SIZES);

    *reading =
        (ReaderCall){.fcinfo = fcinfo,
                     .host = glue_host,
                     .arena = arena_create(&reading->host, NULL, 0),
                     .document = {.arena = &reading->arena,
                                  .format = format,
                                  .srid = srid_argument(fcinfo),
                                  .receiver = {reading, reading_add_row, give_notice,
                                               reading_add_parcel, system_text},
                                  .cleanup = &reading->cleanup},
                     .outer = CurrentMemoryContext,
                     .whole = whole,
                     .row = AllocSetContextCreate(whole, "cadval row", ALLOCSET_DEFAULT_SIZES)};
    reading->host.context = reading;
    reading->host.allocate = allocate_block;
    reading->host.fail = raise_failure;
    MemoryContextSwitchTo(whole);
    take_document(reading);
}

/* Brings the document into UTF-8. Bytes with no mark may have an XML declaration that names
 * another. */
static void convert_document(ReaderCall *reading)
{
    if (reading->is_unmarked)
        reading->encoding = encoding_declared(&reading->document);
    encoding_convert(&reading->document, reading->encoding);
    reading->encoding = PG_UTF8;
    check_size(&reading->document, reading->document.text.size);
}

static Datum end_reading(ReaderCall *reading, Datum result)
{
    MemoryContextSwitchTo(reading->outer);
    MemoryContextDelete(reading->whole);
    return result;
}

static void read_rows(ReaderCall *reading, void (*read)(Document *))
{
    if (read == obj_read)
        reading->document.receiver.add_row = add_obj_row;
    else
        convert_document(reading);
    PG_TRY();
    {
        read(&reading->document);
    }
    PG_FINALLY();
    {
        cleanup_run(&reading->cleanup);
    }
    PG_END_TRY();
}

static Datum return_rows(FunctionCallInfo fcinfo, const char *format, void (*read)(Document *))
{
    ReaderCall reading;

    glue_begin_rows(fcinfo);
    if (PG_ARGISNULL(0))
        return 0;
    begin_reading(&reading, fcinfo, format);
    read_rows(&reading, read);
    return end_reading(&reading, 0);
}

PG_FUNCTION_INFO_V1(cadval_read_plan);
Datum cadval_read_plan(PG_FUNCTION_ARGS)
{
    return return_rows(fcinfo, "plan", any_plan_read);
}

PG_FUNCTION_INFO_V1(cadval_from_cityjson);
Datum cadval_from_cityjson(PG_FUNCTION_ARGS)
{
    return return_rows(fcinfo, "CityJSON", cityjson_read);
}

PG_FUNCTION_INFO_V1(cadval_from_landxml);
Datum cadval_from_landxml(PG_FUNCTION_ARGS)
{
    return return_rows(fcinfo, "LandXML", landxml_read);
}

PG_FUNCTION_INFO_V1(cadval_from_gml);
Datum cadval_from_gml(PG_FUNCTION_ARGS)
{
    return return_rows(fcinfo, "GML", gml_read);
}

PG_FUNCTION_INFO_V1(cadval_from_csdm);
Datum cadval_from_csdm(PG_FUNCTION_ARGS)
{
    return return_rows(fcinfo, "CSDM", csdm_read);
}

PG_FUNCTION_INFO_V1(cadval_from_obj);
Datum cadval_from_obj(PG_FUNCTION_ARGS)
{
    return return_rows(fcinfo, "OBJ", obj_read);
}

PG_FUNCTION_INFO_V1(cadval_from_off);
Datum cadval_from_off(PG_FUNCTION_ARGS)
{
    ReaderCall reading;

    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();
    begin_reading(&reading, fcinfo, "OFF");

    const Geometry surface = off_read(&reading.document);

    MemoryContextSwitchTo(reading.outer);
    return end_reading(&reading, postgis_write(&surface));
}
