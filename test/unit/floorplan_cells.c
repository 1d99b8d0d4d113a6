/*
 * Random plans on a grid, against counting. The oracle applies Ding's criteria to the squares, unit
 * edges and points of the grid, which it addresses in half cells: a cell has three odd coordinates,
 * a square two, an edge one and a point none.
 */
#include "kernel/base/sets.h"
#include "kernel/pair/pair.h"
#include "support/cells.h"
#include "support/plans.h"

#include <string.h>

#define UNITS 4
#define UNIT_SETS (1 << UNITS)
#define SPAN (2 * GRID + 3) /* with a margin, so that every neighbour has a place */
#define PLACES (SPAN * SPAN * SPAN)
#define TRIALS 42

static const int strides[3] = {SPAN * SPAN, SPAN, 1};

/* How a plan is drawn. */
typedef struct Drawing {
    bool is_on_map, is_rounded, may_overlap;
    double jitter; /* of each corner along each axis; twice that for heights */
    double tolerance;
    bool keeps_counts; /* the errors are within the tolerance */
} Drawing;

typedef struct Trial {
    Footprints footprints;
    Cells cells[UNITS];
    Placement placement;
} Trial;

/* By dimension and set of units. */
typedef struct Tally {
    int counts[3][UNIT_SETS];
    double areas[UNIT_SETS];
} Tally;

static bool is_odd_along(int place, int axis)
{
    return place / strides[axis] % SPAN % 2 == 0; /* the margin shifts each coordinate by one */
}

static int dimension_at(int place)
{
    for (int axis = 0; axis < 3; axis++)
        if (place / strides[axis] % SPAN % (SPAN - 1) == 0)
            return NONE;
    return is_odd_along(place, 0) + is_odd_along(place, 1) + is_odd_along(place, 2);
}

/* Keeps an element, or drops it and joins the two higher ones that it lay between. */
static void apply_criterion(unsigned *units, int32_t *merged, int place, int dimension)
{
    unsigned bounded = 0;
    int neighbours = 0, across = 0;

    for (int axis = 0; axis < 3; axis++) {
        const unsigned below = units[place - strides[axis]], above = units[place + strides[axis]];

        if (is_odd_along(place, axis))
            continue;
        bounded |= dimension == 2 ? below ^ above : below | above;
        neighbours += (below != 0) + (above != 0);
        across = below && below == above ? strides[axis] : across;
    }
    if (dimension < 2 && neighbours == 2 && across)
        sets_join(merged, place - across, place + across);
    else
        units[place] = bounded;
}

static Tally count_cells(Arena *arena, const Trial *trial, unsigned chosen)
{
    unsigned *const units = ARENA_ZEROED(arena, unsigned, PLACES);
    int32_t *const merged = sets_create(arena, PLACES);
    Tally tally = {0};

    for (int place = 0; place < PLACES; place++)
        for (int u = 0; dimension_at(place) == 3 && u < UNITS; u++)
            if (cells_has(&trial->cells[u], place / strides[0] / 2 - 1, place / SPAN % SPAN / 2 - 1,
                          place % SPAN / 2 - 1))
                units[place] |= chosen & 1U << u;
    for (int dimension = 2; dimension >= 0; dimension--)
        for (int place = 0; place < PLACES; place++)
            if (dimension_at(place) == dimension)
                apply_criterion(units, merged, place, dimension);
    for (int place = 0; place < PLACES; place++) {
        const int dimension = dimension_at(place);

        if (units[place] && dimension >= 0 && dimension < 3) {
            tally.counts[dimension][units[place]] += sets_find(merged, place) == place;
            tally.areas[units[place]] += dimension == 2;
        }
    }
    return tally;
}

static void draw_room(Arena *arena, Random *random, Drawing drawing, Trial *trial, int unit,
                      const int low[3], const int high[3])
{
    const int start = random_below(random, 4), step = random_below(random, 2) ? 1 : 3;
    const double jitter = drawing.jitter, datum = trial->placement.origin.z;
    Vec3 ring[4];

    for (int i = 0; i < 4; i++) {
        const int k = (start + step * i) % 4;
        const Vec3 corner = {k == 1 || k == 2 ? high[0] : low[0], k >= 2 ? high[1] : low[1], 0};

        ring[i] = placement_apply(&trial->placement, corner);
        ring[i].x += random_between(random, -jitter, jitter);
        ring[i].y += random_between(random, -jitter, jitter);
    }

    const double bottom = datum + low[2] + 2 * random_between(random, -jitter, jitter);

    plans_add(arena, &trial->footprints, unit, ring, 4, bottom,
              datum + high[2] + 2 * random_between(random, -jitter, jitter));
}

/* With `fills`, it adds the box to the cells. Otherwise it says whether it is free of them. */
static bool visit_box(Cells *cells, const int low[3], const int high[3], bool fills)
{
    bool is_free = true;

    for (int x = low[0]; x < high[0]; x++)
        for (int y = low[1]; y < high[1]; y++)
            for (int z = low[2]; z < high[2]; z++) {
                is_free &= !cells->filled[x][y][z];
                cells->filled[x][y][z] |= fills;
            }
    return is_free;
}

/* Rooms of random sizes that fill a cube, or that overlap freely in it. */
static Trial draw_plan(Arena *arena, Random *random, Drawing drawing)
{
    const int size = 3 + random_below(random, GRID - 2), largest = 1 + random_below(random, 4);
    const int units = 2 + random_below(random, UNITS - 1), rooms = 2 + random_below(random, 24);
    Trial trial = {.placement = placement_identity()};
    Cells taken = {0};

    if (drawing.is_on_map) {
        const double turn = random_between(random, 0, 2 * PI);

        trial.placement = (Placement){{{cos(turn), sin(turn), 0}, {-sin(turn), cos(turn), 0}},
                                      {320000 + random_between(random, 0, 99), 5810000.25, 30.5},
                                      drawing.is_rounded};
    }
    while (drawing.may_overlap ? trial.footprints.count < rooms
                               : cells_count(&taken) < size * size * size) {
        const int unit = random_below(random, 2) ? 0 : random_below(random, units);
        int low[3], high[3];

        for (int axis = 0; axis < 3; axis++) {
            low[axis] = random_below(random, size);
            high[axis] = low[axis] + 1 + random_below(random, largest);
            high[axis] = high[axis] > size ? size : high[axis];
        }
        if (!drawing.may_overlap && !visit_box(&taken, low, high, false))
            continue;
        visit_box(&taken, low, high, true);
        visit_box(&trial.cells[unit], low, high, true);
        draw_room(arena, random, drawing, &trial, unit, low, high);
    }
    return trial;
}

/* How far a face may be from its place on the grid. */
static double slack_of(Drawing drawing)
{
    return 1e-8 + 2 * drawing.jitter + (drawing.is_rounded ? 0.00071 : 0);
}

static void check_apart(Arena *arena, const KeptRows *rows, double tolerance, int seed)
{
    PreparedParcel *parcels[UNITS];

    for (int32_t a = 0; a < rows->count; a++) {
        parcels[a] = parcel_prepare(arena, &rows->items[a].geometry, tolerance);
        for (int32_t b = 0; b < a; b++)
            CHECK_THAT(!pair_clashes(parcels[a], parcels[b], NULL), "seed %d", seed);
    }
}

static void check_solids(Arena *arena, const Trial *trial, Drawing drawing, int seed)
{
    const KeptRows rows =
        plans_run(arena, plan_build_solids, &trial->footprints, drawing.tolerance);
    int32_t next = 0;

    for (int u = 0; u < UNITS; u++) {
        const unsigned unit = 1U << u;

        if (cells_count(&trial->cells[u]) == 0 ||
            !CHECK(next < rows.count && rows.items[next].units == unit))
            continue;

        const Geometry *const solid = &rows.items[next++].geometry;
        const char *const fault = plans_fault(arena, solid, drawing.tolerance);
        const Census census = plans_census(arena, solid);
        const Tally tally = count_cells(arena, trial, unit);

        CHECK_THAT(!fault, "seed %d, unit %d: %s", seed, u, fault);
        CHECK_NEAR(census.volume, cells_count(&trial->cells[u]),
                   tally.areas[unit] * slack_of(drawing));
        CHECK_THAT(!drawing.keeps_counts || (census.parts == cells_pieces(&trial->cells[u]) &&
                                             census.vertices == tally.counts[0][unit] &&
                                             census.edges == tally.counts[1][unit] &&
                                             census.faces == tally.counts[2][unit]),
                   "seed %d, unit %d: %d parts, %d vertices, %d edges and %d faces", seed, u,
                   census.parts, census.vertices, census.edges, census.faces);
    }
    CHECK(next == rows.count);
    if (!drawing.may_overlap && 2 * drawing.jitter < drawing.tolerance)
        check_apart(arena, &rows, drawing.tolerance, seed);
}

static void check_topology(Arena *arena, const Trial *trial, Drawing drawing, int seed)
{
    const KeptRows rows =
        plans_run(arena, plan_build_topology, &trial->footprints, drawing.tolerance);
    const Tally expected = count_cells(arena, trial, UNIT_SETS - 1);
    Tally built = {0};

    for (const KeptRow *row = rows.items; row < rows.items + rows.count; row++) {
        built.counts[row->dimension][row->units]++;
        built.areas[row->units] += plans_census(arena, &row->geometry).area;
    }
    CHECK_THAT(memcmp(built.counts, expected.counts, sizeof built.counts) == 0, "seed %d", seed);
    for (int units = 0; units < UNIT_SETS; units++)
        CHECK_NEAR(built.areas[units], expected.areas[units],
                   4 * expected.areas[units] * slack_of(drawing));
}

static void check_partition(Arena *arena, const Trial *trial, Drawing drawing)
{
    const KeptRows rows = plans_run(arena, plan_partition, &trial->footprints, drawing.tolerance);
    double built[UNIT_SETS] = {0}, expected[UNIT_SETS] = {0};

    for (const KeptRow *row = rows.items; row < rows.items + rows.count; row++)
        built[row->units] += plans_census(arena, &row->geometry).area * (row->top - row->bottom);
    for (int i = 0; i < GRID * GRID * GRID; i++) {
        unsigned units = 0;

        for (int u = 0; u < UNITS; u++)
            units |=
                (unsigned)cells_has(&trial->cells[u], i / GRID / GRID, i / GRID % GRID, i % GRID)
                << u;
        expected[units] += units != 0;
    }
    for (int units = 0; units < UNIT_SETS; units++)
        CHECK_NEAR(built[units], expected[units],
                   6 * (expected[units] + !drawing.keeps_counts * GRID * GRID) * slack_of(drawing));
}

static void check_plans(Arena *arena, Drawing drawing)
{
    const Arena mark = *arena;

    for (int seed = 0; seed < TRIALS; seed++) {
        Random random = {(uint64_t)seed};

        drawing.may_overlap = seed % 3 == 0;

        const Trial trial = draw_plan(arena, &random, drawing);

        check_solids(arena, &trial, drawing, seed);
        if (drawing.keeps_counts)
            check_topology(arena, &trial, drawing, seed);
        check_partition(arena, &trial, drawing);
        arena_rewind(arena, mark);
    }
}

static void plans_on_the_grid_match_counting(Arena *arena)
{
    check_plans(arena, (Drawing){.tolerance = 0.001, .keeps_counts = true});
}

static void so_do_plans_turned_on_the_map(Arena *arena)
{
    check_plans(arena, (Drawing){.is_on_map = true, .tolerance = 0.001, .keeps_counts = true});
}

static void so_do_those_with_no_tolerance(Arena *arena)
{
    check_plans(arena, (Drawing){.is_on_map = true, .keeps_counts = true});
}

static void so_do_walls_and_heights_that_only_nearly_agree(Arena *arena)
{
    check_plans(
        arena,
        (Drawing){.is_on_map = true, .jitter = 0.0002, .tolerance = 0.001, .keeps_counts = true});
}

static void so_do_plans_rounded_to_the_millimetre_within_two(Arena *arena)
{
    check_plans(
        arena,
        (Drawing){.is_on_map = true, .is_rounded = true, .tolerance = 0.002, .keeps_counts = true});
}

/* Rounding can put a corner 1.42 mm from the wall that it was on. */
static void and_within_one(Arena *arena)
{
    check_plans(
        arena,
        (Drawing){.is_on_map = true, .is_rounded = true, .tolerance = 0.001, .keeps_counts = true});
}

static void so_are_plans_that_disagree_by_more_than_the_tolerance(Arena *arena)
{
    check_plans(arena, (Drawing){.is_on_map = true, .jitter = 0.001, .tolerance = 0.001});
}

static void rough_plans_match_counting_with_a_tolerance_above_the_flatness(Arena *arena)
{
    check_plans(
        arena,
        (Drawing){.is_on_map = true, .jitter = 0.01, .tolerance = 0.05, .keeps_counts = true});
}

int main(void)
{
    RUN(plans_on_the_grid_match_counting);
    RUN(so_do_plans_turned_on_the_map);
    RUN(so_do_those_with_no_tolerance);
    RUN(so_do_walls_and_heights_that_only_nearly_agree);
    RUN(so_do_plans_rounded_to_the_millimetre_within_two);
    RUN(and_within_one);
    RUN(so_are_plans_that_disagree_by_more_than_the_tolerance);
    RUN(rough_plans_match_counting_with_a_tolerance_above_the_flatness);
    return harness_finish();
}
