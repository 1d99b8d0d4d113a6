/* Triangulation of faces, against GEOS's verdict and area for the same polygon. */
#include "kernel/geometry/ewkb.h"
#include "kernel/mesh/parcel.h"
#include "kernel/mesh/solid.h"
#include "support/cells.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

static Geometry random_polygon(Arena *arena, Random *random)
{
    const int ring_count = 1 + random_below(random, 4), span = 4 + random_below(random, 8);
    Geometry polygon = geometry_create(arena, 0, true, false);
    Vec3 ring[9];

    geometry_begin(&polygon, GEOMETRY_POLYGON);
    if (ring_count > 1 && random_below(random, 4) > 0)
        geometry_add_ring(&polygon,
                          (Vec3[]){{0, 0, 0}, {span, 0, 0}, {span, span, 0}, {0, span, 0}}, 4);
    while (polygon.paths.count < ring_count) {
        const int count = 3 + random_below(random, ring_count > 1 ? 2 : 6);
        const int reach = polygon.paths.count > 0 ? 2 + random_below(random, 3) : span;
        const int x = random_below(random, span - reach + 2);
        const int y = random_below(random, span - reach + 2);

        for (int i = 0; i < count; i++)
            ring[i] = (Vec3){x + random_below(random, reach), y + random_below(random, reach), 0};
        geometry_add_ring(&polygon, ring, count);
    }
    geometry_end(&polygon);
    return polygon;
}

static void small_polygons_agree_with_geos(Arena *arena)
{
    GEOSContextHandle_t geos = GEOS_init_r();
    GEOSWKBReader *const reader = GEOSWKBReader_create_r(geos);
    Random random = {1};
    int sound_with_holes = 0;

    for (int trial = 0; trial < 30000; trial++) {
        const Arena mark = *arena;
        const Geometry polygon = random_polygon(arena, &random);
        uint8_t *const bytes = ARENA_ARRAY(arena, uint8_t, ewkb_size(&polygon));
        Mesh *const mesh = parcel_read(arena, &polygon, 0).parts;
        const Faces faces = faces_build(arena, mesh);
        bool is_sound = faces.faces[0].flaw == FACE_SOUND;
        double area = 0;

        for (int32_t r = 0; r < mesh->ring_count; r++)
            is_sound &= mesh_ring_size(mesh, r) > 0;
        ewkb_write(&polygon, bytes);

        GEOSGeometry *const peer = GEOSWKBReader_read_r(geos, reader, bytes, ewkb_size(&polygon));

        GEOSArea_r(geos, peer, &area);
        if (CHECK_THAT(is_sound == (GEOSisValid_r(geos, peer) == 1), "trial %d", trial) && is_sound)
            CHECK_NEAR(faces_area(&faces, mesh, 0), area, 1e-12);
        sound_with_holes += is_sound && mesh->ring_count > 1;
        GEOSGeom_destroy_r(geos, peer);
        arena_rewind(arena, mark);
    }
    CHECK(sound_with_holes > 1000);
    GEOSWKBReader_destroy_r(geos, reader);
    GEOS_finish_r(geos);
}

static Mesh *face_of(Arena *arena, const Vec3 *ring, int32_t count)
{
    Geometry *const polygon = ARENA_ARRAY(arena, Geometry, 1);

    *polygon = geometry_create(arena, 0, true, false);
    geometry_begin(polygon, GEOMETRY_POLYGON);
    geometry_add_ring(polygon, ring, count);
    geometry_end(polygon);
    return parcel_read(arena, polygon, 0).parts;
}

static double volume_under(const Faces *faces, const Mesh *mesh)
{
    double sum = 0;

    for (int32_t t = 0; t < faces->triangles.count; t++) {
        const int32_t *const v = faces->triangles.items[t].v;
        const Vec3 a = mesh->vertices[v[0]], b = mesh->vertices[v[1]], c = mesh->vertices[v[2]];

        sum += triangle_normal(a, b, c).z * (a.z + b.z + c.z) / 6;
    }
    return sum;
}

static void a_bent_face_has_one_shape_however_it_is_listed(Arena *arena)
{
    Random random = {2};

    for (int trial = 0; trial < 400; trial++) {
        const int count = 4 + random_below(&random, trial % 2 ? 4 : 200);
        const int start = random_below(&random, count);
        Vec3 ring[204], reversed[204];

        for (int i = 0; i < count; i++) {
            const double radius = trial % 4 < 2 ? 10 : random_between(&random, 6, 10);

            ring[i] = (Vec3){radius * cos(2 * PI * i / count), radius * sin(2 * PI * i / count),
                             random_between(&random, 0, 0.005)};
            reversed[(start + count - i) % count] = ring[i];
        }

        Mesh *const a = face_of(arena, ring, count), *const b = face_of(arena, reversed, count);
        const Faces a_faces = faces_build(arena, a), b_faces = faces_build(arena, b);

        CHECK(a_faces.defects.count == 0 && a_faces.triangles.count == count - 2);
        CHECK(a_faces.faces[0].normal.z > 0.99 && b_faces.faces[0].normal.z < -0.99);
        CHECK_NEAR(volume_under(&a_faces, a), -volume_under(&b_faces, b), 1e-12);
    }
}

static void a_comb_of_long_teeth_is_tiled(Arena *arena)
{
    enum {
        TEETH = 2000
    };
    Vec3 *const ring = ARENA_ARRAY(arena, Vec3, 2 * TEETH + 3);
    Random random = {3};
    double area = 0;

    for (int i = 0; i <= 2 * TEETH; i++) {
        ring[i] = (Vec3){-i, i % 2 ? random_between(&random, 2, 5000) : 1, 0};
        area += i > 0 ? (ring[i].y + ring[i - 1].y) / 2 : 0;
    }
    ring[2 * TEETH + 1] = (Vec3){-2 * TEETH, 0, 0};
    ring[2 * TEETH + 2] = (Vec3){0, 0, 0};

    Mesh *const mesh = face_of(arena, ring, 2 * TEETH + 3);
    const Faces faces = faces_build(arena, mesh);

    CHECK(faces.defects.count == 0);
    CHECK_NEAR(faces_area(&faces, mesh, 0), area, 1e-4);
}

/* Three corners in line, but for rounding, must not be a triangle: it could stand on its edge. */
static void a_far_corner_leaves_no_sliver(Arena *arena)
{
    enum {
        STEPS = 40
    };
    Random random = {5};

    for (int trial = 0; trial < 50; trial++) {
        Placement placement = placement_random(&random);
        Vec3 ring[2 * STEPS + 2];
        const int steps = trial % 2 ? STEPS : 9;

        placement.is_rounded = false;
        for (int i = 0; i <= 2 * steps; i++)
            ring[i] = placement_apply(&placement, (Vec3){i >> 1, (i + 1) >> 1, 0});
        ring[2 * steps + 1] = placement_apply(&placement, (Vec3){1e6, -1e6, 0});

        Mesh *const mesh = face_of(arena, ring, 2 * steps + 2);
        const Faces faces = faces_build(arena, mesh);

        for (int32_t t = 0; t < faces.triangles.count; t++) {
            const int32_t *const v = faces.triangles.items[t].v;

            CHECK(vec3_length(triangle_normal(mesh->vertices[v[0]], mesh->vertices[v[1]],
                                              mesh->vertices[v[2]])) > 0.5);
        }
    }
}

static void flipped_faces_do_not_change_the_space_enclosed(Arena *arena)
{
    Random random = {4};

    for (int trial = 0; trial < 300; trial++) {
        const Arena mark = *arena;
        const Cells cells = cells_scatter(&random, 2 + trial % 4, 0.75);
        const Placement placement = placement_random(&random);
        const Geometry boundary = cells_boundary(arena, &cells, &placement, &random);

        if (cells_count(&cells) == 0)
            continue;

        Mesh *const mesh = parcel_read(arena, &boundary, 0.001).parts;
        const int32_t flipped = random_below(&random, mesh->face_count);

        CHECK(solid_build(arena, mesh, 0.001).state == SOLID_SOUND);
        mesh_reverse_ring(mesh, flipped);

        const Solid solid = solid_build(arena, mesh, 0.001);

        CHECK(solid.state == SOLID_REORIENTED);
        CHECK_NEAR(solid.volume, cells_count(&cells), placement.is_rounded ? 0.05 : 1e-6);
        for (int32_t f = 0; f < mesh->face_count; f++)
            CHECK(solid.is_turned[f] == (f == flipped));
        arena_rewind(arena, mark);
    }
}

int main(void)
{
    RUN(small_polygons_agree_with_geos);
    RUN(a_bent_face_has_one_shape_however_it_is_listed);
    RUN(a_comb_of_long_teeth_is_tiled);
    RUN(a_far_corner_leaves_no_sliver);
    RUN(flipped_faces_do_not_change_the_space_enclosed);
    return harness_finish();
}
