#include "kernel/mesh/mesh.h"

#include "kernel/base/invariant.h"
#include "kernel/base/sort.h"
#include "kernel/mesh/weld.h"

#include <string.h>

/*
 * Counts the points to weld. A closing point that equals the first is left out, which saves a fifth
 * of the work.
 */
static int32_t open_length(const Geometry *geometry, int32_t path)
{
    const Vec3 *const points = geometry_path_points(geometry, path);
    const int32_t count = geometry->paths.items[path].count;

    return count - (count > 1 && vec3_equal(points[0], points[count - 1]));
}

/* `vertices` may be the place in `corners` that the ring is written to, or later. */
static void add_ring(Mesh *mesh, int32_t ring, const int32_t *vertices, int32_t count)
{
    const bool was_closed = count < mesh->source->paths.items[mesh->ring_path[ring]].count;
    int32_t *const corners = mesh->corners + mesh->corner_count;
    int32_t kept = 0, repeat = NONE;
    uint8_t flaws = 0;

    if (!was_closed && count > 1 && vertices[0] == vertices[count - 1])
        count--;
    else if (!was_closed)
        flaws |= RING_UNCLOSED;
    for (int32_t i = 0; i < count; i++) {
        if (kept == 0 || vertices[i] != corners[kept - 1])
            corners[kept++] = vertices[i];
        else if (repeat == NONE)
            repeat = vertices[i];
    }
    if (kept > 1 && corners[kept - 1] == corners[0]) {
        kept--;
        repeat = repeat == NONE ? corners[0] : repeat;
    }
    mesh->ring_flaws[ring] =
        flaws | (repeat != NONE ? RING_REPEATS : 0) | (kept < 3 ? RING_TOO_SHORT : 0);
    mesh->ring_repeat[ring] = repeat;
    mesh->ring_start[ring] = mesh->corner_count;
    mesh->corner_count += kept < 3 ? 0 : kept;
}

Mesh mesh_build(Arena *arena, const Geometry *geometry, const int32_t *faces, int32_t face_count,
                double tolerance)
{
    const GeometryNode *const nodes = geometry->nodes.items;
    Mesh mesh = {.face_count = face_count, .source = geometry};
    int32_t point_count = 0;

    mesh.face_start = ARENA_ARRAY(arena, int32_t, face_count + 1);
    for (int32_t f = 0; f < face_count; f++) {
        mesh.face_start[f] = mesh.ring_count;
        mesh.ring_count += nodes[faces[f]].path_count;
    }
    mesh.face_start[face_count] = mesh.ring_count;
    mesh.ring_start = ARENA_ARRAY(arena, int32_t, mesh.ring_count + 1);
    mesh.ring_path = ARENA_ARRAY(arena, int32_t, mesh.ring_count);
    mesh.ring_flaws = ARENA_ARRAY(arena, uint8_t, mesh.ring_count);
    mesh.ring_repeat = ARENA_ARRAY(arena, int32_t, mesh.ring_count);

    ARENA_SCRATCH(scratch, arena);
    int32_t *const lengths = ARENA_ARRAY(&scratch, int32_t, mesh.ring_count);

    for (int32_t f = 0, r = 0; f < face_count; f++) {
        for (int32_t i = 0; i < nodes[faces[f]].path_count; i++, r++) {
            mesh.ring_path[r] = nodes[faces[f]].first_path + i;
            lengths[r] = open_length(geometry, mesh.ring_path[r]);
            point_count += lengths[r];
        }
    }

    Vec3 *const points = ARENA_ARRAY(&scratch, Vec3, point_count);

    for (int32_t r = 0, at = 0; r < mesh.ring_count; at += lengths[r++]) {
        arena_poll(arena);
        if (lengths[r] > 0)
            memcpy(points + at, geometry_path_points(geometry, mesh.ring_path[r]),
                   (size_t)lengths[r] * sizeof *points);
    }

    const Welding welding = weld_points(arena, points, point_count, tolerance);

    mesh.vertex_count = welding.vertex_count;
    mesh.vertices = welding.vertices;
    mesh.box = welding.box;
    mesh.shift = welding.shift;
    mesh.corners = welding.vertex_of;
    for (int32_t r = 0, at = 0; r < mesh.ring_count; at += lengths[r++])
        add_ring(&mesh, r, welding.vertex_of + at, lengths[r]);
    mesh.ring_start[mesh.ring_count] = mesh.corner_count;
    arena_free(&scratch);
    mesh_assert_invariants(&mesh);
    return mesh;
}

Vec3 mesh_ring_normal(const Mesh *mesh, int32_t ring)
{
    const int32_t first = mesh->ring_start[ring];
    Vec3 sum = {0, 0, 0};

    for (int32_t c = first + 2; c < mesh->ring_start[ring + 1]; c++)
        sum = vec3_add(sum,
                       triangle_normal(mesh_corner_point(mesh, first),
                                       mesh_corner_point(mesh, c - 1), mesh_corner_point(mesh, c)));
    return sum;
}

Box3 mesh_face_box(const Mesh *mesh, int32_t face)
{
    Box3 box = box3_empty();

    for (int32_t c = mesh_first_corner(mesh, face); c < mesh_first_corner(mesh, face + 1); c++)
        box = box3_with(box, mesh_corner_point(mesh, c));
    return box;
}

bool mesh_face_is_plainly_flat(const Mesh *mesh, int32_t face)
{
    const int32_t first = mesh_first_corner(mesh, face), end = mesh_first_corner(mesh, face + 1);
    const Vec3 start = mesh_corner_point(mesh, first);
    Vec3 across = start;
    bool is_level = true, is_wall = true;

    for (int32_t c = first + 1; c < end && (is_level || is_wall); c++) {
        const Vec3 point = mesh_corner_point(mesh, c);

        is_level &= point.z == start.z;
        if (!vec3_is_plumb(point, start)) {
            is_wall &= vec3_is_plumb(across, start) || vec3_is_plumb(across, point);
            across = point;
        }
    }
    return is_level || is_wall || end - first == 3;
}

Mesh mesh_copy(Arena *arena, const Mesh *mesh)
{
    Mesh copy = *mesh;

    copy.corners = memcpy(ARENA_ARRAY(arena, int32_t, copy.corner_count), copy.corners,
                          (size_t)copy.corner_count * sizeof *copy.corners);
    return copy;
}

void mesh_reverse_ring(Mesh *mesh, int32_t ring)
{
    if (mesh_ring_size(mesh, ring) > 0)
        indexes_reverse(mesh->corners + mesh->ring_start[ring] + 1, mesh_ring_size(mesh, ring) - 1);
}

void mesh_add_face_to(const Mesh *mesh, int32_t face, Geometry *geometry)
{
    geometry_begin(geometry, GEOMETRY_POLYGON);
    for (int32_t r = mesh->face_start[face]; r < mesh->face_start[face + 1]; r++) {
        if (mesh_ring_size(mesh, r) == 0)
            continue;
        geometry_begin_path(geometry);
        for (int32_t c = mesh->ring_start[r]; c < mesh->ring_start[r + 1]; c++)
            geometry_add_vertex(geometry, mesh_corner_point(mesh, c));
        geometry_add_vertex(geometry, mesh_corner_point(mesh, mesh->ring_start[r]));
    }
    geometry_end(geometry);
}

void mesh_assert_invariants(const Mesh *mesh)
{
    if (!CHECKS_INVARIANTS)
        return;
    INVARIANT(mesh->face_start[0] == 0 && mesh->face_start[mesh->face_count] == mesh->ring_count);
    INVARIANT(mesh->ring_start[0] == 0 && mesh->ring_start[mesh->ring_count] == mesh->corner_count);
    for (int32_t f = 0; f < mesh->face_count; f++)
        INVARIANT(mesh->face_start[f] <= mesh->face_start[f + 1]);
    for (int32_t r = 0; r < mesh->ring_count; r++) {
        const int32_t first = mesh->ring_start[r], size = mesh_ring_size(mesh, r);

        INVARIANT(size == 0 || size >= 3);
        for (int32_t i = 0; i < size; i++) {
            const int32_t vertex = mesh->corners[first + i];

            INVARIANT(vertex >= 0 && vertex < mesh->vertex_count);
            INVARIANT(vertex != mesh->corners[first + (i + 1) % size]);
        }
    }
}
