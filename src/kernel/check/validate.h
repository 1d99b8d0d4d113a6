/* Validation of one parcel. */
#ifndef CADVAL_CHECK_VALIDATE_H
#define CADVAL_CHECK_VALIDATE_H

#include "kernel/check/options.h"
#include "kernel/mesh/bending.h"

/* A value with more faults gets this many findings, and then an 829 that says so. */
#define MAX_FINDINGS 1000

typedef struct Finding {
    FaultCode code;
    int32_t part, face; /* from 1, or 0 where there is none */
    double measure;     /* NaN where there is none */
    const char *message;
    Geometry *location; /* in the input's SRID; null where the fault has no place */
} Finding;

typedef ARRAY_OF(Finding) Findings;

/*
 * Every fault that can be decided, ordered by part, code and face. `is_geographic` says whether the
 * geometry's SRID is longitude and latitude, which only the caller can know.
 */
Findings validate_parcel(Arena *arena, const Geometry *geometry, bool is_geographic,
                         const Options *options);

/* Whether validate_parcel finds nothing. It stops at the first fault. */
bool parcel_is_valid(Arena *arena, const Geometry *geometry, bool is_geographic,
                     const Options *options);

/* The limits past which a face gets a 203 or a 204. */
static inline BendLimits bend_limits_of(const Options *options)
{
    return (BendLimits){options_ignore(options, FAULT_NOT_FLAT) ? INFINITY : options->flatness,
                        options_ignore(options, FAULT_FOLDED) ? INFINITY : options->fold,
                        options->tolerance};
}

#endif
