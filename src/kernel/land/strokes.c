/*
 * The ends of the strokes, and the points where they cross or touch, are gathered into nodes. Each
 * stroke is then cut at every such point that it passes, whichever strokes made that point. So
 * strokes that run together get the same nodes, and nothing is moved.
 */
#include "kernel/land/strokes.h"

#include "kernel/base/sets.h"
#include "kernel/base/sort.h"

/* Points within so many slacks are one node, so that no edge is too short to probe beside. */
#define SLACKS_IN_NODE 4

typedef struct StrokeNoder {
    Arena *arena;
    const Strokes *strokes;
    double slack;
    ARRAY_OF(Vec2) points;
    int32_t *node_of; /* by point */
    const Curve *stroke;
    ARRAY_OF(SortItem) cuts; /* the points on the stroke in hand, by their places */
} StrokeNoder;

static bool is_end_of(const Curve *curve, Vec2 point)
{
    return vec2_equal(point, curve->from) || vec2_equal(point, curve->to);
}

static bool add_crossings(void *context, int32_t first, int32_t second)
{
    StrokeNoder *const noder = context;
    const Curve *const a = &noder->strokes->curves.items[first];
    const Curve *const b = &noder->strokes->curves.items[second];
    Vec2 points[MOST_CONTACTS];
    const int count =
        curves_part_at_end(a, b, noder->slack) ? 0 : curves_contacts(a, b, noder->slack, points);

    for (int i = 0; i < count; i++)
        if (!is_end_of(a, points[i]) && !is_end_of(b, points[i]))
            ARRAY_PUSH(noder->arena, noder->points, points[i]);
    if (noder->points.count - 2 * (int64_t)noder->strokes->curves.count > MOST_STROKE_CROSSINGS)
        arena_fail(
            noder->arena, FAILURE_LIMIT, "cadval.validate() shows whether a lot crosses itself.",
            "the boundaries of the lots cross at more than %d places", MOST_STROKE_CROSSINGS);
    return true;
}

static void gather_points(StrokeNoder *noder)
{
    const CurveArray *const curves = &noder->strokes->curves;
    const CurveSet set = curve_set_create(noder->arena, curves->items, curves->count);

    ARRAY_RESERVE(noder->arena, noder->points, curves->count + 8);
    for (int32_t i = 0; i < curves->count; i++) {
        if (i == 0 || !vec2_equal(curves->items[i - 1].to, curves->items[i].from))
            ARRAY_PUSH(noder->arena, noder->points, curves->items[i].from);
        ARRAY_PUSH(noder->arena, noder->points, curves->items[i].to);
    }
    box_runs_self_join(&set.index, noder->slack, add_crossings, noder);
}

static bool join_points(void *context, int32_t a, int32_t b)
{
    sets_join(context, a, b);
    return true;
}

static bool add_cut(void *context, int32_t point)
{
    StrokeNoder *const noder = context;
    const Vec2 at = noder->points.items[point];

    if (curve_distance(noder->stroke, at) <= noder->slack)
        ARRAY_PUSH(noder->arena, noder->cuts,
                   (SortItem){sort_key_of(curve_nearest(noder->stroke, at)), point});
    return true;
}

static void cut_stroke(StrokeNoder *noder, const BoxTree *tree, int32_t index, NodedStrokes *noded)
{
    const Curve *const stroke = noder->stroke = &noder->strokes->curves.items[index];

    noder->cuts.count = 0;
    if (stroke->curvature == 0)
        boxtree_search_segment(tree, vec2_at_height(stroke->from, 0), vec2_at_height(stroke->to, 0),
                               add_cut, noder);
    else
        boxtree_search(tree, box2_flat(curve_box(stroke)), add_cut, noder);
    sort_by_key(noder->arena, noder->cuts.items, noder->cuts.count);
    for (int32_t i = 1; i < noder->cuts.count; i++) {
        const int32_t first = noder->cuts.items[i - 1].index, last = noder->cuts.items[i].index;
        const int32_t from = noder->node_of[first], to = noder->node_of[last];

        if (from == to)
            continue;

        const Curve piece = curve_between(stroke, curve_nearest(stroke, noder->points.items[first]),
                                          curve_nearest(stroke, noder->points.items[last]));
        const StrokeSource source = noder->strokes->sources.items[index];

        ARRAY_PUSH(noder->arena, noded->edges,
                   from < to ? (NodedEdge){piece, from, to, source}
                             : (NodedEdge){curve_reversed(&piece), to, from, source});
    }
}

NodedStrokes strokes_node(Arena *arena, const Strokes *strokes, double slack)
{
    StrokeNoder noder = {.arena = arena, .strokes = strokes, .slack = slack};

    gather_points(&noder);

    const int32_t count = noder.points.count;
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, count);

    for (int32_t i = 0; i < count; i++)
        boxes[i] = box2_flat(box2_grow((Box2){noder.points.items[i], noder.points.items[i]},
                                       SLACKS_IN_NODE * slack / 2));

    const BoxTree tree = boxtree_build(arena, boxes, count);

    noder.node_of = sets_create(arena, count);
    boxtree_self_join(&tree, join_points, noder.node_of);

    const int32_t node_count = sets_number(noder.node_of, count);
    Vec2 *const nodes = ARENA_ARRAY(arena, Vec2, node_count);
    NodedStrokes noded = {.nodes = nodes, .node_count = node_count};

    /* A node stands at the first of its points, which is a vertex of the input if it has one. */
    for (int32_t i = count - 1; i >= 0; i--)
        nodes[noder.node_of[i]] = noder.points.items[i];
    ARRAY_RESERVE(arena, noded.edges, strokes->curves.count + strokes->curves.count / 2);
    for (int32_t i = 0; i < strokes->curves.count; i++)
        cut_stroke(&noder, &tree, i, &noded);
    return noded;
}
