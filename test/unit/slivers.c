/* Long slivers in a grid of lots that is turned, so that a box round one would hold most lots. */
#include "kernel/land/gaps.h"
#include "support/harness.h"

#define SIDE 120 /* lots of 10 by 10 along each side of the grid */
#define MIDDLE (SIDE / 2)
#define SLIT 0.1

typedef struct TurnedGrid {
    Geometry lots[SIDE * SIDE];
    Box3 boxes[SIDE * SIDE], extent;
    bool is_fetched[SIDE * SIDE];
} TurnedGrid;

/* The lots of the middle row and column stand back from their neighbours, but for those at the rim.
 */
static TurnedGrid *crossed_grid(Arena *arena, int missing)
{
    TurnedGrid *const grid = ARENA_ZEROED(arena, TurnedGrid, 1);

    grid->extent = box3_empty();
    for (int i = 0; i < SIDE * SIDE; i++) {
        const int x = i % SIDE, y = i / SIDE;
        const double west = 10 * x + (x == MIDDLE && y > 0 && y < SIDE - 1 ? SLIT : 0);
        const double south = 10 * y + (y == MIDDLE && x > 0 && x < SIDE - 1 ? SLIT : 0);
        Vec3 ring[4] = {{west, south, 0},
                        {10 * x + 10, south, 0},
                        {10 * x + 10, 10 * y + 10, 0},
                        {west, 10 * y + 10, 0}};

        grid->boxes[i] = box3_empty();
        for (int c = 0; c < 4; c++) {
            ring[c] =
                (Vec3){0.8 * ring[c].x - 0.6 * ring[c].y, 0.6 * ring[c].x + 0.8 * ring[c].y, 0};
            if (i != missing)
                grid->boxes[i] = box3_with(grid->boxes[i], ring[c]);
        }
        grid->lots[i] = geometry_create(arena, 0, false, false);
        geometry_add_face(&grid->lots[i], ring, 4);
        grid->extent = box3_union(grid->extent, grid->boxes[i]);
    }
    return grid;
}

static void search_grid(void *context, Box3 box, GapLotVisitor visit, void *visitor)
{
    TurnedGrid *const grid = context;

    for (int i = 0; i < SIDE * SIDE; i++) {
        if (box3_meets(grid->boxes[i], box)) {
            grid->is_fetched[i] = true;
            visit(visitor, (GapLot){i, &grid->lots[i]});
        }
    }
}

static Gaps gaps_of_lot(Arena *arena, TurnedGrid *grid, int lot)
{
    return gaps_find(arena, &(GapLot){lot, &grid->lots[lot]}, 1,
                     (LotSource){grid, search_grid, grid->extent}, 0.001, 0.5);
}

/* The lot with the lowest number beside the cross touches it only at its end. */
static void a_branching_sliver_is_found_whole_from_the_lots_along_it(Arena *arena)
{
    TurnedGrid *const grid = crossed_grid(arena, NONE);
    const Gaps gaps = gaps_of_lot(arena, grid, MIDDLE);
    int fetched = 0;

    if (CHECK(gaps.count == 1)) {
        CHECK_NEAR(gaps.items[0].area, 2 * SLIT * 10 * (SIDE - 2) - SLIT * SLIT, 1e-6);
        CHECK(gaps.items[0].lot_count == 4 * (SIDE - 2));
    }
    for (int i = 0; i < SIDE * SIDE; i++)
        fetched += grid->is_fetched[i];
    CHECK_THAT(fetched < SIDE * SIDE / 3, "%d lots were fetched", fetched);
}

static void it_belongs_to_one_lot_only(Arena *arena)
{
    CHECK(gaps_of_lot(arena, crossed_grid(arena, NONE), MIDDLE * SIDE + 7).count == 0);
}

static void it_is_no_gap_if_a_far_branch_is_wide_or_open(Arena *arena)
{
    CHECK(gaps_of_lot(arena, crossed_grid(arena, MIDDLE * SIDE + 7), MIDDLE).count == 0);
    CHECK(gaps_of_lot(arena, crossed_grid(arena, MIDDLE * SIDE + SIDE - 1), MIDDLE).count == 0);
}

int main(void)
{
    RUN(a_branching_sliver_is_found_whole_from_the_lots_along_it);
    RUN(it_belongs_to_one_lot_only);
    RUN(it_is_no_gap_if_a_far_branch_is_wide_or_open);
    return harness_finish();
}
