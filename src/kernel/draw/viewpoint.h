/* Choosing where to look from. */
#ifndef CADVAL_DRAW_VIEWPOINT_H
#define CADVAL_DRAW_VIEWPOINT_H

#include "kernel/draw/camera.h"

/*
 * Tries the four corners of the building, from above and from below, on a coarse canvas, and takes
 * the one that shows most of the highlight, or of the less visible of two parcels.
 */
Camera viewpoint_choose(Arena *arena, const Scene *scene);

#endif
