/* cadval.make_valid */
#include "pg/glue.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "kernel/repair/repair.h"

static Datum actions_array(Arena *arena, Actions actions)
{
    Datum *const texts = ARENA_ARRAY(arena, Datum, actions.count);

    for (int32_t i = 0; i < actions.count; i++)
        texts[i] = CStringGetTextDatum(actions.items[i]);
    return PointerGetDatum(construct_array(texts, actions.count, TEXTOID, -1, false, TYPALIGN_INT));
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
                      BoolGetDatum(repair.is_valid), actions_array(&arena, repair.actions)};
    bool nulls[lengthof(values)] = {false};

    arena_free(&arena);
    return glue_return_row(fcinfo, values, nulls);
}
