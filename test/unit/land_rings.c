/* The defects of rings with arcs, against those that the validator finds in their fine chords. */
#include "kernel/check/validate.h"
#include "kernel/land/defects.h"
#include "kernel/land/ring_contacts.h"
#include "support/lots.h"

#ifndef ROUNDS
#define ROUNDS 300
#endif

/* Moves each corner with its copies in that ring, so that nothing touches but by chance. */
static void scatter(Geometry *lot, Random *random)
{
    double a = 0, b = 0;

    for (const GeometryNode *node = lot->nodes.items; node < lot->nodes.items + lot->nodes.count;
         node++) {
        const GeometryPath path = lot->paths.items[node->first_path];

        if (node->type == GEOMETRY_COMPOUNDCURVE) {
            a = random_between(random, 5, 9);
            b = random_between(random, 5, 9);
        }
        for (int32_t i = 0; geometry_type_is_path(node->type) && i < path.count; i++) {
            Vec3 *const p = &lot->points.items[path.first + i];
            const double phase = i == 1 && path.count == 3 ? random_between(random, 0, PI) : 1;

            *p = (Vec3){p->x + 0.2 * sin(a * p->x + b * p->y + phase),
                        p->y + 0.2 * sin(b * p->x - a * p->y + phase), 0};
        }
    }
}

static bool chords_are_valid(Arena *arena, const Geometry *lot)
{
    const Geometry chords = oracle_chords(arena, lot);
    const Options options = {.unbounded = true, .general_path_only = true};

    return parcel_is_valid(arena, &chords, false, &options);
}

static void arcs_and_chords_give_one_verdict(Arena *arena)
{
    int valid = 0, invalid = 0;

    for (int round = 0; round < ROUNDS; round++) {
        const Arena mark = *arena;
        Random random = {(uint64_t)round};
        Geometry lot = lot_on_grid(arena, &random, 1 + round % 3);
        LandDefects defects;

        scatter(&lot, &random);
        lot_move(&lot, round, (Vec2){321000 * (round % 2), 5812000 * (round % 2)});

        const LandPart *const part = land_prepare(arena, &lot, 0)->parts;

        CHECK(part_find_defects(arena, part, 0, &defects));

        /* The chords cannot see a crossing that is no deeper than they stray. */
        bool is_slight = defects.count > 0 || part->shortest_side == 0;

        for (int32_t i = 0; i < defects.count; i++)
            is_slight &= defects.items[i].flaw == LAND_ARC_CROSSES &&
                         defects.items[i].depth < 2 * ORACLE_ERROR;
        if (!is_slight && part->shortest_side > 0) {
            CHECK_THAT((defects.count == 0) == chords_are_valid(arena, &lot), "round %d", round);
            CHECK_THAT((defects.count == 0) == part_is_plainly_sound(part, 0, 0), "round %d",
                       round);
            *(defects.count == 0 ? &valid : &invalid) += 1;
        }
        arena_rewind(arena, mark);
    }
    CHECK(valid > ROUNDS / 5 && invalid > ROUNDS / 5);
}

/* The depth of a lens is the furthest that the arc's sampled points get below the side y = 0. */
static void rounded_tangents_are_as_deep_as_their_points(Arena *arena)
{
    Random random = {5};
    int crossings = 0;

    for (int round = 0; round < ROUNDS; round++) {
        const Arena mark = *arena;
        const double radius = exp(random_between(&random, 0, 7));
        const double turn = lesser(1.5, random_between(&random, 3, 40) / radius);
        const Vec2 end = {radius * sin(turn), radius * (1 - cos(turn))};
        const double sagitta = radius * (1 - cos(turn / 2)) * random_between(&random, 0.9, 1.3);
        const LotCorner corners[4] = {{{0, 0}, true, arc_point((Vec2){0, 0}, end, sagitta, 0.4)},
                                      {.at = end},
                                      {.at = {end.x + 2, end.y}},
                                      {.at = {end.x + 2, 0}}};
        Geometry lot = lot_of_ring(arena, corners, 4);
        LandDefects defects;
        double depth = 0;

        for (int i = 0; i < 2000; i++)
            depth = greater(depth, -arc_point((Vec2){0, 0}, end, sagitta, i / 4000.0).y);
        lot_move(&lot, round, (Vec2){2600000, 1200000});

        const LandPart *const part = land_prepare(arena, &lot, 0)->parts;

        part_find_defects(arena, part, depth + 1e-5, &defects);
        CHECK_THAT(defects.count == 0, "round %d", round);
        part_find_defects(arena, part, depth / 2, &defects);
        if (depth > 1e-5 && CHECK_THAT(defects.count == 1, "round %d", round)) {
            CHECK_NEAR(defects.items[0].depth, depth, 1e-6);
            crossings++;
        }
        arena_rewind(arena, mark);
    }
    CHECK(crossings > ROUNDS / 2);
}

int main(void)
{
    RUN(arcs_and_chords_give_one_verdict);
    RUN(rounded_tangents_are_as_deep_as_their_points);
    return harness_finish();
}
