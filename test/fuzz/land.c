/*
 * Two lots with arcs on a small grid, whose points are nudged by anything from a rounding error to
 * a few tolerances. The verdicts must agree with each other and with fine chords. An input may also
 * be two values in EWKB, which must only get their answers.
 */
#include "fuzz/support/fuzz.h"
#include "kernel/check/validate.h"
#include "kernel/floorplan/build.h"
#include "kernel/geometry/ewkb.h"
#include "kernel/land/pieces.h"
#include "support/lots.h"

#define TOLERANCE 0.001
#define SAMPLES 12
#define MOST_NUDGES 4

/* A point and all of its copies move together, so that rings stay closed. */
static void nudge(Geometry *lot, Input *input)
{
    static const double sizes[] = {1e-13, 1e-9, 1e-7, 1e-6, 1e-4, 4e-4, 9e-4, 2.1e-3};
    const Vec3 chosen = lot->points.items[input_below(input, lot->points.count)];
    const int way = input_below(input, 64);
    const double angle = (way & 7) * PI / 4, size = sizes[way >> 3];

    for (int32_t i = 0; i < lot->points.count; i++)
        if (vec3_equal(lot->points.items[i], chosen))
            lot->points.items[i] =
                vec3_add(chosen, (Vec3){size * cos(angle), size * sin(angle), 0});
}

static Geometry input_lot(Arena *arena, Input *input, uint64_t seed, int placing)
{
    Random random = {seed};
    Geometry lot = lot_on_grid(arena, &random, 1 + (int32_t)(seed % 5 % 3));

    for (int i = input_below(input, MOST_NUDGES + 1); i > 0; i--)
        nudge(&lot, input);
    lot_move(&lot, placing & 1 ? 0.7 : 0, placing & 2 ? (Vec2){321000, 5812000} : (Vec2){0, 0});
    return lot;
}

static uint64_t input_seed(Input *input)
{
    const int high = input_below(input, 256);

    return (uint64_t)high << 8 | (uint64_t)input_below(input, 256);
}

static bool is_valid(Arena *arena, const Geometry *lot, double tolerance, bool is_general)
{
    static const char rules[] = "unbounded=true ignore=102";
    Options options = options_parse(arena, tolerance, rules, sizeof rules - 1);

    options.general_path_only = is_general;
    return parcel_is_valid(arena, lot, false, &options);
}

static Vec2 sample_in(Random *random, Box2 box)
{
    const double x = random_between(random, box.min.x, box.max.x);

    return (Vec2){x, random_between(random, box.min.y, box.max.y)};
}

static void check_lot(Arena *arena, const Geometry *lot, const Geometry *chords, const Land *land)
{
    const bool is_sound = is_valid(arena, lot, TOLERANCE, false);
    const Options options = options_parse(arena, TOLERANCE, "", 0);
    Random random = {1};

    REQUIRE(is_sound == is_valid(arena, lot, TOLERANCE, true),
            "the short cut gives another verdict");
    if (!is_sound)
        return;
    for (int i = 0; i < SAMPLES; i++) {
        const Vec2 point = sample_in(&random, land_box(land));
        const int32_t winding = oracle_winding(chords, point);

        REQUIRE(winding == 0 || winding == 1 || oracle_distance(chords, point) < 2 * TOLERANCE,
                "a valid lot winds %d times round %.17g %.17g", winding, point.x, point.y);
    }
    if (land_area(land) < 2 * TOLERANCE * land_perimeter(land))
        return;

    const Geometry solid = plan_extrude(arena, &(Footprint){NULL, *lot, 0, 3});

    REQUIRE(parcel_is_valid(arena, &solid, false, &options), "the extrusion is invalid: %s",
            validate_parcel(arena, &solid, false, &options).items[0].message);
}

static void check_pair(Arena *arena, Land *const lands[2], const Geometry chords[2])
{
    const bool covers = land_covers(lands[1], lands[0], TOLERANCE);
    const double shared = land_shared_area(lands[0], lands[1]);
    const LandPieces all = land_pieces_outside(arena, lands[0], lands[1], 0);
    const LandPieces deep = land_pieces_outside(arena, lands[0], lands[1], TOLERANCE);
    double rest = land_shared_area(lands[0], lands[0]) - shared;
    Random random = {2};
    Vec2 at;
    const bool clashes = land_clashes(lands[0], lands[1], TOLERANCE, &at);

    REQUIRE(clashes == land_clashes(lands[1], lands[0], TOLERANCE, NULL), "the order matters");
    REQUIRE(!clashes || lesser(oracle_depth(&chords[0], at), oracle_depth(&chords[1], at)) >
                            TOLERANCE - ORACLE_ERROR,
            "the witness is not deep in both");
    REQUIRE(!clashes || (shared > 0 && land_comes_within(lands[0], lands[1], 0)),
            "a clash has no area");
    REQUIRE(!land_clashes(lands[0], lands[0], TOLERANCE, NULL) || covers == (deep.count == 0),
            "cover and the pieces outside disagree");
    for (int32_t i = 0; i < all.count; i++)
        rest -= all.items[i].area;

    /* Slivers of a few micrometres along the boundaries have no witness. */
    REQUIRE(fabs(rest) < 5e-4, "an area of %g is neither shared nor outside", rest);
    for (int i = 0; i < SAMPLES; i++) {
        const Vec2 point = sample_in(&random, land_box(lands[0]));
        const double a = oracle_depth(&chords[0], point), b = oracle_depth(&chords[1], point);

        REQUIRE(clashes || lesser(a, b) < 1.2 * TOLERANCE, "a clash is missed");
        REQUIRE(!covers || lesser(a, -b) < 1.2 * TOLERANCE, "a point outside is missed");
    }
}

static void ask_about_values(Arena *arena, Input input)
{
    Land *lands[2];
    Vec2 at;

    for (int i = 0; i < 2; i++) {
        const Input piece = input_piece(&input);
        const Geometry value = ewkb_read(arena, piece.bytes, piece.size);

        if (geometry_find_non_finite_point(&value) != NONE)
            return;
        fuzz_show_geometry(arena, i ? "b" : "a", &value);
        is_valid(arena, &value, TOLERANCE, false);
        lands[i] = land_prepare(arena, &value, TOLERANCE);
    }
    land_clashes(lands[0], lands[1], TOLERANCE, &at);
    land_covers(lands[0], lands[1], TOLERANCE);
    land_comes_within(lands[0], lands[1], TOLERANCE);
    REQUIRE(land_shared_area(lands[0], lands[1]) >= 0, "the shared area is no number");
    land_pieces_outside(arena, land_union(arena, lands, 2, TOLERANCE), lands[1], TOLERANCE);
}

void fuzz_one(Arena *arena, Input input)
{
    const int kind = input_below(&input, 9);
    Land *lands[2];
    Geometry chords[2];
    uint64_t seed = 0;

    if (kind == 8) {
        ask_about_values(arena, input);
        return;
    }
    fuzz_expect_answers();
    for (int i = 0; i < 2; i++) {
        seed = i == 1 && kind & 4 ? seed : input_seed(&input);

        const Geometry lot = input_lot(arena, &input, seed, kind);

        fuzz_show_geometry(arena, i ? "b" : "a", &lot);
        lands[i] = land_prepare(arena, &lot, TOLERANCE);
        chords[i] = oracle_chords(arena, &lot);

        /* Three points that are nearly in line may make a circle too large for the oracle. */
        if (land_perimeter(lands[i]) > 200)
            return;
        check_lot(arena, &lot, &chords[i], lands[i]);
    }
    check_pair(arena, lands, chords);
}
