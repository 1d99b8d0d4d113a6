/* The pieces of a subdivision's faults, height limits and sizes in plan, against counted cells. */
#include "kernel/pair/imbalances.h"

#include "kernel/pair/balance.h"
#include "kernel/pair/size_in_plan.h"
#include "support/prisms.h"

#define MM 0.001
#define SIZE 4
#define LOTS 6

static const int steps[6][3] = {{1, 0, 0},  {-1, 0, 0}, {0, 1, 0},
                                {0, -1, 0}, {0, 0, 1},  {0, 0, -1}};

static PreparedParcel *prepared_of(Arena *arena, Geometry geometry)
{
    return parcel_prepare(arena, &geometry, MM);
}

static PreparedParcel *lot(Arena *arena, double west, double east, double bottom, double top)
{
    const Placement placement = placement_identity();
    const Vec3 ring[4] = {{west, 0, 0}, {east, 0, 0}, {east, 10, 0}, {west, 10, 0}};
    const Geometry plan = shape_plan(arena, &placement, ring, 4);

    return parcel_prepare_between(arena, &plan, (HeightLimits){bottom, top}, MM);
}

static PreparedParcel *box(Arena *arena, Box3 bounds)
{
    const Placement placement = placement_identity();

    return prepared_of(arena, shape_box(arena, &placement, bounds));
}

/* Moves the cells that are face-connected with one of them from `from` to `to`. */
static void flood(Cells *from, Cells *to, int x, int y, int z)
{
    if (!cells_has(from, x, y, z))
        return;
    from->filled[x][y][z] = false;
    to->filled[x][y][z] = true;
    for (int i = 0; i < 6; i++)
        flood(from, to, x + steps[i][0], y + steps[i][1], z + steps[i][2]);
}

/* Whether a lot has a cell of the piece, or for a gap shares a face with one. */
static bool is_concerned(const Cells *lot, const Cells *piece, bool is_gap)
{
    for (int at = 0; at < SIZE * SIZE * SIZE; at++) {
        const int x = at % SIZE, y = at / SIZE % SIZE, z = at / (SIZE * SIZE);

        for (int i = 0; i < 6 && piece->filled[x][y][z]; i++)
            if (cells_has(lot, x + is_gap * steps[i][0], y + is_gap * steps[i][1],
                          z + is_gap * steps[i][2]))
                return true;
    }
    return false;
}

/* Takes the piece's cells out of those that are still to be found. */
static void check_piece(const ImbalancePiece *piece, Cells *unfound, const Cells *lots,
                        const Placement *placement)
{
    const Vec3 at = placement_undo(placement, piece->at);
    Cells cells = {0};
    int32_t named = 0;

    flood(unfound, &cells, (int)floor(at.x), (int)floor(at.y), (int)floor(at.z));
    CHECK(cells_count(&cells) > 0);
    CHECK_NEAR(piece->volume, cells_count(&cells), placement->is_rounded ? 0.03 : 1e-6);
    for (int i = 0; i < LOTS; i++) {
        const bool is_named = named < piece->parcels.count && piece->parcels.items[named] == i;

        CHECK_THAT(is_named == is_concerned(&lots[i], &cells, piece->is_gap),
                   "lot %d is %snamed for a piece of %g ", i, is_named ? "" : "not ",
                   piece->volume);
        named += is_named;
    }
    CHECK(named == piece->parcels.count);
}

static void pieces_are_the_connected_cells(Arena *arena)
{
    Random random = {5};
    int total = 0;

    for (int round = 0; round < 60; round++) {
        const Arena mark = *arena;
        const Cells whole = cells_grow(&random, SIZE, 20 + random_below(&random, 35));
        const Placement placement = placement_random(&random);
        Cells lots[LOTS] = {0}, faults[2] = {0};
        PreparedParcel *old =
            prepared_of(arena, cells_boundary(arena, &whole, &placement, &random));
        PreparedParcel *new[LOTS];

        for (int at = 0; at < SIZE * SIZE * SIZE; at++) {
            const int x = at % SIZE, y = at / SIZE % SIZE, z = at / (SIZE * SIZE);
            const bool was = whole.filled[x][y][z], is_faulty = random_below(&random, 7) == 0;

            lots[random_below(&random, LOTS)].filled[x][y][z] = was != is_faulty;
            faults[was].filled[x][y][z] = is_faulty;
        }
        for (int i = 0; i < LOTS; i++)
            new[i] = prepared_of(arena, cells_boundary(arena, &lots[i], &placement, &random));

        const ImbalancePieces pieces = imbalances_find(arena, (PreparedList){"old", &old, 1},
                                                       (PreparedList){"new", new, LOTS}, MM);

        for (int32_t i = 0; i < pieces.count; i++)
            check_piece(&pieces.items[i], &faults[pieces.items[i].is_gap], lots, &placement);
        CHECK(cells_count(&faults[0]) + cells_count(&faults[1]) == 0);
        total += pieces.count;
        arena_rewind(arena, mark);
    }
    CHECK(total > 200);
}

/* A sliver of 1 mm runs the length of the wall, between two notches that are 8 m apart. */
static void a_sliver_joins_no_gaps(Arena *arena)
{
    const Placement placement = placement_identity();
    const Vec3 notched[8] = {{0, 0, 0},     {4.9, 0, 0}, {4.9, 1, 0},  {4.999, 1, 0},
                             {4.999, 9, 0}, {4.8, 9, 0}, {4.8, 10, 0}, {0, 10, 0}};
    Geometry west = geometry_create(arena, 0, true, false);

    shape_add_prism(&west, &placement, notched, 8, 0, 3);

    PreparedParcel *old = box(arena, (Box3){{0, 0, 0}, {10, 10, 3}});
    PreparedParcel *new[2] = {prepared_of(arena, west), box(arena, (Box3){{5, 0, 0}, {10, 10, 3}})};
    const ImbalancePieces pieces =
        imbalances_find(arena, (PreparedList){"old", &old, 1}, (PreparedList){"new", new, 2}, MM);

    if (!CHECK(pieces.count == 2))
        return;
    CHECK_NEAR(pieces.items[0].volume, 0.6, 1e-4);
    CHECK_NEAR(pieces.items[1].volume, 0.3, 1e-4);
    CHECK_NEAR(pieces.items[0].extent.min.y, 9, 4 * MM);
    CHECK_NEAR(pieces.items[1].extent.max.y, 1, 4 * MM);
    CHECK(pieces.items[0].parcels.count == 2);
}

static void a_lot_ends_at_its_limits(Arena *arena)
{
    PreparedParcel *const shallow = lot(arena, 0, 10, -15, INFINITY);

    CHECK(!pair_clashes(shallow, box(arena, (Box3){{2, 2, -20}, {4, 4, -14.9981}}), NULL));
    CHECK(pair_clashes(shallow, box(arena, (Box3){{2, 2, -20}, {4, 4, -14.9979}}), NULL));
    CHECK_NEAR(pair_overlap_volume(shallow, box(arena, (Box3){{8, 2, -20}, {14, 4, -12}})), 12,
               1e-9);
    CHECK(!pair_clashes(shallow, lot(arena, 0, 10, -INFINITY, -15), NULL));
    CHECK_NEAR(pair_overlap_volume(shallow, lot(arena, 9, 20, -INFINITY, -10)), 50, 1e-9);
    CHECK(pair_overlap_volume(shallow, lot(arena, 9, 20, 5, INFINITY)) == INFINITY);
    CHECK_NEAR(pair_overlap_area(shallow, lot(arena, 9, 20, 5, INFINITY)), 10, 1e-9);
    CHECK(pair_covers(shallow, lot(arena, 0, 10, -15.0019, INFINITY)));
    CHECK(!pair_covers(shallow, lot(arena, 0, 10, -15.0021, INFINITY)));
    CHECK(pair_covers(box(arena, (Box3){{0, 0, 0}, {10, 10, 3}}), lot(arena, 1, 9, 1, 2)));
    CHECK(prepared_state(lot(arena, 0, 10, 3, 3)) == PREPARED_EMPTY);
    CHECK(prepared_state(lot(arena, 0, 10, NAN, 3)) == PREPARED_NOT_FINITE);
}

static void limits_count_in_a_subdivision(Arena *arena)
{
    PreparedParcel *old = lot(arena, 0, 10, -15, INFINITY);
    PreparedParcel *new[3] = {lot(arena, 0, 4, -10, INFINITY), lot(arena, 4, 10, -INFINITY, 20),
                              box(arena, (Box3){{0, 0, -15}, {4, 5, -10}})};
    const PreparedList cancelled = {"old", &old, 1}, created = {"new", new, 3};
    const ImbalancePieces pieces = imbalances_find(arena, cancelled, created, MM);
    const Balance balance = balance_compute(arena, cancelled, created, MM);

    CHECK(balance.gap.volume == INFINITY && balance.outside.volume == INFINITY &&
          !balance.clash.exists);
    if (!CHECK(pieces.count == 3))
        return;
    CHECK(pieces.items[0].is_gap && pieces.items[0].volume == INFINITY);
    CHECK_NEAR(pieces.items[0].area, 60, 1e-9);
    CHECK_NEAR(pieces.items[0].extent.min.z, 20, 1e-9);
    CHECK_NEAR(pieces.items[1].volume, 100, 1e-9);
    CHECK(pieces.items[1].parcels.count == 3);
    CHECK(!pieces.items[2].is_gap && pieces.items[2].extent.min.z == -INFINITY);
    CHECK_NEAR(pieces.items[2].area, 60, 1e-9);
    CHECK(pieces.items[2].main_parcel == 1);
}

static void a_tunnel_may_pass_through_several_parents(Arena *arena)
{
    PreparedParcel *parents[2] = {lot(arena, 0, 10, -INFINITY, INFINITY),
                                  lot(arena, 10.0005, 20, -15, INFINITY)};
    const PreparedList both = {"parents", parents, 2};

    CHECK(outside_find(arena, both, box(arena, (Box3){{1, 1, -15}, {19, 3, -12}}), MM).count == 0);

    const ImbalancePieces pieces =
        outside_find(arena, both, box(arena, (Box3){{-1, 1, -16}, {19, 3, -12}}), MM);

    if (CHECK(pieces.count == 2))
        CHECK_NEAR(imbalances_total(arena, pieces.items, 2).volume, 8 + 18, 1e-4);
}

static void the_ground_under_a_solid_counts_once(Arena *arena)
{
    Random random = {8};

    for (int round = 0; round < 40; round++) {
        const Cells cells = cells_grow(&random, SIZE, 3 + random_below(&random, 25));
        const double turn = random_between(&random, 0, PI);
        const Placement placement = {
            {{cos(turn), sin(turn), 0}, {-sin(turn), cos(turn), 0}, {0, 0, 1}},
            {321000, 5812000, 10},
            false};
        Cells ground = {0};
        int sides = 0;

        for (int at = 0; at < SIZE * SIZE * SIZE; at++)
            ground.filled[at % SIZE][at / SIZE % SIZE][0] |=
                cells.filled[at % SIZE][at / SIZE % SIZE][at / (SIZE * SIZE)];
        for (int at = 0; at < SIZE * SIZE; at++)
            for (int i = 0; i < 4 && ground.filled[at % SIZE][at / SIZE][0]; i++)
                sides += !cells_has(&ground, at % SIZE + steps[i][0], at / SIZE + steps[i][1], 0);

        const SizeInPlan size = prepared_outline_size(
            prepared_of(arena, cells_boundary(arena, &cells, &placement, &random)));

        CHECK_NEAR(size.area, cells_count(&ground), 1e-6);
        CHECK_NEAR(size.perimeter, sides, 1e-4);
    }
}

static void find_pieces(Arena *arena, void *context)
{
    (void)context;
    limits_count_in_a_subdivision(arena);
}

static void any_allocation_may_fail(Arena *arena)
{
    (void)arena;
    harness_fail_each_allocation(find_pieces, NULL);
}

int main(void)
{
    RUN(pieces_are_the_connected_cells);
    RUN(a_sliver_joins_no_gaps);
    RUN(a_lot_ends_at_its_limits);
    RUN(limits_count_in_a_subdivision);
    RUN(a_tunnel_may_pass_through_several_parents);
    RUN(the_ground_under_a_solid_counts_once);
    RUN(any_allocation_may_fail);
    return harness_finish();
}
