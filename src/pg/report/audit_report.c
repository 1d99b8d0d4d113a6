/* cadval.report: reads a stored run through the policies of its tables. */
#include "pg/report/reading.h"

#include "catalog/pg_type.h"

#include "kernel/report/audit_page.h"

static const char run_sql[] =
    "SELECT r.run, r.previous_run, r.run_by::text, r.relation, r.geom_column::text, "
    "r.primary_when, r.during::text, r.created_by::text, r.cancelled_by::text, r.options, "
    "r.title, r.tolerance, r.parcels, r.findings, r.resolved_findings, "
    "coalesce(to_char(r.finished_at AT TIME ZONE 'UTC', form), '?') AS finished_at, "
    "(SELECT to_char(p.finished_at AT TIME ZONE 'UTC', form) FROM cadval.audit_run p "
    " WHERE p.run = r.previous_run) AS previous_finished_at "
    "FROM cadval.audit_run r, (VALUES ('FMDD FMMonth YYYY, HH24:MI \"UTC\"')) v (form) "
    "WHERE r.run = $1 OR $2 ORDER BY r.run DESC LIMIT 1";

#define SELECT_LISTED                                                                              \
    "SELECT finding, code, id, other_id, name, message, is_plan, measure, location, part, face, "

static const char open_sql[] = SELECT_LISTED
    "first_run, is_new, is_changed FROM cadval.audit_finding WHERE run = $1 AND NOT is_waived";
static const char waived_sql[] =
    SELECT_LISTED "is_new, is_changed, waiver_reason, waived_by::text, "
                  "to_char(waived_until::timestamp, 'FMDD FMMonth YYYY') AS waived_until "
                  "FROM cadval.audit_finding WHERE run = $1 AND is_waived";
static const char resolved_sql[] =
    SELECT_LISTED "false AS is_new, false AS is_changed FROM cadval.audit_resolved WHERE run = $1";

typedef struct RunReader {
    Arena *arena;
    AuditReport report;
    bool is_found;
    FindingList *list; /* the one being read */

    Sandbox *sandbox; /* this and the rest serve the card in hand */
    NamedRow row;
    Evidence evidence;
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
                      .title = row_text(arena, row, "title"),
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
                           row_bigint(row, "new_count", 0), row_bigint(row, "changed_count", 0)});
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
              psprintf("SELECT code, count(*), count(*) FILTER (WHERE is_new) AS new_count, "
                       "count(*) FILTER (WHERE is_changed) AS changed_count "
                       "FROM (%s) f GROUP BY code ORDER BY code",
                       sql),
              read_count);
    if (list->counts.count > 0)
        query_run(reader,
                  psprintf("SELECT * FROM (%s) f ORDER BY row_number() OVER (PARTITION BY code "
                           "ORDER BY is_new DESC, is_changed DESC, finding), code LIMIT %d",
                           sql, REPORT_MOST_LISTED),
                  read_finding);
}

static void read_evidence(void *context)
{
    RunReader *const reader = context;
    Arena *const arena = &reader->sandbox->arena;

    reader->evidence = (Evidence){.location = row_geometry(arena, reader->row, "location"),
                                  .geometry = row_geometry(arena, reader->row, "geom"),
                                  .other = row_geometry(arena, reader->row, "other_geom"),
                                  .sketch = row_text(arena, reader->row, "sketch"),
                                  .tolerance = reader->report.tolerance};
}

static void read_card(void *context, NamedRow row)
{
    RunReader *const reader = context;
    ReportFinding *const card = &reader->report.open.findings.items[row_int(row, "place", 0)];

    reader->row = row;
    if (sandbox_run(reader->sandbox, read_evidence, reader))
        report_illustrate(reader->arena, reader->sandbox, card, reader->evidence);
    else
        card->illustration = illustration_refused(reader->arena, reader->sandbox->reason);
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
                       "geom, other_geom, sketch FROM cadval.audit_finding "
                       "LEFT JOIN cadval._audit_sketch USING (run, finding) "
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
    read_list(&reader, waived_sql, &reader.report.waived);
    read_list(&reader, resolved_sql, &reader.report.resolved);
    read_cards(&reader);

    text *const page = report_for_client(audit_page_write(&arena, &reader.report));

    arena_free(&arena);
    PG_RETURN_TEXT_P(page);
}
