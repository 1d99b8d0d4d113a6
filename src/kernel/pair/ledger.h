/* The two sides of a subdivision, each as one union of parts, ready to be cut into cells. */
#ifndef CADVAL_PAIR_LEDGER_H
#define CADVAL_PAIR_LEDGER_H

#include "kernel/pair/bsp.h"
#include "kernel/pair/pair.h"

typedef struct Holding {
    PartUnion *parts;
    int32_t *owners; /* by part: its parcel */
    int32_t parcel_count;
    double volume;
    Box3 box; /* of its parcels, which may be endless */
} Holding;

typedef struct Ledger {
    Arena *arena;
    Holding cancelled, created;

    /*
     * It holds every parcel in plan, and every finite height. Above it nothing changes with height,
     * nor below it. There, only points that are within twice `layer` of it may be asked about.
     */
    Box3 box;
    double layer;

    double resolution;
    double depth; /* what counts as deeper than the tolerance */
    bool general_path_only;
} Ledger;

/* Raises FAILURE_ARGUMENT for a parcel that is neither sound nor empty. */
void ledger_check_parcels(Arena *arena, PreparedList list);

/* The lists must have passed that check. False if no parcel holds any space. */
bool ledger_open(Ledger *ledger, Arena *arena, PreparedList cancelled, PreparedList created,
                 double tolerance);

/* The points of a window that are deep inside one holding and as far outside the other. */
Region ledger_excess(const Ledger *ledger, Box3 window, const Holding *inside,
                     const Holding *outside);

#endif
