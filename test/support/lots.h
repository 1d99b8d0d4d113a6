/* 2D lots with arcs for the tests, and an oracle that knows them only as fine chords. */
#ifndef CADVAL_SUPPORT_LOTS_H
#define CADVAL_SUPPORT_LOTS_H

#include "kernel/geometry/geometry.h"
#include "kernel/planar/vec2.h"
#include "support/harness.h"

/* A corner of a ring, and the side that leaves it. */
typedef struct LotCorner {
    Vec2 at;
    bool is_arc;
    Vec2 via;
} LotCorner;

/* The point of the arc from a to b that has gone `share` of its turn. It bulges to the right. */
Vec2 arc_point(Vec2 a, Vec2 b, double sagitta, double share);

/* Adds a ring to the open CurvePolygon. */
void lot_add_ring(Geometry *lot, const LotCorner *corners, int32_t count);

Geometry lot_of_ring(Arena *arena, const LotCorner *corners, int32_t count);
Geometry lot_of_box(Arena *arena, double x0, double y0, double x1, double y1);

/* Turns every point about the origin, and then moves it. */
void lot_move(Geometry *lot, double angle, Vec2 step);

/*
 * A lot of a few corners on a small grid, where sides often touch, cross at vertices or coincide.
 * It may be invalid. `rings` counts the holes too.
 */
Geometry lot_on_grid(Arena *arena, Random *random, int32_t rings);

/* The chords stray from the arcs by no more than this. */
#define ORACLE_ERROR 1e-4

/* One polygon as chords. The outer ring runs anticlockwise, and the others clockwise. */
Geometry oracle_chords(Arena *arena, const Geometry *lot);

int32_t oracle_winding(const Geometry *chords, Vec2 point);
double oracle_distance(const Geometry *chords, Vec2 point);

/* The distance from the boundary, which is negative outside. */
double oracle_depth(const Geometry *chords, Vec2 point);

#endif
