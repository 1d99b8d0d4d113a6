/* Solids of the kinds that have short cuts, bent at random, get what the general path gives them.
 */
#include "support/harness.h"
#include "support/verdicts.h"

#define SIDE 3
#define LEVELS 4

typedef struct Town {
    int height[SIDE + 2][SIDE + 2];      /* of each block, with a border of zeros */
    Vec3 at[SIDE + 1][SIDE + 1][LEVELS]; /* where each corner has been moved to */
} Town;

static double half_steps(Random *random, int most)
{
    return (random_below(random, 2 * most + 1) - most) / 2.0;
}

static Town random_town(Random *random)
{
    Town town = {0};

    for (int i = 0; i < SIDE * SIDE; i++)
        town.height[1 + i / SIDE][1 + i % SIDE] = 1 + random_below(random, LEVELS - 1);
    for (int i = 0; i < (SIDE + 1) * (SIDE + 1); i++) {
        const int x = i / (SIDE + 1), y = i % (SIDE + 1),
                  reach = random_below(random, 12) == 0 ? 3 : 0;
        const Vec2 place = {x + half_steps(random, reach), y + half_steps(random, reach)};

        for (int z = 0; z < LEVELS; z++)
            town.at[x][y][z] = (Vec3){
                place.x, place.y, z + half_steps(random, random_below(random, 40) == 0 ? 4 : 0)};
    }
    return town;
}

/* The wall that a block shows along one side, with a corner at every level. */
static void add_wall(Geometry *solid, const Vec3 *left, const Vec3 *right, int bottom, int top)
{
    Vec3 ring[2 * LEVELS];
    int count = 0;

    for (int z = bottom; z <= top; z++)
        ring[count++] = right[z];
    for (int z = top; z >= bottom; z--)
        ring[count++] = left[z];
    if (top > bottom)
        geometry_add_face(solid, ring, count);
}

static Geometry town_solid(Arena *arena, const Town *town)
{
    static const int dx[5] = {0, 1, 1, 0, 0}, dy[5] = {0, 0, 1, 1, 0},
                     out[4][2] = {{0, -1}, {1, 0}, {0, 1}, {-1, 0}};
    Geometry solid = geometry_create(arena, 0, true, false);
    Vec3 floor[4][SIDE];

    geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
    for (int i = 0; i < SIDE; i++) {
        floor[0][i] = town->at[0][i][0];
        floor[1][i] = town->at[i][SIDE][0];
        floor[2][i] = town->at[SIDE][SIDE - i][0];
        floor[3][i] = town->at[SIDE - i][0][0];
    }
    geometry_add_face(&solid, (const Vec3 *)floor, 4 * SIDE);
    for (int i = 0; i < SIDE * SIDE; i++) {
        const int x = i / SIDE, y = i % SIDE, top = town->height[x + 1][y + 1];
        Vec3 roof[5];

        for (int k = 0; k < 5; k++)
            roof[k] = town->at[x + dx[k]][y + dy[k]][top];
        geometry_add_face(&solid, roof, 3);
        geometry_add_face(&solid, roof + 2, 3);
        for (int k = 0; k < 4; k++)
            add_wall(&solid, town->at[x + dx[k]][y + dy[k]], town->at[x + dx[k + 1]][y + dy[k + 1]],
                     town->height[x + 1 + out[k][0]][y + 1 + out[k][1]], top);
    }
    geometry_end(&solid);
    return solid;
}

static void blocks_of_several_heights(Arena *arena)
{
    Random random = {1};
    int valid = 0;

    for (int trial = 0; trial < 600; trial++) {
        const Arena mark = *arena;
        const Town town = random_town(&random);
        const Geometry solid = town_solid(arena, &town);

        valid += findings_of(arena, &solid, "").count == 0;
        arena_rewind(arena, mark);
    }
    CHECK_THAT(valid > 100 && valid < 500, "%d are valid", valid);
}

static void add_ring_at(Geometry *solid, const Vec3 *ring, int count, double z)
{
    Vec3 level[6];

    for (int i = 0; i < count; i++)
        level[z > 0 ? i : count - 1 - i] = (Vec3){ring[i].x, ring[i].y, z};
    geometry_add_ring(solid, level, count);
}

static Geometry prism_over(Arena *arena, Vec3 (*rings)[6], const int *counts, int ring_count)
{
    Geometry solid = geometry_create(arena, 0, true, false);

    geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
    for (int z = 0; z < 2; z++) {
        geometry_begin(&solid, GEOMETRY_POLYGON);
        for (int r = 0; r < ring_count; r++)
            add_ring_at(&solid, rings[r], counts[r], z);
        geometry_end(&solid);
    }
    for (int r = 0; r < ring_count; r++) {
        for (int i = 0; i < counts[r]; i++) {
            const Vec3 a = rings[r][i], b = rings[r][(i + 1) % counts[r]];

            geometry_add_face(&solid, (Vec3[]){a, b, {b.x, b.y, 1}, {a.x, a.y, 1}}, 4);
        }
    }
    geometry_end(&solid);
    return solid;
}

static void prisms_over_any_rings(Arena *arena)
{
    Random random = {2};
    int valid_with_holes = 0;

    for (int trial = 0; trial < 4000; trial++) {
        const Arena mark = *arena;
        const int ring_count = 1 + trial % 3;
        Vec3 rings[3][6] = {{{0, 0, 0}, {8, 0, 0}, {8, 8, 0}, {0, 8, 0}}};
        int counts[3] = {4, 0, 0};

        for (int r = ring_count > 1; r < ring_count; r++) {
            const int reach = r > 0 ? 3 + random_below(&random, 5) : 5;
            const int x = random_below(&random, 10 - reach), y = random_below(&random, 11 - reach);

            counts[r] = 3 + random_below(&random, r > 0 ? 1 : 4);
            for (int i = 0; i < counts[r]; i++)
                rings[r][i] =
                    (Vec3){x + random_below(&random, reach), y + random_below(&random, reach), 0};
        }

        const Geometry solid = prism_over(arena, rings, counts, ring_count);

        valid_with_holes += findings_of(arena, &solid, "").count == 0 && ring_count > 1;
        arena_rewind(arena, mark);
    }
    CHECK_THAT(valid_with_holes > 200, "%d are valid", valid_with_holes);
}

/* A fan to the tip, over a base that is one large face or another fan. */
static void cones_with_a_vertex_astray(Arena *arena)
{
    enum {
        COUNT = 280
    };
    Random random = {3};
    int valid = 0;

    for (int trial = 0; trial < 24; trial++) {
        const Arena mark = *arena;
        const int laps = trial == 1 ? 2 : 1, astray = random_below(&random, COUNT);
        const Vec3 tip = {random_between(&random, -30, 30), 0, 9};
        const Vec3 middle = {random_between(&random, 0, 12), 0, random_between(&random, -3, 6)};
        Geometry solid = geometry_create(arena, 0, true, false);
        Vec3 rim[COUNT];

        for (int i = 0; i < COUNT; i++) {
            const double turn = -2 * PI * laps * (i + (i == astray ? trial % 3 * 1.7 : 0)) / COUNT;
            const double radius = 10 + i % 2 * 0.1 + i * 0.001;

            rim[i] = (Vec3){radius * cos(turn), radius * sin(turn), 0.3 * radius * cos(turn)};
        }
        geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
        if (trial % 2 == 0)
            geometry_add_face(&solid, rim, COUNT);
        for (int i = 0; i < COUNT; i++) {
            geometry_add_face(&solid, (Vec3[]){rim[(i + 1) % COUNT], rim[i], tip}, 3);
            if (trial % 2)
                geometry_add_face(&solid, (Vec3[]){rim[i], rim[(i + 1) % COUNT], middle}, 3);
        }
        geometry_end(&solid);
        valid += findings_of(arena, &solid, "").count == 0;
        arena_rewind(arena, mark);
    }
    CHECK_THAT(valid > 2 && valid < 22, "%d are valid", valid);
}

int main(void)
{
    RUN(blocks_of_several_heights);
    RUN(prisms_over_any_rings);
    RUN(cones_with_a_vertex_astray);
    return harness_finish();
}
