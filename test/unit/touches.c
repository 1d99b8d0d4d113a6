/*
 * A box with tetrahedral cavities on a small grid, which touch it and each other in the middle of
 * faces and edges. A shear with whole entries keeps every contact exact, and so every verdict.
 */
#include "support/harness.h"
#include "support/verdicts.h"

#include <string.h>

#define SIZE 3
#define MOST_CAVITIES 3

typedef struct Block {
    int count;
    Vec3 cavities[MOST_CAVITIES][4];
} Block;

static Block random_block(Random *random)
{
    Block block = {.count = 1 + random_below(random, MOST_CAVITIES)};

    for (int c = 0; c < block.count; c++) {
        Vec3 *const at = block.cavities[c];

        do {
            for (int i = 0; i < 4; i++)
                at[i] = (Vec3){random_below(random, SIZE + 1), random_below(random, SIZE + 1),
                               random_below(random, SIZE + 1)};
        } while (vec3_dot(triangle_normal(at[0], at[1], at[2]), vec3_sub(at[3], at[0])) <= 0);
    }
    return block;
}

static Vec3 sheared(Vec3 point, int shear)
{
    const double x = point.x + shear * point.y, y = point.y + shear * point.z;

    return shear == 0 ? point : (Vec3){320000 + y, 5810000 + point.z + x, x};
}

static Geometry block_solid(Arena *arena, const Block *block, int shear)
{
    static const int walls[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                    {1, 3, 7, 5}, {3, 2, 6, 7}, {2, 0, 4, 6}};
    static const int sides[4][3] = {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}};
    Geometry solid = geometry_create(arena, 0, true, false);
    Vec3 ring[4];

    geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
    for (int f = 0; f < 6; f++) {
        for (int i = 0; i < 4; i++) {
            const int corner = walls[f][i];

            ring[i] =
                sheared(vec3_scale((Vec3){corner & 1, corner >> 1 & 1, corner >> 2}, SIZE), shear);
        }
        geometry_add_face(&solid, ring, 4);
    }
    for (int f = 0; f < 4 * block->count; f++) {
        for (int i = 0; i < 3; i++)
            ring[i] = sheared(block->cavities[f / 4][sides[f % 4][i]], shear);
        geometry_add_face(&solid, ring, 3);
    }
    geometry_end(&solid);
    return solid;
}

static int count_of(Findings findings, FaultCode code)
{
    int count = 0;

    for (int32_t i = 0; i < findings.count; i++)
        count += findings.items[i].code == code;
    return count;
}

static void shearing_changes_no_verdict(Arena *arena)
{
    Random random = {1};
    int valid = 0, cut = 0;

    for (int trial = 0; trial < 1500; trial++) {
        const Arena mark = *arena;
        const Block block = random_block(&random);
        const char *const options = trial % 2 ? "profile=iso19107" : "";
        const Geometry plain = block_solid(arena, &block, 0),
                       bent = block_solid(arena, &block, 1 + trial % 5);
        const Findings before = findings_of(arena, &plain, options),
                       after = findings_of(arena, &bent, options);

        CHECK_THAT((before.count == 0) == (after.count == 0) &&
                       count_of(before, FAULT_INTERIOR_DISCONNECTED) ==
                           count_of(after, FAULT_INTERIOR_DISCONNECTED),
                   "trial %d", trial);
        for (int32_t i = 0; i < after.count; i++)
            CHECK_THAT(!strstr(after.items[i].message, "too small"), "trial %d", trial);
        valid += before.count == 0;
        cut += count_of(before, FAULT_INTERIOR_DISCONNECTED) > 0;
        arena_rewind(arena, mark);
    }
    CHECK_THAT(valid > 200 && cut > 5, "%d are valid, and %d cut in pieces", valid, cut);
}

static void ignoring_a_code_hides_no_other(Arena *arena)
{
    static const FaultCode codes[] = {FAULT_NON_MANIFOLD, FAULT_SELF_INTERSECTION,
                                      FAULT_SHELLS_INTERSECT, FAULT_CAVITY_OUTSIDE,
                                      FAULT_INTERIOR_DISCONNECTED};
    Random random = {2};

    for (int trial = 0; trial < 1500; trial++) {
        const Arena mark = *arena;
        const Block block = random_block(&random);
        const Geometry solid = block_solid(arena, &block, 0);
        const char *const profile = trial % 2 ? "iso19107" : "cadastre";
        const FaultCode ignored = codes[trial % 5];
        const Findings all = findings_of(arena, &solid, arena_format(arena, "profile=%s", profile));
        const Findings rest = findings_of(
            arena, &solid, arena_format(arena, "profile=%s ignore=%d", profile, ignored));

        for (int32_t i = 0; i < all.count; i++)
            CHECK_THAT((count_of(rest, all.items[i].code) > 0) == (all.items[i].code != ignored),
                       "trial %d: ignore=%d hides a %d", trial, ignored, all.items[i].code);
        arena_rewind(arena, mark);
    }
}

int main(void)
{
    RUN(shearing_changes_no_verdict);
    RUN(ignoring_a_code_hides_no_other);
    return harness_finish();
}
