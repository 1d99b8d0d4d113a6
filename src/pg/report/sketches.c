#include "pg/report/sketches.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "kernel/base/boxtree.h"
#include "kernel/check/faults.h"
#include "kernel/report/finding.h"
#include "kernel/sketch/compose.h"
#include "pg/audit/nearby.h"
#include "pg/audit/sandbox.h"
#include "pg/report/register_rows.h"

/* Every finding has its first piece drawn. They share this many more. */
#define MOST_FURTHER_PIECES 700

typedef struct PieceJob {
    FaultSite site;
    int64_t finding;
    int32_t piece_count;
    bool is_hopeless; /* it can have no sketch, or a lot that it needs could not be kept */
} PieceJob;

typedef struct Sketcher {
    Arena *arena;
    double tolerance;
    ARRAY_OF(PieceJob) jobs; /* those of one finding are together */
    int32_t further_pieces;
    int64_t kept_points;
    BoxTree searches;
    IndexArray takers; /* the jobs whose search meets the lot in hand */

    Sandbox *sandbox;
    const PieceJob *job;
    Markup text;
} Sketcher;

static Vec3 read_point(NamedRow row, const char *prefix, double no_height)
{
    return (Vec3){row_float(row, psprintf("%sx", prefix), NAN),
                  row_float(row, psprintf("%sy", prefix), NAN),
                  row_float(row, psprintf("%sz", prefix), no_height)};
}

static FaultSite read_site(Arena *arena, NamedRow row)
{
    const Geometry *const given = row_geometry(arena, row, "location");
    const Geometry *const location =
        given && given->points.count > 0 && geometry_find_non_finite_point(given) == NONE ? given
                                                                                          : NULL;
    const char *const id = row_text(arena, row, "id");
    const bool is_plan = row_bool(row, "is_plan");
    FaultSite site = {
        .code = row_int(row, "code", 0),
        .id = is_plan ? NULL : id,
        .other_id = row_text(arena, row, "other_id"),
        .srid = location ? location->srid : 0,
        .at = read_point(row, "", NAN),
        .extent = {read_point(row, "min_", -INFINITY), read_point(row, "max_", INFINITY)},
        .size = row_float(row, "size", NAN),
        .is_area = row_bool(row, "is_area"),
        .location = location};

    site.beside = row_texts(arena, row, "parcels", &site.beside_count);
    if (site.code == FAULT_GAP || site.code == FAULT_OUTSIDE)
        site.plan = is_plan ? id : LODGED_PLAN;
    if (isnan(site.at.x) && location) {
        site.at = location->points.items[0];
        site.at.z = location->has_z ? site.at.z : NAN;
        site.is_area = !location->has_z;
    }
    return site;
}

static void read_piece(void *context, NamedRow row)
{
    Sketcher *const sketcher = context;
    const int64_t piece = row_bigint(row, "piece", 1);

    if (piece > SKETCH_MOST_PIECES ||
        (piece > 1 && sketcher->further_pieces++ >= MOST_FURTHER_PIECES))
        return;

    const FaultSite site = read_site(sketcher->arena, row);

    /* A flaw of a solid has a picture in 3D, which needs no neighbours. */
    if (site_is_region(&site) || (site.id && isnan(site.at.z)))
        ARRAY_PUSH(
            sketcher->arena, sketcher->jobs,
            (PieceJob){site, row_bigint(row, "finding", 0), row_int(row, "piece_count", 1), false});
}

/* Past the limit on points, the copy has only its box. */
static const SketchLot *keep_lot(Sketcher *sketcher, const SketchLot *lot, bool with_geometry)
{
    const int32_t points = lot->geometry->points.count;
    const bool fits = with_geometry && sketcher->kept_points + points <= MOST_KEPT_POINTS;

    sketcher->kept_points += fits ? points : 0;
    return lot_copy(sketcher->arena, lot, fits);
}

static void take_named(void *context, const SketchLot *lot)
{
    Sketcher *const sketcher = context;
    const SketchLot *kept = NULL;

    for (int32_t i = 0; i < sketcher->jobs.count; i++) {
        PieceJob *const job = &sketcher->jobs.items[i];

        if (!site_names(&job->site, lot))
            continue;
        kept = kept ? kept : keep_lot(sketcher, lot, true);
        job->is_hopeless |= !kept->geometry;
        ARRAY_PUSH(sketcher->arena, job->site.named, kept);
    }
}

static List *with_id(List *ids, const char *id)
{
    return id ? lappend(ids, pstrdup(id)) : ids;
}

/* The lots that a finding names are at its place, if it has one, so an index can find them. */
static void gather_named(Sketcher *sketcher, const char *source)
{
    Box3 *const places = ARENA_ARRAY(sketcher->arena, Box3, sketcher->jobs.count);
    bool are_placed = true;
    List *ids = NIL;

    for (int32_t i = 0; i < sketcher->jobs.count; i++) {
        const FaultSite *const site = &sketcher->jobs.items[i].site;

        ids = with_id(with_id(ids, site->id), site->other_id);
        for (int32_t b = 0; b < site->beside_count; b++)
            ids = with_id(ids, site->beside[b]);
        are_placed &= !isnan(site->at.x);
        places[i] = box3_grow(isnan(site->extent.min.x) ? (Box3){site->at, site->at} : site->extent,
                              4 * sketcher->tolerance);
    }
    lots_of_source(source,
                   psprintf("%s AND %s", listed_condition("id", TEXTOID, ids),
                            are_placed ? lots_near(source, places, sketcher->jobs.count) : "true"),
                   take_named, sketcher);
}

static bool note_taker(void *context, int32_t job)
{
    Sketcher *const sketcher = context;

    ARRAY_PUSH(sketcher->arena, sketcher->takers, job);
    return true;
}

static void take_near(void *context, const SketchLot *lot)
{
    Sketcher *const sketcher = context;
    const SketchLot *kept[] = {[NEED_BOX] = NULL, [NEED_GEOMETRY] = NULL};

    sketcher->takers.count = 0;
    boxtree_search(&sketcher->searches, box2_flat(box3_xy(lot->box)), note_taker, sketcher);
    for (int32_t i = 0; i < sketcher->takers.count; i++) {
        PieceJob *const job = &sketcher->jobs.items[sketcher->takers.items[i]];
        const SiteNeed need = job->is_hopeless ? NEED_NOTHING : site_needs(&job->site, lot);

        if (need == NEED_NOTHING)
            continue;

        const SketchLot *const copy =
            kept[need] ? kept[need] : keep_lot(sketcher, lot, need == NEED_GEOMETRY);

        kept[need] = copy;
        job->is_hopeless = need == NEED_GEOMETRY && !copy->geometry;
        site_add_near(sketcher->arena, &job->site, copy);
    }
}

static void gather_near(Sketcher *sketcher, const char *source)
{
    Box3 *const boxes = ARENA_ARRAY(sketcher->arena, Box3, sketcher->jobs.count);
    int32_t count = 0;

    for (int32_t i = 0; i < sketcher->jobs.count; i++) {
        PieceJob *const job = &sketcher->jobs.items[i];

        if (job->is_hopeless || !site_choose_search(&job->site))
            continue;
        boxes[count] = box2_flat(box3_xy(job->site.search));
        sketcher->jobs.items[count++] = *job;
    }
    sketcher->jobs.count = count;
    if (count == 0)
        return;
    sketcher->searches = boxtree_build(sketcher->arena, boxes, count);
    lots_of_source(source, lots_near(source, boxes, count), take_near, sketcher);
}

static void draw_piece(void *context)
{
    Sketcher *const sketcher = context;
    const SketchPiece piece =
        compose_piece(&sketcher->sandbox->arena, &sketcher->job->site, sketcher->tolerance);

    if (piece.views.count == 0)
        return;
    if (sketcher->text.text.count == 0)
        sketch_write_head(&sketcher->text, sketcher->job->piece_count);
    sketch_write_piece(&sketcher->text, &piece);
}

FindingSketches sketches_make(Arena *arena, const char *source, Datum findings, double tolerance)
{
    Sketcher sketcher = {.arena = arena, .tolerance = tolerance, .text = {.arena = arena}};
    FindingSketches sketches = {0};

    rows_of_query(row_query_of_array(psprintf("SELECT * FROM cadval._finding_pieces($1, %d) "
                                              "ORDER BY turn, piece",
                                              REPORT_MOST_CARDS),
                                     findings),
                  read_piece, &sketcher);
    if (sketcher.jobs.count == 0)
        return sketches;
    gather_named(&sketcher, source);
    gather_near(&sketcher, source);
    sketcher.sandbox = sandbox_create();
    for (int32_t i = 0; i < sketcher.jobs.count; i++) {
        const PieceJob *const job = sketcher.job = &sketcher.jobs.items[i];

        /* A piece that cannot be drawn is left out, and the page says how many were. */
        if (!job->is_hopeless && sandbox_run(sketcher.sandbox, draw_piece, &sketcher))
            sandbox_clear(sketcher.sandbox);
        if (sketcher.text.text.count > 0 &&
            (i + 1 == sketcher.jobs.count || job[1].finding != job->finding)) {
            ARRAY_PUSH(arena, sketches, (FindingSketch){job->finding, markup_text(&sketcher.text)});
            sketcher.text = (Markup){.arena = arena};
        }
    }
    return sketches;
}

PG_FUNCTION_INFO_V1(cadval_sketches);
Datum cadval_sketches(PG_FUNCTION_ARGS)
{
    const Host host = glue_host_in(CurrentMemoryContext);
    Arena arena = arena_create(&host, NULL, 0);

    glue_begin_rows(fcinfo);

    const FindingSketches sketches =
        sketches_make(&arena, text_to_cstring(PG_GETARG_TEXT_PP(0)), PG_GETARG_DATUM(1),
                      glue_tolerance_argument(fcinfo, 2));

    for (int32_t i = 0; i < sketches.count; i++) {
        Datum values[] = {Int64GetDatum(sketches.items[i].finding),
                          CStringGetTextDatum(sketches.items[i].text)};

        glue_add_row(fcinfo, values, (bool[]){false, false});
    }
    arena_free(&arena);
    return 0;
}
