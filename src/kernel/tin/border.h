/* The border of a TIN. */
#ifndef CADVAL_TIN_BORDER_H
#define CADVAL_TIN_BORDER_H

#include "kernel/tin/terrain.h"

/*
 * Finds how the TIN lies in plan. It must not have been edited, and all its triangles must have the
 * view of the ground.
 */
Cover border_cover(const Terrain *terrain);

/* Whether the border winds round the point in plan, or passes through it. */
bool border_surrounds(const Terrain *terrain, Vec3 point);

/*
 * Joins a point outside the TIN to the border edges that it sees, and adds them to the pending
 * list. Under COVER_CONVEX, `seen` is one of those edges, with the void on its left. Otherwise it
 * is NONE.
 */
void border_reach(Terrain *terrain, QuadEdge seen, Vec3 point);

/*
 * Adds a triangle between a border edge and the next one. Returns false if the rest of the border
 * is in the way.
 */
bool border_fill_corner(Terrain *terrain, QuadEdge edge);

#endif
