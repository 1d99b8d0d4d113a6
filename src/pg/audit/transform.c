#include "pg/audit/transform.h"

#include "access/xact.h"
#include "executor/spi.h"
#include "utils/resowner.h"

static Datum query_transform(Datum points, int32_t srid)
{
    Oid type = postgis_geometry_type();
    bool is_null;

    SPI_connect();
    if (SPI_execute_with_args(
            psprintf("SELECT %s.st_transform($1, %d)", postgis_schema_sql(), srid), 1, &type,
            &points, NULL, true, 1) != SPI_OK_SELECT)
        elog(ERROR, "could not transform the audit's boxes");

    const Datum result = SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1, &is_null);
    const Datum kept = is_null ? 0 : SPI_datumTransfer(result, false, -1);

    SPI_finish();
    return kept;
}

/* Zero if PostGIS raises an error, as it does for an unknown SRID or a point off the map. */
static Datum try_transform(Datum points, int32_t srid)
{
    MemoryContext caller = CurrentMemoryContext;
    ResourceOwner owner = CurrentResourceOwner;
    volatile Datum result = 0;

    BeginInternalSubTransaction(NULL);
    MemoryContextSwitchTo(caller);
    PG_TRY();
    result = query_transform(points, srid);
    ReleaseCurrentSubTransaction();
    PG_CATCH();
    MemoryContextSwitchTo(caller);

    ErrorData *const error = CopyErrorData();

    FlushErrorState();
    RollbackAndReleaseCurrentSubTransaction();
    CurrentResourceOwner = owner;
    if (ERRCODE_TO_CATEGORY(error->sqlerrcode) == ERRCODE_OPERATOR_INTERVENTION)
        ReThrowError(error);
    PG_END_TRY();
    MemoryContextSwitchTo(caller);
    CurrentResourceOwner = owner;
    return result;
}

bool points_transform(Arena *arena, Vec3 *points, int32_t count, int32_t from_srid, int32_t to_srid)
{
    if (from_srid <= 0 || to_srid <= 0 || IsInParallelMode())
        return false;

    Geometry line = geometry_create(arena, from_srid, false, false);

    geometry_add_line(&line, points, count);

    const Datum given = postgis_write(&line);
    Datum transformed = try_transform(given, to_srid);

    /* PROJ 9.8 fails on first finding that a datum's grid is not installed, then does without. */
    if (!transformed)
        transformed = try_transform(given, to_srid);
    if (!transformed)
        return false;
    line = postgis_read(arena, transformed);
    if (line.points.count != count || geometry_find_non_finite_point(&line) != NONE)
        return false;
    memcpy(points, line.points.items, count * sizeof *points);
    return true;
}
