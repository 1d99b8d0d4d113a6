/* Recognising an upright prism, the usual shape of a flat, straight from a geometry's rings. */
#ifndef CADVAL_PAIR_PRISM_H
#define CADVAL_PAIR_PRISM_H

#include "kernel/geometry/geometry.h"

/*
 * The node of the floor, if the faces are exactly a level floor, the same outline as a ceiling and
 * one upright wall on each edge, whichever way each face runs. Such a solid is closed. Otherwise
 * NONE, which is also the answer for a large prism whose faces are in no order.
 */
int32_t prism_find_floor(const Arena *arena, const Geometry *geometry, Box3 box);

#endif
