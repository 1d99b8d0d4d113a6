/*
 * The functions that the report of 0.1.0, which is written in SQL, calls. They serve a database
 * that has the new library but has not yet run ALTER EXTENSION cadval UPDATE.
 */
#include "pg/report/reading.h"

#include "utils/builtins.h"

#include "kernel/base/markup.h"
#include "kernel/report/wording.h"

PG_FUNCTION_INFO_V1(cadval_html);
Datum cadval_html(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    text *const html =
        report_for_client(markup_escape(&arena, text_to_cstring(PG_GETARG_TEXT_PP(0))));

    arena_free(&arena);
    PG_RETURN_TEXT_P(html);
}

PG_FUNCTION_INFO_V1(cadval_place);
Datum cadval_place(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Geometry location = postgis_read(&arena, PG_GETARG_DATUM(0));
    const ReportPlace place = report_place_of(&location);
    text *const words = cstring_to_text(wording_place(&arena, place));

    arena_free(&arena);
    if (!place.exists)
        PG_RETURN_NULL();
    PG_RETURN_TEXT_P(words);
}
