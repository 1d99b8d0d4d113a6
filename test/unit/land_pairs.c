/* Two lots with true arcs, against arithmetic and against fine chords. */
#include "kernel/land/pieces.h"
#include "support/lots.h"

#include <stdlib.h>

#ifndef ROUNDS
#define ROUNDS 150
#endif

static const Vec2 on_map = {2600000.125, 5812000.5};

static Land *prepare(Arena *arena, Geometry lot)
{
    return land_prepare(arena, &lot, 0.001);
}

static Geometry disc(Arena *arena, Vec2 centre, double radius)
{
    return lot_of_ring(
        arena, &(LotCorner){{centre.x - radius, centre.y}, true, {centre.x + radius, centre.y}}, 1);
}

static void areas_of_arcs_are_exact(Arena *arena)
{
    CHECK_NEAR(land_area(prepare(arena, disc(arena, on_map, 5))), 25 * PI, 1e-7);
    CHECK_NEAR(land_perimeter(prepare(arena, disc(arena, on_map, 5))), 10 * PI, 1e-7);
    for (int power = 0; power < 40; power++) {
        const double sagitta = ldexp(300, -power), radius = sagitta / 2 + 50 / sagitta;
        const double turn = 4 * atan(sagitta / 10);
        const double area =
            turn > 1e-3 ? radius * radius * (turn - sin(turn)) / 2 : 40 * sagitta / 3;
        const LotCorner corners[2] = {{{0, 0}, true, {10, -sagitta}}, {.at = {20, 0}}};
        Geometry lot = lot_of_ring(arena, corners, 2);

        lot_move(&lot, power, (Vec2){0, 0});
        CHECK_NEAR(land_area(prepare(arena, lot)), area, 1e-7 * area + 1e-12);
    }
}

static void discs_clash_just_past_twice_the_tolerance(Arena *arena)
{
    for (int i = 0; i < 40; i++) {
        const double overlap = i % 2 ? 0.00203 : 0.00199, radius = 0.5 + i * i;
        const Vec2 other = vec2_step(on_map, (Vec2){cos(i), sin(i)}, radius + 3 - overlap);
        Land *const a = prepare(arena, disc(arena, on_map, radius));
        Land *const b = prepare(arena, disc(arena, other, 3));
        Land *const within = prepare(
            arena,
            disc(arena, vec2_step(on_map, (Vec2){cos(i), sin(i)}, radius - 0.25 + overlap), 0.25));
        Vec2 at = {0, 0};

        CHECK(land_clashes(a, b, 0.001, &at) == i % 2);
        CHECK(i % 2 == 0 ||
              (vec2_distance(at, on_map) < radius - 0.001 && vec2_distance(at, other) < 3 - 0.001));
        CHECK(land_covers(a, within, 0.001) != i % 2);
    }
}

static void discs_come_within_their_distance(Arena *arena)
{
    const Land *const a = prepare(arena, disc(arena, (Vec2){0, 0}, 2));
    const Land *const b = prepare(arena, disc(arena, (Vec2){3, 4}, 2.5));

    CHECK(land_comes_within(a, b, 0.5) && !land_comes_within(a, b, 0.4999));
    CHECK(land_comes_within(a, prepare(arena, disc(arena, (Vec2){0, 0}, 1)), 0));
}

static void a_crack_between_parts_is_no_boundary(Arena *arena)
{
    for (int i = 0; i < 2; i++) {
        const double crack = i ? 0.0011 : 0.0009;
        Land *const halves[2] = {prepare(arena, lot_of_box(arena, 0, 0, 5, 9)),
                                 prepare(arena, lot_of_box(arena, 5 + crack, 0, 9, 9))};
        Land *const both = land_union(arena, halves, 2, 0.001);
        Land *const strip = prepare(arena, lot_of_box(arena, 4.9985, 1, 5.0012, 8));
        Land *const beside = prepare(arena, lot_of_box(arena, 0, 0, 9, 4));

        CHECK(land_clashes(halves[0], strip, 0.001, NULL) == false);
        CHECK(land_clashes(both, strip, 0.001, NULL) == (i == 0));
        CHECK(land_pieces_outside(arena, both, beside, 0.001).count == 1 + i);
    }
}

static void pieces_name_their_lots_and_leave_out_slivers(Arena *arena)
{
    Land *const old = prepare(arena, lot_of_box(arena, 0, 0, 30, 10));
    Land *const lots[5] = {prepare(arena, lot_of_box(arena, 0, 0.0004, 9, 10)), NULL,
                           prepare(arena, lot_of_box(arena, 10, 0.0004, 19, 10)),
                           prepare(arena, lot_of_box(arena, 21, 0, 32, 10)),
                           prepare(arena, disc(arena, (Vec2){20, 5}, 0.5))};
    Land *const created = land_union(arena, lots, 5, 0.001);
    const LandPieces gaps = land_pieces_outside(arena, old, created, 0.001);
    const LandPieces outside = land_pieces_outside(arena, created, old, 0.001);

    if (!CHECK(gaps.count == 2 && outside.count == 1))
        return;

    const LandPiece *const narrow = &gaps.items[gaps.items[1].area < gaps.items[0].area];
    const LandPiece *const wide = &gaps.items[narrow == gaps.items];

    CHECK_NEAR(narrow->area, 10, 1e-9);
    CHECK_NEAR(wide->area, 20 - PI / 4, 1e-9);
    CHECK(narrow->extent.min.x == 9 && narrow->extent.max.x == 10);
    CHECK(narrow->beside.count == 2 && narrow->beside.items[0] == 0 &&
          narrow->beside.items[1] == 2);
    CHECK(wide->beside.count == 3 && wide->beside.items[2] == 4);
    CHECK_NEAR(outside.items[0].area, 20, 1e-9);
    CHECK(outside.items[0].holders.count == 1 && outside.items[0].holders.items[0] == 3);
}

/* The crossings of a level line with the chords: x, and whether the chord rises. */
typedef struct ScanCrossing {
    double x;
    int lot, rise;
} ScanCrossing;

static int compare_crossings(const void *a, const void *b)
{
    const double x = ((const ScanCrossing *)a)->x, y = ((const ScanCrossing *)b)->x;

    return (x > y) - (x < y);
}

/* The length of a level line that is in the first lot, and in or out of the second. */
static double scan(const Geometry chords[2], double y, bool is_common)
{
    ScanCrossing crossings[128];
    int count = 0, winding[2] = {0, 0};
    double length = 0;

    for (int lot = 0; lot < 2; lot++)
        for (int32_t r = 0; r < chords[lot].paths.count; r++) {
            const Vec3 *const p = geometry_path_points(&chords[lot], r);

            for (int32_t i = 1; i < chords[lot].paths.items[r].count; i++)
                if ((p[i - 1].y > y) != (p[i].y > y))
                    crossings[count++] = (ScanCrossing){
                        vec3_lerp(p[i - 1], p[i], (y - p[i - 1].y) / (p[i].y - p[i - 1].y)).x, lot,
                        p[i].y > y ? 1 : -1};
        }
    qsort(crossings, (size_t)count, sizeof *crossings, compare_crossings);
    for (int i = 0; i + 1 < count; i++) {
        winding[crossings[i].lot] += crossings[i].rise;
        if (winding[0] != 0 && (winding[1] != 0) == is_common)
            length += crossings[i + 1].x - crossings[i].x;
    }
    return length;
}

static double scanned_area(const Geometry chords[2], Box2 box, bool is_common)
{
    const int lines = 200;
    const double step = (box.max.y - box.min.y) / lines;
    double area = 0;

    for (int i = 0; i < lines; i++)
        area += step * scan(chords, box.min.y + (i + 0.5) * step, is_common);
    return area;
}

/* Two lots on one grid, which every other round turns and every third puts on the map. */
static void random_pair(Arena *arena, int round, Land *lands[2], Geometry chords[2])
{
    Random random = {(uint64_t)round + 1};

    for (int i = 0; i < 2; i++) {
        Geometry lot = lot_on_grid(arena, &random, 1 + random_below(&random, 2));

        lot_move(&lot, 0, (Vec2){i * random_below(&random, 4), 0});
        lot_move(&lot, round % 2 ? round : 0, round % 3 ? (Vec2){0, 0} : on_map);
        lands[i] = land_prepare(arena, &lot, 0);
        chords[i] = oracle_chords(arena, &lot);
    }
}

static void overlays_agree_with_chords(Arena *arena)
{
    for (int round = 0; round < ROUNDS; round++) {
        const Arena mark = *arena;
        Land *lands[2];
        Geometry chords[2];

        random_pair(arena, round, lands, chords);

        const LandPieces pieces = land_pieces_outside(arena, lands[0], lands[1], 0);
        const double shared = land_shared_area(lands[0], lands[1]);
        const double whole = land_shared_area(lands[0], lands[0]);
        const double scanned = scanned_area(chords, land_box(lands[0]), true);
        double rest = 0;

        for (int32_t i = 0; i < pieces.count; i++) {
            rest += pieces.items[i].area;
            CHECK(oracle_depth(&chords[0], pieces.items[i].witness) > -ORACLE_ERROR &&
                  oracle_depth(&chords[1], pieces.items[i].witness) < ORACLE_ERROR);
        }
        CHECK_THAT(fabs(shared - scanned) < 0.15, "round %d: %g, not %g", round, shared, scanned);
        CHECK_THAT(fabs(shared - land_shared_area(lands[1], lands[0])) < 1e-5, "round %d", round);
        CHECK_THAT(fabs(shared + rest - whole) < 1e-5, "round %d: %.9g + %.9g is not %.9g", round,
                   shared, rest, whole);
        arena_rewind(arena, mark);
    }
}

static void witnesses_agree_with_chords(Arena *arena)
{
    int clashes = 0;

    for (int round = 0; round < ROUNDS; round++) {
        const Arena mark = *arena;
        Random random = {(uint64_t)round};
        Land *lands[2];
        Geometry chords[2];
        double common = 0, outside = 0; /* the depths of the deepest samples */
        Vec2 at;

        random_pair(arena, round, lands, chords);
        for (int i = 0; i < 60; i++) {
            const Box2 box = land_box(lands[1]);
            const double x = random_between(&random, box.min.x, box.max.x);
            const Vec2 point = {x, random_between(&random, box.min.y, box.max.y)};
            const double a = oracle_depth(&chords[0], point), b = oracle_depth(&chords[1], point);

            CHECK(fabs(a) < ORACLE_ERROR || land_holds(lands[0], point) == (a > 0));
            common = greater(common, lesser(a, b) - ORACLE_ERROR);
            outside = greater(outside, lesser(-a, b) - ORACLE_ERROR);
        }
        CHECK_THAT(common == 0 || land_clashes(lands[0], lands[1], common / 1.01, NULL), "round %d",
                   round);
        CHECK_THAT(outside == 0 || !land_covers(lands[0], lands[1], outside / 1.01), "round %d",
                   round);
        if (land_clashes(lands[0], lands[1], 1.1 * common + 0.01, &at)) {
            clashes++;
            CHECK_THAT(lesser(oracle_depth(&chords[0], at), oracle_depth(&chords[1], at)) >
                           1.1 * common + 0.01 - ORACLE_ERROR,
                       "round %d", round);
        }
        arena_rewind(arena, mark);
    }
    CHECK(clashes > ROUNDS / 10);
}

static void ask_everything(Arena *arena, void *context)
{
    Land *lands[2];
    Geometry chords[2];
    Vec2 at;

    (void)context;
    random_pair(arena, 7, lands, chords);
    land_clashes(land_union(arena, lands, 2, 0.001), lands[1], 0.001, &at);
    land_pieces_outside(arena, lands[0], lands[1], 0.001);
}

static void failed_allocations_leak_nothing(Arena *arena)
{
    (void)arena;
    harness_fail_each_allocation(ask_everything, NULL);
}

int main(void)
{
    RUN(areas_of_arcs_are_exact);
    RUN(discs_clash_just_past_twice_the_tolerance);
    RUN(discs_come_within_their_distance);
    RUN(a_crack_between_parts_is_no_boundary);
    RUN(pieces_name_their_lots_and_leave_out_slivers);
    RUN(overlays_agree_with_chords);
    RUN(witnesses_agree_with_chords);
    RUN(failed_allocations_leak_nothing);
    return harness_finish();
}
