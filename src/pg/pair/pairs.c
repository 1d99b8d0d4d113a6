/* The SQL functions of two or more parcels. */
#include "pg/pair/argument.h"

#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "kernel/mesh/weld.h"
#include "kernel/pair/balance.h"

typedef struct Pair {
    PreparedParcel *a, *b;
    int32_t srid;
} Pair;

static Pair get_pair(FunctionCallInfo fcinfo, Arena *arena, double tolerance)
{
    const ParcelArgument a = argument_get(fcinfo, 0, arena, tolerance);
    const ParcelArgument b = argument_get(fcinfo, 1, arena, tolerance);

    glue_check_same_srid(a.srid, b.srid);
    return (Pair){a.prepared, b.prepared, a.srid};
}

static bool has_heights(const PreparedParcel *prepared)
{
    return isfinite(prepared_box(prepared).min.z);
}

static Datum point_datum(Arena *arena, Vec3 at, int32_t srid, bool has_z)
{
    Geometry point = geometry_create(arena, srid, has_z, false);

    geometry_add_point(&point, at);
    return postgis_write(&point);
}

PG_FUNCTION_INFO_V1(cadval_clashes);
Datum cadval_clashes(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Pair pair = get_pair(fcinfo, &arena, glue_tolerance_argument(fcinfo, 2));
    const bool clashes = pair_clashes(pair.a, pair.b, NULL);

    arena_free(&arena);
    PG_RETURN_BOOL(clashes);
}

PG_FUNCTION_INFO_V1(cadval_clash);
Datum cadval_clash(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Pair pair = get_pair(fcinfo, &arena, glue_tolerance_argument(fcinfo, 2));
    Vec3 witness;
    const bool clashes = pair_clashes(pair.a, pair.b, &witness);
    Datum values[3] = {BoolGetDatum(clashes), Float8GetDatum(pair_overlap_volume(pair.a, pair.b))};
    bool nulls[3] = {false, false, !clashes};

    if (clashes)
        values[2] =
            point_datum(&arena, witness, pair.srid, has_heights(pair.a) || has_heights(pair.b));
    arena_free(&arena);
    return glue_return_row(fcinfo, values, nulls);
}

PG_FUNCTION_INFO_V1(cadval_overlap_volume);
Datum cadval_overlap_volume(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Pair pair = get_pair(fcinfo, &arena, DEFAULT_TOLERANCE);
    const double volume = pair_overlap_volume(pair.a, pair.b);

    arena_free(&arena);
    PG_RETURN_FLOAT8(volume);
}

PG_FUNCTION_INFO_V1(cadval_covers);
Datum cadval_covers(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Pair pair = get_pair(fcinfo, &arena, glue_tolerance_argument(fcinfo, 2));
    const bool covers = pair_covers(pair.a, pair.b);

    arena_free(&arena);
    PG_RETURN_BOOL(covers);
}

PG_FUNCTION_INFO_V1(cadval_relate);
Datum cadval_relate(PG_FUNCTION_ARGS)
{
    static const char *const names[] = {
        [PAIR_DISJOINT] = "disjoint", [PAIR_TOUCHES] = "touches", [PAIR_OVERLAPS] = "overlaps",
        [PAIR_CONTAINS] = "contains", [PAIR_WITHIN] = "within",   [PAIR_EQUALS] = "equals"};
    GLUE_ARENA(arena);
    const Pair pair = get_pair(fcinfo, &arena, glue_tolerance_argument(fcinfo, 2));
    const PairRelation relation = pair_relate(pair.a, pair.b);

    arena_free(&arena);
    PG_RETURN_TEXT_P(cstring_to_text(names[relation]));
}

/* What the parcels of both arrays have in common. */
typedef struct Subdivision {
    Arena *arena;
    double tolerance;
    int32_t srid;
    bool has_srid, has_heights;
} Subdivision;

static PreparedList read_array(Subdivision *subdivision, ArrayType *array, const char *name)
{
    PreparedList list = {.name = name};
    Datum *values;
    bool *nulls, is_by_value;
    int16 length;
    char alignment;

    get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &is_by_value, &alignment);
    deconstruct_array(array, ARR_ELEMTYPE(array), length, is_by_value, alignment, &values, &nulls,
                      &list.count);
    list.parcels = ARENA_ZEROED(subdivision->arena, PreparedParcel *, list.count);
    for (int32_t i = 0; i < list.count; i++) {
        arena_poll(subdivision->arena);
        if (nulls[i])
            continue;

        const ParcelArgument parcel =
            argument_read(subdivision->arena, values[i], subdivision->tolerance, name);

        if (subdivision->has_srid)
            glue_check_same_srid(subdivision->srid, parcel.srid);
        subdivision->srid = parcel.srid;
        subdivision->has_srid = true;
        subdivision->has_heights |= has_heights(parcel.prepared);
        list.parcels[i] = parcel.prepared;
    }
    return list;
}

PG_FUNCTION_INFO_V1(cadval_balance);
Datum cadval_balance(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    Subdivision subdivision = {.arena = &arena, .tolerance = glue_tolerance_argument(fcinfo, 2)};
    const PreparedList cancelled = read_array(&subdivision, PG_GETARG_ARRAYTYPE_P(0), "cancelled");
    const PreparedList created = read_array(&subdivision, PG_GETARG_ARRAYTYPE_P(1), "created");
    const Balance balance = balance_compute(&arena, cancelled, created, subdivision.tolerance);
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
        values[6] = point_datum(&arena, first.at, subdivision.srid, subdivision.has_heights);
    arena_free(&arena);
    return glue_return_row(fcinfo, values, nulls);
}
