#include "pg/report/register_rows.h"

#include "mb/pg_wchar.h"

#include "pg/audit/nearby.h"
#include "pg/audit/sandbox.h"

#define LONGEST_LABEL 40

typedef struct LotScan {
    Sandbox *sandbox;
    NamedRow row;
    SketchLot lot;
    bool can_be_drawn;
    LotVisitor visit;
    void *context;
} LotScan;

static const char *label_of(Arena *arena, const char *id)
{
    const int length = id ? (int)strlen(id) : 0;
    const int kept = id ? pg_mbcharcliplen(id, length, LONGEST_LABEL) : 0;

    return kept < length ? arena_format(arena, "%.*s...", kept, id) : id;
}

static void read_lot(void *context)
{
    LotScan *const scan = context;
    Arena *const arena = &scan->sandbox->arena;
    const NamedRow row = scan->row;
    SketchLot *const lot = &scan->lot;

    *lot = (SketchLot){.id = row_text(arena, row, "id"),
                       .created_by = row_text(arena, row, "created_by"),
                       .cancelled_by = row_text(arena, row, "cancelled_by"),
                       .is_primary = row_bool(row, "is_primary"),
                       .is_current = row_bool(row, "is_current"),
                       .geometry = row_geometry(arena, row, "geom")};
    lot->label = label_of(arena, lot->id);
    lot->parents = row_texts(arena, row, "parent", &lot->parent_count);
    scan->can_be_drawn = lot->geometry &&
                         lot_measure(lot, lot->geometry, row_float(row, "bottom", -INFINITY),
                                     row_float(row, "top", INFINITY)) &&
                         !postgis_srid_is_geographic(lot->srid);
}

static void visit_row(void *context, NamedRow row)
{
    LotScan *const scan = context;

    scan->row = row;
    if (sandbox_run(scan->sandbox, read_lot, scan) && scan->can_be_drawn)
        scan->visit(scan->context, &scan->lot);
    sandbox_clear(scan->sandbox);
}

void lots_of_source(const char *source, const char *condition, LotVisitor visit, void *context)
{
    LotScan scan = {.sandbox = sandbox_create(), .visit = visit, .context = context};

    rows_of_query((RowQuery){.sql = psprintf("SELECT id, geom, is_primary, is_current, created_by, "
                                             "cancelled_by, bottom, top, parent FROM (%s) lot "
                                             "WHERE %s",
                                             source, condition)},
                  visit_row, &scan);
}

const char *lots_near(const char *source, const Box3 *boxes, int32_t count)
{
    return nearby_condition(psprintf("(%s) lot", source), "geom", boxes, count);
}
