/* Lists of 2D parcels, for the questions about a subdivision that can be settled in plan. */
#ifndef CADVAL_PAIR_LAND_LISTS_H
#define CADVAL_PAIR_LAND_LISTS_H

#include "kernel/land/pieces.h"
#include "kernel/pair/pair.h"

/*
 * Finds the pieces of `inside` that lie outside `outside`, and the heights that they all span. It
 * does nothing, and returns false, unless the plan settles that: each parcel that holds space is a
 * 2D parcel or an upright prism, those inside have the same heights, and the others span them.
 * Where all are prisms it returns false too, as there is no arc to keep. Lots are named by their
 * places in the lists, which must have passed ledger_check_parcels.
 */
bool land_lists_excess(Arena *arena, PreparedList inside, PreparedList outside, double tolerance,
                       LandPieces *pieces, HeightLimits *heights);

#endif
