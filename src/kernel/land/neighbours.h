/* A cheap proof that two lots share no more than their common boundary. */
#ifndef CADVAL_LAND_NEIGHBOURS_H
#define CADVAL_LAND_NEIGHBOURS_H

#include "kernel/land/parts.h"

/* True only if all that the two share is lenses between arcs, none thicker than `thickness`. */
bool lands_only_adjoin(const Land *a, const Land *b, double thickness);

#endif
