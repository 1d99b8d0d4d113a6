/* The EWKB reader, with validation behind it. */
#include "fuzz/support/winding.h"
#include "kernel/check/validate.h"

#include <string.h>

static void check_findings(Arena *arena, Findings findings, const Options *options)
{
    REQUIRE(findings.count <= MAX_FINDINGS + 1, "%d findings", findings.count);
    for (int32_t i = 0; i < findings.count; i++) {
        const Finding *const finding = &findings.items[i];

        fuzz_show("-- %d: %s\n", finding->code, finding->message);
        REQUIRE(fault_lookup(finding->code) && finding->message[0], "a finding says nothing");
        REQUIRE(!options_ignore(options, finding->code), "%d is not ignored", finding->code);
        if (finding->location)
            require_round_trip(arena, finding->location);
    }
}

static void check_short_cuts(Arena *arena, const Shape *shape, Options options, Findings findings)
{
    options.general_path_only = true;

    const Findings general = validate_parcel(arena, &shape->geometry, false, &options);

    REQUIRE(general.count == findings.count, "%d findings, and %d without short cuts",
            findings.count, general.count);
    for (int32_t i = 0; i < findings.count; i++)
        REQUIRE(general.items[i].code == findings.items[i].code, "%d, and %d without short cuts",
                findings.items[i].code, general.items[i].code);
}

/* A valid solid wraps no point twice, and none the wrong way. */
static void check_winding(const Shape *shape, const Placement *placement)
{
    for (int i = 0; i < SAMPLE_COUNT; i++) {
        const Winding winding = winding_at(&shape->geometry, sample_point(placement, i));

        REQUIRE(!winding.is_clear || winding.number == 0 || winding.number == 1,
                "valid, yet it winds %d times round sample %d", winding.number, i);
    }
}

/* The options under which "valid" means a sound solid, to well within CLEAR_DISTANCE. */
static bool are_ordinary(const Options *options)
{
    static const Options none;

    return options->tolerance <= 0.001 && options->flatness == 0.01 && options->clearance == 0 &&
           options->profile != PROFILE_SURFACE &&
           memcmp(options->ignored, none.ignored, sizeof none.ignored) == 0;
}

void fuzz_one(Arena *arena, Input input)
{
    Options options = input_options(arena, &input);
    const Placement placement = input_placement(&input);
    const Shape shape = input_shape(arena, &input, &placement);

    fuzz_show_geometry(arena, "geom", &shape.geometry);
    fuzz_expect_answers();
    require_round_trip(arena, &shape.geometry);

    const Findings findings = validate_parcel(arena, &shape.geometry, false, &options);
    const bool is_valid = findings.count == 0;

    check_findings(arena, findings, &options);
    REQUIRE(parcel_is_valid(arena, &shape.geometry, false, &options) == is_valid,
            "is_valid disagrees with %d findings", findings.count);
    check_short_cuts(arena, &shape, options, findings);
    if (!shape.is_recipe || !are_ordinary(&options))
        return;

    REQUIRE(parcel_is_valid(arena, &shape.reordered, false, &options) == is_valid,
            "the order of the faces changes the verdict");
    if (is_valid && shape.geometry.has_z)
        check_winding(&shape, &placement);
    if (shape.cells && options.profile == PROFILE_CADASTRE)
        REQUIRE(is_valid == (cells_pieces(shape.cells) == 1), "%d pieces of cells, %d findings",
                cells_pieces(shape.cells), findings.count);
    options.profile = PROFILE_CADASTRE;
    REQUIRE(!is_valid || parcel_is_valid(arena, &shape.geometry, false, &options),
            "valid under iso19107, and not under cadastre");
}
