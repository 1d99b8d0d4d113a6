/*
 * Generated registers, in which neighbours describe their boundaries as differently as surveyors
 * do. They must show no clash and no gap, but for those that are planted.
 */
#include "kernel/land/gaps.h"
#include "kernel/land/land.h"
#include "support/lots.h"

#ifndef ROUNDS
#define ROUNDS 6
#endif

#define SIDE 7 /* lots along each side of the register */
#define LOTS (SIDE * SIDE)
#define MOST_CORNERS 400

typedef struct TestRegister {
    Vec2 corners[SIDE + 1][SIDE + 1];
    double sagittas[SIDE + 1][SIDE + 1][2]; /* of the sides that run east and north from a corner */
    Geometry lots[LOTS];
    Land *lands[LOTS];
    bool is_missing[LOTS];
} TestRegister;

static Vec2 to_millimetre(Vec2 point)
{
    return (Vec2){round(point.x * 1000) / 1000, round(point.y * 1000) / 1000};
}

/* A side is whole, split in two, or drawn as chords, and an arc may have any middle point. */
static int32_t describe_side(Random *random, Vec2 a, Vec2 b, double sagitta, LotCorner *corners)
{
    const int32_t style = random_below(random, 6);
    const int32_t count = style == 0 && sagitta != 0 ? 80 : style <= 2 ? 2 : 1;
    const double via = style == 3 ? random_between(random, 0.45, 0.55) : 0.5;

    for (int32_t i = 0; i < count; i++) {
        const double share = (double)i / count;

        corners[i] = (LotCorner){
            to_millimetre(sagitta == 0 ? vec2_lerp(a, b, share) : arc_point(a, b, sagitta, share)),
            sagitta != 0 && count <= 2,
            sagitta == 0 ? a : to_millimetre(arc_point(a, b, sagitta, share + via / count))};
    }
    return count;
}

static void generate(Arena *arena, Random *random, TestRegister *r)
{
    const double angle = random_below(random, 3) * random_between(random, 0, PI);

    for (int i = 0; i <= SIDE; i++)
        for (int j = 0; j <= SIDE; j++) {
            const double x = 20 * i + random_between(random, -2, 2);
            const double y = 20 * j + random_between(random, -2, 2);

            r->corners[i][j] = to_millimetre((Vec2){2600000 + x * cos(angle) - y * sin(angle),
                                                    1200000 + x * sin(angle) + y * cos(angle)});
            for (int way = 0; way < 2; way++)
                r->sagittas[i][j][way] =
                    random_below(random, 2) ? random_between(random, -1.5, 1.5) : 0;
        }
    for (int n = 0; n < LOTS; n++) {
        const int i = n / SIDE, j = n % SIDE;
        const Vec2 at[4] = {r->corners[i][j], r->corners[i + 1][j], r->corners[i + 1][j + 1],
                            r->corners[i][j + 1]};
        const double sagittas[4] = {r->sagittas[i][j][0], r->sagittas[i + 1][j][1],
                                    -r->sagittas[i][j + 1][0], -r->sagittas[i][j][1]};
        LotCorner corners[MOST_CORNERS];
        int32_t count = 0;

        for (int s = 0; s < 4; s++)
            count += describe_side(random, at[s], at[(s + 1) % 4], sagittas[s], corners + count);
        r->lots[n] = lot_of_ring(arena, corners, count);
        r->lands[n] = land_prepare(arena, &r->lots[n], 0.001);
        r->is_missing[n] = false;
    }
}

static void search_register(void *context, Box3 box, GapLotVisitor visit, void *visitor)
{
    const TestRegister *const r = context;

    for (int n = 0; n < LOTS; n++)
        if (!r->is_missing[n] && box2_meets(land_box(r->lands[n]), box3_xy(box)))
            visit(visitor, (GapLot){n, &r->lots[n]});
}

/* The gaps of the whole register, found in batches of this many lots. */
static Gaps all_gaps(Arena *arena, TestRegister *r, int batch, double width)
{
    LotSource source = {r, search_register, box3_empty()};
    Gaps all = {0};

    for (int n = 0; n < LOTS; n++)
        if (!r->is_missing[n])
            source.extent = box3_union(source.extent, box2_flat(land_box(r->lands[n])));
    for (int first = 0; first < LOTS; first += batch) {
        GapLot own[LOTS];
        int32_t count = 0;

        for (int n = first; n < first + batch && n < LOTS; n++)
            if (!r->is_missing[n])
                own[count++] = (GapLot){n, &r->lots[n]};

        const Gaps gaps = gaps_find(arena, own, count, source, 0.001, width);

        for (int32_t i = 0; i < gaps.count; i++)
            ARRAY_PUSH(arena, all, gaps.items[i]);
    }
    return all;
}

static void neighbours_neither_clash_nor_leave_gaps(Arena *arena)
{
    for (int round = 0; round < ROUNDS; round++) {
        const Arena mark = *arena;
        TestRegister *const r = ARENA_ARRAY(arena, TestRegister, 1);

        generate(arena, &(Random){(uint64_t)round}, r);
        for (int a = 0; a < LOTS; a++)
            for (int b = 0; b <= a; b++)
                CHECK_THAT(land_clashes(r->lands[a], r->lands[b], 0.001, NULL) == (a == b),
                           "round %d: lots %d and %d", round, a, b);
        CHECK_THAT(all_gaps(arena, r, round % 2 ? LOTS : 10, 0.5).count == 0, "round %d", round);
        arena_rewind(arena, mark);
    }
}

/* A row of lots is taken out. Hairline cracks join that gap to the outside, and must not count. */
static void a_long_gap_is_found_once_with_its_area(Arena *arena)
{
    for (int round = 0; round < ROUNDS; round++) {
        const Arena mark = *arena;
        TestRegister *const r = ARENA_ARRAY(arena, TestRegister, 1);
        double area = 0;

        generate(arena, &(Random){(uint64_t)round + 1000}, r);
        for (int i = 1; i < SIDE - 1; i++) {
            r->is_missing[i * SIDE + 3] = true;
            area += land_area(r->lands[i * SIDE + 3]);
        }

        const Gaps gaps = all_gaps(arena, r, round % 2 ? LOTS : 9, 30);

        if (CHECK_THAT(gaps.count == 1, "round %d: %d gaps", round, gaps.count)) {
            CHECK_NEAR(gaps.items[0].area, area, 0.1);
            CHECK(gaps.items[0].lots[0] <= 4 && gaps.items[0].lot_count >= 12);
        }
        CHECK(all_gaps(arena, r, LOTS, 12).count == 0);
        r->is_missing[3] = true;
        CHECK_THAT(all_gaps(arena, r, LOTS, 1e9).count == 0, "round %d: open to the west", round);
        arena_rewind(arena, mark);
    }
}

/* Four lots round a slot that is 6 long, and that a crack may open to the outside. */
static Gaps gaps_of_slot(Arena *arena, double slot, double crack, double angle)
{
    TestRegister *const r = ARENA_ARRAY(arena, TestRegister, 1);

    r->lots[0] = lot_of_box(arena, 0, 0, 5, 8);
    r->lots[1] = lot_of_box(arena, 5 + slot, 2, 10, 8);
    r->lots[2] = lot_of_box(arena, 5 + crack, 0, 10, 2);
    r->lots[3] = lot_of_box(arena, 0, 8, 10, 10);
    for (int n = 0; n < LOTS; n++)
        r->is_missing[n] = n >= 4;
    for (int n = 0; n < 4; n++) {
        lot_move(&r->lots[n], angle, (Vec2){321000, 5812000});
        r->lands[n] = land_prepare(arena, &r->lots[n], 0.001);
    }
    return all_gaps(arena, r, 2, 0.5);
}

static void the_limits_of_a_gap_are_sharp(Arena *arena)
{
    for (int angle = 0; angle < 4; angle++) {
        const Gaps gaps = gaps_of_slot(arena, 0.499, 0.0019, angle);

        if (CHECK(gaps.count == 1 && gaps.items[0].lot_count == 4))
            CHECK_NEAR(gaps.items[0].area, 6 * 0.499, 1e-6);
        CHECK(gaps_of_slot(arena, 0.499, 0.0021, angle).count == 0);
        CHECK(gaps_of_slot(arena, 0.5, 0, angle).count == 0);
        CHECK(gaps_of_slot(arena, 0.0021, 0, angle).count == 1);
        CHECK(gaps_of_slot(arena, 0.0019, 0, angle).count == 0);
    }
}

int main(void)
{
    RUN(neighbours_neither_clash_nor_leave_gaps);
    RUN(a_long_gap_is_found_once_with_its_area);
    RUN(the_limits_of_a_gap_are_sharp);
    return harness_finish();
}
