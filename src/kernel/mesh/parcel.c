#include "kernel/mesh/parcel.h"

#include "kernel/geometry/arcs.h"
#include "kernel/mesh/edges.h"
#include "kernel/mesh/ring_touches.h"
#include "kernel/mesh/weld.h"

static bool type_is_surface(GeometryType type)
{
    return type == GEOMETRY_POLYHEDRALSURFACE || type == GEOMETRY_TIN ||
           type == GEOMETRY_MULTIPOLYGON || type == GEOMETRY_MULTISURFACE;
}

static bool type_is_allowed(GeometryType type, bool has_z)
{
    if (type == GEOMETRY_CURVEPOLYGON)
        return !has_z;
    if (type == GEOMETRY_POLYHEDRALSURFACE || type == GEOMETRY_TIN)
        return has_z;
    return type == GEOMETRY_COLLECTION || type_is_surface(type) || geometry_type_is_face(type);
}

static bool node_is_empty(const Geometry *geometry, const GeometryNode *node)
{
    const GeometryPath *const paths = geometry->paths.items;
    const int32_t last = node->first_path + node->path_count - 1;

    return node->path_count == 0 ||
           paths[node->first_path].first == paths[last].first + paths[last].count;
}

int32_t parcel_find_unsupported(const Geometry *geometry)
{
    for (int32_t n = 0; n < geometry->nodes.count;) {
        const GeometryNode *const node = &geometry->nodes.items[n];

        if (!type_is_allowed(node->type, geometry->has_z) && !node_is_empty(geometry, node))
            return n;
        n = node->type == GEOMETRY_CURVEPOLYGON ? node->end : n + 1;
    }
    return NONE;
}

static void list_faces(Arena *arena, const Geometry *geometry, int32_t member, IndexArray *faces)
{
    ARRAY_RESERVE(arena, *faces, geometry->nodes.items[member].end - member);
    for (int32_t n = member; n < geometry->nodes.items[member].end; n++)
        if (geometry_type_is_face(geometry->nodes.items[n].type))
            faces->items[faces->count++] = n;
}

static Mesh read_part(Arena *arena, const Geometry *geometry, const int32_t *faces,
                      int32_t face_count, double tolerance)
{
    Mesh mesh = mesh_build(arena, geometry, faces, face_count, tolerance);

    mesh_node_ring_touches(arena, &mesh, tolerance);
    return mesh;
}

typedef ARRAY_OF(Mesh) MeshArray;

static MeshArray read_collection(Arena *arena, const Geometry *geometry, double tolerance)
{
    MeshArray parts = {0};
    IndexArray faces = {0}; /* of the open members so far, and then of the member in hand */
    int32_t open_part = NONE;

    for (int32_t n = 0; n < geometry->nodes.count;) {
        const GeometryNode *const node = &geometry->nodes.items[n];
        const int32_t first = faces.count, member = n;

        n = node->type == GEOMETRY_COLLECTION ? n + 1 : node->end;
        if (node->type == GEOMETRY_COLLECTION || node_is_empty(geometry, node))
            continue;
        list_faces(arena, geometry, member, &faces);
        if (type_is_surface(node->type)) {
            const Arena mark = *arena;
            const Mesh mesh =
                read_part(arena, geometry, faces.items + first, faces.count - first, tolerance);

            if (mesh_is_closed(arena, &mesh)) {
                ARRAY_PUSH(arena, parts, mesh);
                faces.count = first;
                continue;
            }
            arena_rewind(arena, mark);
        }
        if (open_part == NONE) {
            open_part = parts.count;
            ARRAY_PUSH(arena, parts, (Mesh){0});
        }
    }
    if (open_part != NONE)
        parts.items[open_part] = read_part(arena, geometry, faces.items, faces.count, tolerance);
    return parts;
}

static Parcel read_column(Arena *arena, const Geometry *geometry, double tolerance)
{
    MeshArray parts = {0};

    if (geometry_has_curves(geometry)) {
        Geometry *const straight = ARENA_ARRAY(arena, Geometry, 1);

        *straight = geometry_linearise(arena, geometry, tolerance);
        geometry = straight;
    }
    for (int32_t n = 0; n < geometry->nodes.count; n++) {
        const GeometryNode *const node = &geometry->nodes.items[n];

        if (geometry_type_is_face(node->type) && !node_is_empty(geometry, node)) {
            const Mesh mesh = mesh_build(arena, geometry, &n, 1, tolerance);

            ARRAY_PUSH(arena, parts, mesh);
        }
    }
    return (Parcel){.kind = parts.count > 0 ? PARCEL_COLUMN : PARCEL_EMPTY,
                    .part_count = parts.count,
                    .parts = parts.items};
}

Parcel parcel_read(Arena *arena, const Geometry *geometry, double tolerance)
{
    if (geometry->points.count == 0)
        return (Parcel){.kind = PARCEL_EMPTY};

    const int32_t unsupported = parcel_find_unsupported(geometry);

    if (unsupported != NONE)
        return (Parcel){.kind = PARCEL_UNSUPPORTED,
                        .unsupported = geometry->nodes.items[unsupported].type};
    if (geometry_find_non_finite_point(geometry) != NONE)
        return (Parcel){.kind = PARCEL_NOT_FINITE};
    if (!geometry->has_z)
        return read_column(arena, geometry, tolerance);
    if (geometry_type(geometry) == GEOMETRY_COLLECTION) {
        const MeshArray parts = read_collection(arena, geometry, tolerance);

        return (Parcel){.kind = PARCEL_SOLID, .part_count = parts.count, .parts = parts.items};
    }

    Mesh *const mesh = ARENA_ARRAY(arena, Mesh, 1);
    IndexArray faces = {0};

    list_faces(arena, geometry, 0, &faces);
    *mesh = read_part(arena, geometry, faces.items, faces.count, tolerance);
    return (Parcel){.kind = PARCEL_SOLID, .part_count = 1, .parts = mesh};
}

double parcel_shift(const Parcel *parcel)
{
    double shift = 0;

    for (int32_t p = 0; p < parcel->part_count; p++)
        shift = greater(shift, parcel->parts[p].shift);
    return shift;
}

bool parcel_is_closed(const Arena *arena, const Parcel *parcel)
{
    for (int32_t p = 0; p < parcel->part_count; p++)
        if (!mesh_is_closed(arena, &parcel->parts[p]))
            return false;
    return true;
}

Parcel parcel_read_gently(Arena *arena, const Geometry *geometry, double tolerance)
{
    static const double shares[] = {0, 0.001, 0.02, 0.25};
    const Parcel welded = parcel_read(arena, geometry, tolerance);

    if (welded.kind != PARCEL_SOLID || parcel_shift(&welded) == 0)
        return welded;
    for (size_t i = 0; i < sizeof shares / sizeof *shares; i++) {
        const Arena mark = *arena;
        const Parcel parcel = parcel_read(arena, geometry, shares[i] * tolerance);

        if (parcel_is_closed(arena, &parcel))
            return parcel;
        arena_rewind(arena, mark);
    }
    return welded;
}

bool parcel_is_exempt_prism(const Geometry *geometry, double tolerance)
{
    double bottom = INFINITY, top = -INFINITY;

    if (!geometry->has_z || tolerance <= DEFAULT_TOLERANCE || tolerance > COARSEST_PRISM_TOLERANCE)
        return false;
    for (int32_t i = 0; i < geometry->points.count; i++) {
        bottom = lesser(bottom, geometry->points.items[i].z);
        top = greater(top, geometry->points.items[i].z);
    }
    for (int32_t p = 0; p < geometry->paths.count; p++) {
        const Vec3 *const ring = geometry_path_points(geometry, p);

        for (int32_t i = 1; i < geometry->paths.items[p].count; i++)
            if ((ring[i].z != bottom && ring[i].z != top) ||
                (ring[i].z != ring[i - 1].z && !vec3_is_plumb(ring[i], ring[i - 1])))
                return false;
    }
    return bottom < top;
}
