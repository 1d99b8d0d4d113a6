/* A scene as flat shapes on the page, whose number has a bound whatever the scene. */
#ifndef CADVAL_DRAW_PICTURE_H
#define CADVAL_DRAW_PICTURE_H

#include "kernel/draw/paint.h"
#include "kernel/draw/trace.h"

typedef struct Picture {
    Camera camera;
    int32_t pixel; /* of the canvas that the fills were traced from */

    /* From the bottom up. */
    Paths surfaces;   /* fills, whose inks are palettes and shades */
    Paths edges;      /* strokes of the parcels */
    Paths marks;      /* fills, whose inks are marks */
    Paths highlights; /* strokes of the highlight */
} Picture;

/* Where there is too much, it drops seams, then edges, then detail, but never the highlight. */
Picture picture_draw(Arena *arena, const Scene *scene);

#endif
