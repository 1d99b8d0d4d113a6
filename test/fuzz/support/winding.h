/*
 * An oracle for "inside" that shares nothing with the kernel's: the solid angle that a value's
 * rings subtend at a point, each ring taken as a fan. It needs no welding and no triangulation.
 */
#ifndef CADVAL_WINDING_H
#define CADVAL_WINDING_H

#include "fuzz/support/shapes.h"

#define SAMPLE_COUNT 48

/* A sample this far from every face is on the same side whichever way a face is triangulated. */
#define CLEAR_DISTANCE 0.1

typedef struct Winding {
    int number;
    bool is_clear; /* no face is within CLEAR_DISTANCE */
} Winding;

Winding winding_at(const Geometry *geometry, Vec3 point);

/* Points spread over the recipes' grid, and more thickly where the cell solids are. */
Vec3 sample_point(const Placement *placement, int index);

#endif
