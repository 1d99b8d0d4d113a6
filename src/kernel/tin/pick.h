/* What a user's points stand for. */
#ifndef CADVAL_TIN_PICK_H
#define CADVAL_TIN_PICK_H

#include "kernel/tin/terrain.h"

/* Raises FAILURE_ARGUMENT for a coordinate that is not a usable number. */
void pick_check_coordinates(const Arena *arena, const Geometry *geometry, const char *argument);

/* Raises FAILURE_ARGUMENT unless the value is made of points alone, and not too many. */
void pick_check_points(const Arena *arena, const Geometry *points, const char *argument);

/* The point of a value that must have exactly one. */
Vec3 pick_only_point(const Arena *arena, const Geometry *point, const char *argument);

/* Trees of the source's vertices and triangles, in plan. */
BoxTree pick_index_vertices(const Terrain *terrain);
BoxTree pick_index_triangles(const Terrain *terrain);

/* The nearest vertex, in plan if there is no Z. Raises if none is within the tolerance. */
int32_t pick_vertex(const Terrain *terrain, const BoxTree *vertices, Vec3 point, bool has_z);

typedef struct Pick {
    int32_t triangle; /* of the source, or NONE */
    bool is_tied;     /* another has as good a claim */
} Pick;

/*
 * Picks the nearest triangle above or below a point, or the wall that the point is on. For a point
 * with no Z, it picks the highest ground.
 */
Pick pick_triangle(const Terrain *terrain, const BoxTree *triangles, Vec3 point, bool has_z);

#endif
