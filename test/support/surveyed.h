/* Sloping lots as a survey delivers them: sound on paper, then turned, put on the map and rounded.
 */
#ifndef CADVAL_SURVEYED_H
#define CADVAL_SURVEYED_H

#include "kernel/geometry/geometry.h"
#include "support/harness.h"

typedef enum LotShape {
    LOT_HOUSE,
    LOT_WEDGE,
    LOT_RAMP,
    LOT_CUT,     /* a box cut by several planes */
    LOT_TERRAIN, /* a lot under a triangulated terrain */
    LOT_SLOPE,   /* the same, where the terrain is one plane and the lot thins out beneath it */
    LOT_SHAPES
} LotShape;

typedef struct SurveyRecipe {
    LotShape shape;
    double grid;
    bool has_extra_vertices; /* along its edges, in both faces of each */
    bool is_tilted;          /* it is turned about any axis, and not only about the vertical */
} SurveyRecipe;

typedef struct SurveyedLot {
    Geometry geometry;
    double volume, area; /* before rounding */
    double finest; /* the least distance, before rounding, from a corner to a side of its face */
} SurveyedLot;

SurveyedLot surveyed_lot(Arena *arena, Random *random, SurveyRecipe recipe);

#endif
