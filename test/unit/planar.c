/* The planar toolkit, on cases whose answers can be read off squared paper. */
#include "kernel/planar/ring.h"
#include "kernel/planar/segment.h"
#include "kernel/planar/trail.h"
#include "support/harness.h"

static void segments_that_touch_meet_but_do_not_cross(Arena *arena)
{
    const Vec2 a = {0, 0}, b = {4, 0};

    (void)arena;
    CHECK(segments_cross(a, b, (Vec2){1, -1}, (Vec2){2, 1}));
    CHECK(segments_meet(a, b, (Vec2){1, 0}, (Vec2){2, 1}));
    CHECK(!segments_cross(a, b, (Vec2){1, 0}, (Vec2){2, 1}));
    CHECK(segments_meet(a, b, (Vec2){4, 0}, (Vec2){6, 0}));
    CHECK(!segments_meet(a, b, (Vec2){5, 0}, (Vec2){6, 0}));
    CHECK(!segments_meet(a, b, (Vec2){1, 1e-30}, (Vec2){2, 1}));
}

static void distance_is_to_the_nearest_point_in_plan(Arena *arena)
{
    const Vec3 a = {0, 0, 7}, b = {4, 0, 9};

    (void)arena;
    CHECK(segment_distance_xy((Vec3){1, 2, 0}, a, b) == 2);
    CHECK(segment_distance_xy((Vec3){-3, 4, 0}, a, b) == 5);
    CHECK(segment_distance_xy((Vec3){7, -4, 0}, a, b) == 5);
    CHECK(segment_distance_xy((Vec3){3, 4, 0}, a, a) == 5);
}

static void a_ray_through_corners_counts_each_once(Arena *arena)
{
    const Vec3 notched[] = {{0, 0, 0}, {6, 0, 0}, {6, 4, 0}, {3, 2, 0}, {0, 4, 0}, {0, 0, 0}};

    (void)arena;
    for (int32_t count = 5; count <= 6; count++) {
        CHECK(ring_surrounds_xy(notched, count, (Vec3){1, 2, 0}));
        CHECK(!ring_surrounds_xy(notched, count, (Vec3){-1, 2, 0}));
        CHECK(!ring_surrounds_xy(notched, count, (Vec3){3, 4, 0}));
        CHECK(!ring_surrounds_xy(notched, count, (Vec3){-1, 0, 0}));
        CHECK(ring_area_xy(notched, count) == 18);
    }
}

static void a_figure_of_eight_is_two_loops(Arena *arena)
{
    const int32_t walk[] = {0, 1, 2, 3, 1, 4};
    Trail trail = trail_create(arena, 5);

    for (int32_t i = 0; i < 6; i++) {
        const TrailLoop loop = trail_cut_loop(&trail, walk[i]);

        CHECK(loop.count == (i == 4 ? 3 : 0));
        if (loop.count == 3)
            CHECK(loop.vertices[0] == 1 && loop.vertices[2] == 3 && loop.steps[2] == 3);
        trail_leave(&trail, walk[i], i);
    }

    const TrailLoop rest = trail_cut_loop(&trail, 0);

    CHECK(rest.count == 3 && rest.steps[1] == 4 && rest.vertices[2] == 4 && trail.count == 0);
}

int main(void)
{
    RUN(segments_that_touch_meet_but_do_not_cross);
    RUN(distance_is_to_the_nearest_point_in_plan);
    RUN(a_ray_through_corners_counts_each_once);
    RUN(a_figure_of_eight_is_two_loops);
    return harness_finish();
}
