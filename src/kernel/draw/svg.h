/* Pictures as SVG. */
#ifndef CADVAL_DRAW_SVG_H
#define CADVAL_DRAW_SVG_H

#include "kernel/draw/scene.h"

/* The limits on a picture's points keep its text below this. */
#define SVG_MAX_BYTES 300000

/*
 * One svg element, in ASCII. It has no ids, styles or links, so any number can stand in one page.
 * It draws whatever can be drawn of any value.
 */
const char *svg_draw(Arena *arena, const Subject *subject);

/* The nearest of eight points, such as "north-east", to radians anticlockwise from east. */
const char *svg_compass_point(double angle);

#endif
