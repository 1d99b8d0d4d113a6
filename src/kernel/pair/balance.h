/* Whether the parcels that a plan creates fill the space of those that it cancels. */
#ifndef CADVAL_PAIR_BALANCE_H
#define CADVAL_PAIR_BALANCE_H

#include "kernel/pair/pair.h"

typedef struct Imbalance {
    bool exists; /* deeper than the tolerance */
    Vec3 at;
    double volume; /* slivers of solids included, so it can be above zero where none exists */
} Imbalance;

typedef struct Balance {
    double cancelled_volume, created_volume;
    Imbalance gap, clash, outside; /* space that n created parcels share counts n - 1 times */
} Balance;

/* Raises FAILURE_ARGUMENT for a parcel that is neither sound nor empty. */
Balance balance_compute(Arena *arena, PreparedList cancelled, PreparedList created,
                        double tolerance);

#endif
