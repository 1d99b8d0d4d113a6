/*
 * The pairs of spaces that the survey of this transaction has found not to clash. PostgreSQL then
 * checks the new constraint by asking about each of them twice more, and that would be the largest
 * part of the time for which enforce locks a table.
 */
#ifndef CADVAL_PG_GUARD_CLEARED_PAIRS_H
#define CADVAL_PG_GUARD_CLEARED_PAIRS_H

#include "pg/guard/space.h"

/* Once maintenance_work_mem is used up, further pairs are not remembered. */
void cleared_pairs_add(const Space *a, const Space *b);

/* The order of the two does not matter. */
bool cleared_pairs_hold(const Space *a, const Space *b);

#endif
