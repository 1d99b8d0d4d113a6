/* The pieces of a report's text that SQL makes badly. */
#include "pg/glue.h"

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"

/*
 * A page says that it is UTF-8, but is saved in the client's encoding. Where that is another, the
 * page is kept to ASCII, which they all share.
 */
static bool needs_ascii(void)
{
    return pg_get_client_encoding() != PG_UTF8 && GetDatabaseEncoding() != PG_SQL_ASCII;
}

PG_FUNCTION_INFO_V1(cadval_html);
Datum cadval_html(PG_FUNCTION_ARGS)
{
    const bool to_ascii = needs_ascii();
    const char *const plain = text_to_cstring(PG_GETARG_TEXT_PP(0));
    const unsigned char *at =
        (const unsigned char *)(to_ascii ? pg_server_to_any(plain, (int)strlen(plain), PG_UTF8)
                                         : plain);
    StringInfoData html;

    initStringInfo(&html);
    for (; *at; at += to_ascii ? pg_utf_mblen(at) : 1) {
        CHECK_FOR_INTERRUPTS();
        if (*at == '<')
            appendStringInfoString(&html, "&lt;");
        else if (*at == '>')
            appendStringInfoString(&html, "&gt;");
        else if (*at == '&')
            appendStringInfoString(&html, "&amp;");
        else if (*at == '"')
            appendStringInfoString(&html, "&quot;");
        else if (*at < ' ') /* as its picture: a line break must not start a false line of a list */
            appendStringInfo(&html, "&#%d;", 0x2400 + *at);
        else if (*at > 127 && to_ascii)
            appendStringInfo(&html, "&#%u;", utf8_to_unicode(at));
        else
            appendStringInfoCharMacro(&html, (char)*at);
    }
    PG_RETURN_TEXT_P(cstring_to_text_with_len(html.data, html.len));
}

/* To the millimetre, or to eight decimals of a degree. */
static void append_coordinate(StringInfo place, double value, bool is_degrees)
{
    appendStringInfo(place, fabs(value) < 1e15 ? "%s%.*f" : "%s%.*g", place->len > 0 ? " " : "",
                     is_degrees ? 8 : 3, value + 0.0);
}

PG_FUNCTION_INFO_V1(cadval_place);
Datum cadval_place(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Geometry location = postgis_read(&arena, PG_GETARG_DATUM(0));
    const bool is_degrees = postgis_srid_is_geographic(location.srid);
    StringInfoData place;

    initStringInfo(&place);
    if (location.points.count > 0) {
        append_coordinate(&place, location.points.items[0].x, is_degrees);
        append_coordinate(&place, location.points.items[0].y, is_degrees);
        if (location.has_z)
            append_coordinate(&place, location.points.items[0].z, false);
    }
    arena_free(&arena);
    if (place.len == 0)
        PG_RETURN_NULL();
    PG_RETURN_TEXT_P(cstring_to_text_with_len(place.data, place.len));
}
