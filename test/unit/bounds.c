/* The index key of a space never loses a clash, and does drop the neighbours that only touch. */
#include "kernel/space/bounds.h"

#include "kernel/pair/pair.h"
#include "support/cells.h"

static Bounds bounds_of(const Geometry *geometry, double tolerance)
{
    Claim claim = {.facts = {.bottom = -INFINITY, .top = INFINITY, .tolerance = tolerance},
                   .geometry = *geometry};

    return bounds_of_claim(&claim);
}

static Cells block(int x, int y, int z)
{
    Cells cells = {0};

    for (int i = 0; i < x * y * z; i++)
        cells.filled[i % x][i / x % y][i / x / y] = true;
    return cells;
}

static Geometry placed(Arena *arena, Cells cells, Placement placement, Vec3 offset, double scale)
{
    for (int axis = 0; axis < 3; axis++) {
        placement.axes[axis] = vec3_scale(placement.axes[axis], scale);
        placement.origin =
            vec3_add(placement.origin, vec3_scale(placement.axes[axis], vec3_axis(offset, axis)));
    }
    return cells_boundary(arena, &cells, &placement, NULL);
}

static Placement upright(Random *random)
{
    const double angle = random_between(random, 0, 2 * PI);

    return (Placement){{{cos(angle), sin(angle), 0}, {-sin(angle), cos(angle), 0}, {0, 0, 1}},
                       {320000, 5810000, 30},
                       false};
}

/* Blocks of any size that overlap by just over twice the tolerance, at a wall or only at a corner.
 */
static void the_least_clash_is_kept(Arena *arena)
{
    Random random = {1};

    for (int trial = 0; trial < 3000; trial++) {
        const Arena mark = *arena;
        const double scale = pow(10, random_between(&random, -2, 4));
        const double tolerance = trial % 3 == 0 ? 0 : 0.001;
        const double step = 1 - (2 * tolerance + 1e-8) / scale;
        Placement placement = trial % 2 ? upright(&random) : placement_random(&random);

        placement.is_rounded = false;

        const Vec3 offset = {step, step * random_below(&random, 2),
                             step * random_below(&random, 2)};
        const Geometry a = placed(arena, block(1, 1, 1), placement, (Vec3){0, 0, 0}, scale);
        const Geometry b = placed(arena, block(2, 1, 1), placement, offset, scale);
        const Bounds first = bounds_of(&a, tolerance);
        const Bounds second = bounds_of(&b, tolerance);

        CHECK_THAT(bounds_may_clash(&first, &second) && bounds_may_clash(&second, &first),
                   "trial %d", trial);
        arena_rewind(arena, mark);
    }
}

static void no_clash_of_random_solids_is_lost(Arena *arena)
{
    Random random = {2};
    int clashes = 0;

    for (int trial = 0; trial < 600; trial++) {
        const Arena mark = *arena;
        const Vec3 offset = {random_between(&random, -3, 3), random_between(&random, -3, 3), 0};
        const Geometry a = placed(arena, cells_grow(&random, 3, 4), upright(&random), offset, 1);
        const Geometry b =
            placed(arena, cells_grow(&random, 3, 4), upright(&random), (Vec3){0, 0, 0}, 1);
        const Bounds first = bounds_of(&a, 0.01);
        const Bounds second = bounds_of(&b, 0.01);
        const Bounds page = bounds_union(&second, &second);

        if (pair_clashes(parcel_prepare(arena, &a, 0.01), parcel_prepare(arena, &b, 0.01), NULL)) {
            clashes++;
            CHECK_THAT(bounds_may_clash(&first, &second) && bounds_may_clash(&page, &first),
                       "trial %d", trial);
        }
        arena_rewind(arena, mark);
    }
    CHECK(clashes > 30);
}

static void neighbours_drop_out_at_any_angle(Arena *arena)
{
    Random random = {3};

    for (int trial = 0; trial < 300; trial++) {
        const Arena mark = *arena;
        const Placement placement = upright(&random);
        const Vec3 offset = {trial % 3 == 0, trial % 3 == 1, trial % 3 == 2};
        const Geometry a = placed(arena, block(1, 1, 1), placement, (Vec3){0, 0, 0}, 8);
        const Geometry b = placed(arena, block(1, 1, 1), placement, offset, 8);
        const Bounds first = bounds_of(&a, 0.001);
        const Bounds second = bounds_of(&b, 0.001);

        CHECK_THAT(!bounds_may_clash(&first, &second), "trial %d", trial);
        arena_rewind(arena, mark);
    }
}

/* The part of a circle of radius 10 between a chord and its arc. */
static Geometry circle_segment(Arena *arena, Vec3 centre, const double angles[3])
{
    Geometry lot = geometry_create(arena, 0, false, false);
    Vec3 points[3];

    for (int i = 0; i < 3; i++)
        points[i] = vec3_add(centre, (Vec3){10 * cos(angles[i]), 10 * sin(angles[i]), 0});
    geometry_begin(&lot, GEOMETRY_CURVEPOLYGON);
    geometry_begin(&lot, GEOMETRY_COMPOUNDCURVE);
    geometry_begin(&lot, GEOMETRY_CIRCULARSTRING);
    geometry_begin_path(&lot);
    for (int i = 0; i < 3; i++)
        geometry_add_vertex(&lot, points[i]);
    geometry_end(&lot);
    geometry_add_line(&lot, (Vec3[]){points[2], points[0]}, 2);
    geometry_end(&lot);
    geometry_end(&lot);
    return lot;
}

static Bounds bounds_of_point(Vec3 point)
{
    return (Bounds){.box = {point, point}, .plan = {0, 0, 1, 0, 1e-9F, 1e-9F}};
}

static void the_bulge_of_an_arc_is_kept(Arena *arena)
{
    Random random = {4};
    const Vec3 centre = {320000, 5810000, 0};
    int rectangles = 0;

    for (int trial = 0; trial < 1000; trial++) {
        const Arena mark = *arena;
        const double from = random_between(&random, 0, 2 * PI);
        const double sweep = random_between(&random, 0.3, 6) * (trial % 2 ? 1 : -1);
        const Geometry lot = circle_segment(
            arena, centre,
            (double[]){from, from + sweep * random_between(&random, 0.01, 0.99), from + sweep});
        const Bounds bounds = bounds_of(&lot, 0.001);

        rectangles += bounds.plan.half_length > 0;
        for (int step = 1; step < 20; step++) {
            const double angle = from + sweep * step / 20;
            const Bounds inside = bounds_of_point(
                vec3_add(centre, (Vec3){9.999 * cos(angle), 9.999 * sin(angle), 0}));

            CHECK_THAT(bounds_may_clash(&bounds, &inside), "trial %d", trial);
        }
        arena_rewind(arena, mark);
    }
    CHECK(rectangles > 300);
}

/* Hilbert's curve fills an aligned square of cells before it leaves, one step at a time. */
static void the_sort_key_walks_from_cell_to_cell(Arena *arena)
{
    Vec3 *const walk = ARENA_ZEROED(arena, Vec3, 256);

    for (int x = 0; x < 16; x++)
        for (int y = 0; y < 16; y++) {
            const Vec3 point = {320000.5 + x / 2.0, 5810000.5 + y / 2.0, 0};
            const Bounds bounds = bounds_of_point(point);

            walk[bounds_sort_key(&bounds) % 256] = point;
        }
    for (int i = 1; i < 256; i++)
        CHECK_THAT(fabs(walk[i].x - walk[i - 1].x) + fabs(walk[i].y - walk[i - 1].y) == 0.5,
                   "step %d", i);
}

static void a_split_parts_two_clusters(Arena *arena)
{
    Bounds all[10];
    const Bounds *listed[10];
    int32_t order[10];

    for (int i = 0; i < 10; i++) {
        const double y = i % 3 == 0 ? 1000 + i : i;

        all[i] = (Bounds){.box = {{0, y, -INFINITY}, {1, y + 1, INFINITY}}};
        listed[i] = &all[i];
    }
    all[1].box = box3_empty();
    all[2].box.min.z = 0;
    all[2].box.max.z = 3;
    all[4].box.max.z = 3;
    all[5].box.min.z = 3;

    const int32_t size = bounds_split(arena, listed, 10, order);

    for (int i = 0; i < 10; i++)
        CHECK(order[i] == 1 || (order[i] % 3 == 0) == (i >= size));
    for (int i = 0; i < 100; i++)
        CHECK(bounds_growth(&all[i / 10], &all[i % 10]) >= 0 &&
              isfinite(bounds_growth(&all[i / 10], &all[i % 10])));
}

/* Stored indexes depend on these offsets. */
static void the_key_keeps_its_layout(Arena *arena)
{
    const Geometry cube = placed(arena, block(1, 1, 1), placement_identity(), (Vec3){1, 2, 3}, 1);
    const Bounds bounds = bounds_of(&cube, 0);

    CHECK(offsetof(Bounds, plan) == 48 && offsetof(Bounds, least_srid) == 72);
    CHECK(offsetof(PlanRectangle, cosine) == 8 && offsetof(PlanRectangle, half_length) == 16);
    CHECK(offsetof(Bounds, box.max.y) == 32 && bounds.box.max.y == 3);
    CHECK_NEAR(bounds.plan.half_width, 0.5, 1e-5);
}

int main(void)
{
    RUN(the_least_clash_is_kept);
    RUN(no_clash_of_random_solids_is_lost);
    RUN(neighbours_drop_out_at_any_angle);
    RUN(the_bulge_of_an_arc_is_kept);
    RUN(the_sort_key_walks_from_cell_to_cell);
    RUN(a_split_parts_two_clusters);
    RUN(the_key_keeps_its_layout);
    return harness_finish();
}
