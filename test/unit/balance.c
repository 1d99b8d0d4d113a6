/* The balance of a subdivision, against answers got by counting cells or by arithmetic. */
#include "kernel/pair/balance.h"

#include "kernel/base/hash.h"
#include "support/prisms.h"

#define MM 0.001
#define MOST_PARCELS 8

static PreparedParcel *prepared_of(Arena *arena, Geometry geometry)
{
    return parcel_prepare(arena, &geometry, MM);
}

static Balance balance_of(Arena *arena, PreparedParcel **old, int32_t old_count,
                          PreparedParcel **new, int32_t new_count)
{
    return balance_compute(arena, (PreparedList){"cancelled", old, old_count},
                           (PreparedList){"created", new, new_count}, MM);
}

static void check_imbalance(Imbalance found, int cells, double margin)
{
    CHECK(found.exists == (cells > 0));
    CHECK_NEAR(found.volume, cells, margin);
}

/* How many of the parcels hold the cell at this point. */
static int holders_at(const Cells *parcels, const Placement *placement, Vec3 point)
{
    const Vec3 at = placement_undo(placement, point);
    int count = 0;

    for (int i = 0; i < MOST_PARCELS; i++)
        count += cells_has(&parcels[i], (int)floor(at.x), (int)floor(at.y), (int)floor(at.z));
    return count;
}

static void random_subdivisions_balance_as_counted(Arena *arena)
{
    Random random = {11};
    int balanced = 0;

    for (int round = 0; round < 120; round++) {
        const Arena mark = *arena;
        const Cells whole = cells_grow(&random, 4, 5 + random_below(&random, 50));
        const Placement placement = placement_random(&random);
        Cells old[MOST_PARCELS] = {0}, new[MOST_PARCELS] = {0};
        int gap = 0, clash = 0, outside = 0, total = 0;

        for (int at = 0; at < 64; at++) {
            const int x = at % 4, y = at / 4 % 4, z = at / 16, was = whole.filled[x][y][z];
            const bool is_faulty = round % 2 && random_below(&random, 30) == 0;
            const int holders = is_faulty ? random_below(&random, 4) : was;

            old[random_below(&random, 1 + round % 3)].filled[x][y][z] = was;
            for (int i = 0, first = random_below(&random, MOST_PARCELS); i < holders; i++)
                new[(first + i) % MOST_PARCELS].filled[x][y][z] = true;
            gap += was && holders == 0;
            outside += !was && holders > 0;
            clash += holders > 1 ? holders - 1 : 0;
            total += holders;
        }

        PreparedParcel *parcels[2][MOST_PARCELS];

        for (int i = 0; i < MOST_PARCELS; i++) {
            parcels[0][i] = prepared_of(arena, cells_boundary(arena, &old[i], &placement, &random));
            parcels[1][i] = prepared_of(arena, cells_boundary(arena, &new[i], &placement, &random));
        }

        const Balance found = balance_of(arena, parcels[0], MOST_PARCELS, parcels[1], MOST_PARCELS);
        const double margin = placement.is_rounded ? 0.03 : 1e-6;

        balanced += gap + clash + outside == 0;
        check_imbalance(found.gap, gap, margin);
        check_imbalance(found.clash, clash, margin);
        check_imbalance(found.outside, outside, margin);
        CHECK_NEAR(found.cancelled_volume, cells_count(&whole), margin);
        CHECK_NEAR(found.created_volume, total, margin);
        CHECK(!gap || holders_at(new, &placement, found.gap.at) == 0);
        CHECK(!clash || holders_at(new, &placement, found.clash.at) > 1);
        CHECK(!outside || holders_at(old, &placement, found.outside.at) == 0);
        arena_rewind(arena, mark);
    }
    CHECK(balanced >= 60 && balanced < 100);
}

static PreparedParcel *stretch(Arena *arena, const Placement *placement, double from, double to,
                               bool is_2d)
{
    const Vec3 outline[4] = {{from, 0, 0}, {to, 0, 0}, {to, 4, 0}, {from, 4, 0}};

    return prepared_of(arena, is_2d
                                  ? shape_plan(arena, placement, outline, 4)
                                  : shape_box(arena, placement, (Box3){{from, 0, 0}, {to, 4, 3}}));
}

static void an_old_boundary_hides_no_gap(Arena *arena)
{
    Random random = {12};

    for (int round = 0; round < 200; round++) {
        const Arena mark = *arena;
        Placement at = placement_random(&random);
        const bool is_2d = at.axes[2].z == 1 && round % 4 < 2;
        const double half = (round % 2 ? 2.1 : 1.9) * MM / 2;

        at.is_rounded = false;

        PreparedParcel *old[2] = {stretch(arena, &at, 0, 5, is_2d),
                                  stretch(arena, &at, 5, 9, is_2d)};
        PreparedParcel *new[2] = {stretch(arena, &at, 0, 5 - half, is_2d),
                                  stretch(arena, &at, 5 + half, 9, is_2d)};
        const Balance forward = balance_of(arena, old, 2, new, 2);
        const Balance backward = balance_of(arena, new, 2, old, 2);

        CHECK_THAT(forward.gap.exists == round % 2, "round %d", round);
        CHECK_THAT(backward.outside.exists == round % 2, "round %d", round);
        CHECK(!forward.outside.exists && !forward.clash.exists && !backward.gap.exists);
        CHECK(is_2d ? forward.gap.volume == (round % 2 ? INFINITY : 0)
                    : fabs(forward.gap.volume - 24 * half) < 1e-7);
        CHECK_NEAR(forward.outside.volume, 0, 1e-7);
        arena_rewind(arena, mark);
    }
}

/* The lots' corners fall on one another's walls, so rounding leaves slivers of all three kinds. */
static void rounding_leaves_a_subdivision_balanced(Arena *arena)
{
    Random random = {13};
    double slivers = 0;

    for (int round = 0; round < 40; round++) {
        const Arena mark = *arena;
        Placement at = placement_random(&random);
        PreparedParcel *lots[2][12];

        at.is_rounded = true;
        for (int i = 0; i < 24; i += 2) {
            const double cut = random_between(&random, 1, 9);
            const int y = i / 2 % 3, z = i / 6 % 2;

            lots[i / 12][i % 12] =
                prepared_of(arena, shape_box(arena, &at, (Box3){{0, y, z}, {cut, y + 1, z + 1}}));
            lots[i / 12][i % 12 + 1] =
                prepared_of(arena, shape_box(arena, &at, (Box3){{cut, y, z}, {10, y + 1, z + 1}}));
        }

        const Balance found = balance_of(arena, lots[0], 12, lots[1], 12);

        CHECK_THAT(!found.gap.exists && !found.clash.exists && !found.outside.exists, "round %d",
                   round);
        slivers += found.gap.volume;
        arena_rewind(arena, mark);
    }
    CHECK(slivers > 0.01);
}

/* The boundary of the cells, with each corner moved by up to `noise` along each axis. */
static PreparedParcel *bent_prepared(Arena *arena, const Cells *cells, const Placement *placement,
                                     double noise, Random *random)
{
    const Placement identity = placement_identity();
    const Geometry geometry = cells_boundary(arena, cells, &identity, random);
    const uint64_t seed = (uint64_t)random_below(random, INT32_MAX);

    for (int32_t i = 0; i < geometry.points.count; i++) {
        Vec3 *const point = &geometry.points.items[i];
        Random own = {hash_mix(seed + (uint64_t)(point->x + 8 * point->y + 64 * point->z))};
        const Vec3 move = {random_between(&own, -noise, noise), random_between(&own, -noise, noise),
                           random_between(&own, -noise, noise)};

        *point = placement_apply(placement, vec3_add(*point, move));
    }
    return prepared_of(arena, geometry);
}

/* The volumes of the two come from their faces alone, and the rest from cutting up space. */
static void volumes_add_up_however_nearly_the_faces_coincide(Arena *arena)
{
    Random random = {15};

    for (int round = 0; round < 150; round++) {
        const Arena mark = *arena;
        const double noise = 3 * pow(10, -2 - round % 15);
        const Cells cells = cells_grow(&random, 3, 1 + random_below(&random, 20));
        Placement at = round % 2 ? placement_random(&random) : placement_identity();

        at.is_rounded = false;

        PreparedParcel *a = bent_prepared(arena, &cells, &at, noise, &random);
        PreparedParcel *b = bent_prepared(arena, &cells, &at, noise, &random);
        const Balance found = balance_of(arena, &a, 1, &b, 1);
        const double shared = pair_overlap_volume(a, b), margin = round % 2 ? 2e-7 : 1e-11;

        CHECK_NEAR(shared + found.gap.volume, found.cancelled_volume, margin);
        CHECK_NEAR(shared + found.outside.volume, found.created_volume, margin);
        CHECK_THAT(noise > MM / 2 || pair_relate(a, b) == PAIR_EQUALS, "round %d", round);
        CHECK_THAT(found.outside.exists == !pair_covers(a, b), "round %d", round);
        arena_rewind(arena, mark);
    }
}

static void balance_columns_and_solids(Arena *arena, void *context)
{
    const Placement at = placement_identity();
    PreparedParcel *old[2] = {stretch(arena, &at, 0, 5, true), stretch(arena, &at, 5, 9, false)};
    PreparedParcel *new[3] = {stretch(arena, &at, 0, 4, true), stretch(arena, &at, 3, 10, false),
                              NULL};
    const Balance found = balance_of(arena, old, 2, new, 3);

    (void)context;
    CHECK(found.gap.exists && isinf(found.gap.volume));
    CHECK(found.gap.at.x > 4 && found.gap.at.x < 5 && (found.gap.at.z > 3 || found.gap.at.z < 0));
    check_imbalance(found.clash, 12, 1e-9);
    check_imbalance(found.outside, 12, 1e-9);
}

static void columns_and_solids_mix_and_any_allocation_may_fail(Arena *arena)
{
    balance_columns_and_solids(arena, NULL);
    harness_fail_each_allocation(balance_columns_and_solids, NULL);
}

int main(void)
{
    RUN(random_subdivisions_balance_as_counted);
    RUN(an_old_boundary_hides_no_gap);
    RUN(rounding_leaves_a_subdivision_balanced);
    RUN(volumes_add_up_however_nearly_the_faces_coincide);
    RUN(columns_and_solids_mix_and_any_allocation_may_fail);
    return harness_finish();
}
