/* The page of cadval.examination_report, from the results of an examination. */
#include "pg/report/reading.h"

#include "utils/builtins.h"

#include "kernel/check/faults.h"
#include "kernel/report/examination_page.h"
#include "kernel/report/sections.h"
#include "kernel/sketch/overview.h"
#include "kernel/sketch/site.h"
#include "pg/audit/sandbox.h"
#include "pg/report/register_rows.h"
#include "pg/report/sketches.h"

#define MOST_NEIGHBOURS 100000

enum {
    ARGUMENT_TITLE,
    ARGUMENT_FACTS,
    ARGUMENT_RULES,
    ARGUMENT_SIZES,
    ARGUMENT_FINDINGS,
    ARGUMENT_SOURCE,
    ARGUMENT_TOLERANCE
};

typedef struct ExaminationReader {
    Arena *arena;
    double tolerance;
    ExaminationReport report;
    ARRAY_OF(const Geometry *) locations; /* of the findings that get a card */
    PlanOverview overview;
    int64_t neighbour_points;
} ExaminationReader;

static void read_facts(void *context, NamedRow row)
{
    ExaminationReader *const reader = context;

    reader->report.facts = row_texts(reader->arena, row, "facts", &reader->report.fact_count);
}

static void read_rule(void *context, NamedRow row)
{
    ExaminationReader *const reader = context;
    ExaminedRule rule = {.text = row_text(reader->arena, row, "rule"),
                         .unchecked = row_text(reader->arena, row, "unchecked")};
    int32_t count;
    const char **const codes = row_texts(reader->arena, row, "codes", &count);

    for (int32_t i = 0; i < count; i++)
        if (codes[i])
            ARRAY_PUSH(reader->arena, rule.codes, pg_strtoint32(codes[i]));
    ARRAY_PUSH(reader->arena, reader->report.rules, rule);
}

static void read_size(void *context, NamedRow row)
{
    ExaminationReader *const reader = context;
    const char *const quantity = row_text(reader->arena, row, "quantity");

    ARRAY_PUSH(reader->arena, reader->report.sizes,
               (ExaminedSize){.id = row_text(reader->arena, row, "id"),
                              .power = lot_names_match(quantity, "volume") ? 3
                                       : lot_names_match(quantity, "area") ? 2
                                                                           : 1,
                              .declared = row_text(reader->arena, row, "declared"),
                              .computed = row_float(row, "computed", NAN),
                              .allowed = row_float(row, "allowed", NAN)});
}

static void read_finding(void *context, NamedRow row)
{
    ExaminationReader *const reader = context;
    ReportFinding finding = report_read_finding(reader->arena, row);
    const Fault *const fault = fault_lookup(finding.code);
    const Vec3 at = finding.place.point;

    finding.name = fault ? fault->name : NULL;
    sections_add(reader->arena, &reader->report.findings, finding);
    if (reader->locations.count == REPORT_MOST_CARDS)
        return;
    ARRAY_PUSH(reader->arena, reader->locations, row_geometry(reader->arena, row, "location"));
    if (finding.place.exists && isfinite(at.x + at.y) &&
        (finding.code <= FAULT_OUTSIDE_PARENT || site_marks_location(finding.code)))
        ARRAY_PUSH(reader->arena, reader->overview.faults,
                   (Vec3){at.x, at.y, finding.place.has_z ? at.z : NAN});
}

static void read_array(ExaminationReader *reader, FunctionCallInfo fcinfo, int index,
                       const char *sql, NamedRowVisitor visit)
{
    if (!PG_ARGISNULL(index))
        rows_of_query(row_query_of_array(sql, PG_GETARG_DATUM(index)), visit, reader);
}

/* The plans show the SRID of the first created lot. */
static void take_created(void *context, const SketchLot *lot)
{
    ExaminationReader *const reader = context;
    SketchLots *const created = &reader->overview.created;

    if (created->count == 0 || created->items[0]->srid == lot->srid)
        ARRAY_PUSH(reader->arena, *created, lot_copy(reader->arena, lot, true));
}

static void take_neighbour(void *context, const SketchLot *lot)
{
    ExaminationReader *const reader = context;
    PlanOverview *const overview = &reader->overview;

    if (lot->created_by || !(lot->is_current || lot->cancelled_by) ||
        lot->srid != overview->created.items[0]->srid)
        return;
    reader->neighbour_points += lot->geometry->points.count;
    if (reader->neighbour_points <= MOST_KEPT_POINTS && overview->near.count < MOST_NEIGHBOURS)
        ARRAY_PUSH(reader->arena, overview->near, lot_copy(reader->arena, lot, true));
    else
        reader->report.lacks_neighbours = true;
}

static void read_lots(ExaminationReader *reader, const char *source)
{
    lots_of_source(source, "created_by IS NOT NULL", take_created, reader);
    if (reader->overview.created.count == 0)
        return;

    const Box3 search = box2_flat(overview_search(&reader->overview));

    lots_of_source(source, lots_near(source, &search, 1), take_neighbour, reader);
    reader->report.unit = report_unit_of(reader->overview.created.items[0]->srid);
}

static Evidence evidence_of(const ExaminationReader *reader, int32_t card, FindingSketches sketches)
{
    const ReportFinding *const finding = &reader->report.findings.findings.items[card];
    const SketchLots created = reader->overview.created;
    Evidence evidence = {.location = reader->locations.items[card], .tolerance = reader->tolerance};

    for (int32_t i = 0; i < sketches.count; i++)
        if (sketches.items[i].finding == finding->number)
            evidence.sketch = sketches.items[i].text;
    for (int32_t i = 0; i < created.count && !evidence.geometry; i++)
        if (lot_names_match(created.items[i]->id, finding->id))
            evidence.geometry = created.items[i]->geometry;
    return evidence;
}

static void draw_cards(ExaminationReader *reader, const char *source, Datum findings)
{
    const FindingSketches sketches =
        sketches_make(reader->arena, source, findings, reader->tolerance);
    Sandbox *const sandbox = sandbox_create();

    for (int32_t i = 0; i < reader->locations.count; i++)
        report_illustrate(reader->arena, sandbox, &reader->report.findings.findings.items[i],
                          evidence_of(reader, i, sketches));
}

typedef struct OverviewJob {
    ExaminationReader *reader;
    Sandbox *sandbox;
} OverviewJob;

static void draw_overview(void *context)
{
    const OverviewJob *const job = context;
    ExaminationReader *const reader = job->reader;

    reader->report.plans = overview_draw(&job->sandbox->arena, &reader->overview, reader->tolerance,
                                         &reader->report.floors_left_out);
}

PG_FUNCTION_INFO_V1(cadval_examination_page);
Datum cadval_examination_page(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(ARGUMENT_TITLE) || PG_ARGISNULL(ARGUMENT_SOURCE) ||
        PG_ARGISNULL(ARGUMENT_TOLERANCE))
        PG_RETURN_NULL();

    const Host host = glue_host_in(CurrentMemoryContext);
    Arena arena = arena_create(&host, NULL, 0);
    const char *const source = text_to_cstring(PG_GETARG_TEXT_PP(ARGUMENT_SOURCE));
    ExaminationReader reader = {
        .arena = &arena,
        .tolerance = glue_tolerance_argument(fcinfo, ARGUMENT_TOLERANCE),
        .report = {.title = text_to_cstring(PG_GETARG_TEXT_PP(ARGUMENT_TITLE))}};
    OverviewJob job = {&reader, sandbox_create()};

    read_array(&reader, fcinfo, ARGUMENT_FACTS, "SELECT $1 AS facts", read_facts);
    read_array(&reader, fcinfo, ARGUMENT_RULES,
               "SELECT rule, codes::pg_catalog.text[], unchecked FROM pg_catalog.unnest($1)",
               read_rule);
    read_array(&reader, fcinfo, ARGUMENT_SIZES,
               "SELECT id, quantity, declared::pg_catalog.text, computed, allowed "
               "FROM pg_catalog.unnest($1)",
               read_size);
    read_array(&reader, fcinfo, ARGUMENT_FINDINGS,
               "SELECT * FROM cadval._findings_in_turn($1) ORDER BY turn", read_finding);
    read_lots(&reader, source);
    if (reader.locations.count > 0)
        draw_cards(&reader, source, PG_GETARG_DATUM(ARGUMENT_FINDINGS));

    /* If this fails there are no plans, and the page says so. */
    (void)sandbox_run(job.sandbox, draw_overview, &job);

    text *const page = report_for_client(examination_page_write(&arena, &reader.report));

    arena_free(&arena);
    PG_RETURN_TEXT_P(page);
}
