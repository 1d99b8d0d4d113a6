/* Looking for a point that lies deep on the wanted sides of two unions of parts. */
#ifndef CADVAL_PAIR_DEPTH_H
#define CADVAL_PAIR_DEPTH_H

#include "kernel/base/rounding.h"
#include "kernel/pair/bsp.h"

/* A depth that is more than the tolerance by more than rounding, and that chords cannot make. */
static inline double depth_beyond(double tolerance, double chord_error, double resolution)
{
    return greater(tolerance * (1 + SLACK_OF_MEASURE), chord_error) + 4 * resolution;
}

/*
 * Finds a point of the window that is further from each boundary than its condition's depth. It
 * finds one whenever some point is further than SLAB_REACH times that, or 1.003 times where the
 * nearest boundary is flat. A depth of zero asks only for the side.
 */
bool depth_find_point(const Arena *arena, const Region *region, Box3 window, Vec3 *point);

/* The same for a cell that no boundary crosses. */
bool depth_find_in_cell(const Arena *arena, const Region *region, Cell cell, Vec3 *point);

/* Visits convex pieces of such a cell that together are all of its deep points. */
void depth_visit_deep_pieces(const Arena *arena, const Region *region, Cell cell, CellVisitor visit,
                             void *context);

#endif
