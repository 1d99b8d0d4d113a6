/* A view of a sketch as SVG, with its labels, its dimensions, a scale bar and north. */
#ifndef CADVAL_SKETCH_VIEW_SVG_H
#define CADVAL_SKETCH_VIEW_SVG_H

#include "kernel/base/markup.h"
#include "kernel/sketch/quantity.h"
#include "kernel/sketch/sketch.h"

/*
 * Adds one svg element for an HTML page. It has no ids, styles or links. A large view is to fill
 * the width of the page, and so has finer lines and letters.
 */
void view_write_svg(Markup *svg, const SketchView *view, LengthUnit unit, bool is_large);

#endif
