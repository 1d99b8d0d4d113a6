/* The SQL functions that build and edit a TIN. */
#include "pg/glue.h"

#include "kernel/tin/tin.h"

/* Points weld within a thousandth of a unit, which in degrees would be a hundred metres. */
static Geometry read_first(Arena *arena, FunctionCallInfo fcinfo)
{
    const Geometry geometry = postgis_read(arena, PG_GETARG_DATUM(0));

    if (postgis_srid_is_geographic(geometry.srid))
        arena_fail(arena, FAILURE_ARGUMENT, fault_lookup(FAULT_GEOGRAPHIC)->remedy,
                   "a TIN cannot be in longitude and latitude, as SRID %d is", geometry.srid);
    return geometry;
}

static Geometry read_other(Arena *arena, FunctionCallInfo fcinfo, int index, const Geometry *tin)
{
    const Geometry geometry = postgis_read(arena, PG_GETARG_DATUM(index));

    glue_check_same_srid(tin->srid, geometry.srid);
    return geometry;
}

static Datum return_tin(Arena *arena, Geometry tin)
{
    const Datum datum = postgis_write(&tin);

    arena_free(arena);
    return datum;
}

typedef Geometry (*TinEdit)(Arena *arena, const Geometry *tin, const Geometry *where);

static Datum run_edit(FunctionCallInfo fcinfo, TinEdit edit)
{
    GLUE_ARENA(arena);
    const Geometry tin = read_first(&arena, fcinfo), where = read_other(&arena, fcinfo, 1, &tin);

    return return_tin(&arena, edit(&arena, &tin, &where));
}

PG_FUNCTION_INFO_V1(cadval_tin);
Datum cadval_tin(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Geometry points = read_first(&arena, fcinfo);

    return return_tin(&arena, tin_triangulate(&arena, &points));
}

PG_FUNCTION_INFO_V1(cadval_tin_insert);
Datum cadval_tin_insert(PG_FUNCTION_ARGS)
{
    return run_edit(fcinfo, tin_insert);
}

PG_FUNCTION_INFO_V1(cadval_tin_delete);
Datum cadval_tin_delete(PG_FUNCTION_ARGS)
{
    return run_edit(fcinfo, tin_delete);
}

PG_FUNCTION_INFO_V1(cadval_tin_swap);
Datum cadval_tin_swap(PG_FUNCTION_ARGS)
{
    return run_edit(fcinfo, tin_swap);
}

PG_FUNCTION_INFO_V1(cadval_tin_tunnel);
Datum cadval_tin_tunnel(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Geometry tin = read_first(&arena, fcinfo);
    const Geometry a = read_other(&arena, fcinfo, 1, &tin), b = read_other(&arena, fcinfo, 2, &tin);

    return return_tin(&arena, tin_tunnel(&arena, &tin, &a, &b));
}

PG_FUNCTION_INFO_V1(cadval_tin_untunnel);
Datum cadval_tin_untunnel(PG_FUNCTION_ARGS)
{
    return run_edit(fcinfo, tin_untunnel);
}

PG_FUNCTION_INFO_V1(cadval_tin_to_solid);
Datum cadval_tin_to_solid(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Geometry tin = read_first(&arena, fcinfo);

    return return_tin(&arena, tin_to_solid(&arena, &tin, PG_GETARG_FLOAT8(1)));
}
