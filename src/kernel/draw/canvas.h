/*
 * A grid of pixels over the page, each with the depth of the nearest face. Deciding what is in
 * front pixel by pixel is right for faces that cross or overlap in a cycle, where no order of whole
 * faces is, and it needs no triangles, which a faulty face does not have.
 */
#ifndef CADVAL_DRAW_CANVAS_H
#define CADVAL_DRAW_CANVAS_H

#include "kernel/draw/camera.h"

typedef struct Canvas {
    Arena *arena;
    Camera camera;
    int32_t pixel; /* its side, in the page's units */
    int32_t width, height;
    float *depth;      /* the z of the nearest face, or minus infinity */
    int64_t work_left; /* below zero, scans stop and the picture is incomplete */
} Canvas;

/* The pixels `from` up to `to` of one row, as indexes into the grid. */
typedef struct PixelRun {
    int32_t from, to;
    double z, slope; /* at the first pixel, and from each to the next */
} PixelRun;

typedef void (*SpanVisitor)(void *context, PixelRun span);

/* `pixel` must divide both sides of the page. */
Canvas canvas_create(Arena *arena, Camera camera, int32_t pixel, int64_t work_limit);

/* A zeroed byte for each pixel. */
uint8_t *canvas_layer(const Canvas *canvas);

/* Visits the pixels whose centres the face covers, by the even-odd rule. */
void canvas_scan_face(Canvas *canvas, const Mesh *mesh, int32_t face, SpanVisitor visit,
                      void *context);

/* The pixel at a place on the page. It is never on the grid's border. */
int32_t canvas_pixel_at(const Canvas *canvas, Vec3 place);

/* Whether no face hides a place on the page. A point on a visible face or edge is visible. */
bool canvas_shows(const Canvas *canvas, Vec3 place);

#endif
