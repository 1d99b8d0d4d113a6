/*
 * The points that are deep enough make a region. Its boundary consists of guides: the sides, moved
 * sideways by the depth, and the circles of that radius round their ends. If the region is not
 * empty, it has a corner where two guides cross or one ends. So each such point is tried in turn,
 * by measuring its distance from the sides. The guides lie a little deeper than is asked, so that a
 * corner passes in spite of rounding. No wrong candidate can do harm, since each one is measured.
 */
#include "kernel/land/witness.h"

#include "kernel/land/border.h"

/*
 * The manual promises a witness from 1.01 tolerances on. Asking for nearly all of that keeps every
 * pair acceptable that a search through chords and cells accepts, which needs up to 1.008.
 */
#define DEPTH_OF_TOLERANCE 1.0085
#define DEPTH_OF_GUIDE 1.0004

/* A witness is moved inward in at most this many steps, each of which must gain this much. */
#define MOST_STEPS_INWARD 48
#define LEAST_GAIN 1.02

/* A circle is a curve that starts at its lowest point, and whose end and span are not used. */
typedef struct WitnessSearch {
    Arena *arena;
    const WitnessQuery *query;
    Box2 window;
    double noise;
    CurveArray guides;
    ARRAY_OF(Box2) boxes; /* by guide */
    double offset;        /* of the guides that are being added */
    Vec2 last_end;
    Vec2 point;
    double clearance; /* the least distance from the point to a side so far */

    /* The side that was too near the last candidate is likely to be too near the next. */
    const Curve *obstacle;
    double obstacle_depth;
} WitnessSearch;

/* A constructed point can be this far from where it should be. */
static double noise_within(Box2 box)
{
    return 4 * (ROUNDING_OF_POINT * box3_magnitude(box2_flat(box)) +
                ROUNDING_OF_CLIPPING * (box.max.x - box.min.x + box.max.y - box.min.y));
}

double witness_depth(double tolerance, Box2 box)
{
    return tolerance * DEPTH_OF_TOLERANCE + noise_within(box);
}

static bool search_boundary(const LandCondition *condition, Box2 box, CurveVisitor visit,
                            WitnessSearch *search)
{
    return condition->is_inside ? land_search_border(condition->land, box, visit, search)
                                : land_search_sides(condition->land, box, NONE, visit, search);
}

static int condition_count(const WitnessSearch *search)
{
    return search->query->conditions[1].land ? 2 : 1;
}

static bool keeps_clear(void *context, const Curve *side)
{
    WitnessSearch *const search = context;

    if (curve_distance(side, search->point) > search->clearance)
        return true;
    search->obstacle = side;
    search->obstacle_depth = search->clearance;
    return false;
}

static bool is_witness(WitnessSearch *search, Vec2 point)
{
    const LandCondition *const conditions = search->query->conditions;
    const Box2 at = {point, point};

    if (!box2_meets(search->window, at) ||
        (search->obstacle && curve_distance(search->obstacle, point) <= search->obstacle_depth))
        return false;
    search->point = point;
    for (int i = 0; i < condition_count(search); i++) {
        search->clearance = conditions[i].depth;
        if (!search_boundary(&conditions[i], box2_grow(at, conditions[i].depth), keeps_clear,
                             search))
            return false;
    }
    for (int i = condition_count(search) - 1; i >= 0; i--)
        if (land_holds(conditions[i].land, point) != conditions[i].is_inside)
            return false;
    return !search->query->within || land_holds(search->query->within, point);
}

static void add_guide(WitnessSearch *search, Curve guide, Box2 box)
{
    box = box2_grow(box, search->noise);
    if (box2_meets(box, search->window)) {
        ARRAY_PUSH(search->arena, search->guides, guide);
        ARRAY_PUSH(search->arena, search->boxes, box2_common(box, search->window));
    }
}

static void add_circle(WitnessSearch *search, Vec2 centre)
{
    const Vec2 lowest = {centre.x, centre.y - search->offset};

    add_guide(search, (Curve){lowest, lowest, {1, 0}, 1 / search->offset, 0},
              box2_grow((Box2){centre, centre}, search->offset));
}

/* Both sides get a guide, since an invalid polygon may lie on either. Stops at a witness. */
static bool add_guides(void *context, const Curve *side)
{
    WitnessSearch *const search = context;

    if (!vec2_equal(side->from, search->last_end))
        add_circle(search, side->from);
    for (int way = -1; way <= 1; way += 2) {
        if (side->curvature * way * search->offset >= 1)
            continue;

        const Curve guide = curve_offset(side, way * search->offset);

        if (is_witness(search, guide.from) || is_witness(search, guide.to))
            return false;
        add_guide(search, guide, curve_box(&guide));
    }
    add_circle(search, side->to);
    search->last_end = side->to;
    return true;
}

static bool try_crossings(void *context, int32_t a, int32_t b)
{
    WitnessSearch *const search = context;
    const Box2 common = box2_common(search->boxes.items[a], search->boxes.items[b]);
    Vec2 points[2];
    const int count = circles_cross(&search->guides.items[a], &search->guides.items[b], points);

    for (int i = 0; i < count; i++)
        if (box2_meets(common, (Box2){points[i], points[i]}) && is_witness(search, points[i]))
            return false;
    return true;
}

/* Leaves the witness in `search->point`. */
static bool find_any(WitnessSearch *search)
{
    if (is_witness(search, vec2_lerp(search->window.min, search->window.max, 0.5)))
        return true;
    for (int i = 0; i < condition_count(search); i++) {
        const LandCondition *const condition = &search->query->conditions[i];

        search->offset = condition->depth * DEPTH_OF_GUIDE + search->noise;
        search->last_end = (Vec2){NAN, NAN};
        if (!search_boundary(condition, box2_grow(search->window, search->offset), add_guides,
                             search))
            return true;
    }

    const BoxRuns index = box_runs_build(search->arena, search->boxes.items, search->boxes.count);

    return !box_runs_self_join(&index, 0, try_crossings, search);
}

static bool measure_side(void *context, const Curve *side)
{
    WitnessSearch *const search = context;

    search->clearance = lesser(search->clearance, curve_distance(side, search->point));
    return true;
}

/* The distance from a point to the nearest boundary, or `limit` if that is less. */
static double clearance_at(WitnessSearch *search, Vec2 point, double limit)
{
    search->point = point;
    search->clearance = limit;
    for (int i = 0; i < condition_count(search); i++)
        search_boundary(&search->query->conditions[i],
                        box2_grow((Box2){point, point}, search->clearance), measure_side, search);
    return search->clearance;
}

/* A witness on a guide is barely inside, so it is moved to where a person would point. */
static Vec2 moved_inward(WitnessSearch *search, Vec2 point)
{
    static const Vec2 ways[8] = {{1, 0},     {0, 1},      {-1, 0},      {0, -1},
                                 {0.7, 0.7}, {-0.7, 0.7}, {-0.7, -0.7}, {0.7, -0.7}};
    double clearance =
        clearance_at(search, point, vec2_distance(search->window.min, search->window.max));
    double share = 0.9;

    for (int step = 0; step < MOST_STEPS_INWARD && share > 0.1; step++) {
        const Vec2 from = point;
        const double stride = share * clearance;

        for (int i = 0; i < 8; i++) {
            const Vec2 next = vec2_step(from, ways[i], stride);
            const double there = clearance_at(search, next, 2 * clearance);

            if (there > LEAST_GAIN * clearance && is_witness(search, next)) {
                point = next;
                clearance = there;
            }
        }
        share = vec2_equal(point, from) ? share / 2 : share;
    }
    return point;
}

bool witness_find(const Arena *arena, const WitnessQuery *query, Vec2 *witness)
{
    Box2 window = land_box(query->within ? query->within : query->conditions[0].land);
    Box2 all = window;

    for (int i = 0; i < 2 && query->conditions[i].land; i++) {
        const LandCondition *const condition = &query->conditions[i];

        all = box2_union(all, land_box(condition->land));
        if (condition->is_inside)
            window = box2_common(window, box2_grow(land_box(condition->land), -condition->depth));
    }
    if (!(window.min.x < window.max.x && window.min.y < window.max.y))
        return false;

    ARENA_SCRATCH(scratch, arena);
    WitnessSearch search = {
        .arena = &scratch, .query = query, .window = window, .noise = noise_within(all)};
    const bool is_found = find_any(&search);

    if (is_found && witness)
        *witness = moved_inward(&search, search.point);
    arena_free(&scratch);
    return is_found;
}
