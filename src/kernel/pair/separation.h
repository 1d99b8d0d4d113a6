/* A quick proof that two small solids keep to their own sides of a plane. */
#ifndef CADVAL_PAIR_SEPARATION_H
#define CADVAL_PAIR_SEPARATION_H

#include "kernel/geometry/geometry.h"

/*
 * Whether, along the normal of some ring, their points overlap by no more than `overlap`. That
 * holds or not whatever their faces are, closed or open. False proves nothing.
 */
bool separation_exists(const Geometry *a, const Geometry *b, double overlap);

#endif
