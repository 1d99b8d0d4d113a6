/* Mending a parcel without moving its boundary by more than the tolerance. */
#ifndef CADVAL_REPAIR_REPAIR_H
#define CADVAL_REPAIR_REPAIR_H

#include "kernel/check/options.h"
#include "kernel/geometry/geometry.h"

typedef ARRAY_OF(const char *) Actions;

typedef struct Repair {
    Geometry geometry; /* the input itself when there are no actions */
    bool is_valid;     /* as parcel_is_valid finds it, with the same options */
    Actions actions;
    const char *obstacle; /* why the result is not valid, as a line like an action; else null */
} Repair;

/*
 * Takes any geometry. Valid input gets no action, and nor does any result when it is repaired
 * again. Every vertex of the result is a point of the input. `is_geographic` is as for
 * validate_parcel.
 */
Repair repair_parcel(Arena *arena, const Geometry *geometry, bool is_geographic,
                     const Options *options);

#endif
