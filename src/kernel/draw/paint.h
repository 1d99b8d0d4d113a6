/* Filling the layers of a canvas: a byte for each pixel, which names its ink, or 0 for none. */
#ifndef CADVAL_DRAW_PAINT_H
#define CADVAL_DRAW_PAINT_H

#include "kernel/draw/canvas.h"

#define SHADES 32

/* Faces this close, on the page, are in one plane. A front then wins, or else the first. */
#define DEPTH_TIE 0.05

/* The layer of surfaces holds palette * SHADES + shade, with shade 0 the darkest. */
typedef enum Palette {
    PALETTE_PARCEL = 1,
    PALETTE_OTHER,
    PALETTE_BACK, /* the side of a face that belongs inside */
    PALETTE_LINE,
    PALETTE_END
} Palette;

/* The layer of marks lies over the surfaces. A greater mark replaces a lesser. */
typedef enum Mark {
    MARK_HIDDEN = 1,
    MARK_REGION,
    MARK_VISIBLE,
    MARK_END
} Mark;

/* Returns the layer of surfaces, and sets the depths, which all later painting needs. */
uint8_t *paint_surfaces(Canvas *canvas, const Scene *scene);

void paint_face_marks(Canvas *canvas, const Figure *figure, uint8_t *marks);

/* Marks the scene's region on a blank layer, as if all else were glass (region.c). */
void paint_region(Canvas *canvas, const Scene *scene, uint8_t *marks);

/* Paints a figure's points and lines, and its edges too if asked, where that raises the ink. */
void paint_lines(Canvas *canvas, const Figure *figure, bool with_edges, uint8_t visible,
                 uint8_t hidden, uint8_t *layer);

#endif
