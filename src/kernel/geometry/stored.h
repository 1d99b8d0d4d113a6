/*
 * The form in which PostGIS keeps a geometry in a table. It is not a public interface, but
 * pg_upgrade leaves it on disk, so each version of it stays as it is.
 */
#ifndef CADVAL_GEOMETRY_STORED_H
#define CADVAL_GEOMETRY_STORED_H

#include "kernel/geometry/geometry.h"

/* After the length come three bytes of SRID, high byte first, and a byte of these flags. */
enum {
    STORED_Z = 0x01,
    STORED_M = 0x02,
    STORED_BOX = 0x04,
    STORED_GEODETIC = 0x08,
    STORED_MORE_FLAGS = 0x10, /* eight bytes of them follow */
    STORED_VERSION_2 = 0x40,
    STORED_LATER_VERSION = 0xA0
};

/* The types that are not numbered as in WKB. */
enum {
    STORED_POLYHEDRALSURFACE = 13,
    STORED_TRIANGLE = 14,
    STORED_TIN = 15
};

/* Whether the bytes after the length are of version 2, which PostGIS 3 writes. */
bool stored_is_known(const uint8_t *bytes, size_t size);

/* The SRID in bytes that are known. */
int32_t stored_srid(const uint8_t *bytes);

/* As ewkb_read, for bytes that are known. A type that is not gives GEOMETRY_UNKNOWN. */
Geometry stored_read(Arena *arena, const uint8_t *bytes, size_t size);

#endif
