/* Whether two unions of parts come near each other. */
#ifndef CADVAL_PAIR_PROXIMITY_H
#define CADVAL_PAIR_PROXIMITY_H

#include "kernel/pair/part_union.h"

/* Whether their boundaries are at most `reach` apart, or a part of one is inside the other. */
bool parts_come_within(const PartUnion *a, const PartUnion *b, double reach);

#endif
