/* Extended well-known binary, the form in which PostGIS sends and receives a geometry. */
#ifndef CADVAL_GEOMETRY_EWKB_H
#define CADVAL_GEOMETRY_EWKB_H

#include "kernel/geometry/geometry.h"

/*
 * Reads EWKB or ISO WKB of either byte order. Rings are taken as they come, however short or open.
 * Raises FAILURE_SYNTAX for malformed bytes, and FAILURE_LIMIT past the limits of a Geometry.
 */
Geometry ewkb_read(Arena *arena, const uint8_t *bytes, size_t size);

size_t ewkb_size(const Geometry *geometry);

/* Writes ewkb_size bytes, in this machine's byte order. */
void ewkb_write(const Geometry *geometry, uint8_t *bytes);

#endif
