/* Reads the plan: any table or view with the columns of read_plan, or at least with id and geom. */
#include "pg/examine/examination.h"

#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#define BAD_ARGUMENT errcode(ERRCODE_INVALID_PARAMETER_VALUE)
#define COLUMNS_HINT                                                                               \
    errhint("A plan has the columns that cadval.read_plan returns. Only id and geom are "          \
            "required.")

static Oid column_type(Oid plan, const char *name)
{
    const AttrNumber number = get_attnum(plan, name);

    return number > 0 ? getBaseType(get_atttype(plan, number)) : InvalidOid;
}

static void refuse_column(Oid plan, const char *name, const char *wanted)
{
    ereport(ERROR, BAD_ARGUMENT,
            errmsg("column \"%s\" of the plan is of type %s, not %s", name,
                   format_type_be(column_type(plan, name)), wanted),
            COLUMNS_HINT);
}

/* A column that is all nulls has the type text unless its author says otherwise. */
static const char *optional_column(Oid plan, const char *name, Oid type)
{
    const Oid actual = column_type(plan, name);

    if (OidIsValid(actual) && type != TEXTOID && TypeCategory(actual) != TypeCategory(type) &&
        TypeCategory(actual) != TYPCATEGORY_STRING)
        refuse_column(plan, name, format_type_be(type));
    return psprintf("%s::%s", OidIsValid(actual) ? psprintf("p.%s", name) : "NULL",
                    format_type_be_qualified(type));
}

/* These columns are not those of read_plan, so one that holds no number means something else. */
static const char *extra_number(Oid plan, const char *name)
{
    const Oid type = column_type(plan, name);

    return OidIsValid(type) && TypeCategory(type) == TYPCATEGORY_NUMERIC
               ? optional_column(plan, name, FLOAT8OID)
               : "NULL::pg_catalog.float8";
}

static void check_plan(Oid plan)
{
    const char kind = get_rel_relkind(plan);
    const char *const required[] = {"id", "geom"};

    if (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE && kind != RELKIND_VIEW &&
        kind != RELKIND_MATVIEW && kind != RELKIND_FOREIGN_TABLE)
        ereport(ERROR, BAD_ARGUMENT, errmsg("plan must be a table or a view"), COLUMNS_HINT);
    for (size_t i = 0; i < lengthof(required); i++)
        if (!OidIsValid(column_type(plan, required[i])))
            ereport(ERROR, BAD_ARGUMENT,
                    errmsg("the plan \"%s\" has no column \"%s\"", get_rel_name(plan), required[i]),
                    COLUMNS_HINT);
    if (column_type(plan, "geom") != postgis_geometry_type())
        refuse_column(plan, "geom", "geometry");
}

static char *plan_query(Oid plan)
{
    return psprintf(
        "SELECT p.id::pg_catalog.text AS id, p.geom::%s AS geom, %s(p.geom::%s) AS srid, "
        "%s IS NOT FALSE AS is_primary, cadval._lodged_parents(%s, a.attributes) AS parent, "
        "%s AS bottom, %s AS top, %s AS accuracy, cadval._lodged_state(%s) AS state, "
        "%s::pg_catalog.text AS declared_area, %s::pg_catalog.text AS declared_volume, "
        "%s AS misclose, %s AS perimeter, notes.* "
        "FROM %s p, LATERAL (SELECT %s) a (attributes), cadval._reader_notes(a.attributes) notes",
        postgis_sql("geometry"), postgis_sql("st_srid"), postgis_sql("geometry"),
        optional_column(plan, "is_primary", BOOLOID),
        OidIsValid(column_type(plan, "parent")) ? "cadval._ids(p.parent)" : "NULL",
        extra_number(plan, "bottom"), extra_number(plan, "top"), extra_number(plan, "accuracy"),
        optional_column(plan, "state", TEXTOID), optional_column(plan, "declared_area", NUMERICOID),
        optional_column(plan, "declared_volume", NUMERICOID),
        optional_column(plan, "misclose", FLOAT8OID), optional_column(plan, "perimeter", FLOAT8OID),
        quote_qualified_identifier(get_namespace_name(get_rel_namespace(plan)), get_rel_name(plan)),
        column_type(plan, "attributes") == JSONBOID ? "p.attributes::pg_catalog.jsonb"
                                                    : "NULL::pg_catalog.jsonb");
}

static LotState state_named(const char *name)
{
    const char *const names[] = {
        [LOT_CREATED] = "created", [LOT_CANCELLED] = "cancelled", [LOT_EXISTING] = "existing"};

    for (size_t i = 0; i < lengthof(names); i++)
        if (strcmp(name, names[i]) == 0)
            return (LotState)i;
    return LOT_UNKNOWN;
}

static void add_lot(void *context, NamedRow row)
{
    Examination *const exam = context;
    Arena *const arena = &exam->arena;
    Lot *const lot = lot_from_row(arena, row, exam->options.tolerance);
    const char *const state = row_text(arena, row, "state");
    Datum misclose;

    lot->state = state_named(state);
    lot->declared[SIZE_AREA] = row_text(arena, row, "declared_area");
    lot->declared[SIZE_VOLUME] = row_text(arena, row, "declared_volume");
    lot->step[SIZE_AREA] = row_float(row, "area_step", 0);
    lot->step[SIZE_VOLUME] = row_float(row, "volume_step", 0);
    lot->has_misclose = row_value(row, "misclose", FLOAT8OID, &misclose);
    lot->misclose = lot->has_misclose ? fabs(DatumGetFloat8(misclose)) : NAN;
    lot->perimeter = row_float(row, "perimeter", NAN);
    lot->lost_a_parent = row_bool(row, "lost_a_parent");
    lot->problem = (ReaderNote){
        row_text(arena, row, "problem"),
        row_float(row, "gap", NAN),
        {row_float(row, "x", NAN), row_float(row, "y", NAN), row_float(row, "z", NAN)}};
    lot->is_in_words = !lot->packed && !lot->is_primary && row_bool(row, "is_from_file");
    ARRAY_PUSH(&exam->arena, exam->plan, lot);
    if (lot->state == LOT_UNKNOWN)
        record_unchecked(
            exam, TEST_BIT(TEST_COUNT) - 1, lot, NULL, "the parcel was not examined",
            psprintf("its state is \"%s\"; make it created, cancelled or existing", state));
}

/* This is Boyer and Moore's vote, which finds the majority if there is one. */
static int32_t main_srid(Lots lots)
{
    int32_t srid = NONE, lead = 0;

    for (int32_t i = 0; i < lots.count; i++) {
        if (lots.items[i]->srid == NONE)
            continue;
        if (lead == 0)
            srid = lots.items[i]->srid;
        lead += lots.items[i]->srid == srid ? 1 : -1;
    }
    return srid;
}

void read_lodged_plan(Examination *exam, Oid plan)
{
    check_plan(plan);
    exam->plan_sql = plan_query(plan);
    rows_of_query((RowQuery){.sql = exam->plan_sql}, add_lot, exam);
    lots_sort(&exam->plan);
    for (int32_t i = 0; i < exam->plan.count; i++)
        if (exam->plan.items[i]->state == LOT_CREATED)
            ARRAY_PUSH(&exam->arena, exam->created, exam->plan.items[i]);
    exam->srid = main_srid(exam->created);
    if (exam->srid == NONE)
        exam->srid = main_srid(exam->plan);
}
