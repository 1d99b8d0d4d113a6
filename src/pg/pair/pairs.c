/* The SQL functions of two parcels. */
#include "pg/pair/argument.h"

#include "utils/builtins.h"

#include "kernel/mesh/weld.h"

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
