/* PostgreSQL's conversions cannot be interrupted, so a document goes through them in stretches. */
#include "pg/readers/readers.h"

#include "catalog/namespace.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"

#define STRETCH_BYTES (1 << 20)

/* Names that files use and PostgreSQL does not know. ASCII is a part of UTF-8. */
static const struct {
    const char *name;
    int encoding;
} ALIASES[] = {{"us-ascii", PG_UTF8}, {"ascii", PG_UTF8},       {"gb2312", PG_GBK},
               {"cp932", PG_SJIS},    {"windows-31j", PG_SJIS}, {"tis-620", PG_WIN874},
               {"ibm866", PG_WIN866}};

int encoding_declared(const Document *document)
{
    const Span declared = xml_declared_encoding(document->text);
    const char *const name = psprintf("%.*s", declared.start ? (int)Min(declared.size, 60) : 0,
                                      declared.start ? declared.start : "");

    /* Real UTF-16 has shown itself already. Some writers declare it, and save as UTF-8. */
    if (!*name || pg_strncasecmp(name, "utf", 3) == 0)
        return PG_UTF8;
    for (size_t i = 0; i < lengthof(ALIASES); i++)
        if (pg_strcasecmp(name, ALIASES[i].name) == 0)
            return ALIASES[i].encoding;

    const int encoding = pg_char_to_encoding(
        pg_strncasecmp(name, "cp", 2) == 0 ? psprintf("win%s", name + 2) : name);

    if (encoding < 0 || encoding == PG_SQL_ASCII)
        document_fail(document, declared.start, "Save the file as UTF-8.",
                      "the encoding \"%s\" is not known", name);
    return encoding;
}

/* The whole characters among the next bytes of the span. */
static Span take_stretch(const Document *document, Span *rest, int encoding)
{
    const int size = pg_encoding_verifymbstr(encoding, rest->start, Min(rest->size, STRETCH_BYTES));
    const Span stretch = {rest->start, size};

    CHECK_FOR_INTERRUPTS();
    if (size == 0)
        document_fail(document, rest->start,
                      "Save the file as UTF-8, or name its encoding, as in "
                      "convert_from(document, 'WIN1252').",
                      "the byte 0x%02X is not valid in %s", (uint8)*rest->start,
                      pg_encoding_to_char(encoding));
    *rest = span_between(span_end(stretch), span_end(*rest));
    return stretch;
}

void encoding_check(const Document *document, Span text, int encoding)
{
    while (text.size > 0)
        take_stretch(document, &text, encoding);
}

void encoding_convert(Document *document, int encoding)
{
    StringInfoData result;

    /* A database in SQL_ASCII says nothing of its texts. */
    if (encoding == PG_UTF8 || encoding == PG_SQL_ASCII) {
        encoding_check(document, document->text, PG_UTF8);
        return;
    }
    initStringInfo(&result);
    for (Span rest = document->text; rest.size > 0;) {
        const Span stretch = take_stretch(document, &rest, encoding);
        uint8 *const utf8 =
            pg_do_encoding_conversion((uint8 *)stretch.start, stretch.size, encoding, PG_UTF8);

        appendStringInfoString(&result, (char *)utf8);
        pfree(utf8);
    }
    document->text = (Span){result.data, result.len};
}

char *encoding_legible(const char *message)
{
    const int target = GetDatabaseEncoding();
    const Oid conversion = target == PG_UTF8 || target == PG_SQL_ASCII
                               ? InvalidOid
                               : FindDefaultConversionProc(PG_UTF8, target);

    if (!OidIsValid(conversion))
        return glue_legible(message);

    const int size = (int)strlen(message), room = size * MAX_CONVERSION_GROWTH + 1;
    char *const source = pstrdup(message), *const result = palloc(room);

    for (;;) {
        const int done = pg_do_encoding_conversion_buf(conversion, PG_UTF8, target, (uint8 *)source,
                                                       size, (uint8 *)result, room, true);

        if (done == size)
            return result;
        source[done] = '?';
    }
}
