/* What a picture shows: any three values, made safe to draw and scaled to about unit size. */
#ifndef CADVAL_DRAW_SCENE_H
#define CADVAL_DRAW_SCENE_H

#include "kernel/mesh/mesh.h"

/* Which space of two parcels is marked. */
typedef enum MarkedRegion {
    REGION_SHARED,    /* inside both */
    REGION_FIRST_ONLY /* inside the parcel and outside the other */
} MarkedRegion;

/* What the caller wants drawn. Any of the geometries may be null. */
typedef struct Subject {
    const Geometry *parcel, *other, *highlight;
    MarkedRegion region;
    double tolerance;   /* a region no thicker than twice this is not marked */
    bool is_geographic; /* x and y are degrees */
    bool is_inline;     /* it is to stand in an HTML page, and needs no namespace */
} Subject;

typedef struct FigureEdge {
    int32_t from, to; /* vertices of the mesh */
    bool is_sharp;    /* a crease, a border or a junction, as opposed to a seam in a smooth wall */
} FigureEdge;

typedef struct Figure {
    Geometry *geometry; /* straight, finite and scaled */
    bool is_2d;
    Mesh mesh;
    Vec3 *normals;              /* by face */
    ARRAY_OF(FigureEdge) edges; /* each once, in order along the longest ring that has it */
    IndexArray lines;           /* paths that bound no face: points, lines and too short rings */
} Figure;

typedef struct Scene {
    Figure parcel, other, highlight;
    MarkedRegion region;
    double least_thickness;    /* of the region, in the scene's units */
    bool is_plan;              /* a parcel is 2D, so the only true view is from straight above */
    int32_t non_finite_points; /* left out, since they have no place */
} Scene;

Scene scene_build(Arena *arena, const Subject *subject);

static inline bool figure_is_empty(const Figure *figure)
{
    return figure->geometry->points.count == 0;
}

#endif
