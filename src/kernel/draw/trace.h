/* From a canvas back to lines, so that the picture is small and prints sharply. */
#ifndef CADVAL_DRAW_TRACE_H
#define CADVAL_DRAW_TRACE_H

#include "kernel/draw/canvas.h"

typedef struct PathPoint {
    int16_t x, y; /* on the page */
    uint8_t ink;
    bool starts; /* the pen is lifted on the way here */
} PathPoint;

typedef ARRAY_OF(PathPoint) Paths;

/* The inks of traced edges and lines. */
typedef enum Stroke {
    STROKE_SEAM = 1,
    STROKE_SHARP,
    STROKE_HIDDEN,
    STROKE_POINT /* a point, or a highlight too small to see by itself */
} Stroke;

/* What to trace of a figure, as bits. */
typedef enum Detail {
    DETAIL_LINES = 1, /* and points */
    DETAIL_SHARP_EDGES = 2,
    DETAIL_SEAMS = 4,
    DETAIL_HIDDEN = 8,
    DETAIL_SPECKS = 16
} Detail;

/* Each adds to `paths`. If that would make more than `limit` points, it adds none, and says so. */

/* The outlines of each ink's pixels, to be filled by the even-odd rule. */
bool trace_layer(const Canvas *canvas, const uint8_t *layer, int32_t limit, Paths *paths);

/* A figure's own exact edges and lines, cut where a face hides them. */
bool trace_figure(Canvas *canvas, const Figure *figure, unsigned detail, int32_t limit,
                  Paths *paths);

#endif
