/* cadval.report: reads a stored run through the policies of its tables. */
#include "pg/report/reading.h"

#include "catalog/pg_type.h"

#include "kernel/report/audit_page.h"
#include "kernel/report/illustration.h"
#include "pg/audit/sandbox.h"

#define TIME_IN_WORDS(column)                                                                      \
    "to_char(" column " AT TIME ZONE 'UTC', 'FMDD FMMonth YYYY, HH24:MI \"UTC\"')"

static const char run_sql[] =
    "SELECT r.run, r.previous_run, r.run_by::text, r.relation, r.geom_column::text, "
    "r.primary_when, r.during::text, r.created_by::text, r.cancelled_by::text, r.options, "
    "r.tolerance, r.parcels, r.findings, r.resolved_findings, "
    "coalesce(" TIME_IN_WORDS(
        "r.finished_at") ", r.finished_at::text) AS finished_at, "
                         "(SELECT " TIME_IN_WORDS(
                             "p.finished_at") " FROM cadval.audit_run p "
                                              " WHERE p.run = r.previous_run) AS "
                                              "previous_finished_at "
                                              "FROM cadval.audit_run r WHERE r.run = $1 OR $2 "
                                              "ORDER BY r.run DESC LIMIT 1";

#define LISTED_COLUMNS                                                                             \
    "finding, code, id, other_id, name, message, is_plan, measure, location, part, face, "         \
    "first_run"

static const char open_sql[] =
    "SELECT " LISTED_COLUMNS ", is_new FROM cadval.audit_finding WHERE run = $1";
static const char resolved_sql[] =
    "SELECT " LISTED_COLUMNS ", false AS is_new FROM cadval.audit_resolved WHERE run = $1";

typedef struct RunReader {
    Arena *arena;
    AuditReport report;
    bool is_found;
    FindingList *list; /* the one being read */

    Sandbox *sandbox;
    NamedRow row;
    ReportFinding *card;
} RunReader;

static void read_run(void *context, NamedRow row)
{
    RunReader *const reader = context;
    Arena *const arena = reader->arena;

    reader->is_found = true;
    reader->report =
        (AuditReport){.run = row_bigint(row, "run", 0),
                      .previous_run = row_bigint(row, "previous_run", 0),
                      .run_by = row_text(arena, row, "run_by"),
                      .finished_at = row_text(arena, row, "finished_at"),
                      .previous_finished_at = row_text(arena, row, "previous_finished_at"),
                      .relation = row_text(arena, row, "relation"),
                      .geom_column = row_text(arena, row, "geom_column"),
                      .primary_when = row_text(arena, row, "primary_when"),
                      .during = row_text(arena, row, "during"),
                      .created_by = row_text(arena, row, "created_by"),
                      .cancelled_by = row_text(arena, row, "cancelled_by"),
                      .options = row_text(arena, row, "options"),
                      .tolerance = row_float(row, "tolerance", 0),
                      .parcels = row_bigint(row, "parcels", 0),
                      .stored_findings = row_bigint(row, "findings", 0),
                      .stored_resolved = row_bigint(row, "resolved_findings", 0)};
}

static void read_count(void *context, NamedRow row)
{
    RunReader *const reader = context;

    ARRAY_PUSH(reader->arena, reader->list->counts,
               (CodeCount){row_int(row, "code", 0), row_bigint(row, "count", 0),
                           row_bigint(row, "new_count", 0)});
}

static void read_finding(void *context, NamedRow row)
{
    RunReader *const reader = context;

    ARRAY_PUSH(reader->arena, reader->list->findings, report_read_finding(reader->arena, row));
}

static void query_run(RunReader *reader, const char *sql, NamedRowVisitor visit)
{
    rows_of_query((RowQuery){sql, 1, {INT8OID}, {Int64GetDatum(reader->report.run)}}, visit,
                  reader);
}

static void read_list(RunReader *reader, const char *sql, FindingList *list)
{
    reader->list = list;
    query_run(reader,
              psprintf("SELECT code, count(*), count(*) FILTER (WHERE is_new) AS new_count "
                       "FROM (%s) f GROUP BY code ORDER BY code",
                       sql),
              read_count);
    if (list->counts.count > 0)
        query_run(reader,
                  psprintf("SELECT * FROM (%s) f ORDER BY row_number() OVER (PARTITION BY code "
                           "ORDER BY is_new DESC, finding), code LIMIT %d",
                           sql, REPORT_MOST_LISTED),
                  read_finding);
}

static void draw_card(void *context)
{
    RunReader *const reader = context;
    Arena *const arena = &reader->sandbox->arena;
    const Evidence evidence = {.location = row_geometry(arena, reader->row, "location"),
                               .geometry = row_geometry(arena, reader->row, "geom"),
                               .other = row_geometry(arena, reader->row, "other_geom"),
                               .tolerance = reader->report.tolerance};
    const Illustration drawn = illustration_draw(arena, reader->card, &evidence);

    reader->card->illustration =
        (Illustration){drawn.figure ? arena_format(reader->arena, "%s", drawn.figure) : NULL,
                       drawn.key ? arena_format(reader->arena, "%s", drawn.key) : NULL};
}

static void read_card(void *context, NamedRow row)
{
    RunReader *const reader = context;

    reader->row = row;
    reader->card = &reader->report.open.findings.items[row_int(row, "place", 0)];
    if (!sandbox_run(reader->sandbox, draw_card, reader))
        reader->card->illustration = illustration_refused(reader->arena, reader->sandbox->reason);
    sandbox_clear(reader->sandbox);
}

/* The pictures are of the geometry as it was in the run, never as it is now. */
static void read_cards(RunReader *reader)
{
    const FindingList *const open = &reader->report.open;
    StringInfoData numbers;

    initStringInfo(&numbers);
    for (int32_t i = 0; i < open->findings.count && i < REPORT_MOST_CARDS; i++)
        appendStringInfo(&numbers, "%s%lld", i > 0 ? "," : "",
                         (long long)open->findings.items[i].number);
    reader->sandbox = sandbox_create();
    query_run(reader,
              psprintf("SELECT array_position('{%s}'::bigint[], finding) - 1 AS place, location, "
                       "geom, other_geom FROM cadval.audit_finding "
                       "WHERE run = $1 AND finding = ANY ('{%s}'::bigint[])",
                       numbers.data, numbers.data),
              read_card);
}

PG_FUNCTION_INFO_V1(cadval_report);
Datum cadval_report(PG_FUNCTION_ARGS)
{
    const Host host = glue_host_in(CurrentMemoryContext);
    Arena arena = arena_create(&host, NULL, 0);
    const bool is_latest = PG_ARGISNULL(0);
    const int64_t run = is_latest ? 0 : PG_GETARG_INT64(0);
    RunReader reader = {.arena = &arena};

    rows_of_query(
        (RowQuery){run_sql, 2, {INT8OID, BOOLOID}, {Int64GetDatum(run), BoolGetDatum(is_latest)}},
        read_run, &reader);
    if (!reader.is_found)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("there is no audit run %sthat this role may read",
                       is_latest ? "" : psprintf("%lld ", (long long)run)),
                errhint("CALL cadval.run_audit(...) stores one, and cadval.audit_run lists them."));
    read_list(&reader, open_sql, &reader.report.open);
    read_list(&reader, resolved_sql, &reader.report.resolved);
    read_cards(&reader);

    text *const page = report_for_client(audit_page_write(&arena, &reader.report));

    arena_free(&arena);
    PG_RETURN_TEXT_P(page);
}
