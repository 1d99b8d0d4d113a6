#include "pg/report/reading.h"

#include "catalog/pg_type.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"

ReportPlace report_place_of(const Geometry *location)
{
    if (!location || location->points.count == 0)
        return (ReportPlace){0};
    return (ReportPlace){.exists = true,
                         .has_z = location->has_z,
                         .is_degrees = postgis_srid_is_geographic(location->srid),
                         .point = location->points.items[0]};
}

ReportFinding report_read_finding(Arena *arena, NamedRow row)
{
    GLUE_ARENA(scratch);
    Datum measure;
    const ReportFinding finding = {
        .number = row_bigint(row, "finding", 0),
        .code = row_int(row, "code", 0),
        .id = row_text(arena, row, "id"),
        .other_id = row_text(arena, row, "other_id"),
        .name = row_text(arena, row, "name"),
        .message = row_text(arena, row, "message"),
        .is_plan = row_bool(row, "is_plan"),
        .has_measure = row_value(row, "measure", FLOAT8OID, &measure),
        .measure = row_float(row, "measure", 0),
        .place = report_place_of(row_geometry(&scratch, row, "location")),
        .part = row_int(row, "part", NONE),
        .face = row_int(row, "face", NONE),
        .is_new = row_bool(row, "is_new"),
        .is_changed = row_bool(row, "is_changed"),
        .waiver_reason = row_text(arena, row, "waiver_reason"),
        .waived_by = row_text(arena, row, "waived_by"),
        .waived_until = row_text(arena, row, "waived_until"),
        .known_since = row_bool(row, "is_new") ? 0 : row_bigint(row, "first_run", 0)};

    arena_free(&scratch);
    return finding;
}

LengthUnit report_unit_of(int32_t srid)
{
    return srid > 0 ? quantity_unit_of(postgis_srid_text(srid)) : UNIT_UNKNOWN;
}

typedef struct CardJob {
    Sandbox *sandbox;
    ReportFinding *finding;
    Evidence evidence;
} CardJob;

static void draw_card(void *context)
{
    CardJob *const job = context;

    job->finding->illustration =
        illustration_draw(&job->sandbox->arena, job->finding, &job->evidence);
}

void report_illustrate(Arena *arena, Sandbox *sandbox, ReportFinding *finding, Evidence evidence)
{
    const Geometry *const placed = evidence.location ? evidence.location : evidence.geometry;
    Illustration *const drawn = &finding->illustration;
    CardJob job = {sandbox, finding, evidence};

    finding->unit = placed ? report_unit_of(placed->srid) : UNIT_UNKNOWN;
    if (!sandbox_run(sandbox, draw_card, &job))
        *drawn = illustration_refused(arena, glue_legible(sandbox->reason));
    drawn->figure = drawn->figure ? arena_format(arena, "%s", drawn->figure) : NULL;
    drawn->key = drawn->key ? arena_format(arena, "%s", drawn->key) : NULL;
    sandbox_clear(sandbox);
}

/* A parallel worker's own client encoding is the database's. The setting is still its leader's. */
static bool needs_ascii(void)
{
    return pg_char_to_encoding(GetConfigOption("client_encoding", false, false)) != PG_UTF8 &&
           GetDatabaseEncoding() != PG_SQL_ASCII;
}

text *report_for_client(const char *markup)
{
    if (!needs_ascii())
        return cstring_to_text(markup);

    const char *const utf8 = pg_server_to_any(markup, (int)strlen(markup), PG_UTF8);
    StringInfoData ascii;

    initStringInfo(&ascii);
    for (const unsigned char *at = (const unsigned char *)utf8; *at; at += pg_utf_mblen(at)) {
        CHECK_FOR_INTERRUPTS();
        if (IS_HIGHBIT_SET(*at))
            appendStringInfo(&ascii, "&#%u;", utf8_to_unicode(at));
        else
            appendStringInfoCharMacro(&ascii, (char)*at);
    }
    return cstring_to_text_with_len(ascii.data, ascii.len);
}
