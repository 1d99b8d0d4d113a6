/*
 * Other surfaces that the same faces can stand for. Where a face has extra vertices along its
 * straight edges, and the coordinates were rounded, its rings do not settle which triangles it has.
 */
#ifndef CADVAL_MESH_READINGS_H
#define CADVAL_MESH_READINGS_H

#include "kernel/mesh/surface.h"

typedef enum SurfaceReading {
    READING_STRAIGHT, /* as the next, without the extra vertices that no third face needs */
    READING_CORNERS,  /* the triangles of faces_build_from_corners */
    READING_PANELS,   /* the first triangles, but with each wall cut at its plumb lines */
    READING_COUNT
} SurfaceReading;

/*
 * Makes a surface with the same faces, joined in the same way, and leaves out the same ones.
 * Returns false if the reading gives nothing new, or would give a sound face a flaw.
 */
bool surface_read_again(Arena *arena, const Surface *surface, SurfaceReading reading,
                        double tolerance, Surface *other);

/* The surface's faces, with the triangles of `others` for each sound one that is marked. */
Faces faces_mix(Arena *arena, const Surface *surface, const Faces *others, const bool *is_marked);

/*
 * At a sharp corner, rounding can take an extra vertex of one edge across the other edge, or onto a
 * vertex of it. If all the flaws of the surface's faces are of that kind, this replaces it by a
 * surface without such vertices.
 */
void surface_uncross_rings(Arena *arena, Surface *surface, double tolerance);

#endif
