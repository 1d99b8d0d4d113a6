/*
 * 2D parcels with true arcs, and the questions about two of them.
 *
 * A Land is the union of its parts, each of which is a polygon. A part holds the points that its
 * rings wind round, so an invalid one still holds its space. Where parts meet, overlap, or leave a
 * crack narrower than the tolerance, the union has no boundary.
 *
 * Some of what a question needs is built on first use, in the arena that the land was prepared in,
 * so that arena must stay at its address and must not be rewound while the land is in use. A
 * question frees its own temporaries.
 */
#ifndef CADVAL_LAND_LAND_H
#define CADVAL_LAND_LAND_H

#include "kernel/geometry/geometry.h"
#include "kernel/planar/vec2.h"

typedef struct Land Land;

/* Reads every polygon of a value, seen from above. The value must have no non-finite point. */
Land *land_prepare(Arena *arena, const Geometry *geometry, double tolerance);

/* Reads the polygons at and below one node, such as the floor of a prism. */
Land *land_prepare_node(Arena *arena, const Geometry *geometry, int32_t node, double tolerance);

/* The union of some lots, which must outlive it. A null lot is skipped, but keeps its index. */
Land *land_union(Arena *arena, Land *const *lots, int32_t count, double tolerance);

Box2 land_box(const Land *land);

/* These are sums over the parts. */
double land_area(const Land *land);
double land_perimeter(const Land *land);

/* A point on the boundary may get either answer. */
bool land_holds(const Land *land, Vec2 point);

/*
 * Whether a point lies deeper than `tolerance` in both. `witness`, if not null, gets one. At a
 * tolerance of zero this asks whether they share more than rounding leaves.
 */
bool land_clashes(Land *a, Land *b, double tolerance, Vec2 *witness);

/* The area that both hold, slivers included. */
double land_shared_area(Land *a, Land *b);

/*
 * Whether no point lies deeper than the tolerance both inside b and outside a. A b that is too thin
 * to have such a point must stay within twice the tolerance of a.
 */
bool land_covers(Land *a, Land *b, double tolerance);

/* Whether the two overlap, or are no more than `reach` apart. */
bool land_comes_within(const Land *a, const Land *b, double reach);

#endif
