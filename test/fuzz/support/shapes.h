/*
 * Turns fuzz bytes into parcels. Random EWKB is seldom a closed surface, so most inputs are read as
 * a recipe instead: boxes, prisms, pyramids, cell solids and loose faces on a small grid, where
 * touching and coplanar faces are the normal case, then some damage, then a placement.
 */
#ifndef CADVAL_SHAPES_H
#define CADVAL_SHAPES_H

#include "fuzz/support/fuzz.h"
#include "kernel/check/options.h"
#include "support/cells.h"

/* A recipe's corners lie from 0 to SHAPE_GRID - 1, before damage. */
#define SHAPE_GRID 8

typedef struct Shape {
    Geometry geometry;
    Geometry reordered; /* the same, with the faces of each member in reverse order */
    bool is_recipe;     /* not raw EWKB, so its coordinates are of ordinary size */
    const Cells *cells; /* if it is exactly the boundary of these cells, else null */
} Shape;

Placement input_placement(Input *input);
double input_tolerance(Input *input);
Options input_options(const Arena *arena, Input *input);
Shape input_shape(Arena *arena, Input *input, const Placement *placement);

#endif
