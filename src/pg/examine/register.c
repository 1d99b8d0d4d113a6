/* The queries of the register. Each can use an index: on the id, or on the geometry. */
#include "pg/examine/examination.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/audit/nearby.h"
#include "pg/audit/transform.h"

/* How many of the register's first rows are asked for their SRID. */
#define SRID_SAMPLE 1000

static void visit_rows(const char *query, NamedRowVisitor visit, void *context)
{
    rows_of_query((RowQuery){.sql = query}, visit, context);
}

static bool is_range_of_times(const Rules *rules)
{
    const Oid type = getBaseType(
        expression_type(rules->relation_sql, psprintf("pg_catalog.upper(%s)", rules->during_sql)));

    return type == DATEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID;
}

/* The new parcels last from now on, so they meet each row whose lifetime is not over. */
static const char *is_alive_sql(const Rules *rules)
{
    const char *const is_live = rules->is_live_sql ? rules->is_live_sql : "true";

    if (!rules->during_sql)
        return is_live;
    return psprintf(
        "(%s AND (pg_catalog.upper_inf(%s)%s) IS TRUE)", is_live, rules->during_sql,
        is_range_of_times(rules)
            ? psprintf(" OR pg_catalog.upper(%s) OPERATOR(pg_catalog.>) CURRENT_TIMESTAMP",
                       rules->during_sql)
            : "");
}

static const char *or_null(const char *sql, const char *type)
{
    return sql ? sql : psprintf("NULL::pg_catalog.%s", type);
}

static const char *geometry_sql(const Rules *rules)
{
    return psprintf("%s::%s", rules->geom_sql, postgis_sql("geometry"));
}

static const char *is_excused_sql(const Rules *rules)
{
    const AttrNumber column = rules->legacy ? get_attnum(rules->relation, rules->legacy) : 0;

    if (column <= 0 || getBaseType(get_atttype(rules->relation, column)) != BYTEAOID)
        return "false";
    return psprintf("(%1$s IS NOT NULL AND %1$s OPERATOR(pg_catalog.=) cadval.fingerprint(%2$s))",
                    quote_identifier(rules->legacy), geometry_sql(rules));
}

static char *lots_query(const Examination *exam, const char *condition)
{
    const Rules *const rules = &exam->rules;

    return psprintf("SELECT %s AS id, %s AS geom, %s AS srid, %s AS is_primary, %s AS parent, "
                    "%s AS bottom, %s AS top, %s AS accuracy, %s AS is_alive, %s AS is_excused "
                    "FROM %s WHERE %s",
                    rules->id_sql, geometry_sql(rules), srid_of_sql(rules->geom_sql),
                    rules->primary_sql, or_null(rules->parent_sql, "text[]"),
                    or_null(rules->bottom_sql, "float8"), or_null(rules->top_sql, "float8"),
                    or_null(rules->accuracy_sql, "float8"), exam->is_alive_sql,
                    is_excused_sql(rules), rules->relation_sql, condition);
}

typedef struct NamedSearch {
    Examination *exam;
    Lots alive, ended;
} NamedSearch;

static void add_named_lot(void *context, NamedRow row)
{
    NamedSearch *const search = context;
    Lots *const lots = row_bool(row, "is_alive") ? &search->alive : &search->ended;

    ARRAY_PUSH(&search->exam->arena, *lots,
               lot_from_row(&search->exam->arena, row, search->exam->options.tolerance));
}

static List *ids_that_plan_uses(const Examination *exam)
{
    List *ids = list_copy(exam->cancelled_ids);

    for (int32_t i = 0; i < exam->created.count; i++) {
        const ClaimFacts *const facts = &exam->created.items[i]->facts;
        const char *parent = facts->parents;

        if (facts->id)
            ids = lappend(ids, unconstify(char *, facts->id));
        for (int32_t j = 0; j < facts->parent_count; j++, parent += strlen(parent) + 1)
            ids = lappend(ids, unconstify(char *, parent));
    }
    return ids;
}

static void refuse_cancel(const Examination *exam, const char *id, bool has_ended)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            !exam->rules.relation_sql
                ? errmsg("there is no register in which to cancel parcel \"%s\"", id)
            : has_ended
                ? errmsg("parcel \"%s\" of %s is cancelled already", id, exam->rules.relation_sql)
                : errmsg("%s has no parcel \"%s\" to cancel", exam->rules.relation_sql, id),
            errhint("Give cancels the ids of the register's parcels that the plan replaces."));
}

/* A cancelled row of the plan that has no geometry takes the register's, if the register has it. */
static void collect_own_cancelled(Examination *exam, Lots alive)
{
    for (int32_t i = 0; i < exam->plan.count; i++) {
        Lot *const lot = exam->plan.items[i];

        if (lot->state != LOT_CANCELLED)
            continue;

        const Lots registered =
            lot->packed || !lot->facts.id ? (Lots){0} : lots_with_id(alive, lot->facts.id);

        for (int32_t j = 0; j < registered.count; j++)
            ARRAY_PUSH(&exam->arena, exam->cancelled, registered.items[j]);
        if (registered.count == 0)
            ARRAY_PUSH(&exam->arena, exam->cancelled, lot);
    }
}

void read_named_lots(Examination *exam, List *cancels)
{
    NamedSearch search = {.exam = exam};

    exam->cancels_own_rows = cancels == NIL;
    exam->cancelled_ids = list_copy(cancels);
    for (int32_t i = 0; exam->cancels_own_rows && i < exam->plan.count; i++) {
        const Lot *const lot = exam->plan.items[i];

        if (lot->state == LOT_CANCELLED && lot->facts.id)
            exam->cancelled_ids = lappend(exam->cancelled_ids, unconstify(char *, lot->facts.id));
    }
    if (exam->rules.relation_sql) {
        exam->is_alive_sql = is_alive_sql(&exam->rules);
        visit_rows(lots_query(exam, listed_condition(exam->rules.key_sql, exam->rules.key_type,
                                                     ids_that_plan_uses(exam))),
                   add_named_lot, &search);
    }
    lots_sort(&search.alive);
    lots_sort(&search.ended);
    for (int i = 0; i < list_length(exam->cancelled_ids); i++) {
        const char *const id = list_nth(exam->cancelled_ids, i);
        const Lots lots = lots_with_id(search.alive, id);

        if (lots.count == 0 && !exam->cancels_own_rows)
            refuse_cancel(exam, id, lots_with_id(search.ended, id).count > 0);
        for (int32_t j = 0; j < lots.count; j++)
            lots.items[j]->state = LOT_CANCELLED;
    }
    if (exam->cancels_own_rows)
        collect_own_cancelled(exam, search.alive);
    for (int32_t i = 0; i < search.alive.count; i++) {
        Lot *const lot = search.alive.items[i];

        if (lot->state != LOT_CANCELLED)
            ARRAY_PUSH(&exam->arena, exam->named, lot);
        else if (!exam->cancels_own_rows)
            ARRAY_PUSH(&exam->arena, exam->cancelled, lot);
    }
}

bool is_cancelled_id(const Examination *exam, const char *id)
{
    for (int i = 0; i < list_length(exam->cancelled_ids); i++)
        if (strcmp(id, list_nth(exam->cancelled_ids, i)) == 0)
            return true;
    return false;
}

static char *is_listed_sql(const Rules *rules, const List *ids)
{
    return psprintf("(%s IS TRUE)", listed_condition(rules->key_sql, rules->key_type, ids));
}

static char *is_cancelled_sql(const Examination *exam)
{
    return is_listed_sql(&exam->rules, exam->cancelled_ids);
}

static char *neighbour_condition(const Examination *exam, const Box3 *boxes, int32_t count)
{
    const Rules *const rules = &exam->rules;

    return psprintf("%s AND %s AND %s AND NOT %s",
                    nearby_condition(rules->relation_sql, rules->geom_sql, boxes, count),
                    rules->primary_sql, exam->is_alive_sql, is_cancelled_sql(exam));
}

typedef struct NeighbourSearch {
    double tolerance;
    void (*visit)(Lot *neighbour, void *context);
    void *context;
} NeighbourSearch;

static void visit_neighbour(void *context, NamedRow row)
{
    const NeighbourSearch *const search = context;
    GLUE_ARENA(arena);
    Lot *const lot = lot_from_row(&arena, row, search->tolerance);

    lot->is_excused = row_bool(row, "is_excused");
    search->visit(lot, search->context);
    arena_free(&arena);
}

void visit_neighbours(Examination *exam, const Box3 *boxes, int32_t count,
                      void (*visit)(Lot *neighbour, void *context), void *context)
{
    NeighbourSearch search = {exam->options.tolerance, visit, context};

    visit_rows(lots_query(exam, neighbour_condition(exam, boxes, count)), visit_neighbour, &search);
}

static void note_row(void *context, NamedRow row)
{
    (void)row;
    *(bool *)context = true;
}

static bool register_has(const Examination *exam, const char *condition)
{
    bool has_row = false;

    visit_rows(psprintf("SELECT 1 FROM %s WHERE %s LIMIT 1", exam->rules.relation_sql, condition),
               note_row, &has_row);
    return has_row;
}

static char *has_srid_sql(const Examination *exam, int32_t srid)
{
    return psprintf("%s OPERATOR(pg_catalog.=) %d", srid_of_sql(exam->rules.geom_sql), srid);
}

void note_srid(Examination *exam, int32_t srid)
{
    MemoryContext caller = MemoryContextSwitchTo(exam->memory);

    exam->register_srids = list_append_unique_int(exam->register_srids, srid);
    MemoryContextSwitchTo(caller);
}

static void add_srid(void *context, NamedRow row)
{
    note_srid(context, row_int(row, "srid", 0));
}

/* Where one SRID cannot be turned into the other, any of its rows may lie on the plan. */
static bool may_meet_in(Examination *exam, Box3 box, int32_t srid)
{
    const Box3 around = box3_grow(box, DATUM_SLACK);
    Vec3 corners[4];
    Box3 moved = box3_empty();

    for (int i = 0; i < 4; i++)
        corners[i] =
            (Vec3){i & 1 ? around.max.x : around.min.x, i & 2 ? around.max.y : around.min.y, 0};
    if (!points_transform(&exam->arena, corners, 4, exam->srid, srid))
        return true;
    for (int i = 0; i < 4; i++)
        moved = box3_with(moved, corners[i]);
    return register_has(exam, psprintf("%s AND %s", neighbour_condition(exam, &moved, 1),
                                       has_srid_sql(exam, srid)));
}

/* Only a register that turns out to have no row in the plan's SRID is read to its end. */
int32_t find_foreign_srid(Examination *exam, Box3 box)
{
    const Rules *const rules = &exam->rules;

    visit_rows(psprintf("SELECT DISTINCT srid FROM (SELECT %s AS srid FROM %s WHERE %s IS NOT NULL "
                        "AND %s AND %s AND NOT %s(%s) LIMIT %d) sample",
                        srid_of_sql(rules->geom_sql), rules->relation_sql, rules->geom_sql,
                        rules->primary_sql, exam->is_alive_sql, postgis_sql("st_isempty"),
                        geometry_sql(rules), SRID_SAMPLE),
               add_srid, exam);

    const List *const srids = exam->register_srids;

    if (srids != NIL && !list_member_int(srids, exam->srid) &&
        !register_has(exam, has_srid_sql(exam, exam->srid)))
        return linitial_int(srids);
    for (int i = 0; i < list_length(srids); i++)
        if (list_nth_int(srids, i) != exam->srid && may_meet_in(exam, box, list_nth_int(srids, i)))
            return list_nth_int(srids, i);
    return NONE;
}

char *picture_source(const Examination *exam)
{
    const Rules *const rules = &exam->rules;
    char *const plan = psprintf(
        "SELECT id COLLATE pg_catalog.\"default\" AS id, geom, is_primary, "
        "state OPERATOR(pg_catalog.<>) 'cancelled' AS is_current, "
        "CASE WHEN state OPERATOR(pg_catalog.=) 'created' THEN 'plan' END AS created_by, "
        "CASE WHEN state OPERATOR(pg_catalog.=) 'cancelled' THEN 'plan' END AS cancelled_by, "
        "bottom, top, parent FROM (%s) lodged WHERE state OPERATOR(pg_catalog.=) ANY "
        "('{created%s%s}')",
        exam->plan_sql, exam->cancels_own_rows ? ",cancelled" : "",
        rules->relation_sql ? "" : ",existing");

    if (!rules->relation_sql)
        return plan;

    /* The plan's own copy of a cancelled parcel stands for the register's. */
    List *replaced = NIL;

    for (int32_t i = 0; i < exam->plan.count && exam->cancels_own_rows; i++) {
        const Lot *const lot = exam->plan.items[i];

        if (lot->state == LOT_CANCELLED && lot->packed && lot->facts.id)
            replaced = lappend(replaced, unconstify(char *, lot->facts.id));
    }
    return psprintf(
        "%1$s UNION ALL SELECT %2$s COLLATE pg_catalog.\"default\", %3$s, %4$s, NOT %5$s, "
        "NULL::pg_catalog.text, CASE WHEN %5$s THEN 'plan' END, %6$s, %7$s, %8$s FROM %9$s "
        "WHERE %10$s AND NOT %11$s",
        plan, rules->id_sql, geometry_sql(rules), rules->primary_sql, is_cancelled_sql(exam),
        or_null(rules->bottom_sql, "float8"), or_null(rules->top_sql, "float8"),
        or_null(rules->parent_sql, "text[]"), rules->relation_sql, exam->is_alive_sql,
        is_listed_sql(rules, replaced));
}
