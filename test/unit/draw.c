/* Pictures, against rays cast through the same faces, and on values that are hard to draw. */
#include "kernel/draw/picture.h"
#include "kernel/draw/svg.h"
#include "support/cells.h"

#include <string.h>

static Vec3 random_point(Random *random)
{
    return (Vec3){random_between(random, 0, 9), random_between(random, 0, 9),
                  random_between(random, 0, 9)};
}

/* Polygons with random corners: they cross, and with more than three corners they are bent. */
static Geometry tangle(Arena *arena, Random *random, int faces, int corners)
{
    Geometry geometry = geometry_create(arena, 0, true, false);
    Vec3 *const ring = ARENA_ARRAY(arena, Vec3, corners);

    geometry_begin(&geometry, GEOMETRY_MULTIPOLYGON);
    for (int f = 0; f < faces; f++) {
        for (int c = 0; c < corners; c++)
            ring[c] = random_point(random);
        geometry_begin(&geometry, GEOMETRY_POLYGON);
        geometry_add_ring(&geometry, ring, corners);
        geometry_end(&geometry);
    }
    geometry_end(&geometry);
    return geometry;
}

static Geometry boundary(Arena *arena, const Cells *cells)
{
    const Placement placement = placement_identity();

    return cells_boundary(arena, cells, &placement, NULL);
}

/* Whether the outlines of an ink enclose a place on the page, by the even-odd rule. */
static bool is_filled(const Paths *paths, int ink, Vec2 at)
{
    bool is_inside = false;

    for (int32_t i = 0, start = 0; i < paths->count; i++) {
        const PathPoint a = paths->items[i];

        start = a.starts ? i : start;

        const bool is_last = i + 1 == paths->count || paths->items[i + 1].starts;
        const PathPoint b = paths->items[is_last ? start : i + 1];

        if (a.ink == ink && (a.y > at.y) != (b.y > at.y))
            is_inside ^= at.x < a.x + (at.y - a.y) * (b.x - a.x) / (b.y - a.y);
    }
    return is_inside;
}

/* Which side of which figure a ray meets first, as a palette, or 0. The faces are triangles. */
static int cast_ray(const Scene *scene, const Camera *camera, Vec2 at)
{
    double nearest = -INFINITY;
    int palette = 0;

    for (int which = 0; which < 2; which++) {
        const Mesh *const mesh = which ? &scene->other.mesh : &scene->parcel.mesh;

        for (int32_t f = 0; f < mesh->face_count; f++) {
            Vec3 p[3];
            double weight[3];

            for (int i = 0; i < 3; i++)
                p[i] = vec3_sub(camera_project(camera, mesh_corner_point(mesh, 3 * f + i)),
                                (Vec3){at.x, at.y, 0});
            for (int i = 0; i < 3; i++)
                weight[i] = vec3_cross(p[(i + 1) % 3], p[(i + 2) % 3]).z;

            const double sum = weight[0] + weight[1] + weight[2];
            const double z = (weight[0] * p[0].z + weight[1] * p[1].z + weight[2] * p[2].z) / sum;

            if (weight[0] * sum > 0 && weight[1] * sum > 0 && weight[2] * sum > 0 && z > nearest) {
                nearest = z;
                palette = sum > 0 ? PALETTE_BACK : which ? PALETTE_OTHER : PALETTE_PARCEL;
            }
        }
    }
    return palette;
}

static bool is_clear_of_borders(const Scene *scene, const Camera *camera, Vec2 at)
{
    for (int dx = -12; dx <= 12; dx += 6)
        for (int dy = -12; dy <= 12; dy += 6)
            if (cast_ray(scene, camera, (Vec2){at.x + dx, at.y + dy}) !=
                cast_ray(scene, camera, at))
                return false;
    return true;
}

static void crossing_faces_show_the_nearest_everywhere(Arena *arena)
{
    Random random = {1};
    int seen[PALETTE_END] = {0};

    for (int trial = 0; trial < 10; trial++) {
        const Geometry a = tangle(arena, &random, 8, 3), b = tangle(arena, &random, 8, 3);
        const Scene scene = scene_build(arena, &(Subject){.parcel = &a, .other = &b});
        const Picture picture = picture_draw(arena, &scene);
        int wrong = 0;

        for (int i = 0; i < 300; i++) {
            const Vec2 at = {random_between(&random, 0, PAGE_WIDTH),
                             random_between(&random, 0, PAGE_HEIGHT)};
            int drawn = 0;

            if (!is_clear_of_borders(&scene, &picture.camera, at))
                continue;
            for (int ink = SHADES; ink < PALETTE_LINE * SHADES; ink++)
                drawn = is_filled(&picture.surfaces, ink, at) ? ink / SHADES : drawn;
            wrong += drawn != cast_ray(&scene, &picture.camera, at);
            seen[drawn]++;
        }

        /* The hairline between two shades, which their strokes cover, may be hit. */
        CHECK_THAT(wrong <= 1, "trial %d has %d wrong places", trial, wrong);
    }
    CHECK(seen[PALETTE_PARCEL] > 100 && seen[PALETTE_OTHER] > 100 && seen[PALETTE_BACK] > 100);
}

static int count_runs(const Paths *paths, int ink)
{
    int runs = 0;

    for (int32_t i = 0; i < paths->count; i++)
        runs += paths->items[i].ink == ink && paths->items[i].starts;
    return runs;
}

static int count_steps(const Paths *paths, int ink)
{
    int steps = 0;

    for (int32_t i = 0; i < paths->count; i++)
        steps += paths->items[i].ink == ink && !paths->items[i].starts;
    return steps;
}

static void a_cube_shows_three_shades_and_nine_edges(Arena *arena)
{
    const Geometry cube = boundary(arena, &(Cells){.filled[0][0][0] = true});
    const Scene scene = scene_build(arena, &(Subject){.parcel = &cube});
    const Picture picture = picture_draw(arena, &scene);
    int shades = 0;

    for (int ink = 0; ink < PALETTE_END * SHADES; ink++)
        shades += count_runs(&picture.surfaces, ink) > 0;
    CHECK(shades == 3);
    CHECK(count_steps(&picture.edges, STROKE_SHARP) == 9);
    CHECK(count_steps(&picture.edges, STROKE_HIDDEN) == 0);
    CHECK(picture.camera.toward.z > 0);
}

static void the_view_turns_to_any_marked_face(Arena *arena)
{
    Random random = {2};

    for (int trial = 0; trial < 18; trial++) {
        const Placement placement = placement_random(&random);
        const Geometry cube =
            cells_boundary(arena, &(Cells){.filled[0][0][0] = true}, &placement, NULL);
        Geometry face = geometry_create(arena, 0, true, false);

        geometry_begin(&face, GEOMETRY_POLYGON);
        geometry_add_ring(&face, geometry_path_points(&cube, trial % 6), 4);
        geometry_end(&face);

        const Scene scene = scene_build(arena, &(Subject){.parcel = &cube, .highlight = &face});
        const Picture picture = picture_draw(arena, &scene);

        CHECK(vec3_dot(scene.parcel.normals[trial % 6], picture.camera.toward) > 0.3);
        CHECK(count_runs(&picture.marks, MARK_VISIBLE) == 1);
        CHECK(count_steps(&picture.highlights, STROKE_SHARP) == 4);
    }
}

static void a_line_inside_is_dashed_and_brings_the_hidden_edges(Arena *arena)
{
    const Geometry cube = boundary(arena, &(Cells){.filled[0][0][0] = true});
    Geometry line = geometry_create(arena, 0, true, false);

    geometry_add_line(&line, (Vec3[]){{0.3, 0.3, 0.3}, {0.6, 0.7, 0.7}}, 2);

    const Scene scene = scene_build(arena, &(Subject){.parcel = &cube, .highlight = &line});
    const Picture picture = picture_draw(arena, &scene);

    CHECK(count_steps(&picture.highlights, STROKE_HIDDEN) == 1);
    CHECK(count_steps(&picture.highlights, STROKE_SHARP) == 0);
    CHECK(count_steps(&picture.edges, STROKE_HIDDEN) >= 3);
}

/* The middle of each cell in the region is marked, and nothing is when it has no cell. */
static void the_region_is_where_the_cells_say(Arena *arena)
{
    Random random = {3};
    int empty_regions = 0;

    for (int trial = 0; trial < 16; trial++) {
        const MarkedRegion region = trial % 2 ? REGION_SHARED : REGION_FIRST_ONLY;
        const Cells first = cells_grow(&random, 3, 4), second = cells_grow(&random, 3, 2 + trial);
        const Geometry a = boundary(arena, &first), b = boundary(arena, &second);
        Geometry middles = geometry_create(arena, 0, true, false);

        geometry_begin(&middles, GEOMETRY_MULTIPOINT);
        for (int i = 0; i < 27; i++) {
            const int x = i % 3, y = i / 3 % 3, z = i / 9;

            if (cells_has(&first, x, y, z) && cells_has(&second, x, y, z) == trial % 2)
                geometry_add_point(&middles, (Vec3){x + 0.5, y + 0.5, z + 0.5});
        }
        geometry_end(&middles);

        const Scene scene =
            scene_build(arena, &(Subject){&a, &b, &middles, region, 0.001, false, false});
        const Picture picture = picture_draw(arena, &scene);

        CHECK(picture.highlights.count == middles.points.count);
        for (int32_t i = 0; i < picture.highlights.count; i++)
            CHECK(is_filled(&picture.marks, MARK_REGION,
                            (Vec2){picture.highlights.items[i].x, picture.highlights.items[i].y}));
        CHECK((picture.marks.count == 0) == (middles.points.count == 0));
        empty_regions += middles.points.count == 0;
    }
    CHECK(empty_regions > 0 && empty_regions < 12);
}

static void a_tangle_is_bounded_and_still_marked(Arena *arena)
{
    Random random = {4};
    const Geometry many = tangle(arena, &random, 1500, 4);
    const Geometry scribble = tangle(arena, &random, 1, 4000);
    const char *const svg = svg_draw(arena, &(Subject){.parcel = &many, .highlight = &scribble});

    CHECK(strlen(svg) < SVG_MAX_BYTES);
    CHECK(strstr(svg, "<path fill=\"#") && strstr(svg, "<path fill-opacity"));
}

static void odd_coordinates_stay_on_the_page(Arena *arena)
{
    static const double odd[] = {NAN, INFINITY, -1e300, 1e49, -1e49, 1e-300, 5e-324, 0, 0, 1, 1};
    Random random = {5};

    for (int trial = 0; trial < 60; trial++) {
        const Arena mark = *arena;
        Geometry geometry = tangle(arena, &random, 1 + trial % 2, 1 + trial % 5);

        for (int32_t i = 0; i < geometry.points.count; i++)
            geometry.points.items[i] =
                (Vec3){odd[random_below(&random, 11)], odd[5 + random_below(&random, 6)],
                       odd[5 + random_below(&random, 6)]};

        const Scene scene = scene_build(
            arena,
            &(Subject){.parcel = &geometry, .highlight = &geometry, .is_geographic = trial % 3});
        const Picture picture = picture_draw(arena, &scene);

        CHECK((picture.highlights.count > 0) == (scene.non_finite_points < geometry.points.count));
        for (int32_t i = 0; i < picture.highlights.count; i++) {
            const PathPoint point = picture.highlights.items[i];

            CHECK(point.x > 0 && point.x < PAGE_WIDTH && point.y > 0 && point.y < PAGE_HEIGHT);
        }
        arena_rewind(arena, mark);
    }
}

static void draw_two_triangles(Arena *arena, void *context)
{
    Random random = {6};
    const Geometry a = tangle(arena, &random, 1, 3), b = tangle(arena, &random, 1, 3);
    Geometry flat = a;

    (void)context;
    flat.has_z = false;
    svg_draw(arena, &(Subject){.parcel = &flat, .other = &b, .highlight = &b});
}

static void failures_and_cancels_end_cleanly(Arena *arena)
{
    (void)arena;
    harness_fail_each_allocation(draw_two_triangles, NULL);
    CHECK(harness_attempt(draw_two_triangles, NULL, (Mishaps){.cancelling_poll = 200}).cancelled);
}

int main(void)
{
    RUN(crossing_faces_show_the_nearest_everywhere);
    RUN(a_cube_shows_three_shades_and_nine_edges);
    RUN(the_view_turns_to_any_marked_face);
    RUN(a_line_inside_is_dashed_and_brings_the_hidden_edges);
    RUN(the_region_is_where_the_cells_say);
    RUN(a_tangle_is_bounded_and_still_marked);
    RUN(odd_coordinates_stay_on_the_page);
    RUN(failures_and_cancels_end_cleanly);
    return harness_finish();
}
