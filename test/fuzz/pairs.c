/* The questions about two parcels: safe on any input, and right on valid ones. */
#include "fuzz/support/winding.h"
#include "kernel/check/validate.h"
#include "kernel/pair/prepared.h"

/* Rounding in a sum of prisms, on parcels of a few hundred cubic metres. */
#define VOLUME_MARGIN 1e-5

typedef struct Answers {
    bool clashes, covers;
    double volume;
    PairRelation relation;
    Vec3 witness;
} Answers;

static Answers ask(PreparedParcel *a, PreparedParcel *b)
{
    Answers answers = {0};

    answers.clashes = pair_clashes(a, b, &answers.witness);
    answers.covers = pair_covers(a, b);
    answers.volume = pair_overlap_volume(a, b);
    answers.relation = pair_relate(a, b);
    fuzz_show("-- clashes %d at %.17g %.17g %.17g, covers %d, volume %.17g, relation %d\n",
              answers.clashes, answers.witness.x, answers.witness.y, answers.witness.z,
              answers.covers, answers.volume, answers.relation);
    return answers;
}

static PairRelation mirrored(PairRelation relation)
{
    if (relation == PAIR_CONTAINS)
        return PAIR_WITHIN;
    return relation == PAIR_WITHIN ? PAIR_CONTAINS : relation;
}

static bool are_near(double a, double b)
{
    return a == b || fabs(a - b) <= VOLUME_MARGIN;
}

static void check_consistency(const Answers *ab, const Answers *ba)
{
    REQUIRE(ab->clashes == ba->clashes, "clashes is not symmetric");
    REQUIRE(ab->relation == mirrored(ba->relation), "relate is not symmetric");
    REQUIRE(are_near(ab->volume, ba->volume), "the volume is %g one way and %g the other",
            ab->volume, ba->volume);
    REQUIRE(ab->volume >= 0, "the volume is %g", ab->volume);
    /* Two parcels that are too thin to clash can still be equal. */
    REQUIRE(ab->clashes == (ab->relation >= PAIR_OVERLAPS) || ab->relation == PAIR_EQUALS,
            "relate disagrees with clashes");
}

static void check_short_cuts(Arena *arena, const Shape *first, const Shape *second,
                             double tolerance, const Answers *answers)
{
    PreparedParcel *const a = parcel_prepare(arena, &first->geometry, tolerance);
    PreparedParcel *const b = parcel_prepare(arena, &second->geometry, tolerance);

    a->general_path_only = b->general_path_only = true;

    const Answers general = ask(a, b);

    REQUIRE(general.clashes == answers->clashes && general.covers == answers->covers &&
                general.relation == answers->relation && are_near(general.volume, answers->volume),
            "the short cuts change an answer");
}

static void check_samples(const Shape *a, const Shape *b, const Placement *placement,
                          const Answers *answers)
{
    for (int i = 0; i < SAMPLE_COUNT; i++) {
        const Winding in_a = winding_at(&a->geometry, sample_point(placement, i));
        const Winding in_b = winding_at(&b->geometry, sample_point(placement, i));

        if (!in_a.is_clear || !in_b.is_clear || !in_b.number)
            continue;
        REQUIRE(!in_a.number || (answers->clashes && answers->volume > 0),
                "no clash, yet sample %d is deep in both", i);
        REQUIRE(in_a.number || !answers->covers, "covers, yet sample %d is outside", i);
    }
}

static void check_cells(const Cells *a, const Cells *b, const Placement *placement,
                        const Answers *answers)
{
    int shared = 0;

    for (int i = 0; i < GRID * GRID * GRID; i++) {
        const int x = i / GRID / GRID, y = i / GRID % GRID, z = i % GRID;

        shared += cells_has(a, x, y, z) && cells_has(b, x, y, z);
    }
    REQUIRE(answers->clashes == (shared > 0), "%d cells are shared", shared);
    REQUIRE(answers->covers == (shared == cells_count(b)), "%d cells are covered", shared);
    REQUIRE(fabs(answers->volume - shared) <= (placement->is_rounded ? 0.1 : VOLUME_MARGIN),
            "%d cells are shared, and the volume is %g", shared, answers->volume);
}

/* With faces this flat, a point deeper than the tolerance is inside under any triangulation. */
static void check_witness(Arena *arena, const Shape *shape, Options options, Vec3 witness)
{
    options.flatness = options.tolerance / 100;
    if (parcel_is_valid(arena, &shape->geometry, false, &options))
        REQUIRE(winding_at(&shape->geometry, witness).number > 0, "the witness is outside");
}

void fuzz_one(Arena *arena, Input input)
{
    const double tolerance = input_tolerance(&input);
    Options options = options_parse(arena, tolerance, "", 0);
    const Placement placement = input_placement(&input);
    const Shape first = input_shape(arena, &input, &placement);
    const Shape second = input_shape(arena, &input, &placement);

    fuzz_show("\\set tolerance %g\n", tolerance);
    fuzz_show_geometry(arena, "a", &first.geometry);
    fuzz_show_geometry(arena, "b", &second.geometry);

    PreparedParcel *const a = parcel_prepare(arena, &first.geometry, tolerance);
    PreparedParcel *const b = parcel_prepare(arena, &second.geometry, tolerance);

    options.unbounded = true;

    const bool are_valid = first.is_recipe && second.is_recipe &&
                           parcel_is_valid(arena, &first.geometry, false, &options) &&
                           parcel_is_valid(arena, &second.geometry, false, &options);

    /* An invalid prism can pass for closed, and be refused once its triangles are needed. */
    if (are_valid)
        fuzz_expect_answers();

    const Answers ab = ask(a, b), ba = ask(b, a);

    if (!are_valid)
        return;
    check_consistency(&ab, &ba);
    if (tolerance > 0.001)
        return;
    check_short_cuts(arena, &first, &second, tolerance, &ab);
    if (!first.geometry.has_z || !second.geometry.has_z)
        return;
    check_samples(&first, &second, &placement, &ab);
    REQUIRE(ab.volume <= pair_overlap_volume(a, a) + VOLUME_MARGIN,
            "the overlap is larger than the parcel");
    if (tolerance == 0)
        return;
    REQUIRE(pair_covers(a, a), "a parcel does not cover itself");
    if (first.cells && second.cells)
        check_cells(first.cells, second.cells, &placement, &ab);
    if (ab.clashes) {
        check_witness(arena, &first, options, ab.witness);
        check_witness(arena, &second, options, ab.witness);
    }
}
