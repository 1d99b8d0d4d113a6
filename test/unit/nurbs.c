/*
 * Curved boundaries. Two copies of one patch close each other, however the second is written, so
 * random patches and their rewritings give cases whose answer is known.
 */
#include "kernel/nurbs/borders.h"
#include "support/harness.h"

#include <string.h>

#define SIDE 24

typedef struct Patch {
    int degree[2], size[2];
    double knots[2][2 * SIDE];
    Vec3 points[SIDE][SIDE];
    double weights[SIDE][SIDE];
} Patch;

static Nurbs as_nurbs(Arena *arena, const Patch *patch)
{
    const int rows = patch->size[0], columns = patch->size[1];
    double *const xyz = ARENA_ARRAY(arena, double, 3 * rows * columns);
    double *const weights = ARENA_ARRAY(arena, double, rows *columns);
    Nurbs nurbs = {.points = {xyz, 3 * rows * columns, 3, {rows, columns, 3}},
                   .weights = {weights, rows * columns, 2, {rows, columns}}};

    for (int i = 0; i < rows * columns; i++) {
        memcpy(xyz + 3 * i, &patch->points[i / columns][i % columns], sizeof(Vec3));
        weights[i] = patch->weights[i / columns][i % columns];
    }
    for (int d = 0; d < 2; d++) {
        const int count = patch->size[d] + patch->degree[d] + 1;

        nurbs.has_degree[d] = true;
        nurbs.degree[d] = patch->degree[d];
        nurbs.knots[d] = (NurbsArray){patch->knots[d], count, 1, {count}};
    }
    return nurbs;
}

static bool closes(Arena *arena, const Patch *patches, int count, double tolerance)
{
    Nurbs *const all = ARENA_ARRAY(arena, Nurbs, count);

    for (int i = 0; i < count; i++)
        all[i] = as_nurbs(arena, &patches[i]);
    return nurbs_is_watertight(arena, all, count, tolerance);
}

/* A bumpy sheet over a grid of 3 m, at map coordinates, with clamped knots or not. */
static Patch random_patch(Random *random)
{
    Patch patch = {0};

    for (int d = 0; d < 2; d++) {
        const int degree = patch.degree[d] = 1 + random_below(random, 5);
        const int size = patch.size[d] = degree + 1 + random_below(random, 4);
        const bool is_clamped = random_below(random, 2);

        for (int i = 1; i <= size + degree; i++)
            patch.knots[d][i] =
                patch.knots[d][i - 1] +
                (is_clamped && (i <= degree || i > size) ? 0 : random_between(random, 0.1, 2));
    }
    for (int u = 0; u < patch.size[0]; u++) {
        for (int v = 0; v < patch.size[1]; v++) {
            patch.points[u][v] = (Vec3){320000 + 3 * u + random_between(random, -1, 1),
                                        5810000 + 3 * v + random_between(random, -1, 1),
                                        random_between(random, 0, 4)};
            patch.weights[u][v] = random_between(random, 0.2, 3);
        }
    }
    return patch;
}

static Patch transposed(const Patch *patch)
{
    Patch result = {.degree = {patch->degree[1], patch->degree[0]},
                    .size = {patch->size[1], patch->size[0]}};

    for (int d = 0; d < 2; d++)
        memcpy(result.knots[d], patch->knots[1 - d], sizeof result.knots[d]);
    for (int i = 0; i < SIDE * SIDE; i++) {
        result.points[i / SIDE][i % SIDE] = patch->points[i % SIDE][i / SIDE];
        result.weights[i / SIDE][i % SIDE] = patch->weights[i % SIDE][i / SIDE];
    }
    return result;
}

/* Runs u backwards, over another range. */
static Patch reversed(const Patch *patch)
{
    const int last = patch->size[0] - 1, last_knot = patch->size[0] + patch->degree[0];
    Patch result = *patch;

    for (int i = 0; i <= last_knot; i++)
        result.knots[0][i] = 7 - 4 * patch->knots[0][last_knot - i];
    for (int u = 0; u <= last; u++) {
        memcpy(result.points[u], patch->points[last - u], sizeof result.points[u]);
        memcpy(result.weights[u], patch->weights[last - u], sizeof result.weights[u]);
    }
    return result;
}

/* Boehm's insertion of a knot in u. Returns the span that it fell in. */
static int insert_knot(Patch *patch, double knot)
{
    const Patch old = *patch;
    const double *const t = old.knots[0];
    const int degree = old.degree[0];
    int span = degree;

    while (t[span + 1] <= knot)
        span++;
    for (int i = span + 1; i <= old.size[0] + degree + 1; i++)
        patch->knots[0][i] = i == span + 1 ? knot : t[i - 1];
    for (int u = span - degree + 1; u <= old.size[0]; u++) {
        const double share = u > span ? 0 : (knot - t[u]) / (t[u + degree] - t[u]);

        for (int v = 0; v < old.size[1]; v++) {
            const double weight = share * old.weights[u][v] + (1 - share) * old.weights[u - 1][v];

            patch->points[u][v] = vec3_lerp(old.points[u - 1][v], old.points[u][v],
                                            share * old.weights[u][v] / weight);
            patch->weights[u][v] = weight;
        }
    }
    patch->size[0]++;
    return span;
}

static double random_u(Random *random, const Patch *patch)
{
    return random_between(random, patch->knots[0][patch->degree[0]],
                          patch->knots[0][patch->size[0]]);
}

/* Cuts a patch in two at a value of u, and leaves the first half in it. */
static Patch cut_off(Patch *patch, double knot)
{
    const int degree = patch->degree[0], shared = insert_knot(patch, knot);

    for (int i = 1; i < degree; i++)
        insert_knot(patch, knot);

    Patch rest = *patch;

    rest.size[0] -= shared;
    memmove(rest.knots[0], rest.knots[0] + shared, (2 * SIDE - shared) * sizeof(double));
    memmove(rest.points, rest.points + shared, (SIDE - shared) * sizeof *rest.points);
    memmove(rest.weights, rest.weights + shared, (SIDE - shared) * sizeof *rest.weights);
    rest.knots[0][0] = patch->knots[0][shared + degree + 1] = knot;
    patch->size[0] = shared + 1;
    return rest;
}

static void shift(Patch *patch, Vec3 by)
{
    for (int i = 0; i < SIDE * SIDE; i++)
        patch->points[i / SIDE][i % SIDE] = vec3_add(patch->points[i / SIDE][i % SIDE], by);
}

/* A patch, and the same surface as two patches with other knots and directions. */
static void random_pillow(Random *random, Patch pillow[3])
{
    pillow[0] = random_patch(random);
    pillow[1] = reversed(&pillow[0]);
    insert_knot(&pillow[1], random_u(random, &pillow[1]));
    pillow[1] = transposed(&pillow[1]);
    pillow[2] = cut_off(&pillow[1], random_u(random, &pillow[1]));
    pillow[2] = reversed(&pillow[2]);
}

static double basis(const double *t, int i, int degree, double at)
{
    if (degree == 0)
        return t[i] <= at && at < t[i + 1];

    const double rise = t[i + degree] - t[i], fall = t[i + degree + 1] - t[i + 1];

    return (rise > 0 ? (at - t[i]) / rise * basis(t, i, degree - 1, at) : 0) +
           (fall > 0 ? (t[i + degree + 1] - at) / fall * basis(t, i + 1, degree - 1, at) : 0);
}

/* By the definition, relative to the first control point. */
static Vec3 surface_point(const Patch *patch, double u, double v)
{
    Vec3 sum = {0, 0, 0};
    double total = 0;

    for (int i = 0; i < patch->size[0]; i++) {
        for (int j = 0; j < patch->size[1]; j++) {
            const double share = patch->weights[i][j] *
                                 basis(patch->knots[0], i, patch->degree[0], u) *
                                 basis(patch->knots[1], j, patch->degree[1], v);

            sum = vec3_add(sum,
                           vec3_scale(vec3_sub(patch->points[i][j], patch->points[0][0]), share));
            total += share;
        }
    }
    return vec3_scale(sum, 1 / total);
}

static void borders_are_the_edges_of_the_surface(Arena *arena)
{
    Random random = {1};

    for (int trial = 0; trial < 100; trial++) {
        const Patch patch = random_patch(&random);
        const Nurbs nurbs = as_nurbs(arena, &patch);
        BorderArcs list = {0};
        int32_t arc = 0;

        borders_add_patch(arena, &list, &nurbs, 0, patch.points[0][0]);
        for (int side = 0; side < 4; side++) {
            const int d = side / 2, along = 1 - d;
            const double *const t = patch.knots[along];
            double at[2];

            at[d] =
                side % 2 ? patch.knots[d][patch.size[d]] - 1e-12 : patch.knots[d][patch.degree[d]];
            for (int span = patch.degree[along]; span < patch.size[along]; span++, arc++) {
                const double s = random_between(&random, 0, 1);

                at[along] = t[span] + s * (t[span + 1] - t[span]);
                CHECK(vec3_distance(bezier_point(list.arcs.items[arc].curve, s, NULL),
                                    surface_point(&patch, at[0], at[1])) < 1e-8);
            }
        }
        CHECK(arc == list.arcs.count);
    }
}

static void a_rewritten_copy_closes_a_patch_at_any_tolerance(Arena *arena)
{
    Random random = {2};
    Patch pillow[3];

    for (int trial = 0; trial < 30; trial++) {
        random_pillow(&random, pillow);
        CHECK_THAT(closes(arena, pillow, 3, 0.001), "trial %d", trial);
        CHECK_THAT(closes(arena, pillow, 3, 0), "trial %d, with no tolerance", trial);
        CHECK_THAT(!closes(arena, pillow, 2, 0.001), "trial %d, with a piece missing", trial);
    }
}

static void the_verdict_turns_at_the_tolerance(Arena *arena)
{
    Random random = {3};
    Patch pillow[3];

    for (int trial = 0; trial < 30; trial++) {
        random_pillow(&random, pillow);
        for (int p = 0; p < 3; p++) /* flat, so that a lift is the true distance */
            for (int i = 0; i < SIDE * SIDE; i++)
                pillow[p].points[i / SIDE][i % SIDE].z = p == 0 ? 0.00099 : 0;
        CHECK_THAT(closes(arena, pillow, 3, 0.001), "trial %d at 0.99 mm", trial);
        shift(&pillow[0], (Vec3){0, 0, 0.00001});
        CHECK_THAT(!closes(arena, pillow, 3, 0.001), "trial %d at 1 mm", trial);
    }
}

/* The peak of a cubic B-spline on even knots is 2/3, so this border strays by 2/3 of `bump`. */
static void narrow_bump(Patch pair[2], double where, double bump)
{
    pair[0] = (Patch){
        .degree = {3, 1}, .size = {4, 2}, .knots = {{0, 0, 0, 0, 1, 1, 1, 1}, {0, 0, 1, 1}}};
    for (int i = 0; i < 8; i++) {
        pair[0].points[i / 2][i % 2] = (Vec3){300.0 * (i >> 1), 50.0 * (i % 2), 0};
        pair[0].weights[i / 2][i % 2] = 1;
    }
    pair[1] = pair[0];
    for (int i = 0; i < 5; i++)
        insert_knot(&pair[1], where + i * 1e-5);
    pair[1].points[4][0].z = bump;
}

static void a_bump_of_centimetres_in_a_border_of_900_metres_is_found(Arena *arena)
{
    Random random = {4};
    Patch pair[2];

    for (int trial = 0; trial < 20; trial++) {
        const double where = random_between(&random, 0.1, 0.9);

        narrow_bump(pair, where, 0.00148);
        CHECK(closes(arena, pair, 2, 0.001));
        narrow_bump(pair, where, 0.00152);
        CHECK(!closes(arena, pair, 2, 0.001));
    }
}

/* The cubic stands still at both ends, so no change of weights gives it the line's pace. */
static void a_line_is_met_by_a_cubic_of_another_pace(Arena *arena)
{
    Patch pair[2] = {
        {.degree = {1, 1}, .size = {2, 2}, .knots = {{0, 0, 1, 1}, {0, 0, 1, 1}}},
        {.degree = {3, 1}, .size = {4, 2}, .knots = {{0, 0, 0, 0, 1, 1, 1, 1}, {0, 0, 1, 1}}}};

    for (int p = 0; p < 2; p++) {
        for (int i = 0; i < 4 << p; i++) {
            const double along = i >> (1 + p);

            pair[p].points[i / 2][i % 2] = (Vec3){30.1 * along, 7.3 * along, 3.0 * (i % 2)};
            pair[p].weights[i / 2][i % 2] = 1;
        }
    }
    CHECK(closes(arena, pair, 2, 0.001));
    CHECK(closes(arena, pair, 2, 0));
}

static void non_finite_weights_and_cusps_end_with_the_right_answer(Arena *arena)
{
    Random random = {5};
    Patch pair[2];

    for (int trial = 0; trial < 20; trial++) {
        pair[0] = random_patch(&random);
        for (int u = 0; u < pair[0].size[0]; u++) {
            for (int v = 0; v < pair[0].size[1]; v++) {
                pair[0].weights[u][v] = pow(10, random_between(&random, -1, 1) * trial);
                pair[0].points[u][v] =
                    (Vec3){random_below(&random, 3), random_below(&random, 3), 0};
            }
        }
        pair[1] = reversed(&pair[0]);
        CHECK_THAT(closes(arena, pair, 2, 0.001), "trial %d", trial);
    }
}

static void attempt_pillow(Arena *arena, void *pillow)
{
    closes(arena, pillow, 3, 0.001);
}

static void attempt_faults(Arena *arena, void *context)
{
    (void)context;
    nurbs_validate(arena, &(Nurbs){0});
}

static void failure_and_cancellation_are_clean(Arena *arena)
{
    Random random = {6};
    Patch pillow[3];

    (void)arena;
    random_pillow(&random, pillow);
    harness_fail_each_allocation(attempt_pillow, pillow);
    harness_fail_each_allocation(attempt_faults, NULL);

    const long polls = harness_attempt(attempt_pillow, pillow, (Mishaps){0}).polls;

    for (long poll = 1; poll <= polls; poll += 1 + polls / 20)
        CHECK(
            harness_attempt(attempt_pillow, pillow, (Mishaps){.cancelling_poll = poll}).cancelled);
}

int main(void)
{
    RUN(borders_are_the_edges_of_the_surface);
    RUN(a_rewritten_copy_closes_a_patch_at_any_tolerance);
    RUN(the_verdict_turns_at_the_tolerance);
    RUN(a_bump_of_centimetres_in_a_border_of_900_metres_is_found);
    RUN(a_line_is_met_by_a_cubic_of_another_pace);
    RUN(non_finite_weights_and_cusps_end_with_the_right_answer);
    RUN(failure_and_cancellation_are_clean);
    return harness_finish();
}
