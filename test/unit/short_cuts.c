/* Solids of the kinds that have short cuts, bent at random, get what the general path gives them.
 */
#include "kernel/planar/ring.h"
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

        findings_of(arena, &solid, "profile=iso19107");
        valid += findings_of(arena, &solid, "").count == 0;
        arena_rewind(arena, mark);
    }
    CHECK_THAT(valid > 100 && valid < 500, "%d are valid", valid);
}

/* The same solid, turned about two axes and perhaps rounded to the millimetre. */
static void tilt(Geometry *solid, bool is_rounded)
{
    for (int32_t i = 0; i < solid->points.count; i++) {
        const Vec3 p = solid->points.items[i];
        const Vec3 q = {0.8 * p.x - 0.6 * p.y, 0.6 * p.x + 0.8 * p.y, p.z};
        const Vec3 r = {q.x, cos(0.4) * q.y - sin(0.4) * q.z, sin(0.4) * q.y + cos(0.4) * q.z};

        solid->points.items[i] = is_rounded
                                     ? (Vec3){round(r.x * 1000) / 1000, round(r.y * 1000) / 1000,
                                              round(r.z * 1000) / 1000}
                                     : r;
    }
}

static void tilted_blocks(Arena *arena)
{
    Random random = {4};
    int valid = 0;

    for (int trial = 0; trial < 400; trial++) {
        const Arena mark = *arena;
        const Town town = random_town(&random);
        Geometry solid = town_solid(arena, &town);

        tilt(&solid, trial % 2);
        valid += findings_of(arena, &solid, trial % 4 < 2 ? "" : "profile=iso19107").count == 0;
        arena_rewind(arena, mark);
    }
    CHECK_THAT(valid > 40 && valid < 360, "%d are valid", valid);
}

#define BAYS 4

/* A terrace of houses, each with a roof of its own. The front and the back are one face each. */
typedef struct Terrace {
    Vec2 rows[2][BAYS + 1];
    double heights[BAYS][2]; /* at each end of a house */
} Terrace;

static Vec3 terrace_point(const Terrace *terrace, int row, int line, double z)
{
    return (Vec3){terrace->rows[row][line].x, terrace->rows[row][line].y, z};
}

static void add_facade(Geometry *solid, const Terrace *terrace, int row)
{
    Vec3 ring[3 * BAYS + 1], turned[3 * BAYS + 1];
    int count = 0;

    for (int line = 0; line <= BAYS; line++)
        ring[count++] = terrace_point(terrace, row, line, 0);
    for (int end = 2 * BAYS - 1; end >= 0; end--) {
        ring[count] =
            terrace_point(terrace, row, (end + 1) / 2, terrace->heights[end / 2][end % 2]);
        count += !vec3_equal(ring[count], ring[count - 1]);
    }
    for (int i = 0; i < count; i++)
        turned[i] = ring[row ? count - 1 - i : i];
    geometry_add_face(solid, turned, count);
}

static Geometry terrace_solid(Arena *arena, const Terrace *terrace)
{
    Geometry solid = geometry_create(arena, 0, true, false);
    Vec3 floor[2 * BAYS + 2];

    geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
    for (int line = 0; line <= BAYS; line++) {
        const double before = line > 0 ? terrace->heights[line - 1][1] : 0;
        const double after = line < BAYS ? terrace->heights[line][0] : 0;

        floor[line] = terrace_point(terrace, 1, line, 0);
        floor[2 * BAYS + 1 - line] = terrace_point(terrace, 0, line, 0);
        if (before != after)
            geometry_add_face(&solid,
                              (Vec3[]){terrace_point(terrace, 1, line, before),
                                       terrace_point(terrace, 0, line, before),
                                       terrace_point(terrace, 0, line, after),
                                       terrace_point(terrace, 1, line, after)},
                              4);
        if (line < BAYS)
            geometry_add_face(
                &solid,
                (Vec3[]){terrace_point(terrace, 0, line, after),
                         terrace_point(terrace, 0, line + 1, terrace->heights[line][1]),
                         terrace_point(terrace, 1, line + 1, terrace->heights[line][1]),
                         terrace_point(terrace, 1, line, after)},
                4);
    }
    geometry_add_face(&solid, floor, 2 * BAYS + 2);
    add_facade(&solid, terrace, 0);
    add_facade(&solid, terrace, 1);
    geometry_end(&solid);
    return solid;
}

/* A terrace may be no deeper than its walls are crooked, so that front and back can cross. */
static void terraces_with_crooked_walls(Arena *arena)
{
    static const double crooks[] = {0, 0.0004, 0.003, 0.012, 0.3}, depths[] = {5, 5, 0.01, 0.003};
    Random random = {5};
    int valid = 0;

    for (int trial = 0; trial < 2000; trial++) {
        const Arena mark = *arena;
        const double crook = crooks[trial % 5], depth = depths[trial / 5 % 4], turn = trial;
        Terrace terrace;

        for (int line = 0; line <= BAYS; line++) {
            const double x = line + (random_below(&random, 20) == 0 ? half_steps(&random, 3) : 0);

            for (int row = 0; row < 2; row++) {
                const double y = row * depth + random_between(&random, -crook, crook);

                terrace.rows[row][line] =
                    (Vec2){x * cos(turn) - y * sin(turn), x * sin(turn) + y * cos(turn)};
            }
        }
        for (int end = 0; end < 2 * BAYS; end++)
            terrace.heights[end / 2][end % 2] = random_below(&random, 40) == 0
                                                    ? half_steps(&random, 1)
                                                    : 1 + random_below(&random, 3);

        Geometry solid = terrace_solid(arena, &terrace);

        if (trial % 7 == 0)
            tilt(&solid, false);
        valid += findings_of(arena, &solid, trial % 3 ? "" : "profile=iso19107").count == 0;
        arena_rewind(arena, mark);
    }
    CHECK_THAT(valid > 500 && valid < 1500, "%d are valid", valid);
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

/* A corner that strays inward is harmless, until it reaches the far side of the ring. */
static void towers_with_a_corner_astray(Arena *arena)
{
    enum {
        COUNT = MEDIUM_RING + 6
    };

    for (int trial = 0; trial < 3; trial++) {
        const Arena mark = *arena;
        Geometry solid = geometry_create(arena, 0, true, false);
        Vec3 floor[COUNT], roof[COUNT];

        for (int i = 0; i < COUNT; i++) {
            const double radius = i == trial ? 10 - 10.5 * trial : 10, turn = 2 * PI * i / COUNT;

            roof[i] = (Vec3){radius * cos(turn), radius * sin(turn), 3};
            floor[COUNT - 1 - i] = (Vec3){roof[i].x, roof[i].y, 0};
        }
        geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
        geometry_add_face(&solid, floor, COUNT);
        geometry_add_face(&solid, roof, COUNT);
        for (int i = 0, next = 1; i < COUNT; i++, next = (i + 1) % COUNT)
            geometry_add_face(
                &solid,
                (Vec3[]){floor[COUNT - 1 - i], floor[COUNT - 1 - next], roof[next], roof[i]}, 4);
        geometry_end(&solid);
        CHECK((findings_of(arena, &solid, "").count == 0) == (trial < 2));
        arena_rewind(arena, mark);
    }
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
    RUN(tilted_blocks);
    RUN(terraces_with_crooked_walls);
    RUN(prisms_over_any_rings);
    RUN(towers_with_a_corner_astray);
    RUN(cones_with_a_vertex_astray);
    return harness_finish();
}
