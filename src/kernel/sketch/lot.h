/* A row of the register as a sketch sees it, and its outline in a plane. */
#ifndef CADVAL_SKETCH_LOT_H
#define CADVAL_SKETCH_LOT_H

#include "kernel/geometry/geometry.h"
#include "kernel/sketch/sketch.h"

/* In a section, a lot with no limit ends this far above or below the origin. */
#define NO_LIMIT 1e7

/* The texts may be null. */
typedef struct SketchLot {
    const char *id, *label; /* the label is the id, cut to a length that can be drawn */
    const char *created_by, *cancelled_by;
    const char **parents;
    int32_t parent_count;
    bool is_primary, is_current, is_solid;
    int32_t srid;
    Box3 box;                 /* the heights of a 2D lot are its limits */
    const Geometry *geometry; /* null where only the box is needed */
} SketchLot;

typedef ARRAY_OF(const SketchLot *) SketchLots;

/* Sets what follows from the geometry. Returns false if it is empty or not finite. */
bool lot_measure(SketchLot *lot, const Geometry *geometry, double bottom, double top);

/* A copy that lasts as long as the arena. */
const SketchLot *lot_copy(Arena *arena, const SketchLot *lot, bool with_geometry);

/* Whether two rows that were read apart are the same one. */
bool lot_is_same(const SketchLot *a, const SketchLot *b);

/* Whether both texts exist and are equal. */
bool lot_names_match(const char *a, const char *b);

/*
 * Places in a plane are measured from its origin. In a plan, x is east and y is north. A plan whose
 * height is NaN shows each 2D lot whatever its limits, and no solid. In a section, y is up.
 */
typedef struct CuttingPlane {
    Vec3 origin;
    bool is_section;
    Vec2 along; /* the x axis of a section, of unit length */
} CuttingPlane;

/* Arcs become chords, and cracks are closed, as befits the tolerance. */
Contours lot_cut(Arena *arena, const SketchLot *lot, CuttingPlane plane, double tolerance);

#endif
