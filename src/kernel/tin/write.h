/* Writing an edited TIN. */
#ifndef CADVAL_TIN_WRITE_H
#define CADVAL_TIN_WRITE_H

#include "kernel/tin/terrain.h"

/*
 * Triangles that no edit touched keep their coordinates and their order. The pieces of a triangle
 * take its place in that order.
 */
Geometry terrain_write(const Terrain *terrain);

/*
 * These begin a TIN and add triangles to it. A copied triangle stays as it is, and a new one starts
 * at its least corner.
 */
Geometry terrain_begin_tin(Arena *arena, int32_t srid, bool has_m, int32_t triangle_count);
void terrain_copy_triangle(Geometry *tin, const Vec3 ring[4], double label);
void terrain_add_triangle(Geometry *tin, Vec3 a, Vec3 b, Vec3 c, double label);

#endif
