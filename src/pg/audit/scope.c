#include "pg/audit/scope.h"

#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/audit/nearby.h"

/* With more rows than these, lists of them take too much memory, and the whole table is read. */
#define MOST_CHOSEN 20000
#define MOST_RELATED 100000
#define MOST_BOXES 100000

/* Each widening reaches four times as far as the one before. */
#define MOST_WIDENINGS 6

/* How many of the relation's first rows are asked for their SRID, if not all can be. */
#define SRID_SAMPLE 100

/* The columns of a query that lists rows. */
typedef enum ListedColumn {
    LISTED_ID = 1,
    LISTED_PARENTS,
    LISTED_CREATED_BY,
    LISTED_CANCELLED_BY,
    LISTED_SRID,
    LISTED_RECORD_HEAD
} ListedColumn;

/* The texts that some rows have, as lists of C strings. */
typedef struct RowNames {
    List *ids, *plans;
    List *family_ids; /* of the rows that have parents, and of those parents */
    List *plan_ids;   /* of the rows that have a plan */
    List *srids;      /* of all the rows, as integers */
    bool is_partial;  /* there were too many rows, or one had no id */
} RowNames;

static void note_box(Scope *scope, const AuditSettings *settings, Datum bytes)
{
    const bytea *const value = DatumGetByteaPP(bytes);
    RecordHead head;

    memcpy(&head, VARDATA_ANY(value), Min(sizeof head, VARSIZE_ANY_EXHDR(value)));
    if (!extent_is_placed(&head.extent)) {
        scope->has_unplaced = true;
        return;
    }

    /* The search for gaps looks at the whole of each neighbour, which is often of the same size. */
    const Vec3 size = box3_size(head.extent.box);
    const double reach =
        settings->gaps > 0 && !head.has_z ? 2 * settings->gaps + greater(size.x, size.y) : 0;
    Box3 box =
        box3_grow(head.extent.box, lesser(settings->options.tolerance + reach, COORDINATE_LIMIT));

    box.min.z = box.max.z = 0;
    ARRAY_PUSH(scope->arena, scope->boxes, box);
    scope->srids = list_append_unique_int(scope->srids, head.srid);
}

/* Null for a null. */
static char *text_in(HeapTuple row, TupleDesc columns, ListedColumn column)
{
    bool is_null;
    const Datum value = SPI_getbinval(row, columns, column, &is_null);

    return is_null ? NULL : TextDatumGetCString(value);
}

static void note_names(RowNames *names, HeapTuple row, TupleDesc columns)
{
    char *const id = text_in(row, columns, LISTED_ID);
    bool is_null;
    const Datum srid = SPI_getbinval(row, columns, LISTED_SRID, &is_null);

    if (!is_null)
        names->srids = list_append_unique_int(names->srids, DatumGetInt32(srid));

    const Datum parents = SPI_getbinval(row, columns, LISTED_PARENTS, &is_null);

    if (!id) {
        names->is_partial = true;
        return;
    }
    names->ids = lappend(names->ids, id);
    if (!is_null) {
        ArrayIterator items = array_create_iterator(DatumGetArrayTypeP(parents), 0, NULL);
        Datum parent;

        names->family_ids = lappend(names->family_ids, id);
        while (array_iterate(items, &parent, &is_null))
            if (!is_null)
                names->family_ids = lappend(names->family_ids, TextDatumGetCString(parent));
    }
    for (ListedColumn column = LISTED_CREATED_BY; column <= LISTED_CANCELLED_BY; column++) {
        char *const plan = text_in(row, columns, column);

        if (plan) {
            names->plans = lappend(names->plans, plan);
            names->plan_ids = lappend(names->plan_ids, id);
        }
    }
}

/* Returns false if there are more than `most` rows. */
static bool list_rows(Scope *scope, const AuditSettings *settings, const char *head_sql,
                      const char *condition, int most, RowNames *names)
{
    const char *const query =
        psprintf("SELECT id, parents, created_by, cancelled_by, %s, %s FROM (%s) parcel LIMIT %d",
                 srid_of_sql("geom"), head_sql, source_of_rules(scope->rules, condition), most + 1);
    MemoryContext caller = CurrentMemoryContext;

    SPI_connect();
    if (SPI_execute(query, true, 0) != SPI_OK_SELECT)
        elog(ERROR, "could not list the chosen rows");
    MemoryContextSwitchTo(caller);

    const bool is_whole = SPI_processed <= (uint64)most;

    for (uint64 i = 0; is_whole && i < SPI_processed; i++) {
        CHECK_FOR_INTERRUPTS();
        note_names(names, SPI_tuptable->vals[i], SPI_tuptable->tupdesc);

        bool is_null;
        const Datum head = SPI_getbinval(SPI_tuptable->vals[i], SPI_tuptable->tupdesc,
                                         LISTED_RECORD_HEAD, &is_null);

        if (!is_null)
            note_box(scope, settings, head);
    }
    SPI_finish();
    names->is_partial |= !is_whole;
    return is_whole;
}

static int compare_texts(const ListCell *a, const ListCell *b)
{
    return strcmp(lfirst(a), lfirst(b));
}

static List *distinct_texts(List *texts)
{
    List *distinct = NIL;

    list_sort(texts, compare_texts);
    for (int i = 0; i < list_length(texts); i++)
        if (!distinct || strcmp(llast(distinct), list_nth(texts, i)) != 0)
            distinct = lappend(distinct, list_nth(texts, i));
    return distinct;
}

static char *has_id_sql(const Rules *rules, List *ids)
{
    return listed_condition(rules->key_sql, getBaseType(rules->key_type), distinct_texts(ids));
}

/* A child may lie anywhere, so only its column can tell that it names a chosen parent. */
static char *has_parent_sql(const Rules *rules, const List *ids)
{
    const Oid type = expression_type(rules->relation_sql, rules->parent_key_sql);
    const Oid element = get_element_type(type);

    if (type_is_rowtype(OidIsValid(element) ? element : type))
        return any_listed_condition(rules->parent_sql, TEXTOID, ids);
    return OidIsValid(element)
               ? any_listed_condition(rules->parent_key_sql, getBaseType(element), ids)
               : listed_condition(rules->parent_key_sql, type, ids);
}

/* The children of these rows, and the other rows of their plans. */
static const char *is_related_sql(const Rules *rules, const RowNames *names)
{
    const char *const is_child = rules->parent_sql ? has_parent_sql(rules, names->ids) : "false";

    if (!rules->created_by_sql || !rules->cancelled_by_sql)
        return is_child;

    const List *const plans = distinct_texts(names->plans);

    return psprintf("%s OR %s OR %s", is_child,
                    listed_condition(rules->created_by_sql, TEXTOID, plans),
                    listed_condition(rules->cancelled_by_sql, TEXTOID, plans));
}

static char *has_other_srid_sql(const Scope *scope)
{
    return psprintf("%s OPERATOR(pg_catalog.<>) %d", srid_of_sql(scope->rules->geom_sql),
                    linitial_int(scope->srids));
}

/* The check of zones passes over rows in degrees, which have an 829 of their own. */
static bool has_other_zone(const Scope *scope, const AuditSettings *settings, const List *srids)
{
    for (int i = 0; i < list_length(srids); i++)
        if (list_nth_int(srids, i) != linitial_int(scope->srids) &&
            (!postgis_srid_is_geographic(list_nth_int(srids, i)) ||
             options_ignore(&settings->options, FAULT_GEOGRAPHIC)))
            return true;
    return false;
}

static RowNames list_related(Scope *scope, const AuditSettings *settings, const RowNames *chosen,
                             const char *condition, int most)
{
    RowNames names = {.family_ids = list_copy(chosen->family_ids),
                      .plan_ids = list_copy(chosen->plan_ids),
                      .is_partial = chosen->is_partial};

    if (!names.is_partial)
        list_rows(scope, settings, "NULL", condition, most, &names);
    return names;
}

/*
 * A condition for the rows of other SRIDs, or null if finding them would take a scan that is not
 * made anyway for the related rows. An index on ST_SRID serves < and >, but not <>.
 */
static const char *affordable_strays_sql(const Scope *scope, const char *related_sql)
{
    const Rules *const rules = scope->rules;

    if (condition_needs_scan(rules->relation_sql, related_sql))
        return has_other_srid_sql(scope);

    const char *const sql = psprintf(
        "%1$s OPERATOR(pg_catalog.<) %2$d OR %1$s OPERATOR(pg_catalog.>) %2$d",
        indexable_srid_of_sql(rules->relation_sql, rules->geom_sql), linitial_int(scope->srids));

    return condition_needs_scan(rules->relation_sql, sql) ? NULL : sql;
}

static bool sample_has_other_srid(const Scope *scope)
{
    const char *const query = psprintf(
        "SELECT FROM (SELECT %s AS is_other FROM %s LIMIT %d) sample WHERE is_other LIMIT 1",
        has_other_srid_sql(scope), scope->rules->relation_sql, SRID_SAMPLE);

    SPI_connect();

    const bool is_found = SPI_execute(query, true, 0) == SPI_OK_SELECT && SPI_processed > 0;

    SPI_finish();
    return is_found;
}

/* The spatial index finds no row of another SRID, so this gives it up if it meets such a row. */
static RowNames find_related(Scope *scope, const AuditSettings *settings, const RowNames *chosen)
{
    const Rules *const rules = scope->rules;
    const char *const related_sql = is_related_sql(rules, chosen);

    if (scope->index_operator && scope->srids &&
        !type_fixes_srid(rules->relation_sql, rules->geom_sql)) {
        const char *const strays_sql = affordable_strays_sql(scope, related_sql);

        if (strays_sql) {
            const RowNames names =
                list_related(scope, settings, chosen, psprintf("%s OR %s", related_sql, strays_sql),
                             MOST_CHOSEN);

            if (!names.is_partial && !has_other_zone(scope, settings, names.srids))
                return names;
        }
        if (strays_sql || sample_has_other_srid(scope))
            scope->index_operator = NULL;
    }
    return list_related(scope, settings, chosen, related_sql, MOST_RELATED);
}

Scope scope_find(Arena *arena, const Rules *rules, const AuditSettings *settings)
{
    Scope scope = {.rules = rules,
                   .arena = arena,
                   .chosen_sql = "true",
                   .families_sql = "true",
                   .plans_sql = "true"};
    RowNames chosen = {0};

    if (!rules->only_when_sql)
        return scope;
    scope.chosen_sql = rules->only_when_sql;
    scope.is_narrow =
        list_rows(&scope, settings,
                  psprintf("CASE WHEN is_primary AND is_live THEN "
                           "pg_catalog.substr(cadval._audit_record(geom, %s, during), 1, %d) END",
                           float_sql(settings->options.tolerance), (int)sizeof(RecordHead)),
                  rules->only_when_sql, MOST_CHOSEN, &chosen);
    if (!scope.is_narrow)
        return scope;
    if (!chosen.is_partial)
        scope.chosen_sql =
            psprintf("(%s AND %s)", has_id_sql(rules, chosen.ids), rules->only_when_sql);
    if (list_length(scope.srids) <= 1)
        scope.index_operator = nearby_index_operator(rules->relation_sql, rules->geom_sql);

    const RowNames related = find_related(&scope, settings, &chosen);

    if (!related.is_partial) {
        scope.families_sql = has_id_sql(rules, related.family_ids);
        scope.plans_sql = has_id_sql(rules, related.plan_ids);
    }
    return scope;
}

/* A scan also takes the rows of other SRIDs, so that the check of zones sees them. */
const char *scope_neighbours_sql(const Scope *scope)
{
    if (!scope->is_narrow || (!scope->index_operator && list_length(scope->srids) > 1))
        return "true";

    const char *const geom = scope->rules->geom_sql;
    const char *sql =
        nearby_condition_with(scope->index_operator, geom, scope->boxes.items, scope->boxes.count);

    if (!scope->index_operator && scope->srids)
        sql = psprintf("%s OR %s", sql, has_other_srid_sql(scope));
    return scope->has_unplaced ? psprintf("%s OR %s", sql, scope->chosen_sql) : sql;
}

void scope_widen(Scope *scope, PlanBoxes missed)
{
    const double factor = ldexp(1, 2 * scope->widenings++);

    scope->is_narrow =
        scope->widenings <= MOST_WIDENINGS && scope->boxes.count + missed.count <= MOST_BOXES;
    for (int32_t i = 0; i < missed.count && scope->is_narrow; i++) {
        const Vec3 size = box3_size(missed.items[i]);
        Box3 box =
            box3_grow(missed.items[i], lesser(factor * greater(size.x, size.y), COORDINATE_LIMIT));

        box.min.z = box.max.z = 0;
        ARRAY_PUSH(scope->arena, scope->boxes, box);
    }
}
