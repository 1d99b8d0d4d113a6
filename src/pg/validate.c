/* The SQL functions that validate one parcel. */
#include "pg/glue.h"

#include "utils/builtins.h"

#include "kernel/check/validate.h"

static Findings find_faults(Arena *arena, FunctionCallInfo fcinfo)
{
    const Options options = glue_options_arguments(fcinfo, 1, 2);
    const Geometry geometry = postgis_read(arena, PG_GETARG_DATUM(0));

    return validate_parcel(arena, &geometry, postgis_srid_is_geographic(geometry.srid), &options);
}

/* The first point of a finding's location, with its coordinates to a tenth of a micrometre. */
static const char *first_point(const Finding *finding)
{
    const Vec3 point = finding->location->points.items[0];

    if (finding->location->has_z)
        return psprintf("%.14g %.14g %.14g", point.x, point.y, point.z);
    return psprintf("%.14g %.14g", point.x, point.y);
}

PG_FUNCTION_INFO_V1(cadval_validate);
Datum cadval_validate(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Findings findings = find_faults(&arena, fcinfo);

    glue_begin_rows(fcinfo);
    for (int32_t i = 0; i < findings.count; i++) {
        const Finding *const f = &findings.items[i];
        Datum values[] = {Int32GetDatum(f->code),
                          CStringGetTextDatum(fault_lookup(f->code)->name),
                          CStringGetTextDatum(f->message),
                          Int32GetDatum(f->part),
                          Int32GetDatum(f->face),
                          Float8GetDatum(f->measure),
                          f->location ? postgis_write(f->location) : 0};
        bool nulls[] = {false,       false, false, f->part == 0, f->face == 0, isnan(f->measure),
                        !f->location};

        glue_add_row(fcinfo, values, nulls);
    }
    arena_free(&arena);
    return 0;
}

PG_FUNCTION_INFO_V1(cadval_is_valid);
Datum cadval_is_valid(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Options options = glue_options_arguments(fcinfo, 1, 2);
    const Geometry geometry = postgis_read(&arena, PG_GETARG_DATUM(0));
    const bool is_valid =
        parcel_is_valid(&arena, &geometry, postgis_srid_is_geographic(geometry.srid), &options);

    arena_free(&arena);
    PG_RETURN_BOOL(is_valid);
}

PG_FUNCTION_INFO_V1(cadval_valid_reason);
Datum cadval_valid_reason(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Findings findings = find_faults(&arena, fcinfo);
    const Finding *const first = findings.items;
    const char *reason = "Valid Geometry";

    if (findings.count > 0)
        reason =
            psprintf("%s (%d): %s%s", fault_lookup(first->code)->name, first->code, first->message,
                     first->location ? psprintf(" [%s]", first_point(first)) : "");
    arena_free(&arena);
    PG_RETURN_TEXT_P(cstring_to_text(reason));
}

PG_FUNCTION_INFO_V1(cadval_assert_valid);
Datum cadval_assert_valid(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Findings findings = find_faults(&arena, fcinfo);
    const Finding *const first = findings.items;

    if (findings.count > 0)
        ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
                errmsg("parcel %s (%d)", fault_lookup(first->code)->summary, first->code),
                errdetail("%s%s%s",
                          first->location
                              ? psprintf("At POINT%s (%s)", first->location->has_z ? " Z" : "",
                                         first_point(first))
                              : "",
                          first->part > 1   ? psprintf(", in part %d: ", first->part)
                          : first->location ? ": "
                                            : "",
                          first->message),
                errhint("cadval.validate() lists every fault with its location."));
    arena_free(&arena);
    PG_RETURN_BOOL(true);
}

PG_FUNCTION_INFO_V1(cadval_faults);
Datum cadval_faults(PG_FUNCTION_ARGS)
{
    glue_begin_rows(fcinfo);
    for (const Fault *fault = fault_table; fault < fault_table + fault_count; fault++)
        glue_add_row(fcinfo,
                     (Datum[]){Int32GetDatum(fault->code), CStringGetTextDatum(fault->name),
                               CStringGetTextDatum(fault->summary),
                               CStringGetTextDatum(fault->remedy)},
                     (bool[4]){false});
    return 0;
}
