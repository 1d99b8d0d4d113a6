/* A small elevation of a whole building, which shows where in it a fault is. */
#ifndef CADVAL_SKETCH_LOCATOR_H
#define CADVAL_SKETCH_LOCATOR_H

#include "kernel/sketch/frame.h"

/* The solids that are joined to this box, directly or through each other, judged by their boxes. */
SketchLots locator_find_building(Arena *arena, Cast cast, Box3 fault, double tolerance);

/* The building, which must have a lot, is seen from the south. Its storeys are drawn as bands. */
SketchView locator_draw(Arena *arena, SketchLots building, Box3 fault, double height);

#endif
