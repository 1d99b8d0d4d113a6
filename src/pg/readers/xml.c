/*
 * The machinery of XMLTABLE, called directly: a row for each element of a piece, and a column for
 * its name, for its text, and for the name and the value of each of its attributes.
 */
#include "pg/readers/readers.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/memutils.h"
#include "utils/xml.h"

enum {
    COLUMN_NAME,
    COLUMN_TEXT,
    COLUMN_ATTRIBUTES
};

#define COLUMN_COUNT (COLUMN_ATTRIBUTES + 2 * XML_MAX_ATTRIBUTES)

typedef struct Table {
    Arena *arena;
    TableFuncScanState scan;
    FmgrInfo inputs[COLUMN_COUNT];
    Oid input_parameters[COLUMN_COUNT];
    int column_count; /* that are set up so far */
} Table;

static void add_column(Table *table, const char *path)
{
    fmgr_info(F_CSTRING_IN, &table->inputs[table->column_count]);
    XmlTableRoutine.SetColumnFilter(&table->scan, path, table->column_count++);
}

static const char *value_of(Table *table, int column)
{
    bool is_null;
    const Datum value = XmlTableRoutine.GetValue(&table->scan, column, CSTRINGOID, -1, &is_null);
    const char *const utf8 = is_null ? "" : DatumGetCString(value);

    return span_copy(table->arena, span_of(pg_any_to_server(utf8, strlen(utf8), PG_UTF8)));
}

static void fetch_row(Table *table)
{
    CHECK_FOR_INTERRUPTS();
    if (!XmlTableRoutine.FetchRow(&table->scan))
        elog(ERROR, "the XML parser found fewer elements than there are tags");
}

static void fill_element(Table *table, XmlElement *element)
{
    fetch_row(table);
    element->name = value_of(table, COLUMN_NAME);
    if (element->has_text)
        element->text = value_of(table, COLUMN_TEXT);
    element->attributes = ARENA_ARRAY(table->arena, XmlAttribute, element->attribute_count);
    for (int i = 0; i < element->attribute_count; i++) {
        const int column = COLUMN_ATTRIBUTES + 2 * i;

        if (column == table->column_count) {
            add_column(table, psprintf("name(@*[%d])", i + 1));
            add_column(table, psprintf("string(@*[%d])", i + 1));
        }
        element->attributes[i].name = value_of(table, column);
        element->attributes[i].value = value_of(table, column + 1);
    }
}

static void fill_elements(Table *table, const XmlPiece *piece)
{
    const char *const own = pnstrdup(piece->text.start, piece->text.size);
    const text *const utf8 = cstring_to_text(pg_server_to_any(own, piece->text.size, PG_UTF8));

    XmlTableRoutine.SetDocument(&table->scan, PointerGetDatum(utf8));
    XmlTableRoutine.SetRowFilter(&table->scan, "/descendant::*");
    add_column(table, "local-name()");
    add_column(table, "string()");
    for (int32_t i = 0; i < piece->wrapper_count; i++)
        fetch_row(table);
    for (int32_t i = 0; i < piece->elements.count; i++)
        fill_element(table, piece->elements.items[i]);
}

/* The detail starts "line N: problem", with lines counted in the piece. */
static _Noreturn void report_malformed(const Document *document, const XmlPiece *piece,
                                       const char *detail)
{
    Span problem = {detail, strcspn(detail, "\n")};
    const char *at = piece->source.start;

    if (span_take(&problem, "line ")) {
        const char *const end = span_end(piece->source);

        for (long line = strtol(span_take_word(&problem).start, NULL, 10); line > 1 && at < end;
             at++)
            line -= *at == '\n' || (*at == '\r' && at + 1 < end && at[1] != '\n');
    }
    problem = span_trim(problem);
    document_fail(document, at, HINT_EXPORT_AGAIN, "invalid XML: %.*s", (int)problem.size,
                  problem.start);
}

void xml_parse_piece(Document *document, const XmlPiece *piece)
{
    MemoryContext parsing =
        AllocSetContextCreate(CurrentMemoryContext, "cadval XML", ALLOCSET_DEFAULT_SIZES);
    MemoryContext outer = MemoryContextSwitchTo(parsing);
    Table *const table = palloc0(sizeof *table);

    table->arena = document->arena;
    NodeSetTag(&table->scan, T_TableFuncScanState);
    table->scan.in_functions = table->inputs;
    table->scan.typioparams = table->input_parameters;
    XmlTableRoutine.InitOpaque(&table->scan, COLUMN_COUNT);
    PG_TRY();
    {
        fill_elements(table, piece);
    }
    PG_CATCH();
    {
        XmlTableRoutine.DestroyOpaque(&table->scan);
        if (geterrcode() != ERRCODE_INVALID_XML_DOCUMENT)
            PG_RE_THROW();
        MemoryContextSwitchTo(outer);

        const ErrorData *const error = CopyErrorData();

        FlushErrorState();
        report_malformed(document, piece, error->detail ? error->detail : error->message);
    }
    PG_END_TRY();
    XmlTableRoutine.DestroyOpaque(&table->scan);
    MemoryContextSwitchTo(outer);
    MemoryContextDelete(parsing);
}
