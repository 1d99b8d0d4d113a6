/* Choosing the views of a piece of a fault. */
#ifndef CADVAL_SKETCH_COMPOSE_H
#define CADVAL_SKETCH_COMPOSE_H

#include "kernel/sketch/site.h"

/*
 * A piece of space gets a close-up across its thinnest way, a plan at its height, and a locator if
 * it is in a building. A flaw of a 2D parcel gets a plan, and a close-up if it is small. The result
 * has no views if there is nothing to draw.
 */
SketchPiece compose_piece(Arena *arena, const FaultSite *site, double tolerance);

#endif
