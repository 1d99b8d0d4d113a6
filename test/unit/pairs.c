/* Questions about two parcels, against answers got by counting cells or by arithmetic. */
#include "kernel/pair/prepared.h"

#include "kernel/geometry/arcs.h"
#include "support/prisms.h"

#define MM 0.001

static PreparedParcel *prepared_of(Arena *arena, Geometry geometry, double tolerance)
{
    return parcel_prepare(arena, &geometry, tolerance);
}

static PreparedParcel *box_prepared(Arena *arena, const Placement *placement, Box3 box,
                                    double tolerance)
{
    return prepared_of(arena, shape_box(arena, placement, box), tolerance);
}

static Placement unrounded(Random *random)
{
    Placement placement = placement_random(random);

    placement.is_rounded = false;
    return placement;
}

static Placement upright(Random *random)
{
    for (;;) {
        const Placement placement = placement_random(random);

        if (placement.axes[2].z == 1)
            return placement;
    }
}

static PairRelation relation_by_counting(const Cells *a, const Cells *b, int *shared)
{
    bool touches = false;

    *shared = 0;
    for (int at = 0; at < GRID * GRID * GRID; at++) {
        const int x = at % GRID, y = at / GRID % GRID, z = at / GRID / GRID;

        if (!cells_has(a, x, y, z))
            continue;
        *shared += cells_has(b, x, y, z);
        for (int i = 0; i < 27; i++)
            touches |= cells_has(b, x + i % 3 - 1, y + i / 3 % 3 - 1, z + i / 9 - 1);
    }
    if (*shared == 0)
        return touches ? PAIR_TOUCHES : PAIR_DISJOINT;
    if (*shared == cells_count(a))
        return *shared == cells_count(b) ? PAIR_EQUALS : PAIR_WITHIN;
    return *shared == cells_count(b) ? PAIR_CONTAINS : PAIR_OVERLAPS;
}

/* Some cells that are to `a` as this round asks: any, outside it, inside it or the same. */
static Cells partner_of(Random *random, const Cells *a, int round)
{
    Cells b = round % 5 == 4 ? *a : cells_grow(random, 5, 1 + random_below(random, 50));

    for (int at = 0; at < GRID * GRID * GRID; at++) {
        const int x = at % GRID, y = at / GRID % GRID, z = at / GRID / GRID;

        if (round % 5 == 1 || round % 5 == 2)
            b.filled[x][y][z] &= !a->filled[x][y][z];
        if (round % 5 == 3)
            b.filled[x][y][z] &= a->filled[x][y][z];
    }
    return b;
}

static void cells_relate_as_counted_however_placed(Arena *arena)
{
    Random random = {1};
    int seen[PAIR_EQUALS + 1] = {0};

    for (int round = 0; round < 400; round++) {
        const Arena mark = *arena;
        const Cells first = cells_grow(&random, 5, 1 + random_below(&random, 90));
        const Cells second = partner_of(&random, &first, round);
        const Placement placement = round % 7 ? placement_random(&random) : placement_identity();
        const double tolerance = round % 3 == 0 && !placement.is_rounded ? 0 : MM;
        PreparedParcel *const a =
            prepared_of(arena, cells_boundary(arena, &first, &placement, &random), tolerance);
        PreparedParcel *const b =
            prepared_of(arena, cells_boundary(arena, &second, &placement, &random), tolerance);
        int shared;
        const PairRelation expected = relation_by_counting(&first, &second, &shared);
        const double volume = pair_overlap_volume(a, b);

        seen[expected]++;
        CHECK_THAT(pair_clashes(a, b, NULL) == (shared > 0), "clashes, round %d", round);
        CHECK_THAT(pair_relate(a, b) == expected, "relate, round %d", round);
        CHECK_THAT(pair_covers(a, b) == (expected == PAIR_CONTAINS || expected == PAIR_EQUALS),
                   "covers, round %d", round);
        CHECK_NEAR(volume, shared, placement.is_rounded ? 0.003 * shared + 1e-6 : 1e-6);
        CHECK(volume == pair_overlap_volume(b, a));
        arena_rewind(arena, mark);
    }
    for (int relation = 0; relation <= PAIR_EQUALS; relation++)
        CHECK(seen[relation] > 0);
}

/* How far a point is from the nearest cell that is not in the set. */
static double depth_in_cells(const Cells *cells, Vec3 point)
{
    double depth = INFINITY;

    for (int at = 0; at < (GRID + 2) * (GRID + 2) * (GRID + 2); at++) {
        const int x = at % (GRID + 2), y = at / (GRID + 2) % (GRID + 2),
                  z = at / (GRID + 2) / (GRID + 2);

        const Vec3 gap = {greater(0, fabs(point.x - (x - 0.5)) - 0.5),
                          greater(0, fabs(point.y - (y - 0.5)) - 0.5),
                          greater(0, fabs(point.z - (z - 0.5)) - 0.5)};

        if (!cells_has(cells, x - 1, y - 1, z - 1))
            depth = lesser(depth, vec3_length(gap));
    }
    return depth;
}

/* The volume shared with `b` moved by less than a cell, and the widest cube in two of the cells. */
static double overlap_after_shift(const Cells *a, const Cells *b, Vec3 shift, double *widest)
{
    double volume = 0;

    *widest = 0;
    for (int at = 0; at < GRID * GRID * GRID; at++) {
        const int x = at % GRID, y = at / GRID % GRID, z = at / GRID / GRID;

        for (int i = 0; i < 27 && cells_has(a, x, y, z); i++) {
            const int dx = i % 3 - 1, dy = i / 3 % 3 - 1, dz = i / 9 - 1;
            const Vec3 size = {1 - fabs(dx + shift.x), 1 - fabs(dy + shift.y),
                               1 - fabs(dz + shift.z)};
            const double side = lesser(size.x, lesser(size.y, size.z));

            if (side > 0 && cells_has(b, x + dx, y + dy, z + dz)) {
                volume += size.x * size.y * size.z;
                *widest = greater(*widest, side);
            }
        }
    }
    return volume;
}

static void a_shifted_neighbour_clashes_only_with_a_deep_witness(Arena *arena)
{
    Random random = {2};
    int clashes = 0, passes = 0;

    for (int round = 0; round < 300; round++) {
        const Arena mark = *arena;
        const double tolerance = round % 4 ? MM : 0.1, most = 2.6 * tolerance;
        const Cells first = cells_grow(&random, 4, 1 + random_below(&random, 40));
        const Cells second = partner_of(&random, &first, 1);
        const Vec3 shift = {random_between(&random, -most, most),
                            random_between(&random, -most, most),
                            random_between(&random, -most, most)};
        const Placement here = unrounded(&random), there = placement_moved(here, shift);
        PreparedParcel *const a =
            prepared_of(arena, cells_boundary(arena, &first, &here, &random), tolerance);
        PreparedParcel *const b =
            prepared_of(arena, cells_boundary(arena, &second, &there, &random), tolerance);
        double widest;
        Vec3 witness, again;

        CHECK_NEAR(pair_overlap_volume(a, b), overlap_after_shift(&first, &second, shift, &widest),
                   1e-6);
        if (pair_clashes(a, b, &witness)) {
            clashes++;
            CHECK(depth_in_cells(&first, placement_undo(&here, witness)) > tolerance);
            CHECK(depth_in_cells(&second, placement_undo(&there, witness)) > tolerance);
            CHECK(pair_clashes(b, a, &again) && vec3_equal(witness, again));
        } else {
            passes++;
            CHECK_THAT(widest < 2.01 * tolerance, "round %d passes %g", round, widest);
            CHECK(!pair_clashes(b, a, NULL));
        }
        arena_rewind(arena, mark);
    }
    CHECK(clashes > 50 && passes > 50);
}

static void a_wall_is_judged_to_one_percent_at_any_angle(Arena *arena)
{
    static const double pushes[] = {0, 1.9, 1.99, 2, 2.02, 2.1};
    Random random = {3};

    for (int round = 0; round < 600; round++) {
        const Arena mark = *arena;
        const Placement placement = round < 6 ? placement_identity() : unrounded(&random);
        const double push = pushes[round % 6] * MM;
        const bool is_deep = pushes[round % 6] > 2;
        PreparedParcel *const lot =
            box_prepared(arena, &placement, (Box3){{0, 0, 0}, {4, 5, 3}}, MM);
        PreparedParcel *const into =
            box_prepared(arena, &placement, (Box3){{4 - push, 1, 1}, {9, 7, 2}}, MM);
        PreparedParcel *const out_of =
            box_prepared(arena, &placement, (Box3){{1, 0, 1}, {4 + push, 5, 3}}, MM);
        PreparedParcel *const away =
            box_prepared(arena, &placement, (Box3){{4 + push, 1, 1}, {9, 7, 2}}, MM);

        lot->general_path_only = into->general_path_only = round % 12 < 6;
        CHECK_THAT(pair_clashes(lot, into, NULL) == is_deep, "clashes, round %d", round);
        CHECK_THAT(pair_covers(lot, out_of) == !is_deep, "covers, round %d", round);
        CHECK_THAT(pair_relate(lot, away) == (is_deep ? PAIR_DISJOINT : PAIR_TOUCHES),
                   "relate, round %d", round);
        CHECK_NEAR(pair_overlap_volume(lot, into), 4 * push, 1e-7);
        arena_rewind(arena, mark);
    }
}

static int32_t random_star(Random *random, Vec3 centre, double radius, Vec3 outline[32])
{
    const int32_t count = 4 + random_below(random, 28);

    for (int32_t i = 0; i < count; i++) {
        const double angle = 2 * PI * (i + random_between(random, 0, 0.8)) / count;
        const double reach = radius * random_between(random, 0.3, 1);

        outline[i] = (Vec3){centre.x + reach * cos(angle), centre.y + reach * sin(angle), 0};
    }
    return count;
}

static Geometry random_prism(Arena *arena, Random *random, const Placement *placement,
                             double radius)
{
    Geometry prism = geometry_create(arena, 0, true, false);
    Vec3 outline[32];
    const int32_t count =
        random_star(random, (Vec3){random_between(random, 0, 7), 0, 0}, radius, outline);
    const int32_t bottom = random_below(random, 3);

    shape_add_prism(&prism, placement, outline, count, bottom,
                    bottom + 1 + random_below(random, 4));
    return prism;
}

/* Between a tolerance and twice it the answer is free, but not beyond. */
static bool is_clear_cut(Arena *arena, Geometry first, Geometry second, double tolerance)
{
    PreparedParcel *parcels[2][2];

    for (int i = 0; i < 2; i++) {
        parcels[i][0] = prepared_of(arena, first, tolerance * (i ? 1.02 : 0.98));
        parcels[i][1] = prepared_of(arena, second, tolerance * (i ? 1.02 : 0.98));
    }
    return pair_relate(parcels[0][0], parcels[0][1]) == pair_relate(parcels[1][0], parcels[1][1]);
}

static void short_cuts_agree_with_the_general_path(Arena *arena)
{
    Random random = {4};
    int plans = 0, compared = 0;

    for (int round = 0; round < 500; round++) {
        const Arena mark = *arena;
        const Placement placement = round % 4 ? upright(&random) : unrounded(&random);
        const double tolerance = round % 3 ? MM : 0.05;
        const Geometry first = random_prism(arena, &random, &placement, 5);
        const Geometry second =
            round % 20 ? random_prism(arena, &random, &placement, round % 2 ? 1 : 4) : first;
        PreparedParcel *const a = prepared_of(arena, first, tolerance), *const b = prepared_of(
                                                                            arena, second,
                                                                            tolerance);
        PreparedParcel *const c = prepared_of(arena, first, tolerance), *const d = prepared_of(
                                                                            arena, second,
                                                                            tolerance);

        c->general_path_only = d->general_path_only = true;
        plans += prepared_footprint(a) && prepared_footprint(b);
        CHECK_NEAR(pair_overlap_volume(a, b), pair_overlap_volume(c, d), 1e-6);
        if (is_clear_cut(arena, first, second, tolerance)) {
            compared++;
            CHECK_THAT(pair_clashes(a, b, NULL) == pair_clashes(c, d, NULL), "round %d", round);
            CHECK_THAT(pair_covers(a, b) == pair_covers(c, d), "round %d", round);
            CHECK_THAT(pair_relate(a, b) == pair_relate(c, d), "round %d", round);
        }
        arena_rewind(arena, mark);
    }
    CHECK(plans > 350 && compared > 480);
}

static void a_broken_prism_is_not_taken_for_one(Arena *arena)
{
    Random random = {5};

    for (int round = 0; round < 300; round++) {
        const Arena mark = *arena;
        const Placement placement = upright(&random);
        Geometry prism = random_prism(arena, &random, &placement, 5);
        const int32_t path = random_below(&random, prism.paths.count);
        Vec3 *const ring = prism.points.items + prism.paths.items[path].first;

        if (round % 3 == 0)
            ring[1 + random_below(&random, 3)].x += 0.01;
        else if (round % 3 == 1)
            ring[1 + random_below(&random, 3)].z += 0.01;
        else /* one wall twice, and another not at all */
            for (int i = 1; i <= 5; i++)
                prism.points.items[prism.points.count - i] =
                    prism.points.items[prism.points.count - i - 5];
        CHECK_THAT(prepared_state(prepared_of(arena, prism, MM)) == PREPARED_OPEN, "round %d",
                   round);
        arena_rewind(arena, mark);
    }

    const Placement identity = placement_identity();

    CHECK(prepared_state(box_prepared(arena, &identity, (Box3){{0, 0, 0}, {0, 0, 1}}, MM)) ==
          PREPARED_OPEN);
}

static void a_column_is_a_prism_with_no_top_or_bottom(Arena *arena)
{
    Random random = {6};

    for (int round = 0; round < 200; round++) {
        const Arena mark = *arena;
        const Placement level = upright(&random);
        Placement tilted = unrounded(&random);
        const Cells cells = cells_grow(&random, 3, 1 + random_below(&random, 12));
        Geometry tall = geometry_create(arena, 0, true, false);
        Vec3 outline[32];
        const int32_t count = random_star(&random, (Vec3){0, 0, 0}, 1 + round % 9, outline);

        tilted.origin = level.origin;
        shape_add_prism(&tall, &level, outline, count, -100, 100);

        PreparedParcel *const column =
            prepared_of(arena, shape_plan(arena, &level, outline, count), MM);
        PreparedParcel *const prism = prepared_of(arena, tall, MM);
        PreparedParcel *const solid =
            prepared_of(arena, cells_boundary(arena, &cells, &tilted, &random), MM);

        prism->general_path_only = true;
        CHECK_NEAR(pair_overlap_volume(column, solid), pair_overlap_volume(prism, solid), 1e-6);
        CHECK_THAT(pair_relate(column, solid) == pair_relate(prism, solid), "round %d", round);
        CHECK(pair_relate(prism, column) == PAIR_WITHIN);
        arena_rewind(arena, mark);
    }
}

/* No wall of the star can be pushed in by the tolerance and stay clear of the wall across from it.
 */
static void a_deep_point_is_found_among_thin_arms(Arena *arena)
{
    const Placement placement = placement_identity();
    Geometry star = geometry_create(arena, 0, true, false);
    Vec3 outline[40];

    for (int i = 0; i < 40; i++) {
        const double reach = i % 2 ? 1 : 2.02 * MM;

        outline[i] = (Vec3){reach * cos(i * PI / 20), reach * sin(i * PI / 20), 0};
    }
    shape_add_prism(&star, &placement, outline, 40, 0, 1);
    for (int general = 0; general < 2; general++) {
        PreparedParcel *const a = prepared_of(arena, star, MM);
        PreparedParcel *const b =
            box_prepared(arena, &placement, (Box3){{-3, -2, -1}, {0.5, 5, 2}}, MM);

        a->general_path_only = b->general_path_only = general;
        CHECK(pair_clashes(a, b, NULL));
    }
}

static void contact_between_parts_is_no_boundary(Arena *arena)
{
    static const Box3 parts[][2] = {
        {{{0, 0, 0}, {2, 4, 3}}, {{2, -1, 0}, {5, 3, 4}}},
        {{{0, 0, 0}, {2, 4, 3}}, {{2.0004, -1, 0}, {5, 3, 4}}}, /* with a crack between them */
        {{{0, 0, 0}, {2, 4, 3}}, {{1.9995, -1, 0}, {5, 3, 4}}}};
    Random random = {7};

    for (int round = 0; round < 90; round++) {
        const Arena mark = *arena;
        const Placement placement = unrounded(&random);
        PreparedParcel *const both =
            prepared_of(arena, shape_boxes(arena, &placement, parts[round % 3], 2), MM);
        PreparedParcel *const sheet =
            box_prepared(arena, &placement, (Box3){{1.9985, 1, 1}, {2.0015, 2, 2}}, MM);
        PreparedParcel *const beside =
            box_prepared(arena, &placement, (Box3){{1.9985, 3.1, 1}, {2.0015, 3.9, 2}}, MM);
        PreparedParcel *const across =
            box_prepared(arena, &placement, (Box3){{1, 1, 1}, {3, 2, 2}}, MM);

        CHECK_THAT(pair_clashes(both, sheet, NULL), "round %d", round);
        CHECK_THAT(!pair_clashes(both, beside, NULL), "round %d", round);
        CHECK(pair_relate(both, across) == PAIR_CONTAINS);
        CHECK_NEAR(pair_overlap_volume(both, across), round % 3 == 1 ? 1.9996 : 2, 1e-7);
        arena_rewind(arena, mark);
    }
}

/* The triangles of a tilted star's floor are long and thin, which gives their tree its frames. */
static void frames_lose_no_facet(Arena *arena)
{
    enum {
        POINTS = 240
    };
    const Placement placement = unrounded(&(Random){9});
    Random random = {10};
    Geometry star = geometry_create(arena, 0, true, false);
    Vec3 outline[POINTS];

    for (int i = 0; i < POINTS; i++) {
        const double reach = i % 2 ? 50 : 10, angle = 2 * PI * i / POINTS;

        outline[i] = (Vec3){reach * cos(angle), reach * sin(angle), 0};
    }
    shape_add_prism(&star, &placement, outline, POINTS, 0, 20);

    PreparedParcel *const framed = prepared_of(arena, star, MM);
    FacetTree *const tree = prepared_parts(framed, "a")->parts[0].facets;

    tree->visits = INT32_MAX;
    framed->general_path_only = true;
    for (int round = 0; round < 60; round++) {
        ARENA_SCRATCH(scratch, arena);
        const Vec3 at = {random_between(&random, -20, 20), random_between(&random, -20, 20),
                         round % 2 ? 5 : 20 - random_between(&random, 0, 4 * MM)};
        PreparedParcel *const lot =
            box_prepared(&scratch, &placement, (Box3){at, vec3_add(at, (Vec3){0.3, 0.3, 1})}, MM);
        PreparedParcel *const plain = prepared_of(&scratch, star, MM);

        plain->general_path_only = true;
        CHECK_NEAR(pair_overlap_volume(framed, lot), pair_overlap_volume(plain, lot), 1e-8);
        CHECK(pair_relate(framed, lot) == pair_relate(plain, lot));
        arena_free(&scratch);
    }
    CHECK(tree->frames != NULL);
}

static void the_box_of_an_arc_is_that_of_its_chords(Arena *arena)
{
    Random random = {14};

    for (int round = 0; round < 200; round++) {
        const Arena mark = *arena;
        Geometry lot = geometry_create(arena, 0, false, false);
        Vec3 points[5];

        geometry_begin(&lot, GEOMETRY_CURVEPOLYGON);
        geometry_begin(&lot, GEOMETRY_CIRCULARSTRING);
        geometry_begin_path(&lot);
        for (int i = 0; i < 5; i++) {
            points[i] = (Vec3){random_between(&random, 0, 9), random_between(&random, 0, 9), 0};
            geometry_add_vertex(&lot, points[round % 10 ? i % 4 : i % 2]);
        }
        geometry_end(&lot);
        geometry_end(&lot);

        const Box3 box = prepared_box(prepared_of(arena, lot, MM));
        const Geometry straight = geometry_linearise(arena, &lot, MM);
        Box3 chords = {{INFINITY, INFINITY, -INFINITY}, {-INFINITY, -INFINITY, INFINITY}};

        for (int32_t i = 0; i < straight.points.count; i++)
            chords = box3_with(chords, straight.points.items[i]);
        CHECK(box3_covers(box3_grow(box, 1e-9), chords) && box3_covers(box3_grow(chords, MM), box));
        arena_rewind(arena, mark);
    }
}

static void a_part_is_a_prepared(Arena *arena)
{
    const Placement placement = placement_identity();
    const Box3 boxes[3] = {{{0, 0, 0}, {2, 2, 2}}, {{1, 1, 1}, {3, 3, 3}}, {{0, 0, 0}, {2, 2, 2}}};
    const Geometry geometry = shape_boxes(arena, &placement, boxes, 3);
    const Parcel parcel = parcel_read(arena, &geometry, MM);
    PreparedParcel *const first = parcel_prepare_part(arena, &parcel, 0, MM);

    CHECK_NEAR(pair_overlap_volume(first, parcel_prepare_part(arena, &parcel, 1, MM)), 1, 1e-12);
    CHECK(pair_relate(first, parcel_prepare_part(arena, &parcel, 2, MM)) == PAIR_EQUALS);
}

static void ask_everything(Arena *arena, void *context)
{
    const Placement placement = unrounded(&(Random){8});
    const Box3 boxes[2] = {{{0, 0, 0}, {2, 4, 3}}, {{2, -1, 0}, {5, 3, 4}}};
    const Placement level = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, placement.origin, false};
    PreparedParcel *const a = prepared_of(arena, shape_boxes(arena, &placement, boxes, 2), MM);
    PreparedParcel *const b = box_prepared(arena, &level, (Box3){{-2, -2, -2}, {2, 2, 2}}, MM);
    PreparedParcel *const c = box_prepared(arena, &placement, (Box3){{5, 0, 0}, {6, 1, 1}}, MM);

    (void)context;
    CHECK(pair_relate(a, b) == PAIR_OVERLAPS);
    CHECK(pair_overlap_volume(a, b) > 0);
    CHECK(pair_relate(a, c) == PAIR_TOUCHES);
}

static void any_allocation_may_fail_and_any_poll_may_cancel(Arena *arena)
{
    (void)arena;
    harness_fail_each_allocation(ask_everything, NULL);
    for (long poll = 1; poll < 500; poll += 7)
        CHECK(harness_attempt(ask_everything, NULL, (Mishaps){.cancelling_poll = poll}).cancelled);
}

int main(void)
{
    RUN(cells_relate_as_counted_however_placed);
    RUN(a_shifted_neighbour_clashes_only_with_a_deep_witness);
    RUN(a_wall_is_judged_to_one_percent_at_any_angle);
    RUN(short_cuts_agree_with_the_general_path);
    RUN(a_broken_prism_is_not_taken_for_one);
    RUN(a_column_is_a_prism_with_no_top_or_bottom);
    RUN(a_deep_point_is_found_among_thin_arms);
    RUN(contact_between_parts_is_no_boundary);
    RUN(frames_lose_no_facet);
    RUN(the_box_of_an_arc_is_that_of_its_chords);
    RUN(a_part_is_a_prepared);
    RUN(any_allocation_may_fail_and_any_poll_may_cancel);
    return harness_finish();
}
