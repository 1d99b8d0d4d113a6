#include "kernel/sketch/patch.h"

#include "kernel/base/sets.h"
#include "kernel/base/sort.h"
#include "kernel/planar/segment.h"

/* A sweep gives up when it has looked at this many edges in all its slabs. */
#define SWEEP_WORK 20000000

#define NEAREST_EDGES 6      /* that may give the sweep its direction */
#define WIDEST_TRAPEZOIDS 32 /* in which the greatest width is sought */

void patch_add_lot(PatchRule *rule, const Contours *contours, bool is_second)
{
    for (int32_t r = 0; r < contours->ends.count; r++)
        for (int32_t p = contours_start(contours, r); p < contours->ends.items[r]; p++)
            ARRAY_PUSH(rule->arena, rule->edges,
                       (PatchEdge){contours->points.items[p], contours_next(contours, r, p),
                                   rule->is_second.count});
    ARRAY_PUSH(rule->arena, rule->is_second, is_second);
}

/* Which lots a walk along a line is in. It leaves them all by the end of the line. */
typedef struct LotTally {
    const PatchRule *rule;
    bool *is_inside;
    int32_t counts[2];
} LotTally;

/* Steps over an edge, and returns whether the walk is then in the fault. */
static bool step_over(LotTally *tally, int32_t lot)
{
    tally->is_inside[lot] = !tally->is_inside[lot];
    tally->counts[tally->rule->is_second.items[lot]] += tally->is_inside[lot] ? 1 : -1;
    return tally->counts[0] > 0 && (tally->counts[1] > 0) == tally->rule->is_shared;
}

/* Coordinates on axes that are turned so that x runs along `direction`. */
static Vec2 turned(Vec2 point, Vec2 direction)
{
    return (Vec2){vec2_dot(direction, point), vec2_cross(direction, point)};
}

static Vec2 turned_back(Vec2 point, Vec2 direction)
{
    return vec2_step(vec2_scale(direction, point.x), vec2_left(direction), point.y);
}

static double distance_from_zero(double from, double to)
{
    return greater(0, greater(from, -to));
}

static double squareness_of(PatchEdge edge, Vec2 direction)
{
    return fabs(vec2_cross(vec2_unit(vec2_sub(edge.to, edge.from)), direction));
}

PatchStretch patch_stretch(const PatchRule *rule, Vec2 point, Vec2 direction)
{
    ARENA_SCRATCH(scratch, rule->arena);
    LotTally tally = {rule, ARENA_ZEROED(&scratch, bool, rule->is_second.count), {0, 0}};
    double *const places = ARENA_ARRAY(&scratch, double, rule->edges.count);
    ARRAY_OF(SortItem) order = {0};
    PatchStretch nearest = {.from = NAN, .to = NAN}, open = nearest;

    arena_poll(&scratch);
    for (int32_t e = 0; e < rule->edges.count; e++) {
        const Vec2 a = turned(vec2_sub(rule->edges.items[e].from, point), direction);
        const Vec2 b = turned(vec2_sub(rule->edges.items[e].to, point), direction);

        if ((a.y > 0) == (b.y > 0))
            continue;
        places[e] = a.x + (b.x - a.x) * (a.y / (a.y - b.y));
        ARRAY_PUSH(&scratch, order, (SortItem){sort_key_of(places[e]), e});
    }
    sort_by_key(&scratch, order.items, order.count);
    for (int32_t i = 0; i + 1 < order.count; i++) {
        const int32_t near = order.items[i].index, far = order.items[i + 1].index;

        if (!step_over(&tally, rule->edges.items[near].lot))
            continue;

        /* A hairline between two lots does not end the stretch. */
        if (!(places[near] - open.to < rule->tolerance)) {
            open.from = places[near];
            open.squareness[0] = squareness_of(rule->edges.items[near], direction);
        }
        open.to = places[far];
        open.squareness[1] = squareness_of(rule->edges.items[far], direction);
        if (open.to - open.from > rule->tolerance &&
            (isnan(nearest.from) || distance_from_zero(open.from, open.to) <=
                                        distance_from_zero(nearest.from, nearest.to)))
            nearest = open;
    }
    arena_free(&scratch);
    return nearest;
}

/* The fault runs along whichever of the edges near the origin it is narrowest across. */
static Vec2 choose_direction(Arena *arena, const PatchRule *rule)
{
    SortItem *const order = ARENA_ARRAY(arena, SortItem, rule->edges.count);
    Vec2 best = {1, 0};
    double least = INFINITY;

    for (int32_t e = 0; e < rule->edges.count; e++) {
        const PatchEdge edge = rule->edges.items[e];

        order[e] = (SortItem){
            sort_key_of(segment_distance_xy((Vec3){0, 0, 0}, vec2_at_height(edge.from, 0),
                                            vec2_at_height(edge.to, 0))),
            e};
    }
    sort_by_key(arena, order, rule->edges.count);
    for (int32_t i = 0; i < rule->edges.count && i < NEAREST_EDGES; i++) {
        const PatchEdge edge = rule->edges.items[order[i].index];
        const Vec2 along = vec2_unit(vec2_sub(edge.to, edge.from));
        const PatchStretch across = patch_stretch(rule, (Vec2){0, 0}, vec2_left(along));

        if (across.to - across.from < least) {
            least = across.to - across.from;
            best = along;
        }
    }
    return best;
}

/* On the sweep's axes. Each pair is for the left side and then the right. */
typedef struct Trapezoid {
    double x[2], low[2], high[2];
    int32_t next; /* the one that goes on from exactly its right side, or NONE */
    bool goes_on; /* it is the next of another */
    int32_t slab;
} Trapezoid;

typedef struct PatchSweep {
    Arena *arena;
    const PatchRule *rule;
    Vec2 direction;
    PatchEdge *edges; /* turned, and running to the right */
    IndexArray active;
    double x; /* at which the active edges are put in order */
    int32_t slab;
    LotTally tally;
    ARRAY_OF(Trapezoid) trapezoids;
} PatchSweep;

static double height_at(const PatchSweep *sweep, int32_t edge, double x)
{
    const Vec2 from = sweep->edges[edge].from, to = sweep->edges[edge].to;

    return from.y + (to.y - from.y) * ((x - from.x) / (to.x - from.x));
}

static bool is_lower(const void *context, int32_t a, int32_t b)
{
    const PatchSweep *const sweep = context;

    return height_at(sweep, a, sweep->x) < height_at(sweep, b, sweep->x);
}

/* The direction halfway between those of its lower and upper sides. */
static Vec2 course_of(const Trapezoid *t)
{
    const double run = t->x[1] - t->x[0];

    return vec2_unit(vec2_add(vec2_unit((Vec2){run, t->low[1] - t->low[0]}),
                              vec2_unit((Vec2){run, t->high[1] - t->high[0]})));
}

/* This is measured at right angles to the steeper of its lower and upper sides. */
static double thickness_of(const Trapezoid *t)
{
    const double run = t->x[1] - t->x[0];
    const double rise = greater(fabs(t->low[1] - t->low[0]), fabs(t->high[1] - t->high[0]));

    return greater(t->high[0] - t->low[0], t->high[1] - t->low[1]) * run / hypot(run, rise);
}

static double area_of(const Trapezoid *t)
{
    return (t->x[1] - t->x[0]) * (t->high[0] - t->low[0] + t->high[1] - t->low[1]) / 2;
}

static void add_trapezoids(PatchSweep *sweep, double left, double right)
{
    const int32_t *const active = sweep->active.items;
    const int32_t first = sweep->trapezoids.count;
    const double hairline = sweep->rule->tolerance;
    int32_t kept = first;

    for (int32_t i = 0; i < sweep->active.count; i++) {
        if (!step_over(&sweep->tally, sweep->edges[active[i]].lot) || i + 1 == sweep->active.count)
            continue;

        const Trapezoid found = {
            .x = {left, right},
            .low = {height_at(sweep, active[i], left), height_at(sweep, active[i], right)},
            .high = {height_at(sweep, active[i + 1], left), height_at(sweep, active[i + 1], right)},
            .next = NONE,
            .slab = sweep->slab};
        Trapezoid *const below = sweep->trapezoids.count > first
                                     ? &sweep->trapezoids.items[sweep->trapezoids.count - 1]
                                     : NULL;

        if (below && found.low[0] - below->high[0] < hairline &&
            found.low[1] - below->high[1] < hairline)
            memcpy(below->high, found.high, sizeof found.high);
        else
            ARRAY_PUSH(sweep->arena, sweep->trapezoids, found);
    }
    for (int32_t i = first; i < sweep->trapezoids.count; i++)
        if (thickness_of(&sweep->trapezoids.items[i]) > hairline)
            sweep->trapezoids.items[kept++] = sweep->trapezoids.items[i];
    sweep->trapezoids.count = kept;
    sweep->slab++;
}

/* Sweeps from `left` as far as the first crossing of two edges, and returns where that is. */
static double sweep_slab(PatchSweep *sweep, double left, double right)
{
    const double hairline = sweep->rule->tolerance;

    sweep->x = left + hairline / 4;
    sort_indexes(sweep->arena, sweep->active.items, sweep->active.count, is_lower, sweep);
    for (int32_t i = 0; i + 1 < sweep->active.count; i++) {
        const int32_t a = sweep->active.items[i], b = sweep->active.items[i + 1];
        const double before = height_at(sweep, b, sweep->x) - height_at(sweep, a, sweep->x);
        const double after = height_at(sweep, b, right) - height_at(sweep, a, right);

        if (after < -hairline / 100)
            right = sweep->x + (right - sweep->x) * before / (before - after);
    }
    if (right - left < hairline)
        return greater(right, sweep->x);

    /* Edges that start together to within rounding are in their true order only farther on. */
    sweep->x = (left + right) / 2;
    sort_indexes(sweep->arena, sweep->active.items, sweep->active.count, is_lower, sweep);
    add_trapezoids(sweep, left, right);
    return right;
}

/* Returns false if it is too much work. Slabs that are mere hairlines are passed over. */
static bool sweep_between(PatchSweep *sweep, double left, double right)
{
    const int32_t count = sweep->rule->edges.count;
    SortItem *const starts = ARENA_ARRAY(sweep->arena, SortItem, count);
    int64_t work = 0;

    for (int32_t e = 0; e < count; e++)
        starts[e] = (SortItem){sort_key_of(sweep->edges[e].from.x), e};
    sort_by_key(sweep->arena, starts, count);
    for (int32_t next = 0; left < right && work < SWEEP_WORK; work += 16 + sweep->active.count) {
        int32_t kept = 0;

        arena_poll(sweep->arena);
        for (; next < count && sweep->edges[starts[next].index].from.x <= left; next++)
            ARRAY_PUSH(sweep->arena, sweep->active, starts[next].index);

        double end = next < count ? lesser(right, sweep->edges[starts[next].index].from.x) : right;

        for (int32_t i = 0; i < sweep->active.count; i++)
            if (sweep->edges[sweep->active.items[i]].to.x > left) {
                end = lesser(end, sweep->edges[sweep->active.items[i]].to.x);
                sweep->active.items[kept++] = sweep->active.items[i];
            }
        sweep->active.count = kept;
        left = end - left > sweep->rule->tolerance ? sweep_slab(sweep, left, end) : end;
    }
    return left >= right;
}

/* Returns the sets of trapezoids that touch. */
static int32_t *link_trapezoids(PatchSweep *sweep)
{
    Trapezoid *const all = sweep->trapezoids.items;
    const double hairline = sweep->rule->tolerance;
    int32_t *const sets = sets_create(sweep->arena, sweep->trapezoids.count);

    for (int32_t b = 0, first = 0; b < sweep->trapezoids.count; b++) {
        arena_poll(sweep->arena);
        while (all[first].slab < all[b].slab - 1 ||
               (all[first].slab < all[b].slab && all[first].high[1] < all[b].low[0]))
            first++;
        for (int32_t a = first; all[a].slab < all[b].slab && all[a].low[1] <= all[b].high[0]; a++) {
            if (lesser(all[a].high[1], all[b].high[0]) - greater(all[a].low[1], all[b].low[0]) <
                hairline / 2)
                continue;
            sets_join(sets, a, b);
            if (all[a].next == NONE && !all[b].goes_on &&
                fabs(all[a].low[1] - all[b].low[0]) + fabs(all[a].high[1] - all[b].high[0]) <
                    hairline) {
                all[a].next = b;
                all[b].goes_on = true;
            }
        }
    }
    return sets;
}

static int32_t nearest_trapezoid(const PatchSweep *sweep)
{
    int32_t nearest = 0;
    double least = INFINITY;

    for (int32_t i = 0; i < sweep->trapezoids.count; i++) {
        const Trapezoid *const t = &sweep->trapezoids.items[i];
        const double share = greater(0, lesser(1, t->x[0] / (t->x[0] - t->x[1])));

        const double distance = distance_from_zero(t->x[0], t->x[1]) +
                                distance_from_zero(t->low[0] + share * (t->low[1] - t->low[0]),
                                                   t->high[0] + share * (t->high[1] - t->high[0]));

        if (distance < least) {
            least = distance;
            nearest = i;
        }
    }
    return nearest;
}

static int32_t largest_set(const PatchSweep *sweep, int32_t *sets)
{
    double *const areas = ARENA_ZEROED(sweep->arena, double, sweep->trapezoids.count);
    int32_t largest = 0;

    for (int32_t i = 0; i < sweep->trapezoids.count; i++) {
        const int32_t set = sets_find(sets, i);

        areas[set] += area_of(&sweep->trapezoids.items[i]);
        largest = areas[set] > areas[largest] ? set : largest;
    }
    return largest;
}

/* One ring for a run of trapezoids: along their lower sides, and back along the upper. */
static void add_run(const PatchSweep *sweep, int32_t first, Contours *contours)
{
    const Trapezoid *const all = sweep->trapezoids.items;
    const int32_t start = contours->points.count;
    int32_t count = 0;

    for (int32_t i = first; i != NONE; i = all[i].next)
        count += 4;
    ARRAY_RESERVE(sweep->arena, contours->points, count);
    contours->points.count += count;
    for (int32_t i = first, place = 0; i != NONE; i = all[i].next)
        for (int side = 0; side < 2; side++, place++) {
            contours->points.items[start + place] =
                turned_back((Vec2){all[i].x[side], all[i].low[side]}, sweep->direction);
            contours->points.items[start + count - 1 - place] =
                turned_back((Vec2){all[i].x[side], all[i].high[side]}, sweep->direction);
        }
    contours_close(sweep->arena, contours);
}

/*
 * Takes the width at this point, if it is clearly better than the best so far, and returns the
 * better worth. A line that slants across the outline, as at a bend, overstates the width, and so
 * is worth less than its length.
 */
static double try_width(const PatchRule *rule, Vec2 point, Vec2 course, double best,
                        FaultPatch *patch)
{
    const Vec2 ways[] = {vec2_left(course), course, vec2_unit(vec2_add(course, vec2_left(course))),
                         vec2_unit(vec2_sub(course, vec2_left(course)))};
    const PatchStretch stretches[] = {patch_stretch(rule, point, ways[0]),
                                      patch_stretch(rule, point, ways[1])};
    const int way =
        stretches[1].to - stretches[1].from < 0.99 * (stretches[0].to - stretches[0].from);
    const PatchStretch across = stretches[way];
    double worth =
        (across.to - across.from) * pow(lesser(across.squareness[0], across.squareness[1]), 8);

    /* At the corner of a thin L both ways are long, and only a diagonal shows that it is thin. */
    for (int i = 2; i < 4 && worth > 1.01 * best; i++) {
        const PatchStretch diagonal = patch_stretch(rule, point, ways[i]);

        if (diagonal.to - diagonal.from < 0.6 * (across.to - across.from))
            worth = lesser(worth, (diagonal.to - diagonal.from) / 100);
    }
    if (!(worth > 1.01 * best))
        return best;
    patch->across[0] = vec2_step(point, ways[way], across.from);
    patch->across[1] = vec2_step(point, ways[way], across.to);
    return worth;
}

/* Tries the point that is a share of the way along a trapezoid, halfway between its two sides. */
static double try_trapezoid(const PatchSweep *sweep, const Trapezoid *t, double share, double best,
                            FaultPatch *patch)
{
    const Vec2 point = vec2_lerp((Vec2){t->x[0], (t->low[0] + t->high[0]) / 2},
                                 (Vec2){t->x[1], (t->low[1] + t->high[1]) / 2}, share);

    return try_width(sweep->rule, turned_back(point, sweep->direction),
                     turned_back(course_of(t), sweep->direction), best, patch);
}

/* The middle of the largest trapezoid comes first, so a fault of even width is measured there. */
static void measure_width(const PatchSweep *sweep, IndexArray members, FaultPatch *patch)
{
    static const double shares[] = {0.5, 0.001, 0.999};
    const Trapezoid *const all = sweep->trapezoids.items;
    SortItem *const order = ARENA_ARRAY(sweep->arena, SortItem, members.count);
    const Trapezoid *largest = NULL;

    for (int32_t i = 0; i < members.count; i++) {
        const Trapezoid *const t = &all[members.items[i]];

        order[i] = (SortItem){sort_key_of(-thickness_of(t)), members.items[i]};
        largest = !largest || area_of(t) > area_of(largest) ? t : largest;
    }
    sort_by_key(sweep->arena, order, members.count);

    double best = largest ? try_trapezoid(sweep, largest, 0.5, 0, patch) : 0;

    for (size_t s = 0; s < sizeof shares / sizeof *shares; s++)
        for (int32_t i = 0; i < members.count && i < WIDEST_TRAPEZOIDS; i++)
            best = try_trapezoid(sweep, &all[order[i].index], shares[s], best, patch);
}

static void measure_length(const Contours *part, FaultPatch *patch)
{
    const Vec2 across = vec2_unit(vec2_sub(patch->across[1], patch->across[0]));
    Box2 box = box2_empty();

    for (int32_t i = 0; i < part->points.count; i++) {
        box = box2_with(box, turned(part->points.items[i], across));
        patch->box = box2_with(patch->box, part->points.items[i]);
    }
    patch->lengthwise[0] = turned_back(box.min, across);
    patch->lengthwise[1] = turned_back((Vec2){box.min.x, box.max.y}, across);
}

FaultPatch patch_find(Arena *arena, const PatchRule *rule, Box2 window, bool keeps_all)
{
    PatchSweep sweep = {.arena = arena,
                        .rule = rule,
                        .direction = choose_direction(arena, rule),
                        .edges = ARENA_ARRAY(arena, PatchEdge, rule->edges.count),
                        .tally = {rule, ARENA_ZEROED(arena, bool, rule->is_second.count), {0, 0}}};
    const Vec2 corners[] = {
        window.min, window.max, {window.min.x, window.max.y}, {window.max.x, window.min.y}};
    Box2 range = box2_empty();
    FaultPatch patch = {.box = box2_empty()};
    IndexArray members = {0};

    for (int32_t e = 0; e < rule->edges.count; e++) {
        const Vec2 a = turned(rule->edges.items[e].from, sweep.direction);
        const Vec2 b = turned(rule->edges.items[e].to, sweep.direction);

        sweep.edges[e] =
            (PatchEdge){a.x < b.x ? a : b, a.x < b.x ? b : a, rule->edges.items[e].lot};
    }
    for (int c = 0; c < 4; c++)
        range = box2_with(range, turned(corners[c], sweep.direction));
    if (!sweep_between(&sweep, range.min.x, range.max.x) || sweep.trapezoids.count == 0)
        return patch;

    int32_t *const sets = link_trapezoids(&sweep);
    const int32_t chosen =
        keeps_all ? largest_set(&sweep, sets) : sets_find(sets, nearest_trapezoid(&sweep));

    for (int32_t i = 0; i < sweep.trapezoids.count; i++)
        if (sets_find(sets, i) == chosen) {
            ARRAY_PUSH(arena, members, i);
            if (!sweep.trapezoids.items[i].goes_on)
                add_run(&sweep, i, &patch.contours);
        }
    measure_width(&sweep, members, &patch);
    measure_length(&patch.contours, &patch);
    for (int32_t i = 0; keeps_all && i < sweep.trapezoids.count; i++)
        if (sets_find(sets, i) != chosen && !sweep.trapezoids.items[i].goes_on)
            add_run(&sweep, i, &patch.contours);
    patch.exists = !vec2_equal(patch.across[0], patch.across[1]);
    return patch;
}
