/* The predicates against 128-bit integer arithmetic, on points that are degenerate or nearly so. */
#include "kernel/base/predicates.h"
#include "support/harness.h"

__extension__ typedef __int128 Wide;

static int sign(Wide value)
{
    return (value > 0) - (value < 0);
}

static Vec3 random_point(Random *random, int32_t span)
{
    return (Vec3){random_below(random, span), random_below(random, span),
                  random_below(random, span)};
}

static void orientation_is_exact_next_to_a_plane(Arena *arena)
{
    Random random = {1};
    int zeros = 0;

    (void)arena;
    for (int i = 0; i < 20000; i++) {
        const Vec3 a = random_point(&random, 1 << 30), u = random_point(&random, 1 << 30);
        const Vec3 v = vec3_add(vec3_scale(u, 3), random_point(&random, 3));
        const Vec3 w = vec3_add(vec3_add(u, v), random_point(&random, 2));
        const Wide nx = (Wide)u.y * (Wide)v.z - (Wide)u.z * (Wide)v.y;
        const Wide ny = (Wide)u.z * (Wide)v.x - (Wide)u.x * (Wide)v.z;
        const Wide nz = (Wide)u.x * (Wide)v.y - (Wide)u.y * (Wide)v.x;
        const int expected = sign(nx * (Wide)w.x + ny * (Wide)w.y + nz * (Wide)w.z);
        const Vec3 b = vec3_add(a, u), c = vec3_add(a, v);

        CHECK(orient3d(a, b, c, vec3_add(a, w)) == expected);
        CHECK(orient2d(vec3_drop_axis(a, 2), vec3_drop_axis(b, 2), vec3_drop_axis(c, 2)) ==
              sign(nz));
        zeros += expected == 0;
    }
    CHECK(zeros > 1000);
}

static void orientation_is_exact_when_differences_round(Arena *arena)
{
    (void)arena;
    for (int i = 0; i < 32; i++) {
        for (int j = 0; j < 32; j++) {
            const Vec2 p = {0.5 + i * 0x1p-53, 0.5 + j * 0x1p-53};

            CHECK(orient2d(p, (Vec2){12, 12}, (Vec2){24, 24}) == sign(j - i));
            CHECK(orient3d((Vec3){p.x, p.y, 0.1}, (Vec3){12, 12, 0.1}, (Vec3){24, 24, 0.1},
                           (Vec3){7, 7, 9}) == sign(j - i));
        }
    }
}

static void a_rectangle_is_on_its_circle_and_one_bit_moves_it_off(Arena *arena)
{
    Random random = {2};

    (void)arena;
    for (int i = 0; i < 2000; i++) {
        const double x0 = random_between(&random, -1, 0), x1 = random_between(&random, 1, 1e6);
        const double y0 = random_between(&random, -1, 0), y1 = random_between(&random, 1, 1e6);
        const Vec2 a = {x0, y0}, b = {x1, y0}, c = {x1, y1};

        CHECK(incircle(a, b, c, (Vec2){x0, y1}) == 0);
        CHECK(incircle(a, b, c, (Vec2){nextafter(x0, 1), y1}) == 1);
        CHECK(incircle(a, b, c, (Vec2){nextafter(x0, -2), y1}) == -1);
    }
}

int main(void)
{
    RUN(orientation_is_exact_next_to_a_plane);
    RUN(orientation_is_exact_when_differences_round);
    RUN(a_rectangle_is_on_its_circle_and_one_bit_moves_it_off);
    return harness_finish();
}
