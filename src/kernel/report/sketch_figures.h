/* A sketch as figures with captions. */
#ifndef CADVAL_REPORT_SKETCH_FIGURES_H
#define CADVAL_REPORT_SKETCH_FIGURES_H

#include "kernel/base/markup.h"
#include "kernel/report/finding.h"
#include "kernel/sketch/sketch.h"

/* The swatches of a key. The blue one comes first. */
#define KEY_BLUE "<span class=\"blue\"></span>"
#define KEY_SAND " <span class=\"sand\"></span>"
#define KEY_RED " <span class=\"red\"></span>"
#define KEY_GREY " <span class=\"grey\"></span>"
#define KEY_DASHED " <span class=\"dashed\"></span>"
#define KEY_RING " <span class=\"ring\"></span>"

void sketch_figure_write(Markup *page, const SketchView *view, LengthUnit unit, bool is_large);

/* For each piece, its dimensions in words and a row of figures. */
Illustration sketch_figures(Arena *arena, const ReportFinding *finding, const Sketch *sketch);

#endif
