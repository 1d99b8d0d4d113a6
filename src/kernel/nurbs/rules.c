/*
 * The rules of a NURBS patch. A rule that rests on something broken is passed over, so one cause
 * gives one fault. Degree 1 and degree + 1 points are allowed: a flat wall and an arc need them.
 */
#include "kernel/nurbs/nurbs.h"

#include "kernel/base/predicates.h"

typedef struct Review {
    Arena *arena;
    const Nurbs *patch;
    NurbsFaults faults;
    bool has_sound_knots[2];
} Review;

static const char direction_names[2] = {'u', 'v'};

__attribute__((format(printf, 3, 4))) static void report(Review *review, FaultCode code,
                                                         const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *const facts = arena_vformat(review->arena, format, arguments);
    va_end(arguments);

    const NurbsFault fault = {
        code, arena_format(review->arena, "%s. %s", facts, fault_lookup((int)code)->remedy)};

    ARRAY_PUSH(review->arena, review->faults, fault);
}

static bool has_degree(const Nurbs *patch, int d)
{
    return patch->has_degree[d] && patch->degree[d] >= 1;
}

static bool has_grid(const Nurbs *patch)
{
    return patch->points.dimensions == 3;
}

static bool is_usable(double value)
{
    return fabs(value) <= COORDINATE_LIMIT;
}

static bool is_weight(double value)
{
    return value > 0 && isfinite(value);
}

/* The first value that fails a test, or NONE. */
static int32_t find_bad(const Review *review, const NurbsArray *array, bool (*is_good)(double))
{
    for (int32_t i = 0; i < array->count; i++) {
        arena_poll(review->arena);
        if (!is_good(array->values[i]))
            return i;
    }
    return NONE;
}

static const char *spelled(const Review *review, double value)
{
    return isnan(value) ? "null or NaN" : arena_format(review->arena, "%.15g", value);
}

static const char *shape_of(const Review *review, const NurbsArray *array)
{
    const char *shape = "";

    if (array->dimensions == 0)
        return "null or empty";
    if (array->dimensions > 3)
        return arena_format(review->arena, "an array of %d dimensions", array->dimensions);
    for (int i = 0; i < array->dimensions; i++)
        shape = arena_format(review->arena, "%s[%d]", shape, array->sizes[i]);
    return arena_format(review->arena, "an array %s", shape);
}

static void check_degree(Review *review, int d)
{
    if (!review->patch->has_degree[d])
        report(review, FAULT_NURBS_DEGREE, "degree_%c is null", direction_names[d]);
    else if (review->patch->degree[d] < 1)
        report(review, FAULT_NURBS_DEGREE, "degree_%c is %d; the least is 1", direction_names[d],
               review->patch->degree[d]);
}

static void check_point_count(Review *review, int d)
{
    const Nurbs *const patch = review->patch;

    if (has_degree(patch, d) && has_grid(patch) && patch->points.sizes[d] <= patch->degree[d])
        report(review, FAULT_NURBS_TOO_FEW_POINTS,
               "the number of control points along %c is %d; degree %d needs at least %lld",
               direction_names[d], patch->points.sizes[d], patch->degree[d],
               patch->degree[d] + 1LL);
}

static void check_knot_count(Review *review, int d)
{
    const Nurbs *const patch = review->patch;
    const NurbsArray *const knots = &patch->knots[d];
    const long long needed = 1LL + patch->degree[d] + patch->points.sizes[d];

    if (knots->dimensions != 1)
        report(review, FAULT_NURBS_KNOT_COUNT, "knots_%c is %s, not a list", direction_names[d],
               shape_of(review, knots));
    else if (has_degree(patch, d) && has_grid(patch) && knots->count != needed)
        report(review, FAULT_NURBS_KNOT_COUNT,
               "knots_%c has %d knots; degree %d with %d control points needs %lld",
               direction_names[d], knots->count, patch->degree[d], patch->points.sizes[d], needed);
}

/*
 * Whether there are enough knots for one span. With degree p, the patch then runs from knot p to
 * knot count - 1 - p.
 */
static bool has_domain(const Nurbs *patch, int d)
{
    return has_degree(patch, d) && patch->knots[d].count / 2 > patch->degree[d];
}

static void check_knot_order(Review *review, int d)
{
    const NurbsArray *const knots = &review->patch->knots[d];
    const double *const t = knots->values;
    const int32_t degree = review->patch->degree[d], bad = find_bad(review, knots, is_usable);

    if (bad != NONE) {
        report(review, FAULT_NURBS_KNOT_ORDER, "knots_%c[%d] is %s, not a number within %g of 0",
               direction_names[d], bad + 1, spelled(review, t[bad]), COORDINATE_LIMIT);
        return;
    }
    for (int32_t i = 1; i < knots->count && knots->dimensions == 1; i++) {
        if (t[i] < t[i - 1]) {
            report(review, FAULT_NURBS_KNOT_ORDER,
                   "knots_%c[%d] is %.15g, which is less than the %.15g before it",
                   direction_names[d], i + 1, t[i], t[i - 1]);
            return;
        }
    }
    review->has_sound_knots[d] = knots->dimensions == 1 && has_degree(review->patch, d);
    if (review->has_sound_knots[d] && has_domain(review->patch, d) &&
        t[degree] == t[knots->count - 1 - degree])
        report(review, FAULT_NURBS_KNOT_ORDER,
               "knots_%c leaves the patch no extent: knots %d to %d are all %.15g",
               direction_names[d], degree + 1, knots->count - degree, t[degree]);
}

/*
 * A knot that is repeated too often would tear the patch apart, or leave a control point with no
 * effect.
 */
static void check_multiplicity(Review *review, int d)
{
    const NurbsArray *const knots = &review->patch->knots[d];
    const double *const t = knots->values;
    const int32_t degree = review->patch->degree[d];

    for (int32_t first = 0, end = 0; review->has_sound_knots[d] && end < knots->count;
         first = end) {
        const bool is_inner = has_domain(review->patch, d) && t[degree] < t[first] &&
                              t[first] < t[knots->count - 1 - degree];

        while (end < knots->count && t[end] == t[first])
            end++;
        if (end - first - !is_inner > degree) {
            report(review, FAULT_NURBS_KNOT_MULTIPLICITY,
                   "knots_%c has %.15g %d times; at degree %d the limit %s is %d",
                   direction_names[d], t[first], end - first, degree,
                   is_inner ? "inside the patch" : "at an end", degree + !is_inner);
            return;
        }
    }
}

static void check_points(Review *review)
{
    const NurbsArray *const points = &review->patch->points;
    const int32_t bad = find_bad(review, points, is_usable);

    if (!has_grid(review->patch) || points->sizes[2] != 3)
        report(review, FAULT_NURBS_POINT_SHAPE, "points is %s", shape_of(review, points));
    if (bad == NONE)
        return;

    const int32_t point = has_grid(review->patch) ? bad / points->sizes[2] : NONE;

    report(review, FAULT_NURBS_POINT_VALUE, "points%s has a coordinate that is %s; the limit is %g",
           point == NONE ? ""
                         : arena_format(review->arena, "[%d][%d]", point / points->sizes[1] + 1,
                                        point % points->sizes[1] + 1),
           spelled(review, points->values[bad]), COORDINATE_LIMIT);
}

static void check_weights(Review *review)
{
    const NurbsArray *const weights = &review->patch->weights;
    const int32_t *const grid = review->patch->points.sizes;
    const int32_t bad = find_bad(review, weights, is_weight);

    if (has_grid(review->patch) &&
        (weights->dimensions != 2 || weights->sizes[0] != grid[0] || weights->sizes[1] != grid[1]))
        report(review, FAULT_NURBS_WEIGHT_SHAPE, "weights is %s; the control points need [%d][%d]",
               shape_of(review, weights), grid[0], grid[1]);
    else if (weights->dimensions != 2)
        report(review, FAULT_NURBS_WEIGHT_SHAPE, "weights is %s", shape_of(review, weights));
    if (bad != NONE && weights->dimensions == 2)
        report(review, FAULT_NURBS_WEIGHT_VALUE, "weights[%d][%d] is %s",
               bad / weights->sizes[1] + 1, bad % weights->sizes[1] + 1,
               spelled(review, weights->values[bad]));
    else if (bad != NONE)
        report(review, FAULT_NURBS_WEIGHT_VALUE, "weight %d is %s", bad + 1,
               spelled(review, weights->values[bad]));
}

NurbsFaults nurbs_validate(Arena *arena, const Nurbs *patch)
{
    static void (*const by_direction[])(Review *, int) = {
        check_degree, check_point_count, check_knot_count, check_knot_order, check_multiplicity};
    Review review = {.arena = arena, .patch = patch};

    for (size_t rule = 0; rule < sizeof by_direction / sizeof *by_direction; rule++)
        for (int d = 0; d < 2; d++)
            by_direction[rule](&review, d);
    check_points(&review);
    check_weights(&review);
    return review.faults;
}
