/* Swapping the diagonals of a TIN. */
#ifndef CADVAL_TIN_FLIPS_H
#define CADVAL_TIN_FLIPS_H

#include "kernel/tin/terrain.h"

/* Returns the edge from a to b, or NONE. The time depends on whichever vertex has fewer edges. */
QuadEdge terrain_edge_between(const Terrain *terrain, int32_t a, int32_t b);

/* Whether swapping the edge would give the surface one edge twice. */
bool terrain_swap_doubles_edge(const Terrain *terrain, QuadEdge edge);

void terrain_swap_edge(Terrain *terrain, QuadEdge edge);

/*
 * Swaps the pending edges, and those that this upsets, until each is Delaunay in its view. With a
 * mark, only edges between faces that have it are swapped. With NONE, each pending edge must have
 * one new vertex as its apex, and only edges opposite that vertex are swapped.
 */
void terrain_restore_delaunay(Terrain *terrain, int32_t mark);

#endif
