/* The size of a parcel as it is seen from above. */
#ifndef CADVAL_PAIR_SIZE_IN_PLAN_H
#define CADVAL_PAIR_SIZE_IN_PLAN_H

#include "kernel/pair/pair.h"

typedef struct SizeInPlan {
    double area, perimeter;
} SizeInPlan;

/*
 * Of the ground that a solid stands over, counted once however many storeys stand there. Raises
 * FAILURE_ARGUMENT for a parcel that is neither sound nor empty.
 */
SizeInPlan prepared_outline_size(PreparedParcel *prepared);

#endif
