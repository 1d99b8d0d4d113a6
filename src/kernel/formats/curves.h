/* Lines and rings that may have circular arcs, and the geometries that are made of them. */
#ifndef CADVAL_FORMATS_CURVES_H
#define CADVAL_FORMATS_CURVES_H

#include "kernel/geometry/geometry.h"

/* A corner is written once for each of its sides, and the copies may be rounded differently. */
#define SAME_CORNER 0.0005

/* About as much in degrees as SAME_CORNER is in metres. */
#define SAME_CORNER_IN_DEGREES 5e-9

typedef struct CurvePoint {
    Vec3 at;
    bool is_via; /* it is no corner, but lies on an arc from the point before to the point after */
} CurvePoint;

/* Start with (Curves){.arena = arena}. */
typedef struct Curves {
    Arena *arena;
    ARRAY_OF(CurvePoint) points;
    IndexArray starts; /* the first point of each curve */
} Curves;

typedef struct CurveView {
    const CurvePoint *points;
    int32_t count;
} CurveView;

CurveView curves_view(const Curves *curves, int32_t curve);

void curves_begin(Curves *curves);
void curves_add(Curves *curves, Vec3 point, bool is_via);

/* Reverses the order of the points from this one to the last. */
void curves_reverse_from(Curves *curves, int32_t first);

bool curves_have_arc(const Curves *curves);

/* Adds one of the curves as a LineString, or as a CompoundCurve if it has an arc. */
void curves_add_line_to(const Curves *curves, int32_t curve, Geometry *geometry);

/*
 * Adds a face with some of the curves as its rings, closed or not. Null for `rings` stands for the
 * first `count`. A face with an arc is a CurvePolygon, whatever the type.
 */
void curves_add_face_to(const Curves *curves, GeometryType type, const int32_t *rings,
                        int32_t count, Geometry *geometry);

/* All the curves, in 2D. There must be at least one. */
Geometry curves_to_lines(const Curves *curves, Arena *arena, int32_t srid);

/* The same for closed ones. A ring inside another is a hole, and an island in a hole is not. */
Geometry curves_to_polygons(const Curves *curves, Arena *arena, int32_t srid);

/* Gives a collection the narrowest type that can hold its members. */
void collection_narrow(Geometry *collection);

/*
 * The point halfway along an arc, in plan. The ends are kept, so the centre counts only by its
 * distance from the chord. Equal ends make a whole circle.
 */
Vec3 arc_midpoint_about(Vec3 from, Vec3 centre, Vec3 to, bool is_clockwise);

/* The centre of the shorter or the longer arc of a radius. Too small a radius gives a half circle.
 */
Vec3 arc_centre_by_radius(Vec3 from, Vec3 to, double radius, bool is_clockwise, bool is_longer);

/* The length of the arc through three points, whose ends differ. */
double arc_length_through(Vec3 from, Vec3 via, Vec3 to);

#endif
