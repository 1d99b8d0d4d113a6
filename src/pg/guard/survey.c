/*
 * Finds the rows that clash in a table which is not yet guarded, so that enforce can excuse them.
 * It works from the values that the constraint will see, and names rows by their place, since ids
 * may be null or repeated.
 *
 * The rows come from west to east. Each round reads some more, joins them with each other and with
 * those still in hand, and drops the rows that no later one can reach. So memory holds a strip of
 * the register, and not the whole.
 */
#include "pg/guard/cleared_pairs.h"

#include "access/htup_details.h"
#include "executor/spi.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "kernel/base/boxtree.h"

#define ROWS_A_FETCH 32
#define BYTES_A_ROUND ((size_t)4 << 20)

typedef struct SurveyRow {
    Oid table;
    ItemPointerData place;
    const Space *space;
    Datum during; /* zero if there is none */
    bool needs_no_report;
    Claim *claim; /* made on first use */
} SurveyRow;

typedef struct TableSurvey {
    FunctionCallInfo call;
    FmgrInfo overlaps;
    MemoryContext memory; /* of this round, which holds the arena */
    Host host;
    Arena arena;
    ARRAY_OF(SurveyRow) rows;
    int32_t old_count; /* these first rows have already met each other */
    size_t bytes;
} TableSurvey;

/* Rows that hold no space come last. */
PG_FUNCTION_INFO_V1(cadval_space_west);
Datum cadval_space_west(PG_FUNCTION_ARGS)
{
    PG_RETURN_FLOAT8(space_bounds(space_of(PG_GETARG_DATUM(0))).box.min.x);
}

static const void *kept_copy(TableSurvey *survey, const void *value)
{
    survey->bytes += VARSIZE(value);
    return memcpy(ARENA_ARRAY(&survey->arena, char, VARSIZE(value)), value, VARSIZE(value));
}

static void keep_row(TableSurvey *survey, SurveyRow row)
{
    row.space = kept_copy(survey, row.space);
    if (row.during)
        row.during = PointerGetDatum(kept_copy(survey, DatumGetPointer(row.during)));
    row.claim = NULL;
    ARRAY_PUSH(&survey->arena, survey->rows, row);
}

static void read_row(TableSurvey *survey, HeapTuple tuple, TupleDesc columns)
{
    Datum values[4];
    bool nulls[4];

    heap_deform_tuple(tuple, columns, values, nulls);
    if (nulls[0] || nulls[1] || nulls[2])
        return;

    const Space *const space = (const Space *)PG_DETOAST_DATUM(values[2]);

    if (space->bounds.box.min.x < INFINITY)
        keep_row(survey,
                 (SurveyRow){.table = DatumGetObjectId(values[0]),
                             .place = *(ItemPointer)DatumGetPointer(values[1]),
                             .space = space,
                             .during = nulls[3] ? 0 : PointerGetDatum(PG_DETOAST_DATUM(values[3])),
                             .needs_no_report = space_contents(space).is_excused});
}

/* At least as much is read as is in hand, so the work of keeping rows stays linear. */
static bool read_rows(TableSurvey *survey, Portal portal)
{
    const size_t enough = survey->bytes + Max(survey->bytes, BYTES_A_ROUND);

    while (survey->bytes < enough) {
        SPI_cursor_fetch(portal, true, ROWS_A_FETCH);
        MemoryContextSwitchTo(survey->memory);
        for (uint64 i = 0; i < SPI_processed; i++)
            read_row(survey, SPI_tuptable->vals[i], SPI_tuptable->tupdesc);
        SPI_freetuptable(SPI_tuptable);
        if (SPI_processed < ROWS_A_FETCH)
            return false;
    }
    return true;
}

static Claim *claim_of(TableSurvey *survey, SurveyRow *row, const SpaceContents *contents)
{
    if (!row->claim) {
        row->claim = ARENA_ARRAY(&survey->arena, Claim, 1);
        *row->claim = space_claim(&survey->arena, contents);
    }
    return row->claim;
}

static bool rows_clash(TableSurvey *survey, SurveyRow *a, SurveyRow *b)
{
    const SpaceContents first = space_contents(a->space), second = space_contents(b->space);

    if (a->space->bounds.least_srid != b->space->bounds.least_srid ||
        !bounds_may_clash(&a->space->bounds, &b->space->bounds) ||
        (a->during && b->during &&
         !DatumGetBool(FunctionCall2(&survey->overlaps, a->during, b->during))) ||
        spaces_are_exempt(&first, &second))
        return false;
    if (space_claims_clash(claim_of(survey, a, &first), first.is_excused,
                           claim_of(survey, b, &second), second.is_excused))
        return true;
    cleared_pairs_add(a->space, b->space);
    return false;
}

static void report_row(const TableSurvey *survey, SurveyRow *row)
{
    if (!row->needs_no_report)
        glue_add_row(survey->call,
                     (Datum[]){ObjectIdGetDatum(row->table), PointerGetDatum(&row->place)},
                     (bool[2]){false});
    row->needs_no_report = true;
}

static bool visit_pair(void *context, int32_t first, int32_t second)
{
    TableSurvey *const survey = context;
    SurveyRow *const a = &survey->rows.items[first], *const b = &survey->rows.items[second];

    if (Max(first, second) >= survey->old_count && !(a->needs_no_report && b->needs_no_report) &&
        rows_clash(survey, a, b)) {
        report_row(survey, a);
        report_row(survey, b);
    }
    return true;
}

static void join_rows(TableSurvey *survey)
{
    Box3 *const boxes = ARENA_ARRAY(&survey->arena, Box3, survey->rows.count);

    /* The tree needs finite boxes. Flat ones make it split in plan, where land lots differ. */
    for (int32_t i = 0; i < survey->rows.count; i++) {
        boxes[i] = survey->rows.items[i].space->bounds.box;
        boxes[i].min.z = boxes[i].max.z = 0;
    }

    const BoxTree tree = boxtree_build(&survey->arena, boxes, survey->rows.count);

    (void)boxtree_self_join(&tree, visit_pair, survey);
}

static void begin_round(TableSurvey *survey, MemoryContext parent)
{
    MemoryContext previous = survey->memory;
    const SurveyRow *const rows = survey->rows.items;
    const int32_t count = survey->rows.count;

    survey->memory = AllocSetContextCreate(parent, "cadval survey", ALLOCSET_DEFAULT_SIZES);
    MemoryContextSwitchTo(survey->memory);
    survey->host = glue_host_in(survey->memory);
    survey->arena = arena_create(&survey->host, NULL, 0);
    memset(&survey->rows, 0, sizeof survey->rows);
    survey->bytes = 0;
    for (int32_t i = 0; i < count; i++)
        if (rows[i].space->bounds.box.max.x >= rows[count - 1].space->bounds.box.min.x)
            keep_row(survey, rows[i]);
    survey->old_count = survey->rows.count;
    if (previous)
        MemoryContextDelete(previous);
}

static Portal open_query(TableSurvey *survey, const char *query, Oid space_type)
{
    Portal portal = SPI_cursor_parse_open(
        NULL, query,
        &(SPIParseOpenOptions){.cursorOptions = CURSOR_OPT_NO_SCROLL, .read_only = true});
    TupleDesc columns = portal->tupDesc;
    const Oid during_type = columns && columns->natts == 4 ? SPI_gettypeid(columns, 4) : InvalidOid;

    if (!(type_is_range(during_type) || type_is_multirange(during_type)) ||
        SPI_gettypeid(columns, 1) != OIDOID || SPI_gettypeid(columns, 2) != TIDOID ||
        SPI_gettypeid(columns, 3) != space_type)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("not a query for spaces"));
    fmgr_info(type_is_range(during_type) ? F_RANGE_OVERLAPS : F_MULTIRANGE_OVERLAPS_MULTIRANGE,
              &survey->overlaps);
    return portal;
}

/* The query gives a table, a place, a space with bounds and a range, in the order of
 * cadval._space_west. */
PG_FUNCTION_INFO_V1(cadval_clashing_rows);
Datum cadval_clashing_rows(PG_FUNCTION_ARGS)
{
    TableSurvey survey = {.call = fcinfo};
    const Oid space_type =
        GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("space"),
                        ObjectIdGetDatum(get_func_namespace(fcinfo->flinfo->fn_oid)));

    glue_begin_rows(fcinfo);
    SPI_connect();

    MemoryContext parent = CurrentMemoryContext;
    Portal portal = open_query(&survey, text_to_cstring(PG_GETARG_TEXT_PP(0)), space_type);

    for (bool has_more = true; has_more;) {
        begin_round(&survey, parent);
        has_more = read_rows(&survey, portal);
        join_rows(&survey);
    }
    SPI_cursor_close(portal);
    SPI_finish();
    return 0;
}
