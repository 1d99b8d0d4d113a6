/* cadval.make_valid */
#include "pg/glue.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "kernel/repair/repair.h"

/* If the repair gave up, the last line says why. */
static Datum actions_array(Arena *arena, const Repair *repair)
{
    Datum *const texts = ARENA_ARRAY(arena, Datum, repair->actions.count + 1);
    int32_t count = 0;

    for (; count < repair->actions.count; count++)
        texts[count] = CStringGetTextDatum(repair->actions.items[count]);
    if (repair->obstacle)
        texts[count++] = CStringGetTextDatum(repair->obstacle);
    return PointerGetDatum(construct_array(texts, count, TEXTOID, -1, false, TYPALIGN_INT));
}

PG_FUNCTION_INFO_V1(cadval_make_valid);
Datum cadval_make_valid(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Options options = glue_options_arguments(fcinfo, 1, 2);
    const Geometry geometry = postgis_read(&arena, PG_GETARG_DATUM(0));
    const Repair repair =
        repair_parcel(&arena, &geometry, postgis_srid_is_geographic(geometry.srid), &options);
    Datum values[] = {repair.actions.count > 0 ? postgis_write(&repair.geometry)
                                               : PG_GETARG_DATUM(0),
                      BoolGetDatum(repair.is_valid), actions_array(&arena, &repair)};
    bool nulls[lengthof(values)] = {false};

    arena_free(&arena);
    return glue_return_row(fcinfo, values, nulls);
}
