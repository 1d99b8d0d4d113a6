/* Making footprints, and measuring what is built from them without the kernel's help. */
#ifndef CADVAL_PLANS_H
#define CADVAL_PLANS_H

#include "kernel/floorplan/build.h"
#include "support/harness.h"

typedef ARRAY_OF(Footprint) Footprints;

/* A row that outlives its call. Units are named by one letter, and "A" is the lowest bit. */
typedef struct KeptRow {
    int dimension;
    unsigned units;
    Geometry geometry;
    double bottom, top;
} KeptRow;

typedef ARRAY_OF(KeptRow) KeptRows;

typedef struct Census {
    int32_t vertices, edges, faces, parts;
    double area, volume;
} Census;

/* Adds a footprint with one ring. Unit 0 is named "A". */
void plans_add(Arena *arena, Footprints *footprints, int unit, const Vec3 *ring, int32_t count,
               double bottom, double top);
void plans_add_box(Arena *arena, Footprints *footprints, int unit, Box3 box);

KeptRows plans_run(Arena *arena, PlanBuilder build, const Footprints *footprints, double tolerance);

/* Vertices and edges are counted once, however many faces or parts have them. */
Census plans_census(Arena *arena, const Geometry *geometry);

/* The message of the first fault under the default options, or null. */
const char *plans_fault(Arena *arena, const Geometry *geometry, double tolerance);

#endif
