#include "kernel/formats/parts.h"

#include "kernel/formats/curves.h"
#include "kernel/mesh/solid.h"
#include "kernel/mesh/weld.h"

Geometry parts_begin(Arena *arena, int32_t srid)
{
    Geometry whole = geometry_create(arena, srid, false, false);

    geometry_begin(&whole, GEOMETRY_COLLECTION);
    return whole;
}

/* A MultiPolygon in 3D is the faces of one solid, and not several parts. */
static bool has_several_parts(const Geometry *geometry)
{
    const GeometryType type = geometry_type(geometry);

    return type == GEOMETRY_COLLECTION || type == GEOMETRY_MULTILINESTRING ||
           type == GEOMETRY_MULTICURVE ||
           (!geometry->has_z && (type == GEOMETRY_MULTIPOLYGON || type == GEOMETRY_MULTISURFACE));
}

void parts_add(Geometry *whole, Document *document, const char *at, const Geometry *part)
{
    if (part->nodes.count == 0)
        return;
    if (whole->nodes.count > 1 && whole->has_z != part->has_z)
        document_problem(document, at, "2D and 3D parts cannot share a geometry");
    whole->has_z = part->has_z;
    document_spend(document, at,
                   (size_t)part->points.count * sizeof(Vec3) +
                       (size_t)part->nodes.count * sizeof(GeometryNode));
    geometry_check_size(whole->arena, (int64_t)whole->paths.count + part->paths.count,
                        (int64_t)whole->points.count + part->points.count);
    for (int32_t n = has_several_parts(part); n < part->nodes.count; n = part->nodes.items[n].end)
        geometry_add_copy(whole, part, n);
}

void parts_end(Geometry *whole)
{
    geometry_end(whole);
    collection_narrow(whole);
    if (whole->nodes.count == 1)
        whole->nodes.count = 0;
}

Geometry parts_unwrap(const Geometry *whole)
{
    if (whole->nodes.count == 0 || whole->nodes.items[0].member_count != 1)
        return *whole;

    Geometry part = geometry_create(whole->arena, whole->srid, whole->has_z, false);

    geometry_add_copy(&part, whole, 1);
    return part;
}

Vec3 place_by_matrix(const double *matrix, Vec3 point, Vec3 origin)
{
    double moved[3];

    for (int axis = 0; axis < 3; axis++, matrix += 4)
        moved[axis] = matrix[0] * point.x + matrix[1] * point.y + matrix[2] * point.z + matrix[3];
    return vec3_add(origin, (Vec3){moved[0], moved[1], moved[2]});
}

void faces_reverse(Geometry *geometry, int32_t first_path, int32_t path_count)
{
    for (int32_t p = first_path; p < first_path + path_count; p++) {
        const GeometryPath path = geometry->paths.items[p];
        Vec3 *const points = geometry->points.items;

        arena_poll(geometry->arena);
        for (int32_t i = path.first, j = path.first + path.count - 1; i < j; i++, j--) {
            const Vec3 point = points[i];

            points[i] = points[j];
            points[j] = point;
        }
    }
}

double faces_signed_volume(const Geometry *geometry, int32_t first_path)
{
    double sum = 0;

    for (int32_t p = first_path; p < geometry->paths.count; p++) {
        arena_poll(geometry->arena);
        for (int32_t i = 2; i < geometry->paths.items[p].count; i++) {
            const Vec3 *const ring = geometry_path_points(geometry, p);

            sum += vec3_dot(vec3_sub(ring[0], *geometry_path_points(geometry, first_path)),
                            triangle_normal(ring[0], ring[i - 1], ring[i]));
        }
    }
    return sum / 6;
}

int32_t faces_turn_outward(Geometry *surface)
{
    const int32_t count = surface->nodes.count - 1;
    int32_t turned = 0;

    if (count == 0 || geometry_find_non_finite_point(surface) != NONE)
        return 0;

    ARENA_SCRATCH(scratch, surface->arena);
    int32_t *const faces = ARENA_ARRAY(&scratch, int32_t, count);

    for (int32_t f = 0; f < count; f++)
        faces[f] = f + 1;

    Mesh mesh = mesh_build(&scratch, surface, faces, count, DEFAULT_TOLERANCE);
    const Solid solid = solid_build(&scratch, &mesh, 0);

    for (int32_t f = 0; solid.state != SOLID_OPEN && f < count; f++) {
        const GeometryNode face = surface->nodes.items[f + 1];

        if (solid.is_turned[f]) {
            faces_reverse(surface, face.first_path, face.path_count);
            turned++;
        }
    }
    arena_free(&scratch);
    return turned;
}
