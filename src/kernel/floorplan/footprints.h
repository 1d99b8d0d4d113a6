/* Footprints, checked and snapped to common vertices and levels. */
#ifndef CADVAL_FLOORPLAN_FOOTPRINTS_H
#define CADVAL_FLOORPLAN_FOOTPRINTS_H

#include "kernel/geometry/geometry.h"

/* The most pieces of any one kind that an overlay may be cut into. */
#define PLAN_MOST_PIECES 32000000

typedef struct Footprint {
    const char *unit; /* null for a lone footprint */
    Geometry geometry;
    double bottom, top;
} Footprint;

/* A side of a footprint, which lies on its left. */
typedef struct FootprintSide {
    int32_t from, to; /* vertices */
} FootprintSide;

/* One polygon of a footprint, between its heights. */
typedef struct Prism {
    int32_t footprint, unit;
    int32_t bottom, top; /* levels */
    int32_t first_side, side_count;
} Prism;

typedef struct FloorPlan {
    const Footprint *footprints;
    int32_t footprint_count, unit_count, prism_count;
    const char **units; /* in the order of their bytes */
    Prism *prisms;      /* in input order */
    FootprintSide *sides;
    Vec3 *vertices; /* at z = 0 */
    double *levels; /* rising */
    int32_t srid;
    double tolerance;
    double reach; /* in plan, things nearer than this are one */
    double noise; /* and things nearer than this differ only by rounding */
} FloorPlan;

/* There must be a footprint. Raises FAILURE_ARGUMENT for one that is not valid. */
FloorPlan plan_create(Arena *arena, const Footprint *footprints, int32_t count, double tolerance);

/* Raises FAILURE_ARGUMENT, naming the footprint's unit and its place in the array. */
_Noreturn void plan_refuse(Arena *arena, const FloorPlan *plan, int32_t footprint, const char *hint,
                           const char *format, ...) __attribute__((format(printf, 5, 6)));

/* The same, for a footprint of which snapping left nothing. */
_Noreturn void plan_refuse_sliver(Arena *arena, const FloorPlan *plan, int32_t footprint);

/* Raises FAILURE_LIMIT past PLAN_MOST_PIECES. */
void plan_check_size(const Arena *arena, int64_t pieces);

#endif
