/*
 * The sides of both lands are cut where they meet. An edge is on the outline if a point just to one
 * side of it is in the result, and one just to the other is not. Each edge is judged on its own,
 * against the lands as they were given, so a doubt in one place cannot spread to another.
 *
 * A narrow neck is crossed by a bridge, which is an edge with the result on both sides. It is put
 * on the outline in both directions, and so it parts the two sides without taking any area.
 */
#include "kernel/land/overlay.h"

#include "kernel/base/sort.h"
#include "kernel/land/border.h"
#include "kernel/land/strokes.h"

/* Sides face each other squarely when the cosine between their directions is below this. */
#define SQUARELY (-0.9)

/* The shortest bridge so far from one end of a stroke. */
typedef struct Bridge {
    Vec2 from, to;
    double length; /* zero if there is none */
    int32_t lot;
} Bridge;

typedef struct OutlineTracer {
    Arena *arena;
    LandOverlay overlay;
    double slack;
    Strokes strokes;

    /*
     * Each end of a stroke has two places for a bridge: to a side that faces it squarely, which
     * closes a crack, and to any other. More would only multiply on a finely drawn curve.
     */
    Bridge *bridges;
    ARRAY_OF(Bridge) inner_bridges; /* from the middle of an arc */
    Outline outline;
} OutlineTracer;

static bool is_in_result(const OutlineTracer *tracer, Vec2 point)
{
    return land_holds(tracer->overlay.first, point) &&
           land_holds(tracer->overlay.second, point) == tracer->overlay.is_common;
}

static void add_sides(OutlineTracer *tracer, const Land *land, Box2 window, StrokeKind kind)
{
    const LotSides sides = land_unshared_sides(tracer->arena, land, window);

    ARRAY_RESERVE(tracer->arena, tracer->strokes.curves, sides.count);
    for (int32_t i = 0; i < sides.count; i++)
        strokes_add(tracer->arena, &tracer->strokes, *sides.items[i].curve,
                    (StrokeSource){kind, sides.items[i].lot});
}

/* The direction of a stroke at a place, taken so that the result is on its left. */
static Vec2 heading_at(const OutlineTracer *tracer, int32_t stroke, double along)
{
    return vec2_scale(curve_tangent(&tracer->strokes.curves.items[stroke], along),
                      tracer->strokes.sources.items[stroke].kind == STROKE_OF_FIRST ? 1 : -1);
}

/* Considers the bridge between the points of two strokes that are nearest to `near`. */
static void consider_bridge(OutlineTracer *tracer, int32_t stroke, int32_t other, Vec2 near,
                            Bridge places[2])
{
    const Curve *const curves = tracer->strokes.curves.items;
    const StrokeSource *const sources = tracer->strokes.sources.items;

    if (curve_distance(&curves[other], near) > tracer->overlay.neck)
        return;

    const double here = curve_nearest(&curves[stroke], near);
    const double there = curve_nearest(&curves[other], near);
    const Vec2 from = curve_point(&curves[stroke], here), to = curve_point(&curves[other], there);
    const double length = vec2_distance(from, to);
    const double facing =
        vec2_dot(heading_at(tracer, stroke, here), heading_at(tracer, other, there));
    Bridge *const place = &places[facing < SQUARELY];

    if (facing >= 0 || length <= tracer->slack || length > tracer->overlay.neck ||
        (place->length > 0 && place->length <= length) ||
        !is_in_result(tracer, vec2_lerp(from, to, 0.5)))
        return;
    *place = (Bridge){from, to, length,
                      sources[stroke].kind == STROKE_OF_SECOND ? sources[stroke].lot : NONE};
}

/* Two curves are nearest at an end of one, or where they run parallel. */
static bool consider_necks(void *context, int32_t a, int32_t b)
{
    OutlineTracer *const tracer = context;
    const Curve *const curves = tracer->strokes.curves.items;
    Bridge inner[2] = {0};
    Vec2 point;

    for (int i = 0; i < 4; i++) {
        const int32_t stroke = i < 2 ? a : b;

        consider_bridge(tracer, stroke, a + b - stroke,
                        i % 2 ? curves[stroke].to : curves[stroke].from,
                        &tracer->bridges[4 * (size_t)stroke + (i % 2 ? 2 : 0)]);
    }
    if (curves_run_parallel(&curves[a], &curves[b], &point))
        consider_bridge(tracer, a, b, point, inner);
    if (inner[1].length > 0)
        ARRAY_PUSH(tracer->arena, tracer->inner_bridges, inner[1]);
    return true;
}

static void add_bridge_strokes(OutlineTracer *tracer, const Bridge *bridges, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (bridges[i].length > 0)
            strokes_add(tracer->arena, &tracer->strokes,
                        curve_straight(bridges[i].from, bridges[i].to),
                        (StrokeSource){STROKE_BRIDGE, bridges[i].lot});
}

static void add_bridges(OutlineTracer *tracer)
{
    const int32_t count = tracer->strokes.curves.count;
    const CurveSet set = curve_set_create(tracer->arena, tracer->strokes.curves.items, count);

    tracer->bridges = ARENA_ZEROED(tracer->arena, Bridge, 4 * (size_t)count);
    box_runs_self_join(&set.index, tracer->overlay.neck, consider_necks, tracer);
    add_bridge_strokes(tracer, tracer->bridges, 4 * (size_t)count);
    add_bridge_strokes(tracer, tracer->inner_bridges.items, (size_t)tracer->inner_bridges.count);
}

/* Judges some edges that run together between two nodes, listed from right to left. */
static void judge_edges(OutlineTracer *tracer, const NodedStrokes *noded, const SortItem *members,
                        int32_t count)
{
    const NodedEdge *const right = &noded->edges.items[members[0].index];
    const NodedEdge *const left = &noded->edges.items[members[count - 1].index];
    const double probe = PROBE_SHARE * tracer->slack;
    const bool is_on_left = is_in_result(tracer, curve_beside_middle(&left->curve, probe));
    const bool is_on_right = is_in_result(tracer, curve_beside_middle(&right->curve, -probe));
    OutlineEdge edge = {right->curve, right->from, right->to, {0, 0}, NONE, false};
    bool is_bridge = false;

    for (int32_t i = 0; i < count; i++) {
        const StrokeSource source = noded->edges.items[members[i].index].source;

        is_bridge |= source.kind == STROKE_BRIDGE;
        edge.is_on_first |= source.kind == STROKE_OF_FIRST;
        if (source.kind == STROKE_OF_SECOND ||
            (source.kind == STROKE_BRIDGE && edge.second_lot == NONE))
            edge.second_lot = source.lot;
    }
    if (is_on_left == is_on_right && !is_bridge)
        return;
    edge.curve.from = noded->nodes[edge.from];
    edge.curve.to = noded->nodes[edge.to];

    const Curve reversed = curve_reversed(&edge.curve);

    edge.back = reversed.tangent;
    if (is_on_left)
        ARRAY_PUSH(tracer->arena, tracer->outline.edges, edge);
    if (is_on_right)
        ARRAY_PUSH(tracer->arena, tracer->outline.edges,
                   (OutlineEdge){reversed, edge.to, edge.from, edge.curve.tangent, edge.second_lot,
                                 edge.is_on_first});
}

/* How far the middle of one edge is to the left of the middle of another. */
static double lead_to_left(const Curve *curve, const Curve *other)
{
    const double middle = curve_middle(other);

    return vec2_cross(
        curve_tangent(other, middle),
        vec2_sub(curve_point(curve, curve_middle(curve)), curve_point(other, middle)));
}

/* The edges between two nodes are judged together wherever no probe fits between them. */
static void judge_bundle(OutlineTracer *tracer, const NodedStrokes *noded, SortItem *members,
                         int32_t count)
{
    const NodedEdge *const edges = noded->edges.items;
    const Curve *const reference = &edges[members[0].index].curve;

    for (int32_t i = 0; count > 1 && i < count; i++)
        members[i].key = sort_key_of(lead_to_left(&edges[members[i].index].curve, reference));
    sort_by_key(tracer->arena, members, count);
    for (int32_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && lead_to_left(&edges[members[end].index].curve,
                                           &edges[members[end - 1].index].curve) <=
                                  2 * PROBE_SHARE * tracer->slack)
            end++;
        judge_edges(tracer, noded, members + first, end - first);
    }
}

Outline outline_trace(Arena *arena, LandOverlay overlay)
{
    const Box2 first = land_box(overlay.first), second = land_box(overlay.second);
    OutlineTracer tracer = {
        .arena = arena, .overlay = overlay, .slack = contact_slack(box2_union(first, second))};
    const Box2 window =
        box2_grow(overlay.is_common ? box2_common(first, second) : first, 2 * tracer.slack);

    add_sides(&tracer, overlay.first, window, STROKE_OF_FIRST);
    add_sides(&tracer, overlay.second, window, STROKE_OF_SECOND);
    if (overlay.neck > 0)
        add_bridges(&tracer);

    const NodedStrokes noded = strokes_node(arena, &tracer.strokes, tracer.slack);
    const int32_t count = noded.edges.count;
    SortItem *const order = ARENA_ARRAY(arena, SortItem, count);

    for (int32_t i = 0; i < count; i++)
        order[i] = (SortItem){
            (uint64_t)noded.edges.items[i].from << 32 | (uint64_t)noded.edges.items[i].to, i};
    sort_by_key(arena, order, count);
    for (int32_t start = 0, end = 1; start < count; start = end++) {
        while (end < count && order[end].key == order[start].key)
            end++;
        judge_bundle(&tracer, &noded, order + start, end - start);
    }
    tracer.outline.node_count = noded.node_count;
    tracer.outline.slack = tracer.slack;
    return tracer.outline;
}
