/* The checks of a 2D parcel that take its arcs as arcs. */
#ifndef CADVAL_CHECK_LAND_CHECKS_H
#define CADVAL_CHECK_LAND_CHECKS_H

#include "kernel/check/validation.h"
#include "kernel/land/land.h"

/* The value as land, or null unless it is a 2D parcel that the options accept. */
const Land *land_to_check(const Validation *v, const Geometry *geometry);

/* A short cut. If it is true, no check would find a fault in the parcel. */
bool is_land_and_sound(const Validation *v, const Land *land);

/*
 * Checks the part in hand, whose chords are in `mesh`. It does nothing, and returns false, for a
 * part with straight sides that the checks of any face judge rightly.
 */
bool check_land_part(Validation *v, const Land *land, Mesh *mesh);

#endif
