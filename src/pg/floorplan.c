/* Parcels and their topology from floor plans. */
#include "pg/glue.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "kernel/floorplan/build.h"

/* The fields of cadval.footprint. */
typedef enum Field {
    FIELD_UNIT,
    FIELD_GEOM,
    FIELD_BOTTOM,
    FIELD_TOP,
    FIELD_COUNT
} Field;

/* Fills in the columns of one function's result. */
typedef void (*RowWriter)(const PlanRow *row, Datum *values);

#define MOST_COLUMNS 5

typedef struct Output {
    FunctionCallInfo fcinfo;
    RowWriter write;
    MemoryContext row_context;
} Output;

/* The type's owner can alter it, and we must not then read a field as something that it is not. */
static void check_fields(TupleDesc fields)
{
    const Oid types[FIELD_COUNT] = {TEXTOID, postgis_geometry_type(), FLOAT8OID, FLOAT8OID};

    for (int f = 0; f < FIELD_COUNT; f++)
        if (fields->natts != FIELD_COUNT || TupleDescAttr(fields, f)->atttypid != types[f])
            ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                    errmsg("type cadval.footprint has been altered"));
}

static Footprint read_footprint(Arena *arena, Datum element, bool is_null, TupleDesc fields,
                                int number)
{
    Datum values[FIELD_COUNT] = {0};
    bool nulls[FIELD_COUNT] = {true, true, true, true};

    if (!is_null) {
        HeapTupleHeader header = DatumGetHeapTupleHeader(element);
        HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header};

        heap_deform_tuple(&tuple, fields, values, nulls);
    }

    const char *const unit = nulls[FIELD_UNIT] ? NULL : TextDatumGetCString(values[FIELD_UNIT]);

    for (int f = 0; f < FIELD_COUNT; f++)
        if (nulls[f])
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    unit ? errmsg("footprint %d, of unit \"%s\", has a null %s", number, unit,
                                  NameStr(TupleDescAttr(fields, f)->attname))
                         : errmsg("footprint %d has a null unit", number),
                    errhint("Give every footprint a unit, a geom, a bottom and a top."));
    return (Footprint){unit, postgis_read(arena, values[FIELD_GEOM]),
                       DatumGetFloat8(values[FIELD_BOTTOM]), DatumGetFloat8(values[FIELD_TOP])};
}

static Footprint *read_footprints(Arena *arena, ArrayType *array, int count)
{
    Footprint *const footprints = ARENA_ARRAY(arena, Footprint, count);
    TupleDesc fields = lookup_rowtype_tupdesc(ARR_ELEMTYPE(array), -1);
    ArrayIterator iterator = array_create_iterator(array, 0, NULL);
    Datum element;
    bool is_null;

    check_fields(fields);
    for (int i = 0; array_iterate(iterator, &element, &is_null); i++) {
        arena_poll(arena);
        footprints[i] = read_footprint(arena, element, is_null, fields, i + 1);
    }
    array_free_iterator(iterator);
    ReleaseTupleDesc(fields);
    return footprints;
}

static void take_row(void *context, const PlanRow *row)
{
    const Output *const output = context;
    MemoryContext caller = MemoryContextSwitchTo(output->row_context);
    Datum values[MOST_COLUMNS];
    bool nulls[MOST_COLUMNS] = {false};

    output->write(row, values);
    MemoryContextSwitchTo(caller);
    glue_add_row(output->fcinfo, values, nulls);
    MemoryContextReset(output->row_context);
}

static Datum build_rows(FunctionCallInfo fcinfo, PlanBuilder build, RowWriter write)
{
    GLUE_ARENA(arena);
    ArrayType *const array = PG_GETARG_ARRAYTYPE_P(0);
    const int count = ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
    const double tolerance = glue_tolerance_argument(fcinfo, 1);

    glue_begin_rows(fcinfo);
    if (count == 0)
        return 0;

    const FloorPlan plan =
        plan_create(&arena, read_footprints(&arena, array, count), count, tolerance);
    Output output = {
        fcinfo, write,
        AllocSetContextCreate(CurrentMemoryContext, "cadval plan row", ALLOCSET_DEFAULT_SIZES)};

    build(&arena, &plan, (PlanSink){take_row, &output});
    MemoryContextDelete(output.row_context);
    arena_free(&arena);
    return 0;
}

static Datum units_of(const PlanRow *row)
{
    Datum *const names = palloc(row->unit_count * sizeof *names);

    for (int32_t i = 0; i < row->unit_count; i++)
        names[i] = CStringGetTextDatum(row->units[i]);
    return PointerGetDatum(
        construct_array(names, row->unit_count, TEXTOID, -1, false, TYPALIGN_INT));
}

static void write_partition_row(const PlanRow *row, Datum *values)
{
    values[0] = Int32GetDatum(row->dimension);
    values[1] = postgis_write(row->geometry);
    values[2] = Float8GetDatum(row->bottom);
    values[3] = Float8GetDatum(row->top);
    values[4] = units_of(row);
}

static void write_solid_row(const PlanRow *row, Datum *values)
{
    values[0] = CStringGetTextDatum(row->units[0]);
    values[1] = postgis_write(row->geometry);
}

static void write_topology_row(const PlanRow *row, Datum *values)
{
    values[0] = Int32GetDatum(row->dimension);
    values[1] = units_of(row);
    values[2] = postgis_write(row->geometry);
}

PG_FUNCTION_INFO_V1(cadval_partition_footprints);
Datum cadval_partition_footprints(PG_FUNCTION_ARGS)
{
    return build_rows(fcinfo, plan_partition, write_partition_row);
}

PG_FUNCTION_INFO_V1(cadval_build_solids);
Datum cadval_build_solids(PG_FUNCTION_ARGS)
{
    return build_rows(fcinfo, plan_build_solids, write_solid_row);
}

PG_FUNCTION_INFO_V1(cadval_build_topology);
Datum cadval_build_topology(PG_FUNCTION_ARGS)
{
    return build_rows(fcinfo, plan_build_topology, write_topology_row);
}

PG_FUNCTION_INFO_V1(cadval_extrude);
Datum cadval_extrude(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Footprint footprint = {NULL, postgis_read(&arena, PG_GETARG_DATUM(0)),
                                 PG_GETARG_FLOAT8(1), PG_GETARG_FLOAT8(2)};
    const Geometry solid = plan_extrude(&arena, &footprint);
    const Datum result = postgis_write(&solid);

    arena_free(&arena);
    return result;
}
