/* Circular arcs, replaced by chords. */
#ifndef CADVAL_GEOMETRY_ARCS_H
#define CADVAL_GEOMETRY_ARCS_H

#include "kernel/geometry/geometry.h"

bool geometry_has_curves(const Geometry *geometry);

/*
 * The value with each curved type turned into its straight one. Chords stray from their arc by at
 * most a twentieth of the tolerance, but are kept longer than twice the tolerance so that they do
 * not weld. An arc gets the same chords in either direction, so neighbours that share it still do.
 * M is dropped. The value must have no non-finite point.
 */
Geometry geometry_linearise(Arena *arena, const Geometry *geometry, double tolerance);

/* How far those chords do stray. It is more than that where their number reaches its limit. */
double geometry_chord_error(const Geometry *geometry, double tolerance);

/* The box grown in plan to hold the arcs of the value, which must have no non-finite point. */
Box3 geometry_box_with_arcs(const Geometry *geometry, Box3 box);

#endif
