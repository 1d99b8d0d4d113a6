/* The connected pieces of one land that lie outside another. */
#ifndef CADVAL_LAND_PIECES_H
#define CADVAL_LAND_PIECES_H

#include "kernel/land/land.h"

/* Lots are named by their indexes in the array that land_union was given, in rising order. */
typedef struct LandPiece {
    double area;
    Box2 extent;
    Vec2 witness;       /* deeper than the tolerance inside the first land and outside the second */
    IndexArray holders; /* the lots of the first land that the piece is made of */
    IndexArray beside;  /* the lots of the second land that border it */
} LandPiece;

typedef ARRAY_OF(LandPiece) LandPieces;

/*
 * The pieces of `land` less `taken` that have a witness. A neck no wider than twice the tolerance
 * does not connect two pieces, so a sliver that rounding left along a boundary is part of none.
 */
LandPieces land_pieces_outside(Arena *arena, Land *land, Land *taken, double tolerance);

#endif
