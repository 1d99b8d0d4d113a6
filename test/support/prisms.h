/* Parcels for the tests of pairs, built in a frame of their own and then placed. */
#ifndef CADVAL_PRISMS_H
#define CADVAL_PRISMS_H

#include "support/cells.h"

/* The same placement, after a move by `offset` along its own axes. */
Placement placement_moved(Placement placement, Vec3 offset);

/* Undoes a placement whose axes are of unit length. */
Vec3 placement_undo(const Placement *placement, Vec3 point);

/* Each adds a PolyhedralSurface. An outline runs anticlockwise, and its z is ignored. */
void shape_add_prism(Geometry *geometry, const Placement *placement, const Vec3 *outline,
                     int32_t count, double bottom, double top);
void shape_add_box(Geometry *geometry, const Placement *placement, Box3 box);

Geometry shape_box(Arena *arena, const Placement *placement, Box3 box);

/* A collection with a part for each box. */
Geometry shape_boxes(Arena *arena, const Placement *placement, const Box3 *boxes, int32_t count);

/* A 2D Polygon. The placement must be upright. */
Geometry shape_plan(Arena *arena, const Placement *placement, const Vec3 *outline, int32_t count);

#endif
