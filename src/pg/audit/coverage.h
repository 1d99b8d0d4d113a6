/*
 * The part of a register that a stage has read, when only_when spared it the rest. A gap can lead
 * away from the chosen rows, so the search for gaps notes where it had to look beyond that part.
 */
#ifndef CADVAL_PG_AUDIT_COVERAGE_H
#define CADVAL_PG_AUDIT_COVERAGE_H

#include "kernel/base/boxtree.h"

typedef ARRAY_OF(Box3) PlanBoxes; /* in plan, with z = 0 */

typedef struct Coverage {
    Arena *arena;
    BoxTree read; /* every parcel whose box meets one of these has been read */
    PlanBoxes missed;
} Coverage;

/* Adds the box to those missed, unless the boxes that were read cover it in plan. */
void coverage_require(Coverage *coverage, Box3 box);

#endif
