/*
 * Building and editing a TIN. Each function returns a connected, oriented manifold in the SRID of
 * its first argument, or raises FAILURE_ARGUMENT with the reason. Points closer than
 * DEFAULT_TOLERANCE are one vertex. docs/terrain.md gives the rules.
 */
#ifndef CADVAL_TIN_TIN_H
#define CADVAL_TIN_TIN_H

#include "kernel/geometry/geometry.h"

/* A triangulation has up to twice as many triangles as vertices. */
#define TIN_MAX_POINTS (GEOMETRY_MAX_FACES / 2)

Geometry tin_triangulate(Arena *arena, const Geometry *points);
Geometry tin_insert(Arena *arena, const Geometry *tin, const Geometry *points);
Geometry tin_delete(Arena *arena, const Geometry *tin, const Geometry *points);
Geometry tin_swap(Arena *arena, const Geometry *tin, const Geometry *edge);
Geometry tin_tunnel(Arena *arena, const Geometry *tin, const Geometry *a, const Geometry *b);
Geometry tin_untunnel(Arena *arena, const Geometry *tin, const Geometry *near);
Geometry tin_to_solid(Arena *arena, const Geometry *tin, double bottom);

#endif
