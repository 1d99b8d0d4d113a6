/*
 * The cells are the faces of a doubly connected edge list, as in chapter 2 of de Berg and others,
 * "Computational Geometry: Algorithms and Applications".
 *
 * Half-edges that follow each other round a vertex have the same cell between them. A piece of
 * linework that touches no other lies in the cell that a ray from it meets first. Walking from the
 * outside across the edges then counts how often each prism's rings go round each cell.
 */
#include "kernel/floorplan/overlay.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/sets.h"
#include "kernel/planar/segment.h"

/* In the sets that become cells, half-edge h is member h + 1, and 0 is the outside. */
#define MEMBER(half_edge) ((half_edge) + 1)

static Vec3 origin_of(const Linework *linework, int32_t half_edge)
{
    return linework->vertices[linework->origin[half_edge]];
}

/* Orders the half-edges at a vertex anticlockwise, starting just east of due south. */
static bool leaves_before(const void *context, int32_t a, int32_t b)
{
    const Vec3 centre = origin_of(context, a);
    const Vec3 p = origin_of(context, a ^ 1), q = origin_of(context, b ^ 1);

    if (vec3_before(centre, p) != vec3_before(centre, q))
        return vec3_before(centre, p);
    return turn_xy(centre, p, q) > 0;
}

static void join_round_vertices(Arena *arena, const Overlay *overlay, int32_t *cells)
{
    for (int32_t v = 0; v < overlay->linework.vertex_count; v++) {
        int32_t *const leaving = overlay->leaving.members + overlay->leaving.start[v];
        const int32_t degree = overlay->leaving.start[v + 1] - overlay->leaving.start[v];

        sort_indexes(arena, leaving, degree, leaves_before, &overlay->linework);
        for (int32_t i = 0; i < degree; i++)
            sets_join(cells, MEMBER(leaving[i]), MEMBER(leaving[(i + 1) % degree] ^ 1));
    }
}

/* A ray to the west, from just north of a vertex. */
typedef struct OverlayRay {
    const Linework *linework;
    Vec3 from;
    int32_t nearest; /* the southward half of the first edge that it meets, or NONE */
} OverlayRay;

/* Both half-edges must run southward and meet the ray's line, and they must not cross. */
static bool is_east_of(const Linework *linework, int32_t a, int32_t b)
{
    const bool b_ends_first = origin_of(linework, b ^ 1).y > origin_of(linework, a ^ 1).y;
    const int32_t tested = b_ends_first ? b : a, line = b_ends_first ? a : b;
    const Vec3 north = origin_of(linework, line), south = origin_of(linework, line ^ 1);
    const int side = turn_xy(north, south, origin_of(linework, tested ^ 1));

    return ((side ? side : turn_xy(north, south, origin_of(linework, tested))) > 0) != b_ends_first;
}

static bool meet_edge(void *context, int32_t edge)
{
    OverlayRay *const ray = context;
    const Linework *const linework = ray->linework;
    const int32_t half = 2 * edge + (origin_of(linework, 2 * edge).y <= ray->from.y);
    const Vec3 north = origin_of(linework, half), south = origin_of(linework, half ^ 1);

    if (south.y <= ray->from.y && ray->from.y < north.y && turn_xy(north, south, ray->from) > 0 &&
        (ray->nearest == NONE || is_east_of(linework, half, ray->nearest)))
        ray->nearest = half;
    return true;
}

/* The ray grows until it meets an edge, so that a row of islands is not quadratic. */
static int32_t half_edge_west_of(const Linework *linework, const BoxTree *tree, Vec3 from,
                                 double length)
{
    OverlayRay ray = {linework, from, NONE};
    Box3 box = {from, from};

    while (ray.nearest == NONE && box.min.x > tree->nodes[0].box.min.x) {
        box.min.x = from.x - length;
        length *= 4;
        boxtree_search(tree, box, meet_edge, &ray);
    }
    if (ray.nearest != NONE && tree->boxes[ray.nearest / 2].min.x < box.min.x) {
        box.min.x = tree->boxes[ray.nearest / 2].min.x;
        boxtree_search(tree, box, meet_edge, &ray);
    }
    return ray.nearest;
}

static void join_islands(Arena *arena, const Overlay *overlay, int32_t *cells)
{
    const Linework *const linework = &overlay->linework;
    const int32_t *const start = overlay->leaving.start;
    int32_t *const islands = sets_create(arena, linework->vertex_count);
    int32_t *const westmost = arena_indexes(arena, linework->vertex_count);
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, linework->edge_count);

    for (int32_t e = 0; e < linework->edge_count; e++) {
        const Vec3 from = origin_of(linework, 2 * e);

        arena_poll(arena);
        sets_join(islands, linework->origin[2 * e], linework->origin[2 * e + 1]);
        boxes[e] = box3_with((Box3){from, from}, origin_of(linework, 2 * e + 1));
    }

    const int32_t island_count = sets_number(islands, linework->vertex_count);
    const BoxTree tree = boxtree_build(arena, boxes, island_count > 1 ? linework->edge_count : 0);

    for (int32_t v = 0; v < linework->vertex_count; v++) {
        int32_t *const best = &westmost[islands[v]];

        if (start[v] < start[v + 1] &&
            (*best == NONE || vec3_before(linework->vertices[v], linework->vertices[*best])))
            *best = v;
    }
    for (int32_t i = 0; i < island_count; i++) {
        if (westmost[i] == NONE)
            continue;

        const int32_t shore = overlay->leaving.members[start[westmost[i] + 1] - 1];
        const Vec3 from = origin_of(linework, shore);
        const double length = vec3_distance(from, origin_of(linework, shore ^ 1));

        sets_join(cells, MEMBER(shore), MEMBER(half_edge_west_of(linework, &tree, from, length)));
    }
}

static Windings add_windings(Arena *arena, Windings a, Windings b, int sign)
{
    Windings sum = {ARENA_ARRAY(arena, Winding, a.count + b.count), 0};

    for (int32_t i = 0, j = 0; i < a.count || j < b.count;) {
        const bool in_a = i < a.count && (j == b.count || a.items[i].prism <= b.items[j].prism);
        Winding next = in_a ? a.items[i++] : (Winding){b.items[j].prism, 0};

        if (j < b.count && b.items[j].prism == next.prism)
            next.turns += sign * b.items[j++].turns;
        if (next.turns != 0)
            sum.items[sum.count++] = next;
    }
    return sum;
}

static void count_windings(Arena *arena, const Overlay *overlay)
{
    const Groups rims = sort_into_groups(arena, overlay->cell_of, 2 * overlay->linework.edge_count,
                                         overlay->cell_count);
    int32_t *const queue = ARENA_ARRAY(arena, int32_t, overlay->cell_count);
    int64_t total = 0;

    queue[0] = OUTSIDE_CELL;
    for (int32_t done = 0, queued = 1; done < queued; done++) {
        const int32_t cell = queue[done];

        for (int32_t i = rims.start[cell]; i < rims.start[cell + 1]; i++) {
            const int32_t half = rims.members[i], beyond = overlay->cell_of[half ^ 1];

            arena_poll(arena);
            if (beyond == OUTSIDE_CELL || overlay->around[beyond].items)
                continue;
            overlay->around[beyond] = add_windings(
                arena, overlay->around[cell], overlay->linework.along[half / 2], half % 2 ? 1 : -1);
            plan_check_size(arena, total += overlay->around[beyond].count);
            queue[queued++] = beyond;
        }
    }
}

Overlay overlay_build(Arena *arena, const FloorPlan *plan, const int32_t *prisms, int32_t count)
{
    Overlay overlay = {.plan = plan, .linework = linework_build(arena, plan, prisms, count)};
    const int32_t half_count = 2 * overlay.linework.edge_count;
    int32_t *const cells = sets_create(arena, MEMBER(half_count));

    overlay.leaving =
        sort_into_groups(arena, overlay.linework.origin, half_count, overlay.linework.vertex_count);

    const Arena mark = *arena;

    join_round_vertices(arena, &overlay, cells);
    join_islands(arena, &overlay, cells);
    arena_rewind(arena, mark);
    overlay.cell_count = sets_number(cells, MEMBER(half_count));
    overlay.cell_of = cells + MEMBER(0);
    overlay.around = ARENA_ZEROED(arena, Windings, overlay.cell_count);
    count_windings(arena, &overlay);
    return overlay;
}
