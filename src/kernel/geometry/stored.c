#include "kernel/geometry/stored.h"

#include "kernel/geometry/cursor.h"

#define HEADER_SIZE 4

bool stored_is_known(const uint8_t *bytes, size_t size)
{
    return size >= HEADER_SIZE && (bytes[3] & (STORED_VERSION_2 | STORED_LATER_VERSION |
                                               STORED_GEODETIC)) == STORED_VERSION_2;
}

static GeometryType read_type(Cursor *cursor)
{
    const uint32_t type = cursor_uint32(cursor);

    if (type == 0 || type > STORED_TIN)
        return GEOMETRY_UNKNOWN;
    return type == STORED_POLYHEDRALSURFACE ? GEOMETRY_POLYHEDRALSURFACE
           : type == STORED_TRIANGLE        ? GEOMETRY_TRIANGLE
           : type == STORED_TIN             ? GEOMETRY_TIN
                                            : (GeometryType)type;
}

/* The sizes of all the rings come first, padded to eight bytes. */
static void read_rings(Cursor *cursor, uint32_t count)
{
    const uint8_t *const sizes = cursor_take(cursor, sizeof count * (count + (size_t)count % 2));

    for (uint32_t i = 0, size; i < count; i++) {
        memcpy(&size, sizes + i * sizeof size, sizeof size);
        cursor_read_path(cursor, size);
    }
}

/* Returns false at a node of an unknown type, whose length is unknown too. */
static bool read_node(Cursor *cursor, int depth)
{
    const GeometryType type = read_type(cursor);

    if (type == GEOMETRY_UNKNOWN)
        return false;

    const uint32_t count = cursor_uint32(cursor);

    cursor_begin(cursor, type, count, depth);
    if (type == GEOMETRY_POLYGON)
        read_rings(cursor, count);
    else if (geometry_type_is_path(type) || (type == GEOMETRY_TRIANGLE && count > 0))
        cursor_read_path(cursor, count);
    else
        for (uint32_t i = 0; i < count; i++)
            if (!read_node(cursor, depth + 1))
                return false;
    geometry_end(&cursor->geometry);
    return true;
}

static Geometry unknown_value(const Geometry *begun)
{
    Geometry geometry = geometry_create(begun->arena, begun->srid, begun->has_z, false);

    geometry_begin(&geometry, GEOMETRY_UNKNOWN);
    geometry_begin_path(&geometry);
    geometry_add_vertex(&geometry, (Vec3){NAN, NAN, NAN});
    geometry_end(&geometry);
    return geometry;
}

int32_t stored_srid(const uint8_t *bytes)
{
    return (bytes[0] & 0x1F) << 16 | bytes[1] << 8 | bytes[2];
}

Geometry stored_read(Arena *arena, const uint8_t *bytes, size_t size)
{
    Cursor cursor = cursor_create(arena, bytes, size);
    const uint8_t *const header = cursor_take(&cursor, HEADER_SIZE), flags = header[3];

    cursor.geometry.srid = stored_srid(header);
    cursor_set_dimensions(&cursor, flags & STORED_Z, flags & STORED_M);
    cursor_take(&cursor, flags & STORED_MORE_FLAGS ? sizeof(uint64_t) : 0);

    /* The box has two floats for each axis, so it is as long as one point of doubles. */
    cursor_take(&cursor, flags & STORED_BOX ? cursor.stride : 0);
    return read_node(&cursor, 0) ? cursor.geometry : unknown_value(&cursor.geometry);
}
