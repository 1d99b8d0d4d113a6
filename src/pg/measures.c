/* The SQL functions that count and measure one parcel. */
#include "pg/glue.h"

#include "utils/builtins.h"

#include "kernel/measure/measures.h"

static Datum number_or_null(FunctionCallInfo fcinfo, Arena *arena, double value)
{
    arena_free(arena);
    fcinfo->isnull = isnan(value);
    PG_RETURN_FLOAT8(value);
}

PG_FUNCTION_INFO_V1(cadval_volume);
Datum cadval_volume(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const double tolerance = glue_tolerance_argument(fcinfo, 1);
    const Geometry geometry = postgis_read(&arena, PG_GETARG_DATUM(0));

    return number_or_null(fcinfo, &arena, measure_volume(&arena, &geometry, tolerance));
}

PG_FUNCTION_INFO_V1(cadval_area);
Datum cadval_area(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Geometry geometry = postgis_read(&arena, PG_GETARG_DATUM(0));

    return number_or_null(fcinfo, &arena, measure_area(&arena, &geometry));
}

PG_FUNCTION_INFO_V1(cadval_flatness);
Datum cadval_flatness(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Geometry geometry = postgis_read(&arena, PG_GETARG_DATUM(0));

    return number_or_null(fcinfo, &arena, measure_flatness(&arena, &geometry));
}

/* A value with no faces gives false and not null, since a CHECK lets a null through. */
PG_FUNCTION_INFO_V1(cadval_is_flat);
Datum cadval_is_flat(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);

    options_check_limit(&arena, "flatness", PG_GETARG_FLOAT8(1));

    const Geometry geometry = postgis_read(&arena, PG_GETARG_DATUM(0));
    const bool is_flat = measure_flatness(&arena, &geometry) <= PG_GETARG_FLOAT8(1);

    arena_free(&arena);
    PG_RETURN_BOOL(is_flat);
}

static WatertightMethod method_named(const char *name)
{
    static const char *const names[] = {[WATERTIGHT_PARITY] = "parity",
                                        [WATERTIGHT_EDGE] = "edge",
                                        [WATERTIGHT_NODE] = "node",
                                        [WATERTIGHT_EULER] = "euler"};

    for (size_t i = 0; i < lengthof(names); i++)
        if (pg_strcasecmp(name, names[i]) == 0)
            return (WatertightMethod)i;
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("unknown method \"%s\"", name),
            errhint("The methods are parity, edge, node and euler."));
}

PG_FUNCTION_INFO_V1(cadval_is_watertight);
Datum cadval_is_watertight(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const double tolerance = glue_tolerance_argument(fcinfo, 1);
    const WatertightMethod method = method_named(text_to_cstring(PG_GETARG_TEXT_PP(2)));
    const Geometry geometry = postgis_read(&arena, PG_GETARG_DATUM(0));
    const bool is_watertight = measure_watertight(&arena, &geometry, tolerance, method);

    arena_free(&arena);
    PG_RETURN_BOOL(is_watertight);
}

PG_FUNCTION_INFO_V1(cadval_euler);
Datum cadval_euler(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const double tolerance = glue_tolerance_argument(fcinfo, 1);
    const Geometry geometry = postgis_read(&arena, PG_GETARG_DATUM(0));
    Euler e;
    const bool is_counted = measure_euler(&arena, &geometry, tolerance, &e);
    Datum values[] = {Int32GetDatum(e.vertices),    Int32GetDatum(e.edges),  Int32GetDatum(e.faces),
                      Int32GetDatum(e.inner_rings), Int32GetDatum(e.shells), Int32GetDatum(e.genus),
                      Int32GetDatum(e.residual)};
    bool nulls[] = {false, false, false, false, false, !e.is_defined, !e.is_defined};

    arena_free(&arena);
    if (!is_counted)
        PG_RETURN_NULL();
    return glue_return_row(fcinfo, values, nulls);
}

PG_FUNCTION_INFO_V1(cadval_describe);
Datum cadval_describe(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const double tolerance = glue_tolerance_argument(fcinfo, 1);
    const Geometry geometry = postgis_read(&arena, PG_GETARG_DATUM(0));
    Description d;
    const bool is_counted = measure_description(&arena, &geometry, tolerance, &d);
    Datum values[] = {Int32GetDatum(d.parts),         Int32GetDatum(d.vertices),
                      Int32GetDatum(d.edges),         Int32GetDatum(d.border_edges),
                      Int32GetDatum(d.holes),         Int32GetDatum(d.faces),
                      Int32GetDatum(d.triangles),     Int32GetDatum(d.quads),
                      Int32GetDatum(d.nonflat_faces), Int32GetDatum(d.intersecting_pairs),
                      Int32GetDatum(d.min_degree),    Int32GetDatum(d.max_degree),
                      BoolGetDatum(d.is_manifold),    BoolGetDatum(d.is_outward)};
    bool nulls[lengthof(values)] = {[lengthof(values) - 1] = !d.is_closed};

    arena_free(&arena);
    if (!is_counted)
        PG_RETURN_NULL();
    return glue_return_row(fcinfo, values, nulls);
}
