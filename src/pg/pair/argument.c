/*
 * A kept argument is known again by its stored bytes, before any decompression. For a value that is
 * stored out of line those are its TOAST pointer, so the test costs nothing however large it is.
 */
#include "pg/pair/argument.h"

#include "access/detoast.h"
#include "nodes/primnodes.h"
#include "utils/memutils.h"

#include "kernel/geometry/arcs.h"

/* In bytes, uncompressed. A smaller value is not worth keeping, unless its arcs make it large. */
#define LARGE_VALUE 4096

#define KEPT_PER_ARGUMENT 4

typedef struct Kept {
    struct varlena *key; /* null while the slot is empty or being filled */
    double tolerance;
    uint64 last_used;
    MemoryContext context;
    Host host;
    Arena arena;
    ParcelArgument argument;
} Kept;

typedef struct Cache {
    Kept kept[2][KEPT_PER_ARGUMENT];
    uint64 clock;
} Cache;

static const char *const names[2] = {"a", "b"};

ParcelArgument argument_read(Arena *arena, Datum datum, double tolerance, const char *name)
{
    const Geometry geometry = postgis_read(arena, datum);

    if (postgis_srid_is_geographic(geometry.srid))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("argument %s is in longitude and latitude (SRID %d)", name, geometry.srid),
                errhint("Project it with ST_Transform, so that x, y and z are in one unit."));
    return (ParcelArgument){parcel_prepare(arena, &geometry, tolerance), geometry.srid,
                            !geometry.has_z && geometry_has_curves(&geometry)};
}

/* A parameter will not do: PL/pgSQL changes its value and keeps the lookup data. */
static bool is_constant(FunctionCallInfo fcinfo, int index)
{
    const Node *const call = fcinfo->flinfo->fn_expr;

    return call && IsA(call, FuncExpr) && IsA(list_nth(((FuncExpr *)call)->args, index), Const);
}

static bool has_key(const Kept *kept, const struct varlena *value)
{
    return VARSIZE_ANY(kept->key) == VARSIZE_ANY(value) &&
           memcmp(kept->key, value, VARSIZE_ANY(value)) == 0;
}

static Kept *find_kept(FunctionCallInfo fcinfo, int index, double tolerance)
{
    Cache *const cache = fcinfo->flinfo->fn_extra;

    for (int i = 0; cache && i < KEPT_PER_ARGUMENT; i++) {
        Kept *const kept = &cache->kept[index][i];

        if (kept->key && kept->tolerance == tolerance &&
            (is_constant(fcinfo, index) || has_key(kept, PG_GETARG_RAW_VARLENA_P(index)))) {
            kept->last_used = ++cache->clock;
            return kept;
        }
    }
    return NULL;
}

/* Empties the slot that was used longest ago. */
static Kept *take_slot(FmgrInfo *function, int index)
{
    if (!function->fn_extra)
        function->fn_extra = MemoryContextAllocZero(function->fn_mcxt, sizeof(Cache));

    Cache *const cache = function->fn_extra;
    Kept *kept = cache->kept[index];

    for (int i = 1; i < KEPT_PER_ARGUMENT; i++)
        if (cache->kept[index][i].last_used < kept->last_used)
            kept = &cache->kept[index][i];
    kept->key = NULL;
    kept->last_used = ++cache->clock;
    if (kept->context)
        MemoryContextReset(kept->context);
    else
        kept->context = AllocSetContextCreate(function->fn_mcxt, "cadval prepared parcel",
                                              ALLOCSET_DEFAULT_SIZES);
    kept->host = glue_host_in(kept->context);
    kept->arena = arena_create(&kept->host, NULL, 0);
    return kept;
}

ParcelArgument argument_get(FunctionCallInfo fcinfo, int index, Arena *arena, double tolerance)
{
    const Datum datum = PG_GETARG_DATUM(index);
    const struct varlena *const value = PG_GETARG_RAW_VARLENA_P(index);

    /* A pointer into memory says nothing of what it points at. */
    if (!fcinfo->flinfo || (VARATT_IS_EXTERNAL(value) && !VARATT_IS_EXTERNAL_ONDISK(value)))
        return argument_read(arena, datum, tolerance, names[index]);

    Kept *kept = find_kept(fcinfo, index, tolerance);

    if (kept)
        return kept->argument;
    if (toast_raw_datum_size(datum) < LARGE_VALUE) {
        const ParcelArgument small = argument_read(arena, datum, tolerance, names[index]);

        if (!small.has_arcs)
            return small;
    }
    kept = take_slot(fcinfo->flinfo, index);
    kept->argument = argument_read(&kept->arena, datum, tolerance, names[index]);
    kept->tolerance = tolerance;
    kept->key =
        memcpy(MemoryContextAlloc(kept->context, VARSIZE_ANY(value)), value, VARSIZE_ANY(value));
    return kept->argument;
}

Datum point_datum(Arena *arena, Vec3 at, int32_t srid, bool has_z)
{
    Geometry point = geometry_create(arena, srid, has_z, false);

    geometry_add_point(&point, at);
    return postgis_write(&point);
}
