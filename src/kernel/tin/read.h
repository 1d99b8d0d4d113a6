/* Reading a TIN for editing. */
#ifndef CADVAL_TIN_READ_H
#define CADVAL_TIN_READ_H

#include "kernel/tin/terrain.h"

/* Raises FAILURE_ARGUMENT unless the value is a connected, oriented manifold of triangles. */
Terrain terrain_read(Arena *arena, const Geometry *tin);

#endif
