/* Extra vertices and rounding raise no alarm and move no surface, and neither does a repair. */
#include "kernel/intersect/triangles.h"
#include "kernel/measure/measures.h"
#include "kernel/mesh/parcel.h"
#include "kernel/mesh/solid.h"
#include "kernel/repair/repair.h"
#include "support/surveyed.h"
#include "support/verdicts.h"

#include <string.h>

#define MM 0.001
#define MOST_CORNERS 12

/* Rounding can join, or swap, two things that are closer than a cell's diagonal each way. */
#define FINEST_FEATURE 3.5

static void check_lot(Arena *arena, const SurveyedLot *lot, double grid, int trial)
{
    Options options = options_parse(arena, grid, "", 0);

    for (int way = 0; way < 3; way++) {
        options.profile = way == 1 ? PROFILE_ISO19107 : PROFILE_CADASTRE;
        options.general_path_only = way == 2;

        const Findings findings = validate_parcel(arena, &lot->geometry, false, &options);

        CHECK_THAT(findings.count == 0, "trial %d: %s", trial,
                   findings.count > 0 ? findings.items[0].message : "");
    }
    CHECK_NEAR(measure_volume(arena, &lot->geometry, grid), lot->volume, grid * lot->area);
}

static void surveyed_lots_are_valid(Arena *arena)
{
    Random random = {1};
    int judged = 0;

    for (int trial = 0; trial < 96 * LOT_SHAPES; trial++) {
        const Arena mark = *arena;
        const int kind = trial / LOT_SHAPES;
        const SurveyRecipe recipe = {trial % LOT_SHAPES, kind % 2 ? 0.01 : MM, kind / 2 % 4 > 0,
                                     kind / 8 % 2};
        const SurveyedLot lot = surveyed_lot(arena, &random, recipe);

        if (lot.finest > FINEST_FEATURE * recipe.grid) {
            check_lot(arena, &lot, recipe.grid, trial);
            judged++;
        }
        arena_rewind(arena, mark);
    }
    CHECK_THAT(judged > 80 * LOT_SHAPES, "only %d lots were judged", judged);
}

typedef struct Loop {
    Vec3 points[MOST_CORNERS];
    int count;
} Loop;

typedef struct Block {
    Loop faces[8];
    int count;
} Block;

/* A box whose corners are each up to `warp` out of place along each axis. */
static Block bent_block(Random *random, double warp)
{
    static const int rings[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                    {1, 3, 7, 5}, {3, 2, 6, 7}, {2, 0, 4, 6}};
    Vec3 corners[8];
    Block block = {.count = 6};

    for (int i = 0; i < 8; i++) {
        corners[i].x = 5 * (i & 1) + random_between(random, -warp, warp);
        corners[i].y = 8 * (i >> 1 & 1) + random_between(random, -warp, warp);
        corners[i].z = 3 * (i >> 2) + random_between(random, -warp, warp);
    }
    for (int f = 0; f < 6; f++)
        for (int i = 0; i < 4; i++)
            block.faces[f].points[block.faces[f].count++] = corners[rings[f][i]];
    return block;
}

static Geometry geometry_of(Arena *arena, const Block *block)
{
    Geometry geometry = geometry_create(arena, 0, true, false);

    geometry_begin(&geometry, GEOMETRY_POLYHEDRALSURFACE);
    for (int f = 0; f < block->count; f++)
        geometry_add_face(&geometry, block->faces[f].points, block->faces[f].count);
    geometry_end(&geometry);
    return geometry;
}

/* Puts a point into the face, if the face has the side from a to b. */
static void split_side(Loop *face, Vec3 a, Vec3 b, Vec3 point)
{
    for (int i = 0; i < face->count; i++) {
        if (!vec3_equal(face->points[i], a) || !vec3_equal(face->points[(i + 1) % face->count], b))
            continue;
        memmove(face->points + i + 2, face->points + i + 1,
                (size_t)(face->count++ - i - 1) * sizeof point);
        face->points[i + 1] = point;
        return;
    }
}

static Vec3 nudged(Random *random, Vec3 point, double most)
{
    point.x += random_between(random, -most, most);
    point.y += random_between(random, -most, most);
    point.z += random_between(random, -most, most);
    return point;
}

/* Adds a vertex to some side of some face, and with `is_shared` to the face beside it too. */
static void add_vertex(Random *random, Block *block, double noise, bool is_shared)
{
    Loop *const face = &block->faces[random_below(random, block->count)];
    const int side = random_below(random, face->count);
    const Vec3 a = face->points[side], b = face->points[(side + 1) % face->count];
    const Vec3 point = nudged(random, vec3_lerp(a, b, random_between(random, 0.1, 0.9)), noise);

    split_side(face, a, b, point);
    for (int f = 0; f < block->count && is_shared; f++)
        split_side(&block->faces[f], b, a, point);
}

typedef struct Boundary {
    const Vec3 *vertices;
    Faces faces;
} Boundary;

/* The triangles that volumes and clashes go by. */
static Boundary boundary_of(Arena *arena, const Geometry *geometry)
{
    Mesh *const mesh = parcel_read_gently(arena, geometry, MM).parts;

    return (Boundary){mesh->vertices, solid_build(arena, mesh, MM).faces};
}

static double distance_to(const Boundary *boundary, Vec3 point)
{
    const Vec3 *const at = boundary->vertices;
    double least = INFINITY;

    for (int32_t t = 0; t < boundary->faces.triangles.count; t++) {
        const int32_t *const v = boundary->faces.triangles.items[t].v;
        const Vec3 nearest = nearest_on_triangle(point, (Vec3[]){at[v[0]], at[v[1]], at[v[2]]});

        least = lesser(least, vec3_distance(point, nearest));
    }
    return least;
}

/* The farthest that a point on an edge of either surface is from the other, in eighths of edges. */
static double distance_between(Arena *arena, const Geometry *a, const Geometry *b)
{
    const Boundary both[2] = {boundary_of(arena, a), boundary_of(arena, b)};
    double most = 0;

    for (int side = 0; side < 2; side++) {
        const Vec3 *const at = both[side].vertices;

        for (int32_t t = 0; t < both[side].faces.triangles.count; t++) {
            const int32_t *const v = both[side].faces.triangles.items[t].v;

            for (int i = 0; i < 24; i++) {
                const Vec3 point = vec3_lerp(at[v[i % 3]], at[v[(i + 1) % 3]], i % 8 / 8.0);

                most = greater(most, distance_to(&both[!side], point));
            }
        }
    }
    return most;
}

static void extra_vertices_do_not_move_a_bent_face(Arena *arena)
{
    Random random = {2};

    for (int trial = 0; trial < 100; trial++) {
        const Arena mark = *arena;
        const double noise = trial % 2 ? MM / 4 : 0;
        Block block = bent_block(&random, 0.008);
        const Geometry plain = geometry_of(arena, &block);

        for (int i = 0; i < (trial % 2 ? 2 : 6); i++)
            add_vertex(&random, &block, noise, true);

        const Geometry noded = geometry_of(arena, &block);

        CHECK_THAT(distance_between(arena, &plain, &noded) <= 4 * noise + 1e-12, "trial %d", trial);
        CHECK_THAT(findings_of(arena, &noded, "").count == 0, "trial %d", trial);
        arena_rewind(arena, mark);
    }
}

static Repair mended(Arena *arena, const Geometry *broken, int trial)
{
    const Options options = options_parse(arena, MM, "", 0);
    const Repair repair = repair_parcel(arena, broken, false, &options);

    CHECK_THAT(repair.is_valid && repair.actions.count > 0, "trial %d: %s", trial,
               repair.obstacle ? repair.obstacle : "nothing was wrong");
    return repair;
}

static void closing_a_crack_does_not_move_a_bent_face(Arena *arena)
{
    Random random = {3};

    for (int trial = 0; trial < 100; trial++) {
        const Arena mark = *arena;
        Block block = bent_block(&random, trial % 2 ? 0.008 : 0.1);

        add_vertex(&random, &block, MM / 2, false);

        const Geometry cracked = geometry_of(arena, &block);
        const Repair repair = mended(arena, &cracked, trial);

        CHECK_THAT(distance_between(arena, &cracked, &repair.geometry) <= MM, "trial %d", trial);
        arena_rewind(arena, mark);
    }
}

/* The two diagonals of a rectangle are so nearly tied that half a millimetre can change the choice.
 */
static void welding_does_not_move_a_bent_face(Arena *arena)
{
    Random random = {4};
    int cut_count = 0;

    for (int trial = 0; trial < 100; trial++) {
        const Arena mark = *arena;
        Block block = bent_block(&random, 0);
        Loop *const roof = &block.faces[1];
        const Vec3 corner = roof->points[2];

        for (int f = 0; f < block.count; f++)
            for (int i = 0; i < 4; i++)
                if (vec3_equal(block.faces[f].points[i], corner))
                    block.faces[f].points[i].z += 0.02;

        const int at = random_below(&random, 4);

        split_side(roof, roof->points[at], roof->points[(at + 1) % 4],
                   nudged(&random, roof->points[at], MM / 2));

        const Geometry strayed = geometry_of(arena, &block);
        const Repair repair = mended(arena, &strayed, trial);

        CHECK_THAT(distance_between(arena, &strayed, &repair.geometry) <= MM, "trial %d", trial);
        cut_count += repair.geometry.paths.count > block.count;
        arena_rewind(arena, mark);
    }
    CHECK_THAT(cut_count > 5 && cut_count < 60, "%d roofs had to be cut", cut_count);
}

/* Cuts a triangle in two at a point of its first side, and does not tell the face beside it. */
static void split_triangle(Random *random, Block *block, int face, double distance)
{
    Loop *const whole = &block->faces[face];
    const Vec3 a = whole->points[0], b = whole->points[1];
    const Vec3 point = nudged(random, vec3_lerp(a, b, distance / vec3_distance(a, b)), MM / 5);

    block->faces[block->count++] = (Loop){{point, b, whole->points[2]}, 3};
    whole->points[1] = point;
}

/* Two T-junctions lie on two edges of one sharp corner, and each is near both edges. */
static void cracks_near_a_corner_are_closed(Arena *arena)
{
    Random random = {5};

    for (int trial = 0; trial < 300; trial++) {
        const Arena mark = *arena;
        const Vec3 tip = {0, 0, 0}, a = nudged(&random, (Vec3){6, -1.5, 0}, 0.5);
        const Vec3 b = nudged(&random, (Vec3){6, 1.5, 0}, 0.5);
        const Vec3 c = nudged(&random, (Vec3){6, 0, 3}, 0.5);
        Block block = {{{{tip, b, a}, 3}, {{tip, a, c}, 3}, {{tip, c, b}, 3}, {{a, b, c}, 3}}, 4};

        split_triangle(&random, &block, 0, random_between(&random, 1.5 * MM, 3 * MM));
        split_triangle(&random, &block, 1, trial % 2 ? 5 * MM : random_between(&random, 0.1, 5));

        const Geometry cracked = geometry_of(arena, &block);
        const Repair repair = mended(arena, &cracked, trial);

        CHECK_THAT(distance_between(arena, &cracked, &repair.geometry) <= MM, "trial %d", trial);
        arena_rewind(arena, mark);
    }
}

/* Both sides of the corner are open in one face, and the corner is near the chord that skips it. */
static void a_corner_between_two_cracks_is_no_spike(Arena *arena)
{
    Random random = {6};

    for (int trial = 0; trial < 100; trial++) {
        const Arena mark = *arena;
        const Vec3 tip = {0, 0, 0}, a = nudged(&random, (Vec3){6, -1.5, 0}, 0.5);
        const Vec3 b = nudged(&random, (Vec3){6, 1.5, 0}, 0.5);
        const Vec3 c = nudged(&random, (Vec3){6, 0, 3}, 0.5);
        Block block = {{{{tip, b, a}, 3}, {{tip, a, c}, 3}, {{tip, c, b}, 3}, {{a, b, c}, 3}}, 4};

        split_side(&block.faces[0], tip, b,
                   vec3_scale(vec3_unit(b), random_between(&random, 1.1 * MM, 2 * MM)));
        split_side(&block.faces[0], a, tip, vec3_scale(a, random_between(&random, 0.1, 0.9)));

        const Geometry cracked = geometry_of(arena, &block);
        const Repair repair = mended(arena, &cracked, trial);

        CHECK_THAT(distance_between(arena, &cracked, &repair.geometry) <= MM, "trial %d", trial);
        arena_rewind(arena, mark);
    }
}

int main(void)
{
    RUN(surveyed_lots_are_valid);
    RUN(extra_vertices_do_not_move_a_bent_face);
    RUN(closing_a_crack_does_not_move_a_bent_face);
    RUN(welding_does_not_move_a_bent_face);
    RUN(cracks_near_a_corner_are_closed);
    RUN(a_corner_between_two_cracks_is_no_spike);
    return harness_finish();
}
