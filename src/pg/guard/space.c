/*
 * The constructor, text form and operator of cadval.space. PostgreSQL builds the refusal of an
 * exclusion constraint from the text form, which is why that is the label and not the geometry.
 */
#include "pg/guard/space.h"

#include "mb/pg_wchar.h"
#include "utils/lsyscache.h"

#include "kernel/geometry/ewkb.h"
#include "kernel/mesh/weld.h"
#include "kernel/pair/pair.h"

#define LONGEST_LABEL 120

int label_clipped_size(const text *label)
{
    return pg_mbcliplen(VARDATA_ANY(label), (int)VARSIZE_ANY_EXHDR(label), LONGEST_LABEL);
}

static Datum make_space(Datum geom, double tolerance, const text *label)
{
    GLUE_ARENA(arena);
    const size_t label_size = label ? label_clipped_size(label) : 0;
    bytea *const ewkb = postgis_ewkb(geom);
    const size_t ewkb_size = VARSIZE(ewkb) - VARHDRSZ;
    const Geometry geometry = ewkb_read(&arena, (const uint8_t *)VARDATA(ewkb), ewkb_size);
    const size_t size = offsetof(Space, data) + label_size + ewkb_size;
    Space *const space = palloc(size);

    *space = (Space){.version = SPACE_VERSION,
                     .has_label = label != NULL,
                     .label_size = (uint16)label_size,
                     .tolerance = tolerance,
                     .bounds = bounds_of_parcel(&arena, &geometry, tolerance)};
    SET_VARSIZE(space, size);
    if (label)
        memcpy(space->data, VARDATA_ANY(label), label_size);
    memcpy(space->data + label_size, VARDATA(ewkb), ewkb_size);
    pfree(ewkb);
    arena_free(&arena);
    return PointerGetDatum(space);
}

PG_FUNCTION_INFO_V1(cadval_space);
Datum cadval_space(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        PG_RETURN_NULL();
    return make_space(PG_GETARG_DATUM(0), glue_tolerance_argument(fcinfo, 1),
                      PG_ARGISNULL(2) ? NULL : PG_GETARG_TEXT_PP(2));
}

static PreparedParcel *prepared_of_space(Arena *arena, const Space *space, double tolerance)
{
    const Geometry geometry = ewkb_read(arena, (const uint8_t *)space->data + space->label_size,
                                        VARSIZE(space) - offsetof(Space, data) - space->label_size);

    return parcel_prepare(arena, &geometry, tolerance);
}

/* The greater tolerance holds, which is symmetric, and within what both keys were shrunk by. */
PG_FUNCTION_INFO_V1(cadval_space_clashes);
Datum cadval_space_clashes(PG_FUNCTION_ARGS)
{
    const Space *const a = space_of(PG_GETARG_DATUM(0)), *const b = space_of(PG_GETARG_DATUM(1));

    glue_check_same_srid(a->bounds.least_srid, b->bounds.least_srid);
    if (!bounds_may_clash(&a->bounds, &b->bounds))
        PG_RETURN_BOOL(false);

    GLUE_ARENA(arena);
    const double tolerance = greater(a->tolerance, b->tolerance);
    const bool clashes = pair_clashes(prepared_of_space(&arena, a, tolerance),
                                      prepared_of_space(&arena, b, tolerance), NULL);

    arena_free(&arena);
    PG_RETURN_BOOL(clashes);
}

PG_FUNCTION_INFO_V1(cadval_space_out);
Datum cadval_space_out(PG_FUNCTION_ARGS)
{
    const Space *const space = space_of(PG_GETARG_DATUM(0));
    const Vec3 centre = box3_centre(space->bounds.box);

    if (space->has_label)
        PG_RETURN_CSTRING(pnstrdup(space->data, space->label_size));
    if (isnan(centre.x))
        PG_RETURN_CSTRING(pstrdup("a parcel with no inside"));
    if (isnan(centre.z))
        PG_RETURN_CSTRING(psprintf("the parcel around %.10g %.10g", centre.x, centre.y));
    PG_RETURN_CSTRING(
        psprintf("the parcel around %.10g %.10g %.10g", centre.x, centre.y, centre.z));
}

/* PostgreSQL takes space('POLYGON(...)') for a cast, so the input is that of a geometry. */
PG_FUNCTION_INFO_V1(cadval_space_in);
Datum cadval_space_in(PG_FUNCTION_ARGS)
{
    Oid input, parameter;

    getTypeInputInfo(postgis_geometry_type(), &input, &parameter);
    return make_space(OidInputFunctionCall(input, PG_GETARG_CSTRING(0), parameter, -1),
                      DEFAULT_TOLERANCE, NULL);
}
