/* Repair: it keeps its promises on any input. */
#include "fuzz/support/shapes.h"
#include "kernel/check/validate.h"
#include "kernel/repair/repair.h"

static bool has_point(const Geometry *geometry, const Vec3 *point)
{
    for (int32_t i = 0; i < geometry->points.count; i++)
        if (vec3_equal(geometry->points.items[i], *point))
            return true;
    return false;
}

static void check_repair(Arena *arena, const Geometry *input, const Options *options,
                         const Repair *repair)
{
    const Geometry *const output = &repair->geometry;

    for (int32_t i = 0; i < repair->actions.count; i++)
        fuzz_show("-- %s\n", repair->actions.items[i]);
    require_round_trip(arena, output);
    REQUIRE(output->srid == input->srid, "the SRID changed");
    REQUIRE(repair->is_valid == parcel_is_valid(arena, output, false, options),
            "its verdict is not that of is_valid");
    if (repair->actions.count == 0) {
        REQUIRE(geometries_are_identical(arena, input, output), "a change has no action");
        return;
    }
    REQUIRE(!parcel_is_valid(arena, input, false, options), "a valid parcel was changed");
    for (int32_t i = 0; i < output->points.count; i++)
        REQUIRE(has_point(input, &output->points.items[i]), "point %d is new", i);
}

void fuzz_one(Arena *arena, Input input)
{
    const bool fill_holes = input_below(&input, 2);
    Options options = input_options(arena, &input);
    const Placement placement = input_placement(&input);
    const Shape shape = input_shape(arena, &input, &placement);

    options.fill_holes = fill_holes;
    fuzz_show("\\set fill_holes %d\n", fill_holes);
    fuzz_show_geometry(arena, "geom", &shape.geometry);
    fuzz_expect_answers();

    const Repair once = repair_parcel(arena, &shape.geometry, false, &options);

    check_repair(arena, &shape.geometry, &options, &once);

    const Repair twice = repair_parcel(arena, &once.geometry, false, &options);

    REQUIRE(twice.actions.count == 0, "a second repair does more: %s", twice.actions.items[0]);
    check_repair(arena, &once.geometry, &options, &twice);
}
