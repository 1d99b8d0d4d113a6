/* The border of a TIN. */
#ifndef CADVAL_TIN_BORDER_H
#define CADVAL_TIN_BORDER_H

#include "kernel/tin/terrain.h"

/* For a terrain just read, whose triangles all have the view of the ground. */
Cover border_cover(const Terrain *terrain);

/* Whether the border winds round the point in plan, or passes through it. */
bool border_surrounds(const Terrain *terrain, Vec3 point);

/*
 * Joins a point outside to the edges of the border that it sees, and makes them pending. `seen` is
 * one of those, with the void on its left, under COVER_CONVEX. Otherwise it is NONE.
 */
void border_reach(Terrain *terrain, QuadEdge seen, Vec3 point);

/* Adds the triangle of an edge of the border and the next, if the rest of the border is clear. */
bool border_fill_corner(Terrain *terrain, QuadEdge edge);

#endif
