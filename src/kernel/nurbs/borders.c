/*
 * A border is the patch at one end of one parameter, which is a row of control points only where
 * the knots are clamped. So both steps use the blossom, which is de Boor's recurrence with a
 * parameter of its own at each level: across the patch for the border's control points, and then
 * along the border for the Bezier points of each span. See Ramshaw, "Blossoming: a
 * connect-the-dots approach to splines", 1987.
 */
#include "kernel/nurbs/borders.h"

#include <string.h>

void borders_add_arc(Arena *arena, BorderArcs *list, Bezier curve, int32_t border)
{
    const Bezier copy = {ARENA_ARRAY(arena, Weighted, curve.degree + 1), curve.degree};

    list->point_count += curve.degree + 1;
    if (list->point_count > NURBS_MAX_BORDER_POINTS)
        arena_fail(arena, FAILURE_LIMIT, "Check each solid's patches on their own.",
                   "the borders need more than %d control points", NURBS_MAX_BORDER_POINTS);
    memcpy(copy.points, curve.points, (size_t)(curve.degree + 1) * sizeof(Weighted));
    ARRAY_PUSH(arena, list->arcs, (BorderArc){copy, border});
}

/*
 * Evaluates the blossom of the span from knots[0] to knots[1]. `at_end` of its parameters are at
 * the span's end, and the others are at its start.
 */
static Weighted blossom(const Weighted *points, int degree, const double *knots, int at_end)
{
    Weighted row[BEZIER_ROOM];

    memcpy(row, points, (size_t)(degree + 1) * sizeof *row);
    for (int level = 1; level <= degree; level++) {
        for (int i = degree; i >= level; i--) {
            const double low = knots[i - degree], high = knots[i - level + 1];

            row[i] =
                weighted_mix(row[i - 1], row[i], (knots[level <= at_end] - low) / (high - low));
        }
    }
    return row[degree];
}

/*
 * Raises FAILURE_LIMIT for a patch that is past a limit. Returns the greatest weight, by which all
 * the weights are divided so that no product overflows.
 */
static double check_limits(const Arena *arena, const Nurbs *patch, int32_t index)
{
    double least = INFINITY, most = 0;

    if (patch->degree[0] > NURBS_MAX_DEGREE || patch->degree[1] > NURBS_MAX_DEGREE)
        arena_fail(arena, FAILURE_LIMIT, "Use more spans of a lower degree.",
                   "patch %d has a degree above %d", index + 1, NURBS_MAX_DEGREE);
    for (int32_t i = 0; i < patch->weights.count; i++) {
        least = lesser(least, patch->weights.values[i]);
        most = greater(most, patch->weights.values[i]);
    }
    if (most / least > NURBS_MAX_WEIGHT_RATIO)
        arena_fail(arena, FAILURE_LIMIT, "Correct the weights.",
                   "patch %d has a weight more than %g times another", index + 1,
                   NURBS_MAX_WEIGHT_RATIO);
    return most;
}

typedef struct Net {
    const Nurbs *patch;
    Vec3 origin;
    double unit_weight;
} Net;

/* The control point that is `across` along direction d, and `along` along the other. */
static Weighted net_point(const Net *net, int d, int32_t across, int32_t along)
{
    const int32_t columns = net->patch->points.sizes[1];
    const int32_t i = d == 0 ? across * columns + along : along * columns + across;
    const double *const xyz = net->patch->points.values + 3 * i;
    const double weight = net->patch->weights.values[i] / net->unit_weight;

    return (Weighted){vec3_scale(vec3_sub((Vec3){xyz[0], xyz[1], xyz[2]}, net->origin), weight),
                      weight};
}

/* The control points of the border at which direction d starts, or ends. */
static void find_border(const Arena *arena, const Net *net, int d, bool is_end, Weighted *border)
{
    const int degree = net->patch->degree[d];
    const double *const knots = net->patch->knots[d].values;
    int32_t span = is_end ? net->patch->points.sizes[d] - 1 : degree;

    while (knots[span] == knots[span + 1])
        span += is_end ? -1 : 1;
    for (int32_t along = 0; along < net->patch->points.sizes[1 - d]; along++) {
        Weighted column[BEZIER_ROOM];

        arena_poll(arena);
        for (int i = 0; i <= degree; i++)
            column[i] = net_point(net, d, span - degree + i, along);
        border[along] = blossom(column, degree, knots + span, is_end ? degree : 0);
    }
}

void borders_add_patch(Arena *arena, BorderArcs *list, const Nurbs *patch, int32_t index,
                       Vec3 origin)
{
    const Net net = {patch, origin, check_limits(arena, patch, index)};

    for (int side = 0; side < 4; side++) {
        const int along = 1 - side / 2, degree = patch->degree[along];
        const double *const knots = patch->knots[along].values;
        Weighted *const border = ARENA_ARRAY(arena, Weighted, patch->points.sizes[along]);

        find_border(arena, &net, side / 2, side % 2, border);
        for (int32_t span = degree; span < patch->points.sizes[along]; span++) {
            Weighted points[BEZIER_ROOM];

            arena_poll(arena);
            if (knots[span] == knots[span + 1])
                continue;
            for (int i = 0; i <= degree; i++)
                points[i] = blossom(border + span - degree, degree, knots + span, i);
            borders_add_arc(arena, list, (Bezier){points, degree}, 4 * index + side);
        }
    }
}
