/* Reading a binary geometry into a Geometry, with every read checked against the end. */
#ifndef CADVAL_GEOMETRY_CURSOR_H
#define CADVAL_GEOMETRY_CURSOR_H

#include "kernel/geometry/geometry.h"

#include <string.h>

typedef struct Cursor {
    const uint8_t *at;
    size_t left;
    bool swap;     /* the bytes are in the other order than this machine's */
    size_t stride; /* bytes in a point */
    int32_t face_count;
    Geometry geometry;
} Cursor;

Cursor cursor_create(Arena *arena, const uint8_t *bytes, size_t size);
void cursor_set_dimensions(Cursor *cursor, bool has_z, bool has_m);

/* `problem` continues the sentence "binary geometry ...". */
_Noreturn void cursor_fail(const Cursor *cursor, const char *problem);

/* Opens a node that claims `count` members, rings or points, after checking it against limits. */
void cursor_begin(Cursor *cursor, GeometryType type, uint32_t count, int depth);

void cursor_read_path(Cursor *cursor, uint32_t count);

static inline const uint8_t *cursor_take(Cursor *cursor, size_t size)
{
    if (size > cursor->left)
        cursor_fail(cursor, "ends too soon");
    cursor->at += size;
    cursor->left -= size;
    return cursor->at - size;
}

static inline uint32_t cursor_uint32(Cursor *cursor)
{
    uint32_t value;

    memcpy(&value, cursor_take(cursor, sizeof value), sizeof value);
    return cursor->swap ? __builtin_bswap32(value) : value;
}

#endif
