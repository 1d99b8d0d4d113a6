/* The SQL functions that compare the parcels that a plan cancels with those that it creates. */
#include "pg/pair/argument.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "kernel/pair/balance.h"
#include "kernel/pair/imbalances.h"

/* What the parcels of both arrays have in common. */
typedef struct ArrayReading {
    Arena *arena;
    double tolerance;
    int32_t srid;
    bool has_srid, has_heights;
} ArrayReading;

static PreparedList read_array(ArrayReading *reading, ArrayType *array, const char *name)
{
    PreparedList list = {.name = name};
    Datum *values;
    bool *nulls, is_by_value;
    int16 length;
    char alignment;

    get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &is_by_value, &alignment);
    deconstruct_array(array, ARR_ELEMTYPE(array), length, is_by_value, alignment, &values, &nulls,
                      &list.count);
    list.parcels = ARENA_ZEROED(reading->arena, PreparedParcel *, list.count);
    for (int32_t i = 0; i < list.count; i++) {
        arena_poll(reading->arena);
        if (nulls[i])
            continue;

        const ParcelArgument parcel =
            argument_read(reading->arena, values[i], reading->tolerance, name);

        if (reading->has_srid)
            glue_check_same_srid(reading->srid, parcel.srid);
        reading->srid = parcel.srid;
        reading->has_srid = true;
        reading->has_heights |= has_heights(parcel.prepared);
        list.parcels[i] = parcel.prepared;
    }
    return list;
}

PG_FUNCTION_INFO_V1(cadval_balance);
Datum cadval_balance(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    ArrayReading reading = {.arena = &arena, .tolerance = glue_tolerance_argument(fcinfo, 2)};
    const PreparedList cancelled = read_array(&reading, PG_GETARG_ARRAYTYPE_P(0), "cancelled");
    const PreparedList created = read_array(&reading, PG_GETARG_ARRAYTYPE_P(1), "created");
    const Balance balance = balance_compute(&arena, cancelled, created, reading.tolerance);
    const Imbalance first = balance.gap.exists     ? balance.gap
                            : balance.clash.exists ? balance.clash
                                                   : balance.outside;
    Datum values[7] = {BoolGetDatum(!first.exists),
                       Float8GetDatum(balance.cancelled_volume),
                       Float8GetDatum(balance.created_volume),
                       Float8GetDatum(balance.gap.volume),
                       Float8GetDatum(balance.clash.volume),
                       Float8GetDatum(balance.outside.volume)};
    bool nulls[7] = {[6] = !first.exists};

    if (first.exists)
        values[6] = point_datum(&arena, first.at, reading.srid, reading.has_heights);
    arena_free(&arena);
    return glue_return_row(fcinfo, values, nulls);
}

/* Subscripts count from the array's own lower bound. */
static Datum subscripts_datum(IndexArray indexes, ArrayType *array)
{
    Datum *const items = palloc(sizeof *items * (indexes.count + 1));

    for (int32_t i = 0; i < indexes.count; i++)
        items[i] =
            Int32GetDatum(indexes.items[i] + (ARR_NDIM(array) == 1 ? ARR_LBOUND(array)[0] : 1));
    return PointerGetDatum(
        construct_array(items, indexes.count, INT4OID, sizeof(int32), true, TYPALIGN_INT));
}

PG_FUNCTION_INFO_V1(cadval_imbalances);
Datum cadval_imbalances(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    ArrayReading reading = {.arena = &arena, .tolerance = glue_tolerance_argument(fcinfo, 2)};
    ArrayType *const created_array = PG_GETARG_ARRAYTYPE_P(1);
    const PreparedList cancelled = read_array(&reading, PG_GETARG_ARRAYTYPE_P(0), "cancelled");
    const PreparedList created = read_array(&reading, created_array, "created");
    const ImbalancePieces pieces = imbalances_find(&arena, cancelled, created, reading.tolerance);

    glue_begin_rows(fcinfo);
    for (int32_t i = 0; i < pieces.count; i++) {
        const ImbalancePiece *const piece = &pieces.items[i];
        const bool is_bounded = isfinite(piece->volume);
        const Geometry extent = imbalance_extent(&arena, piece, reading.srid);
        Datum values[5] = {Int32GetDatum(piece->is_gap ? FAULT_GAP : FAULT_OUTSIDE),
                           Float8GetDatum(is_bounded ? piece->volume : piece->area),
                           point_datum(&arena, piece->at, reading.srid, is_bounded),
                           postgis_write(&extent), subscripts_datum(piece->parcels, created_array)};
        bool nulls[5] = {false};

        arena_poll(&arena);
        glue_add_row(fcinfo, values, nulls);
    }
    arena_free(&arena);
    return 0;
}
