/* Floor plans that are not on a grid, and builds that are cut short. */
#include "kernel/floorplan/geos.h"
#include "support/plans.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include <string.h>

#define TRIALS 180

static const PlanBuilder builders[] = {plan_partition, plan_build_solids, plan_build_topology};

/* The one unit's solid, which must be valid. */
static Census build_one(Arena *arena, const Footprints *footprints, double tolerance)
{
    const KeptRows rows = plans_run(arena, plan_build_solids, footprints, tolerance);
    const char *const fault = plans_fault(arena, &rows.items[0].geometry, tolerance);

    CHECK(rows.count == 1);
    CHECK_THAT(!fault, "%s", fault);
    return plans_census(arena, &rows.items[0].geometry);
}

static Vec3 *circle(Arena *arena, double radius, int32_t count)
{
    Vec3 *const ring = ARENA_ARRAY(arena, Vec3, count);

    for (int32_t i = 0; i < count; i++)
        ring[i] = (Vec3){radius * cos(2 * PI * i / count), radius * sin(2 * PI * i / count), 0};
    return ring;
}

static void a_corner_against_the_middle_of_a_wall_is_an_edge_of_it(Arena *arena)
{
    const Vec3 wedge[3] = {{4, 2, 0}, {6, 1, 0}, {6, 3, 0}};
    Footprints footprints = {0};

    plans_add_box(arena, &footprints, 0, (Box3){{0, 0, 0}, {4, 4, 3}});
    plans_add(arena, &footprints, 0, wedge, 3, 1, 2);

    const Census census = build_one(arena, &footprints, 0.001);

    CHECK(census.parts == 2 && census.faces == 7 + 5 && census.vertices == 8 + 2 + 6);
    CHECK_NEAR(census.volume, 48 + 2, 1e-12);
}

static void a_curve_keeps_vertices_that_are_nearly_in_line(Arena *arena)
{
    Footprints footprints = {0};

    plans_add(arena, &footprints, 0, circle(arena, 1, 500), 500, 0, 1);

    const Census census = build_one(arena, &footprints, 0.001);

    CHECK(census.faces == 502);
    CHECK_NEAR(census.volume, 250 * sin(2 * PI / 500), 1e-12);
}

static void a_curve_drawn_finer_than_the_tolerance_does_not_collapse(Arena *arena)
{
    Footprints footprints = {0};

    plans_add(arena, &footprints, 0, circle(arena, 0.2, 4000), 4000, 0, 1);
    CHECK_NEAR(build_one(arena, &footprints, 0.001).volume, PI * 0.04, 2 * PI * 0.2 * 0.001);
}

static void a_narrow_wedge_is_not_zipped_shut(Arena *arena)
{
    Footprints footprints = {0};
    Vec3 ring[102] = {[101] = {0, 5, 0}};

    /* Its side leaves the box's by half of the tolerance at each vertex. */
    for (int i = 0; i <= 100; i++)
        ring[i] = (Vec3){i / 10.0, i * 0.0005, 0};
    plans_add_box(arena, &footprints, 0, (Box3){{0, -5, 0}, {10, 0, 1}});
    plans_add(arena, &footprints, 0, ring, 102, 0, 1);
    CHECK_NEAR(build_one(arena, &footprints, 0.001).volume, 50 + 25, 10 * 0.001);
}

static void islands_find_the_cells_that_they_are_in(Arena *arena)
{
    Footprints footprints = {0};

    /* Diamonds in a row, each with a smaller one inside, whose corners are level with each other.
     */
    plans_add_box(arena, &footprints, 0, (Box3){{-3, -3, 0}, {103, 3, 1}});
    for (int i = 0; i <= 20; i++)
        for (int size = 1; size <= 2; size++) {
            Vec3 ring[4] = {{-size, 0, 0}, {0, -size, 0}, {size, 0, 0}, {0, size, 0}};

            for (int k = 0; k < 4; k++)
                ring[k].x += 5 * i;
            plans_add(arena, &footprints, 0, ring, 4, 3 - size, 4 - size);
        }

    const Census census = build_one(arena, &footprints, 0.001);

    CHECK(census.parts == 1 && census.faces == 6 + 21 * 10);
    CHECK_NEAR(census.volume, 106 * 6 + 21 * (8 + 2), 1e-9);
}

/* Triangles in a square of this size, on three storeys. On a coarse grid, many sides coincide. */
static Footprints random_triangles(Arena *arena, Random *random, int count, double size, int steps)
{
    Footprints footprints = {0};

    while (footprints.count < count) {
        const int bottom = random_below(random, 3);
        Vec3 ring[3];

        for (int i = 0; i < 3; i++)
            ring[i] = (Vec3){320000 + size * random_below(random, steps + 1) / steps,
                             5810000 + size * random_below(random, steps + 1) / steps, 0};
        if (fabs(triangle_normal(ring[0], ring[1], ring[2]).z) > size * size / 3)
            plans_add(arena, &footprints, 0, ring, 3, bottom, bottom + 1 + random_below(random, 2));
    }
    return footprints;
}

/* The volume of their union, from GEOS's area of each storey's. */
static double volume_by_geos(const Footprints *footprints)
{
    GEOSContextHandle_t geos = GEOS_init_r();
    double volume = 0, area = 0;

    for (int storey = 0; storey < 4; storey++) {
        GEOSGeometry *all = GEOSGeom_createEmptyPolygon_r(geos);

        for (const Footprint *f = footprints->items; f < footprints->items + footprints->count;
             f++) {
            if (f->bottom > storey || f->top <= storey)
                continue;

            GEOSCoordSequence *const points =
                GEOSCoordSeq_copyFromBuffer_r(geos, &f->geometry.points.items->x, 4, true, false);
            GEOSGeometry *const one =
                GEOSGeom_createPolygon_r(geos, GEOSGeom_createLinearRing_r(geos, points), NULL, 0);
            GEOSGeometry *const more = GEOSUnion_r(geos, all, one);

            GEOSGeom_destroy_r(geos, one);
            GEOSGeom_destroy_r(geos, all);
            all = more;
        }
        GEOSArea_r(geos, all, &area);
        GEOSGeom_destroy_r(geos, all);
        volume += area;
    }
    GEOS_finish_r(geos);
    return volume;
}

/* At the smallest size, crossings are closer together than the tolerance. */
static void crossing_footprints_make_a_valid_union_at_any_size(Arena *arena)
{
    const double sizes[] = {20, 0.3, 0.03};
    const int steps[] = {4, 30, 1000000};
    const Arena mark = *arena;

    for (int seed = 0; seed < TRIALS; seed++) {
        Random random = {(uint64_t)seed};
        const double size = sizes[seed % 3], tolerance = seed % 4 ? 0.001 : 0;
        const Footprints footprints =
            random_triangles(arena, &random, 2 + seed % 11, size, steps[seed / 3 % 3]);
        const Census census = build_one(arena, &footprints, tolerance);

        CHECK_NEAR(census.volume, volume_by_geos(&footprints), census.area * (tolerance + 1e-7));
        arena_rewind(arena, mark);
    }
}

static void the_order_of_the_footprints_changes_nothing(Arena *arena)
{
    Random random = {7};
    const Footprints forward = random_triangles(arena, &random, 8, 0.1, 100);
    Footprints backward = {0};

    for (int32_t i = forward.count; i-- > 0;)
        ARRAY_PUSH(arena, backward, forward.items[i]);

    const Geometry a = plans_run(arena, plan_build_solids, &forward, 0.001).items[0].geometry;
    const Geometry b = plans_run(arena, plan_build_solids, &backward, 0.001).items[0].geometry;

    if (CHECK(a.points.count == b.points.count))
        for (int32_t i = 0; i < a.points.count; i++)
            CHECK(vec3_equal(a.points.items[i], b.points.items[i]));
}

static void ignore_row(void *context, const PlanRow *row)
{
    (void)context, (void)row;
}

/* Crossings, a corner near a wall, corners near each other, and an island. */
static void build_everything(Arena *arena, void *context)
{
    Footprints footprints = {0};

    (void)context;
    plans_add_box(arena, &footprints, 0, (Box3){{0, 0, 0}, {4, 4, 6}});
    plans_add_box(arena, &footprints, 0, (Box3){{3, 0.0004, 0}, {8, 6, 4}});
    plans_add_box(arena, &footprints, 1, (Box3){{1, 1, 1}, {2, 2, 4.0003}});

    const FloorPlan plan = plan_create(arena, footprints.items, footprints.count, 0.001);

    for (int b = 0; b < 3; b++)
        builders[b](arena, &plan, (PlanSink){ignore_row, NULL});
    plan_extrude(arena, footprints.items);
}

/* In this test and the next two, LeakSanitizer sees any object that GEOS was left with. */
static void any_allocation_may_fail(Arena *arena)
{
    (void)arena;
    harness_fail_each_allocation(build_everything, NULL);
}

static void any_poll_may_cancel(Arena *arena)
{
    const long polls = harness_attempt(build_everything, NULL, (Mishaps){0}).polls;

    (void)arena;
    for (long n = 1; n <= polls; n += 1 + n / 200)
        CHECK(harness_attempt(build_everything, NULL, (Mishaps){.cancelling_poll = n}).cancelled);
}

static int checks_until_interrupt;

static void interrupt_like_postgis(void)
{
    if (--checks_until_interrupt == 0)
        GEOS_interruptRequest();
}

static void overlay_a_cross(Arena *arena, void *context)
{
    const Vec3 ends[4] = {{0, 0, 0}, {4, 2, 0}, {0, 2, 0}, {4, 0, 0}};
    const GeosNodes nodes = geos_overlay(arena, ends, 2);
    bool has_centre = false;

    (void)context;
    for (int32_t i = 0; i < nodes.count; i++)
        has_centre |= vec3_equal(nodes.points[i], (Vec3){2, 1, 0});
    CHECK(has_centre);
}

/* An interrupt at each of GEOS's checks is a cancel if the host has one, and otherwise nothing. */
static void an_interrupt_of_geos_is_never_a_fault(Arena *arena)
{
    int interrupts = 0;

    (void)arena;
    GEOS_interruptRegisterCallback(interrupt_like_postgis);
    for (int cancels = 0; cancels < 2; cancels++)
        for (int check = 1; check == 1 || checks_until_interrupt <= 0; check++) {
            checks_until_interrupt = check;

            const Outcome outcome =
                harness_attempt(overlay_a_cross, NULL, (Mishaps){.cancelling_poll = cancels});

            CHECK_THAT(!outcome.failed && outcome.cancelled == cancels, "%s", outcome.message);
            interrupts += checks_until_interrupt <= 0;
        }
    CHECK(GEOS_interruptRegisterCallback(NULL) == interrupt_like_postgis);
    CHECK(interrupts > 0);
}

int main(void)
{
    RUN(a_corner_against_the_middle_of_a_wall_is_an_edge_of_it);
    RUN(a_curve_keeps_vertices_that_are_nearly_in_line);
    RUN(a_curve_drawn_finer_than_the_tolerance_does_not_collapse);
    RUN(a_narrow_wedge_is_not_zipped_shut);
    RUN(islands_find_the_cells_that_they_are_in);
    RUN(crossing_footprints_make_a_valid_union_at_any_size);
    RUN(the_order_of_the_footprints_changes_nothing);
    RUN(any_allocation_may_fail);
    RUN(any_poll_may_cancel);
    RUN(an_interrupt_of_geos_is_never_a_fault);
    return harness_finish();
}
