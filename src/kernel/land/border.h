/* The boundary of a land that has several parts. */
#ifndef CADVAL_LAND_BORDER_H
#define CADVAL_LAND_BORDER_H

#include "kernel/land/parts.h"

/* As curve_set_search, over the stretches of sides that no other part lies on or against. */
bool land_search_border(Land *land, Box2 box, CurveVisitor visit, void *context);

typedef struct LotSide {
    const Curve *curve;
    int32_t lot;
} LotSide;

typedef ARRAY_OF(LotSide) LotSides;

/*
 * The sides that meet the window, less those that two parts share exactly. It is cheaper than the
 * border, and holds all of it.
 */
LotSides land_unshared_sides(Arena *arena, const Land *land, Box2 window);

#endif
