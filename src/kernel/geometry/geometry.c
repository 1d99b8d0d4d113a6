#include "kernel/geometry/geometry.h"

#include "kernel/base/predicates.h"

Geometry geometry_create(Arena *arena, int32_t srid, bool has_z, bool has_m)
{
    return (Geometry){
        .arena = arena, .srid = srid, .has_z = has_z, .has_m = has_m, .open_node = NONE};
}

void geometry_reserve(Geometry *geometry, int64_t faces, int64_t points)
{
    geometry_check_size(geometry->arena, faces, points);
    ARRAY_RESERVE(geometry->arena, geometry->nodes, faces + 1);
    ARRAY_RESERVE(geometry->arena, geometry->paths, faces);
    ARRAY_RESERVE(geometry->arena, geometry->points, points);
}

/* While a node is open, its `end` holds its parent. */
void geometry_begin(Geometry *geometry, GeometryType type)
{
    const int32_t parent = geometry->open_node;

    arena_poll(geometry->arena);
    geometry->open_node = geometry->nodes.count;
    ARRAY_PUSH(geometry->arena, geometry->nodes,
               (GeometryNode){.type = type, .end = parent, .first_path = geometry->paths.count});
    if (parent != NONE)
        geometry->nodes.items[parent].member_count++;
}

void geometry_end(Geometry *geometry)
{
    GeometryNode *const node = &geometry->nodes.items[geometry->open_node];

    geometry->open_node = node->end;
    node->end = geometry->nodes.count;
    node->path_count = geometry->paths.count - node->first_path;
}

void geometry_begin_path(Geometry *geometry)
{
    ARRAY_PUSH(geometry->arena, geometry->paths, (GeometryPath){geometry->points.count, 0});
}

void geometry_add_vertex_m(Geometry *geometry, Vec3 point, double measure)
{
    ARRAY_PUSH(geometry->arena, geometry->points, point);
    if (geometry->has_m)
        ARRAY_PUSH(geometry->arena, geometry->measures, measure);
    geometry->paths.items[geometry->paths.count - 1].count++;
}

void geometry_add_vertex(Geometry *geometry, Vec3 point)
{
    geometry_add_vertex_m(geometry, point, 0);
}

void geometry_close_path(Geometry *geometry)
{
    const GeometryPath path = geometry->paths.items[geometry->paths.count - 1];

    if (path.count > 0)
        geometry_add_vertex(geometry, geometry->points.items[path.first]);
}

static void add_path(Geometry *geometry, const Vec3 *points, int32_t count)
{
    geometry_begin_path(geometry);
    for (int32_t i = 0; i < count; i++)
        geometry_add_vertex(geometry, points[i]);
}

void geometry_add_ring(Geometry *geometry, const Vec3 *points, int32_t count)
{
    add_path(geometry, points, count);
    geometry_close_path(geometry);
}

void geometry_add_point(Geometry *geometry, Vec3 point)
{
    geometry_begin(geometry, GEOMETRY_POINT);
    add_path(geometry, &point, 1);
    geometry_end(geometry);
}

void geometry_add_line(Geometry *geometry, const Vec3 *points, int32_t count)
{
    geometry_begin(geometry, GEOMETRY_LINESTRING);
    add_path(geometry, points, count);
    geometry_end(geometry);
}

void geometry_add_face(Geometry *geometry, const Vec3 *ring, int32_t count)
{
    geometry_begin(geometry, GEOMETRY_POLYGON);
    geometry_add_ring(geometry, ring, count);
    geometry_end(geometry);
}

void geometry_add_copy(Geometry *geometry, const Geometry *from, int32_t index)
{
    const GeometryNode node = from->nodes.items[index];

    geometry_begin(geometry, node.type);
    for (int32_t member = index + 1; member < node.end; member = from->nodes.items[member].end)
        geometry_add_copy(geometry, from, member);
    for (int32_t p = 0; node.member_count == 0 && p < node.path_count; p++) {
        const GeometryPath path = from->paths.items[node.first_path + p];

        geometry_begin_path(geometry);
        for (int32_t i = path.first; i < path.first + path.count; i++)
            geometry_add_vertex_m(geometry, from->points.items[i],
                                  from->has_m ? from->measures.items[i] : 0);
    }
    geometry_end(geometry);
}

Geometry *geometry_of_point(Arena *arena, Vec3 point)
{
    Geometry *const geometry = ARENA_ARRAY(arena, Geometry, 1);

    *geometry = geometry_create(arena, 0, true, false);
    geometry_add_point(geometry, point);
    return geometry;
}

const char *geometry_type_name(GeometryType type)
{
    static const char *const names[] = {[GEOMETRY_POINT] = "Point",
                                        [GEOMETRY_LINESTRING] = "LineString",
                                        [GEOMETRY_POLYGON] = "Polygon",
                                        [GEOMETRY_MULTIPOINT] = "MultiPoint",
                                        [GEOMETRY_MULTILINESTRING] = "MultiLineString",
                                        [GEOMETRY_MULTIPOLYGON] = "MultiPolygon",
                                        [GEOMETRY_COLLECTION] = "GeometryCollection",
                                        [GEOMETRY_CIRCULARSTRING] = "CircularString",
                                        [GEOMETRY_COMPOUNDCURVE] = "CompoundCurve",
                                        [GEOMETRY_CURVEPOLYGON] = "CurvePolygon",
                                        [GEOMETRY_MULTICURVE] = "MultiCurve",
                                        [GEOMETRY_MULTISURFACE] = "MultiSurface",
                                        [GEOMETRY_POLYHEDRALSURFACE] = "PolyhedralSurface",
                                        [GEOMETRY_TIN] = "TIN",
                                        [GEOMETRY_TRIANGLE] = "Triangle"};

    if (type == GEOMETRY_UNKNOWN)
        return "geometry of an unknown type";
    return (uint32_t)type <= GEOMETRY_TRIANGLE ? names[type] : NULL;
}

bool geometry_is_level_lot(const Geometry *geometry)
{
    if (!geometry->has_z || geometry->points.count == 0)
        return false;
    for (int32_t i = 0; i < geometry->points.count; i++)
        if (geometry->points.items[i].z != geometry->points.items[0].z)
            return false;
    for (int32_t n = 0; n < geometry->nodes.count;) {
        const GeometryNode *const node = &geometry->nodes.items[n];

        if (node->type == GEOMETRY_COLLECTION || node->type == GEOMETRY_MULTIPOLYGON ||
            node->type == GEOMETRY_MULTISURFACE)
            n++;
        else if (geometry_type_is_face(node->type) || node->type == GEOMETRY_CURVEPOLYGON)
            n = node->end;
        else
            return false;
    }
    return true;
}

int32_t geometry_find_non_finite_point(const Geometry *geometry)
{
    for (int32_t i = 0; i < geometry->points.count; i++)
        if (point_is_not_finite(geometry->points.items[i]))
            return i;
    return NONE;
}

void geometry_check_depth(const Arena *arena, int depth)
{
    if (depth > GEOMETRY_MAX_DEPTH)
        arena_fail(arena, FAILURE_LIMIT, "Flatten the collection, with ST_Dump and ST_Collect.",
                   "geometry is nested more than %d levels deep", GEOMETRY_MAX_DEPTH);
}

void geometry_check_size(const Arena *arena, int64_t faces, int64_t points)
{
    if (faces > GEOMETRY_MAX_FACES || points > GEOMETRY_MAX_POINTS)
        arena_fail(arena, FAILURE_LIMIT, "Split the value into smaller ones.",
                   "geometry has more than %d faces or %d points", GEOMETRY_MAX_FACES,
                   GEOMETRY_MAX_POINTS);
}
