/*
 * The sides are snapped and noded in rounds. A round bends each edge through the vertices that are
 * within the tolerance of it, so walls that nearly agree become the same edges. When there are
 * none, it has GEOS overlay the edges that cross. It ends when exact tests find no contact but at
 * vertices.
 *
 * No input vertex moves here, which rounding to a grid could not promise. Each piece remembers the
 * prism that it came from, so cells can be labelled with no test of a point in a polygon.
 */
#include "kernel/floorplan/linework.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/sort.h"
#include "kernel/floorplan/geos.h"
#include "kernel/floorplan/snap.h"
#include "kernel/planar/segment.h"

#define SNAPPING_ROUNDS 24 /* after these, an edge bends only where it has to */
#define MOST_ROUNDS 64

/* A piece of a prism's side. */
typedef struct LineworkStroke {
    int32_t from, to; /* the lower vertex first */
    int32_t prism, side;
    bool is_backward;
} LineworkStroke;

typedef ARRAY_OF(LineworkStroke) StrokeArray;

/* A demand that an edge be cut so that it passes through a vertex. */
typedef struct SideCut {
    int32_t edge, vertex;
} SideCut;

typedef struct Noder {
    Arena *arena, *scratch; /* the second lasts for a round */
    const FloorPlan *plan;
    ARRAY_OF(Vec3) vertices;
    StrokeArray strokes; /* those of one edge are together, by rising prism */
    int32_t *edge_start, edge_count;
    ARRAY_OF(SideCut) cuts;
    IndexArray crossings; /* two edges for each */
    int64_t crossing_count;
    int32_t edge; /* the one that is looking for vertices */
    double reach;
} Noder;

static const LineworkStroke *first_stroke(const Noder *noder, int32_t edge)
{
    return &noder->strokes.items[noder->edge_start[edge]];
}

static Vec3 edge_from(const Noder *noder, int32_t edge)
{
    return noder->vertices.items[first_stroke(noder, edge)->from];
}

static Vec3 edge_to(const Noder *noder, int32_t edge)
{
    return noder->vertices.items[first_stroke(noder, edge)->to];
}

static double distance_to_edge(const Noder *noder, Vec3 point, int32_t edge)
{
    return segment_distance_xy(point, edge_from(noder, edge), edge_to(noder, edge));
}

/* Adds the piece of `whole` that runs between two vertices. */
static void add_stroke(Arena *arena, StrokeArray *strokes, LineworkStroke whole, int32_t from,
                       int32_t to)
{
    if (from != to)
        ARRAY_PUSH(arena, *strokes,
                   (LineworkStroke){from < to ? from : to, from < to ? to : from, whole.prism,
                                    whole.side, whole.is_backward != (from > to)});
}

/* Numbers the vertices that the prisms use from 0, and makes a stroke of each side. */
static StrokeArray gather_sides(Noder *noder, const int32_t *prisms, int32_t count)
{
    const FloorPlan *const plan = noder->plan;
    StrokeArray sides = {0}, strokes = {0};

    for (int32_t i = 0; i < count; i++) {
        const Prism *const prism = &plan->prisms[prisms[i]];

        arena_poll(noder->arena);
        for (int32_t s = prism->first_side; s < prism->first_side + prism->side_count; s++)
            ARRAY_PUSH(
                noder->scratch, sides,
                (LineworkStroke){plan->sides[s].from, plan->sides[s].to, prisms[i], s, false});
    }

    SortItem *const ends = ARENA_ARRAY(noder->scratch, SortItem, 2 * sides.count);
    int32_t *const vertex_of = ARENA_ARRAY(noder->scratch, int32_t, 2 * sides.count);

    for (int32_t s = 0; s < sides.count; s++) {
        ends[2 * s] = (SortItem){(uint64_t)sides.items[s].from, 2 * s};
        ends[2 * s + 1] = (SortItem){(uint64_t)sides.items[s].to, 2 * s + 1};
    }
    sort_by_key(noder->scratch, ends, 2 * sides.count);
    for (int32_t i = 0; i < 2 * sides.count; i++) {
        arena_poll(noder->arena);
        if (i == 0 || ends[i].key != ends[i - 1].key)
            ARRAY_PUSH(noder->arena, noder->vertices, plan->vertices[ends[i].key]);
        vertex_of[ends[i].index] = noder->vertices.count - 1;
    }
    ARRAY_RESERVE(noder->scratch, strokes, sides.count);
    for (int32_t s = 0; s < sides.count; s++)
        add_stroke(noder->scratch, &strokes, sides.items[s], vertex_of[2 * s],
                   vertex_of[2 * s + 1]);
    return strokes;
}

/* Takes these strokes as the current ones, and groups them into edges. */
static void set_strokes(Noder *noder, StrokeArray strokes)
{
    SortItem *const order = ARENA_ARRAY(noder->scratch, SortItem, strokes.count);

    for (int32_t i = 0; i < strokes.count; i++)
        order[i] = (SortItem){(uint64_t)strokes.items[i].prism, i};
    sort_by_key(noder->scratch, order, strokes.count);
    for (int32_t i = 0; i < strokes.count; i++) {
        const LineworkStroke *const stroke = &strokes.items[order[i].index];

        order[i].key = (uint64_t)stroke->from << 32 | (uint64_t)stroke->to;
    }
    sort_by_key(noder->scratch, order, strokes.count);
    noder->strokes.count = noder->edge_count = 0;
    if (!noder->edge_start || strokes.count > noder->strokes.capacity) {
        ARRAY_RESERVE(noder->arena, noder->strokes, strokes.count);
        noder->edge_start = ARENA_ARRAY(noder->arena, int32_t, noder->strokes.capacity + 1);
    }
    for (int32_t i = 0; i < strokes.count; i++) {
        arena_poll(noder->arena);
        if (i == 0 || order[i].key != order[i - 1].key)
            noder->edge_start[noder->edge_count++] = i;
        noder->strokes.items[i] = strokes.items[order[i].index];
    }
    noder->edge_start[noder->edge_count] = noder->strokes.count = strokes.count;
}

/*
 * An edge may bend through a point on two conditions. Both pieces must be shorter than the edge, or
 * two edges could bend through each other's ends for ever. The point must also be near a side that
 * the edge came from, or one bend after another would close the whole of a narrow wedge.
 */
static bool may_bend_through(const Noder *noder, int32_t edge, Vec3 point)
{
    const FloorPlan *const plan = noder->plan;
    const Vec3 from = edge_from(noder, edge), to = edge_to(noder, edge);

    if (greater(vec3_distance(from, point), vec3_distance(point, to)) >= vec3_distance(from, to))
        return false;
    for (int32_t s = noder->edge_start[edge]; s < noder->edge_start[edge + 1]; s++) {
        const FootprintSide side = plan->sides[noder->strokes.items[s].side];
        const Vec3 start = plan->vertices[side.from], end = plan->vertices[side.to];

        if (segment_distance_xy(point, start, end) < plan->reach * snap_slant(start, end))
            return true;
    }
    return false;
}

static bool consider_vertex(void *context, int32_t vertex)
{
    Noder *const noder = context;
    const LineworkStroke *const stroke = first_stroke(noder, noder->edge);
    const Vec3 point = noder->vertices.items[vertex];

    if (vertex == stroke->from || vertex == stroke->to)
        return true;

    const double distance = distance_to_edge(noder, point, noder->edge);

    if (distance <= noder->plan->noise / 4 ||
        (distance < MOST_SLANT * noder->reach && may_bend_through(noder, noder->edge, point))) {
        plan_check_size(noder->arena, noder->cuts.count);
        ARRAY_PUSH(noder->scratch, noder->cuts, (SideCut){noder->edge, vertex});
    }
    return true;
}

static void cut_at_near_vertices(Noder *noder)
{
    Box3 *const boxes = ARENA_ARRAY(noder->scratch, Box3, noder->vertices.count);

    for (int32_t v = 0; v < noder->vertices.count; v++)
        boxes[v] = box3_grow((Box3){noder->vertices.items[v], noder->vertices.items[v]},
                             MOST_SLANT * noder->plan->reach);

    const BoxTree tree = boxtree_build(noder->scratch, boxes, noder->vertices.count);

    for (noder->edge = 0; noder->edge < noder->edge_count; noder->edge++)
        boxtree_search_segment(&tree, edge_from(noder, noder->edge), edge_to(noder, noder->edge),
                               consider_vertex, noder);
}

static bool consider_pair(void *context, int32_t first, int32_t second)
{
    Noder *const noder = context;
    const LineworkStroke *const p = first_stroke(noder, first), *const q =
                                                                    first_stroke(noder, second);
    const Vec3 *const at = noder->vertices.items;

    if (p->from == q->from || p->from == q->to || p->to == q->from || p->to == q->to)
        return true;
    if (!segments_cross(vec3_xy(at[p->from]), vec3_xy(at[p->to]), vec3_xy(at[q->from]),
                        vec3_xy(at[q->to])))
        return true;
    if (++noder->crossing_count > PLAN_MOST_CROSSINGS)
        arena_fail(noder->arena, FAILURE_LIMIT, "Pass one building, or a few storeys, at a time.",
                   "the sides of the footprints cross at more than %d places", PLAN_MOST_CROSSINGS);
    ARRAY_PUSH(noder->scratch, noder->crossings, first);
    ARRAY_PUSH(noder->scratch, noder->crossings, second);
    return true;
}

static void find_crossings(Noder *noder)
{
    Box3 *const boxes = ARENA_ARRAY(noder->scratch, Box3, noder->edge_count);

    for (int32_t e = 0; e < noder->edge_count; e++)
        boxes[e] = box3_with((Box3){edge_from(noder, e), edge_from(noder, e)}, edge_to(noder, e));

    const BoxTree tree = boxtree_build(noder->scratch, boxes, noder->edge_count);

    boxtree_self_join(&tree, consider_pair, noder);
}

/* Finds where each of a few pairs of edges cross: at the node of their overlay nearest to both. */
static void locate_crossings(const Noder *noder, const int32_t *edges, int32_t edge_count,
                             Vec3 *places)
{
    const Arena mark = *noder->scratch;
    Vec3 ends[2 * GEOS_MOST_SEGMENTS];
    int32_t segment_count = 0;

    for (int32_t i = 0; i < edge_count; i++) {
        int32_t first_mention = 0;

        while (edges[first_mention] != edges[i])
            first_mention++;
        ends[2 * segment_count] = edge_from(noder, edges[i]);
        ends[2 * segment_count + 1] = edge_to(noder, edges[i]);
        segment_count += first_mention == i;
    }

    const GeosNodes nodes = geos_overlay(noder->scratch, ends, segment_count);

    for (int32_t i = 0; i < edge_count; i += 2) {
        double least = INFINITY;

        places[i / 2] = edge_from(noder, edges[i]);
        for (int32_t n = 0; n < nodes.count; n++) {
            double miss = distance_to_edge(noder, nodes.points[n], edges[i]);

            if (miss < least)
                miss = greater(miss, distance_to_edge(noder, nodes.points[n], edges[i + 1]));
            if (miss < least) {
                least = miss;
                places[i / 2] = nodes.points[n];
            }
        }
    }
    arena_rewind(noder->scratch, mark);
}

/* A crossing becomes a new vertex, unless there is one within the tolerance already. */
static void cut_at_crossings(Noder *noder)
{
    const int32_t *const edges = noder->crossings.items, mentions = noder->crossings.count;
    const int32_t old_count = noder->vertices.count, count = old_count + mentions / 2;
    Vec3 *const points = ARENA_ARRAY(noder->scratch, Vec3, count);
    int32_t *const leader = arena_indexes(noder->scratch, count);
    int32_t *const vertex_of = ARENA_ARRAY(noder->scratch, int32_t, count);

    memcpy(points, noder->vertices.items, (size_t)old_count * sizeof *points);
    for (int32_t i = 0; i < mentions; i += GEOS_MOST_SEGMENTS)
        locate_crossings(noder, edges + i,
                         mentions - i < GEOS_MOST_SEGMENTS ? mentions - i : GEOS_MOST_SEGMENTS,
                         points + old_count + i / 2);
    for (int32_t i = 0; i < count; i++)
        vertex_of[i] = i;
    weld_lead_in_order(noder->scratch, points, vertex_of, count, noder->plan->reach, leader);
    for (int32_t i = old_count; i < count; i++) {
        vertex_of[i] = leader[i] == i ? noder->vertices.count : vertex_of[leader[i]];
        if (leader[i] == i)
            ARRAY_PUSH(noder->arena, noder->vertices, points[i]);
    }
    for (int32_t i = 0; i < mentions; i++) {
        const LineworkStroke *const stroke = first_stroke(noder, edges[i]);
        const int32_t vertex = vertex_of[old_count + i / 2];

        if (vertex != stroke->from && vertex != stroke->to)
            ARRAY_PUSH(noder->scratch, noder->cuts, (SideCut){edges[i], vertex});
    }
}

/* Sorts the cuts by edge, and then by their place along it. */
static const SortItem *sort_cuts(const Noder *noder)
{
    SortItem *const order = ARENA_ARRAY(noder->scratch, SortItem, noder->cuts.count);

    for (int32_t i = 0; i < noder->cuts.count; i++) {
        const SideCut cut = noder->cuts.items[i];
        const Vec3 from = edge_from(noder, cut.edge);
        const double along = vec3_dot(vec3_sub(noder->vertices.items[cut.vertex], from),
                                      vec3_sub(edge_to(noder, cut.edge), from));

        arena_poll(noder->arena);
        order[i] = (SortItem){sort_key_of(along), i};
    }
    sort_by_key(noder->scratch, order, noder->cuts.count);
    for (int32_t i = 0; i < noder->cuts.count; i++)
        order[i].key = (uint64_t)noder->cuts.items[order[i].index].edge;
    sort_by_key(noder->scratch, order, noder->cuts.count);
    return order;
}

static StrokeArray apply_cuts(const Noder *noder)
{
    const SortItem *const order = sort_cuts(noder);
    StrokeArray pieces = {0};

    ARRAY_RESERVE(noder->scratch, pieces, noder->strokes.count + noder->cuts.count);
    for (int32_t edge = 0, first = 0, end = 0; edge < noder->edge_count; edge++, first = end) {
        while (end < noder->cuts.count && order[end].key == (uint64_t)edge)
            end++;
        for (int32_t s = noder->edge_start[edge]; s < noder->edge_start[edge + 1]; s++) {
            const LineworkStroke stroke = noder->strokes.items[s];
            int32_t from = stroke.from;

            arena_poll(noder->arena);
            plan_check_size(noder->arena, (int64_t)pieces.count + end - first);
            for (int32_t i = first; i < end; i++) {
                const int32_t to = noder->cuts.items[order[i].index].vertex;

                add_stroke(noder->scratch, &pieces, stroke, from, to);
                from = to;
            }
            add_stroke(noder->scratch, &pieces, stroke, from, stroke.to);
        }
    }
    return pieces;
}

/* Returns false when there was nothing left to cut. */
static bool run_round(Noder *noder, int round)
{
    noder->cuts = (__typeof__(noder->cuts)){0};
    noder->crossings = (IndexArray){0};
    noder->reach = round < SNAPPING_ROUNDS ? noder->plan->reach : 0;
    cut_at_near_vertices(noder);
    if (noder->cuts.count == 0)
        find_crossings(noder);
    if (noder->crossings.count > 0)
        cut_at_crossings(noder);
    if (noder->cuts.count == 0)
        return false;
    if (round == MOST_ROUNDS) {
        const SideCut cut = noder->cuts.items[0];
        const Vec3 at = noder->vertices.items[cut.vertex];

        plan_refuse(noder->arena, noder->plan,
                    noder->plan->prisms[first_stroke(noder, cut.edge)->prism].footprint,
                    "Build with a smaller tolerance.",
                    "cannot be snapped to the tangle of sides at POINT(%.15g %.15g)", at.x, at.y);
    }
    set_strokes(noder, apply_cuts(noder));
    return true;
}

/* Strokes that run there and back cancel, and an edge that has no others is left out. */
static Linework sum_strokes(const Noder *noder)
{
    Linework linework = {noder->vertices.count, 0, noder->vertices.items,
                         ARENA_ARRAY(noder->arena, int32_t, 2 * noder->edge_count),
                         ARENA_ARRAY(noder->arena, Windings, noder->edge_count)};
    Winding *room = ARENA_ARRAY(noder->arena, Winding, noder->strokes.count);

    for (int32_t edge = 0; edge < noder->edge_count; edge++) {
        Windings along = {room, 0};

        arena_poll(noder->arena);
        for (int32_t s = noder->edge_start[edge]; s < noder->edge_start[edge + 1]; s++) {
            const LineworkStroke *const stroke = &noder->strokes.items[s];

            if (along.count == 0 || room[along.count - 1].prism != stroke->prism)
                room[along.count++] = (Winding){stroke->prism, 0};
            room[along.count - 1].turns += stroke->is_backward ? -1 : 1;
            along.count -= room[along.count - 1].turns == 0;
        }
        if (along.count == 0)
            continue;
        room += along.count;
        linework.origin[2 * linework.edge_count] = first_stroke(noder, edge)->from;
        linework.origin[2 * linework.edge_count + 1] = first_stroke(noder, edge)->to;
        linework.along[linework.edge_count++] = along;
    }
    return linework;
}

Linework linework_build(Arena *arena, const FloorPlan *plan, const int32_t *prisms, int32_t count)
{
    ARENA_SCRATCH(scratch, arena);
    const Arena empty = scratch;
    Noder noder = {.arena = arena, .scratch = &scratch, .plan = plan};
    int round = 0;

    set_strokes(&noder, gather_sides(&noder, prisms, count));
    do
        arena_rewind(&scratch, empty);
    while (run_round(&noder, round++));
    arena_free(&scratch);
    return sum_strokes(&noder);
}
