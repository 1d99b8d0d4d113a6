/*
 * Each side is lifted outward by the tolerance, and what is then outside all the other parts is
 * border. So a crack narrower than the tolerance between two parts is no boundary.
 */
#include "kernel/land/border.h"

#include "kernel/base/hash.h"
#include "kernel/base/sort.h"

typedef struct BorderTracer {
    Land *land;
    Arena *scratch;
    int32_t part;
    double slack;
    Curve lifted; /* the side in hand */
    ARRAY_OF(double) cuts;
    CurveArray kept;
} BorderTracer;

static bool cut_lifted_side(void *context, const Curve *other)
{
    BorderTracer *const tracer = context;
    Vec2 points[MOST_CONTACTS];
    const int count = curves_contacts(&tracer->lifted, other, tracer->slack, points);

    for (int i = 0; i < count; i++)
        ARRAY_PUSH(tracer->scratch, tracer->cuts, curve_nearest(&tracer->lifted, points[i]));
    return true;
}

static bool is_cut_before(const void *context, int32_t a, int32_t b)
{
    const double *const cuts = context;

    return cuts[a] < cuts[b];
}

static void trace_side(BorderTracer *tracer, const Curve *side)
{
    const double wanted = greater(tracer->land->tolerance - 2 * tracer->slack, 2 * tracer->slack);
    const double lift = side->curvature < 0 ? lesser(wanted, -0.5 / side->curvature) : wanted;
    const double scale = 1 + side->curvature * lift;
    const Curve *const lifted = &tracer->lifted;

    tracer->lifted = curve_offset(side, -lift);
    tracer->cuts.count = 0;
    ARRAY_PUSH(tracer->scratch, tracer->cuts, lifted->span);
    land_search_sides(tracer->land, box2_grow(curve_box(lifted), tracer->slack), tracer->part,
                      cut_lifted_side, tracer);

    int32_t *const order = ARENA_ARRAY(tracer->scratch, int32_t, tracer->cuts.count);
    double first = 0;

    for (int32_t i = 0; i < tracer->cuts.count; i++)
        order[i] = i;
    sort_indexes(tracer->scratch, order, tracer->cuts.count, is_cut_before, tracer->cuts.items);
    for (int32_t i = 0; i < tracer->cuts.count; i++) {
        const double last = tracer->cuts.items[order[i]];

        if (last - first > 2 * tracer->slack &&
            land_part_at(tracer->land, curve_point(lifted, (first + last) / 2), tracer->part) ==
                NONE)
            ARRAY_PUSH(tracer->land->arena, tracer->kept,
                       curve_between(side, first / scale, last / scale));
        first = last;
    }
}

static const CurveSet *border_of_part(Land *land, int32_t part)
{
    if (land->borders[part])
        return land->borders[part];

    ARENA_SCRATCH(scratch, land->arena);
    const CurveSet *const sides = &land->parts[part].sides;
    CurveSet *const border = ARENA_ARRAY(land->arena, CurveSet, 1);
    BorderTracer tracer = {
        .land = land, .scratch = &scratch, .part = part, .slack = contact_slack(land_box(land))};

    for (int32_t i = 0; i < sides->count; i++)
        trace_side(&tracer, &sides->curves[i]);
    arena_free(&scratch);
    *border = curve_set_create(land->arena, tracer.kept.items, tracer.kept.count);
    land->borders[part] = border;
    return border;
}

typedef struct LandBorderSearch {
    Land *land;
    Box2 box;
    CurveVisitor visit;
    void *context;
} LandBorderSearch;

static bool search_part(void *context, int32_t part)
{
    const LandBorderSearch *const search = context;

    return curve_set_search(border_of_part(search->land, part), search->box, search->visit,
                            search->context);
}

bool land_search_border(Land *land, Box2 box, CurveVisitor visit, void *context)
{
    LandBorderSearch search = {land, box, visit, context};

    return land->part_count == 1 ? curve_set_search(&land->parts[0].sides, box, visit, context)
                                 : box_runs_search(&land->index, box, search_part, &search);
}

typedef struct SideCollector {
    Arena *arena;
    const Land *land;
    Box2 window;
    int32_t lot;
    LotSides sides;
} SideCollector;

static bool collect_side(void *context, const Curve *curve)
{
    SideCollector *const collector = context;

    ARRAY_PUSH(collector->arena, collector->sides, (LotSide){curve, collector->lot});
    return true;
}

static bool collect_part(void *context, int32_t part)
{
    SideCollector *const collector = context;

    collector->lot = collector->land->parts[part].lot;
    return curve_set_search(&collector->land->parts[part].sides, collector->window, collect_side,
                            collector);
}

static uint64_t hash_of_point(Vec2 point)
{
    return hash_mix(sort_key_of(point.x) + hash_mix(sort_key_of(point.y)));
}

/* A side looks for its twin among those before it, in a table by the sum of the ends' hashes. */
LotSides land_unshared_sides(Arena *arena, const Land *land, Box2 window)
{
    SideCollector collector = {.arena = arena, .land = land, .window = window};

    box_runs_search(&land->index, window, collect_part, &collector);
    if (land->part_count == 1)
        return collector.sides;

    const Arena mark = *arena;
    LotSide *const sides = collector.sides.items;
    const uint32_t mask = hash_table_mask(collector.sides.count);
    int32_t *const table = arena_indexes(arena, (size_t)mask + 1), kept = 0;

    for (int32_t i = 0; i < collector.sides.count; i++) {
        const Curve *const curve = sides[i].curve;
        uint32_t slot = (uint32_t)(hash_of_point(curve->from) + hash_of_point(curve->to)) & mask;

        arena_poll(arena);
        while (table[slot] != NONE &&
               !(sides[table[slot]].curve && curves_are_twins(sides[table[slot]].curve, curve)))
            slot = (slot + 1) & mask;
        if (table[slot] == NONE)
            table[slot] = i;
        else
            sides[i].curve = sides[table[slot]].curve = NULL;
    }
    arena_rewind(arena, mark);
    for (int32_t i = 0; i < collector.sides.count; i++)
        if (sides[i].curve)
            sides[kept++] = sides[i];
    collector.sides.count = kept;
    return collector.sides;
}
