/* One geometry for a parcel whose object has several, such as one for each level of detail. */
#ifndef CADVAL_FORMATS_SHAPE_CHOICE_H
#define CADVAL_FORMATS_SHAPE_CHOICE_H

#include "kernel/formats/document.h"

/* From worst to best. Points and lines are no parcel. */
typedef enum ShapeRank {
    SHAPE_NONE,
    SHAPE_AREA,
    SHAPE_SURFACE,
    SHAPE_SOLID
} ShapeRank;

typedef struct ShapeChoice {
    Geometry whole;
    ShapeRank rank;
    double lod;
    int32_t offered, kept;
} ShapeChoice;

ShapeChoice shape_choice_begin(Arena *arena);

/* The best rank wins, and then the highest level of detail. Equals are the parts of one parcel. */
void shape_choice_offer(ShapeChoice *choice, Document *document, const char *at,
                        const Geometry *geometry, bool is_solid, Span lod);

/* The result has no nodes if no area, surface or solid was offered. */
Geometry shape_choice_end(ShapeChoice *choice);

/* Counts what the choices of a file leave out, for one notice of each kind. */
typedef struct ShapesLeftOut {
    int32_t shapes, objects;
    const char *first_shape, *first_object;
} ShapesLeftOut;

void shapes_left_out_count(ShapesLeftOut *left_out, const ShapeChoice *choice, const char *at);
void shapes_left_out_tell(const ShapesLeftOut *left_out, Document *document);

#endif
