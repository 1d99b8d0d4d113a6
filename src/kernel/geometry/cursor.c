#include "kernel/geometry/cursor.h"

#include "kernel/base/predicates.h"

Cursor cursor_create(Arena *arena, const uint8_t *bytes, size_t size)
{
    return (Cursor){.at = bytes, .left = size, .geometry = geometry_create(arena, 0, false, false)};
}

void cursor_set_dimensions(Cursor *cursor, bool has_z, bool has_m)
{
    Geometry *const geometry = &cursor->geometry;

    geometry->has_z = has_z;
    geometry->has_m = has_m;
    cursor->stride = sizeof(double) * (2 + has_z + has_m);

    const size_t most = cursor->left / cursor->stride;
    const int32_t room = most < GEOMETRY_MAX_POINTS ? (int32_t)most : GEOMETRY_MAX_POINTS;

    ARRAY_RESERVE(geometry->arena, geometry->points, room);
    if (has_m)
        ARRAY_RESERVE(geometry->arena, geometry->measures, room);
}

_Noreturn void cursor_fail(const Cursor *cursor, const char *problem)
{
    arena_fail(cursor->geometry.arena, FAILURE_SYNTAX, NULL, "binary geometry %s", problem);
}

static bool may_hold(GeometryType parent, GeometryType member)
{
    const bool is_simple_curve = member == GEOMETRY_LINESTRING || member == GEOMETRY_CIRCULARSTRING;

    switch (parent) {
    case GEOMETRY_MULTIPOINT:
        return member == GEOMETRY_POINT;
    case GEOMETRY_MULTILINESTRING:
        return member == GEOMETRY_LINESTRING;
    case GEOMETRY_MULTIPOLYGON:
    case GEOMETRY_POLYHEDRALSURFACE:
    case GEOMETRY_TIN:
        return geometry_type_is_face(member);
    case GEOMETRY_COMPOUNDCURVE:
        return is_simple_curve;
    case GEOMETRY_CURVEPOLYGON:
    case GEOMETRY_MULTICURVE:
        return is_simple_curve || member == GEOMETRY_COMPOUNDCURVE;
    case GEOMETRY_MULTISURFACE:
        return member == GEOMETRY_POLYGON || member == GEOMETRY_CURVEPOLYGON;
    default:
        return true;
    }
}

void cursor_begin(Cursor *cursor, GeometryType type, uint32_t count, int depth)
{
    Geometry *const geometry = &cursor->geometry;

    if (depth > 0 && !may_hold(geometry->nodes.items[geometry->open_node].type, type))
        cursor_fail(cursor, "has a member of the wrong type");
    if (count > cursor->left / sizeof count)
        cursor_fail(cursor, "ends too soon");
    if (geometry_type_is_face(type)) {
        if (++cursor->face_count > GEOMETRY_MAX_FACES)
            geometry_check_size(geometry->arena, cursor->face_count, 0);
    } else if (!geometry_type_is_path(type)) {
        const bool of_faces = type == GEOMETRY_POLYHEDRALSURFACE || type == GEOMETRY_TIN ||
                              type == GEOMETRY_MULTIPOLYGON;

        geometry_check_depth(geometry->arena, depth);
        geometry_check_size(geometry->arena, of_faces ? count : 0, count);
        ARRAY_RESERVE(geometry->arena, geometry->nodes, count + 1);
        ARRAY_RESERVE(geometry->arena, geometry->paths, count);
    }
    geometry_begin(geometry, type);
}

static double double_at(const uint8_t *bytes, bool swap)
{
    uint64_t bits;
    double value;

    memcpy(&bits, bytes, sizeof bits);
    bits = swap ? __builtin_bswap64(bits) : bits;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static double flushed(double coordinate)
{
    return fabs(coordinate) < COORDINATE_LEAST ? copysign(0, coordinate) : coordinate;
}

static Vec3 point_at(const uint8_t *bytes, bool has_z, bool swap)
{
    return (Vec3){flushed(double_at(bytes, swap)), flushed(double_at(bytes + 8, swap)),
                  has_z ? flushed(double_at(bytes + 16, swap)) : 0};
}

void cursor_read_path(Cursor *cursor, uint32_t count)
{
    Geometry *const geometry = &cursor->geometry;
    const uint8_t *bytes = cursor_take(cursor, count * cursor->stride);
    Vec3 *const points = geometry->points.items + geometry->points.count;
    const bool swap = cursor->swap;

    arena_poll(geometry->arena);
    if ((int64_t)geometry->points.count + count > GEOMETRY_MAX_POINTS)
        geometry_check_size(geometry->arena, 0, (int64_t)geometry->points.count + count);
    ARRAY_PUSH(geometry->arena, geometry->paths,
               (GeometryPath){geometry->points.count, (int32_t)count});
    geometry->points.count += (int32_t)count;
    if (geometry->has_z && !geometry->has_m && !swap) {
        for (uint32_t i = 0; i < count; i++)
            points[i] = point_at(bytes + i * sizeof *points, true, false);
        return;
    }
    for (uint32_t i = 0; i < count; i++, bytes += cursor->stride) {
        points[i] = point_at(bytes, geometry->has_z, swap);
        if (geometry->has_m)
            geometry->measures.items[geometry->measures.count++] =
                double_at(bytes + cursor->stride - 8, swap);
    }
}
