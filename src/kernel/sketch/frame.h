/* Putting a window of a plane on the page, within a bound on the number of points. */
#ifndef CADVAL_SKETCH_FRAME_H
#define CADVAL_SKETCH_FRAME_H

#include "kernel/sketch/lot.h"

typedef struct ViewFrame {
    Arena *arena;
    CuttingPlane plane;
    Vec2 centre; /* the place in the plane that is at the middle of the page */
    SketchView view;
    int32_t points_left;
} ViewFrame;

typedef struct CastLot {
    const SketchLot *lot;
    ShapeRole role;
} CastLot;

/* The lots of a picture, each with the part that it plays. */
typedef ARRAY_OF(CastLot) Cast;

/* An empty view that shows all of the window, clear of the scale bar. */
ViewFrame frame_create(Arena *arena, ViewKind kind, CuttingPlane plane, Box2 window,
                       int32_t most_points);

Vec2 frame_place(const ViewFrame *frame, Vec2 point);

/* Adds each lot that shows, with small ones on top. Far neighbours go first if points run out. */
void frame_add_lots(ViewFrame *frame, Cast cast, double tolerance);

/* Adds a shape with no label, however many points are left. */
void frame_add_shape(ViewFrame *frame, ShapeRole role, const Contours *contours);

void frame_add_marker(ViewFrame *frame, Vec2 point);

/* The dimension is drawn `offset` units of the page to the left of its two ends. */
void frame_add_dimension(ViewFrame *frame, const Vec2 *ends, double offset);

#endif
