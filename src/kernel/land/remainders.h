/* What is left of one land outside another, in connected regions, slivers included. */
#ifndef CADVAL_LAND_REMAINDERS_H
#define CADVAL_LAND_REMAINDERS_H

#include "kernel/land/overlay.h"

typedef struct Remainder {
    double area;
    Land *shape;              /* its curves are those of the edges, in the same order */
    const OutlineEdge *edges; /* the region is on their left */
    int32_t edge_count;
} Remainder;

typedef ARRAY_OF(Remainder) Remainders;

/* As witness_depth, but never so little that gathering points into nodes could matter. */
double remainder_depth(double tolerance, Box2 box);

/*
 * Regions are parted at each neck that has no room for a point of this depth, and those that are
 * too small to hold such a point are left out.
 */
Remainders remainders_find(Arena *arena, const Land *land, const Land *taken, double depth);

/* Whether the region has a point this deep inside `land` and as far outside `taken`. */
bool remainder_find_witness(const Remainder *remainder, Land *land, Land *taken, double depth,
                            Vec2 *witness);

/* The lots of `taken` that border the region, each once, in rising order. */
IndexArray remainder_lots_beside(Arena *arena, const Remainder *remainder);

/* Sorts the indexes, and leaves each of them in once. */
void indexes_make_distinct(Arena *arena, IndexArray *indexes);

#endif
