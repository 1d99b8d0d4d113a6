/* The SQL functions that draw. */
#include "pg/glue.h"

#include "utils/builtins.h"

#include "kernel/draw/svg.h"

static const Geometry *optional_geometry(Arena *arena, FunctionCallInfo fcinfo, int index)
{
    if (index >= PG_NARGS() || PG_ARGISNULL(index))
        return NULL;

    Geometry *const geometry = ARENA_ARRAY(arena, Geometry, 1);

    *geometry = postgis_read(arena, PG_GETARG_DATUM(index));
    return geometry;
}

/* The geometries are the first arguments: the parcel, the highlight and perhaps another parcel. */
static Datum draw(FunctionCallInfo fcinfo, Subject subject)
{
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();

    GLUE_ARENA(arena);
    const Geometry parcel = postgis_read(&arena, PG_GETARG_DATUM(0));

    subject.parcel = &parcel;
    subject.highlight = optional_geometry(&arena, fcinfo, 1);
    subject.other = optional_geometry(&arena, fcinfo, 2);
    subject.is_geographic = postgis_srid_is_geographic(parcel.srid);
    if (subject.highlight)
        glue_check_same_srid(parcel.srid, subject.highlight->srid);
    if (subject.other)
        glue_check_same_srid(parcel.srid, subject.other->srid);

    text *const svg = cstring_to_text(svg_draw(&arena, &subject));

    arena_free(&arena);
    PG_RETURN_TEXT_P(svg);
}

PG_FUNCTION_INFO_V1(cadval_as_svg);
Datum cadval_as_svg(PG_FUNCTION_ARGS)
{
    return draw(fcinfo, (Subject){0});
}

PG_FUNCTION_INFO_V1(cadval_pair_as_svg);
Datum cadval_pair_as_svg(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(3) || PG_ARGISNULL(4))
        PG_RETURN_NULL();
    return draw(fcinfo, (Subject){.region = PG_GETARG_BOOL(3) ? REGION_SHARED : REGION_FIRST_ONLY,
                                  .tolerance = glue_tolerance_argument(fcinfo, 4)});
}
