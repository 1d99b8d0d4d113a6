/* The dimensions of faults whose size is known by construction, and the stored form of a sketch. */
#include "support/harness.h"

#include "kernel/check/faults.h"
#include "kernel/report/illustration.h"
#include "kernel/sketch/compose.h"
#include "kernel/sketch/patch.h"

#include <string.h>

#define TOLERANCE 0.001

typedef struct Placing {
    double angle;
    Vec2 shift;
} Placing;

static Vec2 placed(Placing placing, Vec2 point)
{
    const Vec2 along = {cos(placing.angle), sin(placing.angle)};

    return vec2_step(vec2_step(placing.shift, along, point.x), vec2_left(along), point.y);
}

static void add_polygon(PatchRule *rule, Placing placing, Vec2 origin, const Vec2 *points,
                        int count, bool is_second)
{
    Contours ring = {0};

    for (int i = 0; i < count; i++)
        ARRAY_PUSH(rule->arena, ring.points, placed(placing, vec2_sub(points[i], origin)));
    contours_close(rule->arena, &ring);
    patch_add_lot(rule, &ring, is_second);
}

static void add_box(PatchRule *rule, Placing placing, Vec2 origin, Box2 box, bool is_second)
{
    const Vec2 corners[] = {box.min, {box.max.x, box.min.y}, box.max, {box.min.x, box.max.y}};

    add_polygon(rule, placing, origin, corners, 4, is_second);
}

static FaultPatch find(Arena *arena, const PatchRule *rule)
{
    return patch_find(arena, rule, (Box2){{-200, -200}, {200, 200}}, false);
}

static double width_of(FaultPatch patch)
{
    return vec2_distance(patch.across[0], patch.across[1]);
}

static double length_of(FaultPatch patch)
{
    return vec2_distance(patch.lengthwise[0], patch.lengthwise[1]);
}

static void turned_slivers_have_their_dimensions(Arena *arena)
{
    Random random = {1};

    for (int i = 0; i < 300; i++) {
        const Placing placing = {random_between(&random, 0, 2 * PI), {0, 0}};
        const double width = exp(random_between(&random, log(0.0025), log(5)));
        const double length = random_between(&random, 6, 80);
        const Vec2 at = {width / 2, random_between(&random, 0.0012, i % 2 ? 0.002 : length - 1)};
        PatchRule clash = {.arena = arena, .is_shared = true, .tolerance = TOLERANCE};
        PatchRule gap = {.arena = arena, .tolerance = TOLERANCE};

        add_box(&clash, placing, at, (Box2){{-20, 0}, {width, length}}, false);
        add_box(&clash, placing, at, (Box2){{0, -3}, {20, length}}, true);

        /* The hairline between the two lots on the left is no part of the gap. */
        add_box(&gap, placing, at, (Box2){{-20, 0}, {20, length}}, false);
        add_box(&gap, placing, at, (Box2){{-20, 0}, {0, 3}}, true);
        add_box(&gap, placing, at, (Box2){{-20, 3.0009}, {0, length}}, true);
        add_box(&gap, placing, at, (Box2){{width, 0}, {20, length}}, true);
        for (int kind = 0; kind < 2; kind++) {
            const FaultPatch patch = find(arena, kind ? &gap : &clash);

            CHECK(patch.exists);
            CHECK_NEAR(width_of(patch), width, 1e-6);
            CHECK_NEAR(length_of(patch), length, TOLERANCE);
        }
    }
}

static void a_wedge_is_measured_at_its_wide_end(Arena *arena)
{
    const Vec2 leaning[] = {{-20, 0}, {0, 0}, {0.3, 30}, {-20, 30}}, at = {0.002, 0.5};
    const Placing placing = {0.7, {0, 0}};
    PatchRule rule = {.arena = arena, .is_shared = true, .tolerance = TOLERANCE};

    add_polygon(&rule, placing, at, leaning, 4, false);
    add_box(&rule, placing, at, (Box2){{0, 0}, {20, 30}}, true);
    CHECK_NEAR(width_of(find(arena, &rule)), 0.3, 0.004);
}

static void a_bend_does_not_widen_a_sliver(Arena *arena)
{
    Random random = {2};

    for (int i = 0; i < 100; i++) {
        const Placing placing = {random_between(&random, 0, 2 * PI), {0, 0}};
        const Vec2 at = {0.02, i % 2 ? 0.02 : 5};
        PatchRule rule = {.arena = arena, .tolerance = TOLERANCE};

        add_box(&rule, placing, at, (Box2){{0, 0}, {20, 30}}, false);
        add_box(&rule, placing, at, (Box2){{0.04, 0.04}, {20, 30}}, true);
        CHECK_NEAR(width_of(find(arena, &rule)), 0.04, 0.001);
    }
}

static void lots_that_only_touch_have_no_patch(Arena *arena)
{
    const Placing placing = {0.3, {0, 0}};
    PatchRule rule = {.arena = arena, .is_shared = true, .tolerance = TOLERANCE};

    add_box(&rule, placing, (Vec2){0, 5}, (Box2){{-20, 0}, {0.0009, 30}}, false);
    add_box(&rule, placing, (Vec2){0, 5}, (Box2){{0, 0}, {20, 30}}, true);
    CHECK(!find(arena, &rule).exists);
}

/* A box whose floor and ceiling rise by `slope` along x. */
static const SketchLot *ramp(Arena *arena, const char *id, Placing placing, Box3 box, double slope)
{
    static const int faces[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                    {1, 3, 7, 5}, {3, 2, 6, 7}, {2, 0, 4, 6}};
    Geometry geometry = geometry_create(arena, 0, true, false);
    SketchLot lot = {
        .id = id, .label = id, .is_primary = true, .is_current = true, .geometry = &geometry};

    geometry_begin(&geometry, GEOMETRY_POLYHEDRALSURFACE);
    for (int f = 0; f < 6; f++) {
        Vec3 ring[4];

        for (int c = 0; c < 4; c++) {
            const int bits = faces[f][c];
            const Vec2 corner = {bits & 1 ? box.max.x : box.min.x,
                                 bits & 2 ? box.max.y : box.min.y};

            ring[c] = vec2_at_height(placed(placing, corner),
                                     (bits & 4 ? box.max.z : box.min.z) + slope * corner.x);
        }
        geometry_add_face(&geometry, ring, 4);
    }
    geometry_end(&geometry);
    lot_measure(&lot, &geometry, 0, 0);
    return lot_copy(arena, &lot, true);
}

/* Two storeys of 20 by 6, of which the lower reaches 0.04 into the upper. */
static SketchPiece clash_of_ramps(Arena *arena, double angle, double slope)
{
    const Placing placing = {angle, {320000, 5810000}};
    FaultSite site = {.code = FAULT_CLASH,
                      .id = "<low>",
                      .other_id = "high",
                      .at = vec2_at_height(placed(placing, (Vec2){7, 2}), 3.02 + 7 * slope)};

    ARRAY_PUSH(arena, site.named,
               ramp(arena, "high", placing, (Box3){{0, 0, 3}, {20, 6, 6}}, slope));
    ARRAY_PUSH(arena, site.named,
               ramp(arena, "<low>", placing, (Box3){{0, 0, 0}, {20, 6, 3.04}}, slope));
    CHECK(site_choose_search(&site));
    return compose_piece(arena, &site, TOLERANCE);
}

static void a_layer_is_shown_in_section(Arena *arena)
{
    Random random = {3};

    for (int i = 0; i < 40; i++) {
        const double slope = i % 2 ? random_between(&random, 0.05, 0.3) : 0;
        const SketchPiece piece = clash_of_ramps(arena, random_between(&random, 0, 2 * PI), slope);

        if (!CHECK(piece.views.count == 3))
            continue;
        CHECK(piece.views.items[0].kind == VIEW_CLOSE_SECTION);
        CHECK_NEAR(piece.height, 0.04 / hypot(1, slope), 1e-5);
        CHECK_NEAR(piece.width, 6, 0.002);
        CHECK_NEAR(piece.length, 20, 0.002);
        CHECK_NEAR(piece.bottom, 3, 0.002);
        CHECK_NEAR(piece.top, 3.04 + 20 * slope, 0.002);
    }
}

static const char *written(Arena *arena, const SketchPiece *piece)
{
    Markup text = {.arena = arena};

    sketch_write_head(&text, 1);
    sketch_write_piece(&text, piece);
    return markup_text(&text);
}

static void a_sketch_survives_being_stored(Arena *arena)
{
    const SketchPiece piece = clash_of_ramps(arena, 1, 0.1);
    const char *const text = written(arena, &piece);
    const Sketch read = sketch_read(arena, text);

    if (CHECK(read.pieces.count == 1 && read.pieces.items[0].views.count == 3))
        CHECK(strcmp(written(arena, &read.pieces.items[0]), text) == 0);
}

static void draw_sketch(Arena *arena, void *text)
{
    const ReportFinding finding = {.code = FAULT_CLASH, .unit = UNIT_METRE};
    const Illustration drawn = illustration_draw(arena, &finding, &(Evidence){.sketch = text});

    CHECK(!drawn.figure || !strstr(drawn.figure, "<low"));
}

static void a_damaged_sketch_is_drawn_or_refused(Arena *arena)
{
    static const char *const scraps[] = {"\n", " ", "nan",    "-inf", "1e308",
                                         "-",  "<", "\nring", "0"};
    const SketchPiece piece = clash_of_ramps(arena, 1, 0.1);
    const char *const text = written(arena, &piece);
    const int length = (int)strlen(text);
    Random random = {4};
    int refused = 0;

    for (int i = 0; i < 1500; i++) {
        const int from = random_below(&random, length - 8);
        const char *const scrap = scraps[random_below(&random, sizeof scraps / sizeof *scraps)];
        const char *const rest = text + from + random_below(&random, 8);
        const Outcome outcome = harness_attempt(
            draw_sketch, arena_format(arena, "%.*s%s%s", from, text, scrap, rest), (Mishaps){0});

        CHECK(!outcome.failed || outcome.failure == FAILURE_SYNTAX);
        refused += outcome.failed;
    }
    CHECK(refused > 300 && refused < 1400);
}

static void sketch_and_draw(Arena *arena, void *context)
{
    const SketchPiece piece = clash_of_ramps(arena, 1, 0);

    (void)context;
    draw_sketch(arena, arena_format(arena, "%s", written(arena, &piece)));
}

static void running_out_of_memory_is_clean(Arena *arena)
{
    (void)arena;
    harness_fail_each_allocation(sketch_and_draw, NULL);
}

static void numbers_have_sensible_digits(Arena *arena)
{
    CHECK(strcmp(quantity_length(arena, 0.00300000000047, UNIT_METRE), "3 mm") == 0);
    CHECK(strcmp(quantity_length(arena, 0.00254, UNIT_METRE), "2.5 mm") == 0);
    CHECK(strcmp(quantity_length(arena, 0.9996, UNIT_METRE), "1 m") == 0);
    CHECK(strcmp(quantity_length(arena, 1200.0504, UNIT_METRE), "1200.05 m") == 0);
    CHECK(strcmp(quantity_length(arena, 0.04, UNIT_FOOT), "0.04 ft") == 0);
    CHECK(strcmp(quantity_length(arena, 100, UNIT_UNKNOWN), "100") == 0);
    CHECK(strcmp(quantity_size(arena, 0.0899999, 2, UNIT_METRE), "0.09 m&#178;") == 0);
    CHECK(strcmp(quantity_size(arena, -12345.678, 3, UNIT_METRE), "-12345.7 m&#179;") == 0);
    CHECK(strcmp(quantity_height(arena, -0.0001), "0.000") == 0);
}

int main(void)
{
    RUN(turned_slivers_have_their_dimensions);
    RUN(a_wedge_is_measured_at_its_wide_end);
    RUN(a_bend_does_not_widen_a_sliver);
    RUN(lots_that_only_touch_have_no_patch);
    RUN(a_layer_is_shown_in_section);
    RUN(a_sketch_survives_being_stored);
    RUN(a_damaged_sketch_is_drawn_or_refused);
    RUN(running_out_of_memory_is_clean);
    RUN(numbers_have_sensible_digits);
    return harness_finish();
}
