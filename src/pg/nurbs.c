/* The SQL functions on curved boundaries. */
#include "pg/glue.h"

#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "kernel/nurbs/nurbs.h"

#include <math.h>

enum {
    FIELD_DEGREE_U = 1,
    FIELD_KNOTS_U = 3,
    FIELD_POINTS = 5,
    FIELD_WEIGHTS
};

static NurbsArray read_array(Arena *arena, HeapTupleHeader row, AttrNumber field)
{
    bool is_null;
    const Datum datum = GetAttributeByNum(row, field, &is_null);

    if (is_null)
        return (NurbsArray){0};

    ArrayType *const array = DatumGetArrayTypeP(datum);
    const bits8 *const is_present = ARR_NULLBITMAP(array);
    const double *stored = (const double *)ARR_DATA_PTR(array);
    NurbsArray result = {.values = stored,
                         .count = ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)),
                         .dimensions = ARR_NDIM(array)};

    if (ARR_ELEMTYPE(array) != FLOAT8OID)
        elog(ERROR, "field %d of cadval.nurbs is not of type float8[]", field);
    for (int i = 0; i < Min(result.dimensions, 3); i++)
        result.sizes[i] = ARR_DIMS(array)[i];
    if (is_present) {
        double *const values = ARENA_ARRAY(arena, double, result.count);

        for (int32_t i = 0; i < result.count; i++)
            values[i] = is_present[i / 8] >> i % 8 & 1 ? *stored++ : NAN;
        result.values = values;
    }
    return result;
}

static Nurbs read_patch(Arena *arena, HeapTupleHeader row)
{
    Nurbs patch = {.points = read_array(arena, row, FIELD_POINTS),
                   .weights = read_array(arena, row, FIELD_WEIGHTS)};

    for (int d = 0; d < 2; d++) {
        bool is_null;
        const Datum degree = GetAttributeByNum(row, FIELD_DEGREE_U + d, &is_null);

        patch.has_degree[d] = !is_null;
        patch.degree[d] = is_null ? 0 : DatumGetInt32(degree);
        patch.knots[d] = read_array(arena, row, FIELD_KNOTS_U + d);
    }
    return patch;
}

PG_FUNCTION_INFO_V1(cadval_nurbs_validate);
Datum cadval_nurbs_validate(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Nurbs patch = read_patch(&arena, PG_GETARG_HEAPTUPLEHEADER(0));
    const NurbsFaults faults = nurbs_validate(&arena, &patch);

    glue_begin_rows(fcinfo);
    for (int32_t i = 0; i < faults.count; i++) {
        const NurbsFault fault = faults.items[i];
        Datum values[] = {Int32GetDatum(fault.code),
                          CStringGetTextDatum(fault_lookup((int)fault.code)->name),
                          CStringGetTextDatum(fault.message)};
        bool nulls[lengthof(values)] = {false};

        glue_add_row(fcinfo, values, nulls);
    }
    arena_free(&arena);
    return (Datum)0;
}

PG_FUNCTION_INFO_V1(cadval_nurbs_is_watertight);
Datum cadval_nurbs_is_watertight(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const double tolerance = glue_tolerance_argument(fcinfo, 1);
    ArrayIterator rows = array_create_iterator(PG_GETARG_ARRAYTYPE_P(0), 0, NULL);
    ARRAY_OF(Nurbs) patches = {0};
    Datum row;
    bool is_null;

    while (array_iterate(rows, &row, &is_null)) {
        arena_poll(&arena);
        if (is_null)
            arena_fail(&arena, FAILURE_ARGUMENT, "Leave the null out of the array.",
                       "patch %d is null", patches.count + 1);

        const Nurbs patch = read_patch(&arena, DatumGetHeapTupleHeader(row));

        ARRAY_PUSH(&arena, patches, patch);
    }

    const bool is_watertight = nurbs_is_watertight(&arena, patches.items, patches.count, tolerance);

    arena_free(&arena);
    PG_RETURN_BOOL(is_watertight);
}
