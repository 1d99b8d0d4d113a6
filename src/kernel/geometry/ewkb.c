#include "kernel/geometry/ewkb.h"

#include "kernel/geometry/cursor.h"

#define FLAG_Z UINT32_C(0x80000000)
#define FLAG_M UINT32_C(0x40000000)
#define FLAG_SRID UINT32_C(0x20000000)
#define NATIVE_ORDER (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)

static GeometryType read_header(Cursor *cursor, int depth)
{
    Geometry *const geometry = &cursor->geometry;
    const uint8_t order = *cursor_take(cursor, 1);

    if (order > 1)
        cursor_fail(cursor, "has an unknown byte order");
    cursor->swap = order != NATIVE_ORDER;

    const uint32_t word = cursor_uint32(cursor), iso = word & ~(FLAG_Z | FLAG_M | FLAG_SRID);
    const GeometryType type = (GeometryType)(iso % 1000);
    const bool has_z = (word & FLAG_Z) || (iso / 1000 & 1);
    const bool has_m = (word & FLAG_M) || (iso / 1000 & 2);
    const int32_t srid = word & FLAG_SRID ? (int32_t)cursor_uint32(cursor) : 0;

    if (iso >= 4000 || type == GEOMETRY_UNKNOWN || !geometry_type_name(type))
        cursor_fail(cursor, "has an unknown type");
    if (depth == 0) {
        geometry->srid = srid;
        cursor_set_dimensions(cursor, has_z, has_m);
    } else if (has_z != geometry->has_z || has_m != geometry->has_m) {
        cursor_fail(cursor, "mixes dimensions");
    }
    return type;
}

/* WKB has no count for a point, and writes an empty one as NaN. */
static void read_point(Cursor *cursor)
{
    Geometry *const geometry = &cursor->geometry;

    cursor_read_path(cursor, 1);

    const Vec3 point = geometry->points.items[geometry->points.count - 1];

    if (isnan(point.x) && isnan(point.y)) {
        geometry->points.count--;
        geometry->measures.count -= geometry->has_m;
        geometry->paths.items[geometry->paths.count - 1].count = 0;
    }
}

static void read_node(Cursor *cursor, int depth)
{
    const GeometryType type = read_header(cursor, depth);
    const uint32_t count = type == GEOMETRY_POINT ? 1 : cursor_uint32(cursor);

    cursor_begin(cursor, type, count, depth);
    if (type == GEOMETRY_POINT)
        read_point(cursor);
    else if (geometry_type_is_path(type))
        cursor_read_path(cursor, count);
    else if (geometry_type_is_face(type))
        for (uint32_t i = 0; i < count; i++)
            cursor_read_path(cursor, cursor_uint32(cursor));
    else
        for (uint32_t i = 0; i < count; i++)
            read_node(cursor, depth + 1);
    geometry_end(&cursor->geometry);
}

Geometry ewkb_read(Arena *arena, const uint8_t *bytes, size_t size)
{
    Cursor cursor = cursor_create(arena, bytes, size);

    read_node(&cursor, 0);
    if (cursor.left > 0)
        cursor_fail(&cursor, "has bytes after its end");
    return cursor.geometry;
}

/* A writer that has no buffer only counts the bytes that it would write. */
typedef struct EwkbWriter {
    uint8_t *bytes;
    size_t size;
} EwkbWriter;

static void put(EwkbWriter *writer, const void *value, size_t size)
{
    if (writer->bytes)
        memcpy(writer->bytes + writer->size, value, size);
    writer->size += size;
}

static void put_uint32(EwkbWriter *writer, uint32_t value)
{
    put(writer, &value, sizeof value);
}

static void put_vertex(EwkbWriter *writer, const Geometry *geometry, Vec3 point, double measure)
{
    put(writer, &point, 2 * sizeof(double));
    if (geometry->has_z)
        put(writer, &point.z, sizeof point.z);
    if (geometry->has_m)
        put(writer, &measure, sizeof measure);
}

static void put_path(EwkbWriter *writer, const Geometry *geometry, GeometryType type,
                     GeometryPath path)
{
    if (type != GEOMETRY_POINT)
        put_uint32(writer, (uint32_t)path.count);
    else if (path.count == 0)
        put_vertex(writer, geometry, (Vec3){NAN, NAN, NAN}, NAN);
    for (int32_t i = path.first; i < path.first + path.count; i++)
        put_vertex(writer, geometry, geometry->points.items[i],
                   geometry->has_m ? geometry->measures.items[i] : 0);
}

static void put_geometry(EwkbWriter *writer, const Geometry *geometry)
{
    const uint8_t order = NATIVE_ORDER;
    const uint32_t flags = (geometry->has_z ? FLAG_Z : 0) | (geometry->has_m ? FLAG_M : 0);

    for (int32_t n = 0; n < geometry->nodes.count; n++) {
        const GeometryNode node = geometry->nodes.items[n];
        const bool with_srid = n == 0 && geometry->srid != 0;

        arena_poll(geometry->arena);
        put(writer, &order, 1);
        put_uint32(writer, node.type | flags | (with_srid ? FLAG_SRID : 0));
        if (with_srid)
            put_uint32(writer, (uint32_t)geometry->srid);
        if (geometry_type_is_path(node.type)) {
            put_path(writer, geometry, node.type,
                     node.path_count ? geometry->paths.items[node.first_path] : (GeometryPath){0});
        } else if (geometry_type_is_face(node.type)) {
            put_uint32(writer, (uint32_t)node.path_count);
            for (int32_t p = node.first_path; p < node.first_path + node.path_count; p++)
                put_path(writer, geometry, node.type, geometry->paths.items[p]);
        } else {
            put_uint32(writer, (uint32_t)node.member_count);
        }
    }
}

size_t ewkb_size(const Geometry *geometry)
{
    EwkbWriter writer = {NULL, 0};

    put_geometry(&writer, geometry);
    return writer.size;
}

void ewkb_write(const Geometry *geometry, uint8_t *bytes)
{
    EwkbWriter writer = {NULL, 0};

    writer.bytes = bytes;
    put_geometry(&writer, geometry);
}
