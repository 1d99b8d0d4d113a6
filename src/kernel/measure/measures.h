/* Counts and measures of a parcel. They take any geometry, and raise nothing for a bad one. */
#ifndef CADVAL_MEASURE_MEASURES_H
#define CADVAL_MEASURE_MEASURES_H

#include "kernel/geometry/geometry.h"

/* These three give NaN where the value has no such measure. */
double measure_volume(Arena *arena, const Geometry *geometry, double tolerance);
double measure_area(Arena *arena, const Geometry *geometry);
double measure_flatness(Arena *arena, const Geometry *geometry);

typedef struct Euler {
    int32_t vertices, edges, faces, inner_rings, shells;
    bool is_defined; /* the surface is an orientable manifold, and so has the other two */
    int32_t genus, residual;
} Euler;

/* False for a value that is not made of faces in 3D. */
bool measure_euler(Arena *arena, const Geometry *geometry, double tolerance, Euler *euler);

typedef enum WatertightMethod {
    WATERTIGHT_PARITY,
    WATERTIGHT_EDGE,
    WATERTIGHT_NODE,
    WATERTIGHT_EULER
} WatertightMethod;

bool measure_watertight(Arena *arena, const Geometry *geometry, double tolerance,
                        WatertightMethod method);

typedef struct Description {
    int32_t parts, vertices, edges, border_edges, holes, faces, triangles, quads, nonflat_faces;
    int32_t intersecting_pairs, min_degree, max_degree;
    bool is_manifold, is_closed, is_outward;
} Description;

/* False for a value that is not a parcel. */
bool measure_description(Arena *arena, const Geometry *geometry, double tolerance,
                         Description *description);

#endif
