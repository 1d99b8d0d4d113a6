/* Finding room on a view for the names of its lots. */
#ifndef CADVAL_SKETCH_LABELS_H
#define CADVAL_SKETCH_LABELS_H

#include "kernel/sketch/sketch.h"

/* The parts of the page that are written on already. */
typedef ARRAY_OF(Box2) TakenRoom;

typedef struct LabelPlace {
    Vec2 centre;
    double size;     /* of the letters, or 0 if there is no room */
    bool is_upright; /* it reads from the bottom up */
} LabelPlace;

/* About how wide a plain text is, in multiples of its size. */
double label_width(const char *text);

/*
 * The best place for the label of one shape, in letters between these two sizes. It takes that
 * room. A lot that the finding is about gets a label even if it is too small to hold one.
 */
LabelPlace label_place(Arena *arena, const SketchView *view, int32_t shape, double least,
                       double size, TakenRoom *taken);

#endif
