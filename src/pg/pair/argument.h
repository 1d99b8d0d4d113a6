/* Parcels as the arguments of SQL functions. */
#ifndef CADVAL_PG_PAIR_ARGUMENT_H
#define CADVAL_PG_PAIR_ARGUMENT_H

#include "pg/glue.h"

#include "kernel/pair/pair.h"

typedef struct ParcelArgument {
    PreparedParcel *prepared;
    int32_t srid;
    bool has_arcs;
} ParcelArgument;

/* Raises 22023 for longitude and latitude, in which a tolerance or a volume means nothing. */
ParcelArgument argument_read(Arena *arena, Datum datum, double tolerance, const char *name);

/*
 * Argument 0 or 1 of a call. A large or curved one is kept with the function's lookup data, so that
 * it is prepared once however many rows it is compared with. A small one is read into `arena`.
 */
ParcelArgument argument_get(FunctionCallInfo fcinfo, int index, Arena *arena, double tolerance);

static inline bool has_heights(const PreparedParcel *prepared)
{
    return isfinite(prepared_box(prepared).min.z);
}

Datum point_datum(Arena *arena, Vec3 at, int32_t srid, bool has_z);

#endif
