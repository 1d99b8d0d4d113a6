/*
 * Points go in by random rounds, each in the order of a space-filling curve (Amenta, Choi and Rote,
 * "Incremental constructions con BRIO", 2003). Each is found by a stochastic walk (Devillers, Pion
 * and Teillaud, "Walking in a triangulation", 2002), and the edges round it are flipped as in
 * Lawson, "Software for C1 surface interpolation" (1977). A segment goes in by removing the edges
 * that it crosses and cutting ears off the two holes. A small ring is triangulated by ear cutting
 * alone (Meisters, "Polygons have ears", 1975), and then flipped.
 *
 * Orientation is exact, so the result is always a triangulation. The Delaunay property is there to
 * avoid slivers, and need not be exact: an edge is flipped only when the circle test is certain,
 * and flips are rationed, so that no input makes them quadratic.
 */
#include "kernel/mesh/triangulation.h"

#include "kernel/base/hash.h"
#include "kernel/base/invariant.h"
#include "kernel/base/predicates.h"
#include "kernel/base/rounding.h"
#include "kernel/base/sort.h"
#include "kernel/planar/ring.h"
#include "kernel/planar/vec2.h"

#define FLIPS_PER_POINT 128

/* The predicates are exact only for points that are at least this far apart. */
#define LEAST_SPREAD 1e-60

static Vec2 origin_point(const Triangulation *t, int32_t edge)
{
    return t->points[t->edges[edge].origin];
}

/* Positive when the point is on the left of the half-edge. */
static int side_of(const Triangulation *t, int32_t edge, Vec2 point)
{
    return orient2d(origin_point(t, edge), origin_point(t, edge ^ 1), point);
}

static int32_t previous(const Triangulation *t, int32_t edge)
{
    return t->edges[t->edges[edge].next].next;
}

static void set_edge(Triangulation *t, int32_t edge, int32_t from, int32_t to)
{
    t->edges[edge] = (CdtHalfEdge){from, NONE, NONE};
    t->edges[edge ^ 1] = (CdtHalfEdge){to, NONE, NONE};
}

static int32_t add_edge(Triangulation *t, int32_t from, int32_t to)
{
    set_edge(t, t->edge_count, from, to);
    t->edge_count += 2;
    return t->edge_count - 2;
}

static void link_triangle(Triangulation *t, int32_t a, int32_t b, int32_t c)
{
    INVARIANT(triangulation_target(t, a) == t->edges[b].origin &&
              triangulation_target(t, b) == t->edges[c].origin &&
              triangulation_target(t, c) == t->edges[a].origin);
    t->edges[a].next = b;
    t->edges[b].next = c;
    t->edges[c].next = a;
    t->leaving[t->edges[a].origin] = a;
    t->leaving[t->edges[b].origin] = b;
    t->leaving[t->edges[c].origin] = c;
}

static void suspect(Triangulation *t, int32_t edge)
{
    if (!triangulation_is_fixed(t, edge))
        ARRAY_PUSH(t->arena, t->suspects, edge);
}

static void flip(Triangulation *t, int32_t edge)
{
    const int32_t a = t->edges[edge].next, b = t->edges[a].next;
    const int32_t c = t->edges[edge ^ 1].next, d = t->edges[c].next;

    set_edge(t, edge, t->edges[d].origin, t->edges[b].origin);
    link_triangle(t, edge, b, c);
    link_triangle(t, edge ^ 1, d, a);
    suspect(t, a);
    suspect(t, b);
    suspect(t, c);
    suspect(t, d);
}

void triangulation_improve(Triangulation *t)
{
    while (t->suspects.count > 0) {
        const int32_t edge = t->suspects.items[--t->suspects.count];

        arena_poll(t->arena);
        if (t->flips_left > 0 && !triangulation_is_fixed(t, edge) &&
            incircle_if_certain(origin_point(t, edge), origin_point(t, edge ^ 1),
                                origin_point(t, previous(t, edge)),
                                origin_point(t, previous(t, edge ^ 1))) > 0) {
            t->flips_left--;
            flip(t, edge);
        }
    }
}

static double cosine_at(Vec2 apex, Vec2 a, Vec2 b)
{
    return vec2_dot(vec2_unit(vec2_sub(a, apex)), vec2_unit(vec2_sub(b, apex)));
}

/* The edge runs from a to b, with c on its left and d on its right. */
static bool flip_mends_sliver(Vec2 a, Vec2 b, Vec2 c, Vec2 d, double height)
{
    const Vec2 along = vec2_sub(b, a);
    const double least_area =
        lesser(vec2_cross(along, vec2_sub(c, a)), vec2_cross(vec2_sub(d, a), along));

    return least_area <= height * vec2_length(along) && orient2d(c, a, d) > 0 &&
           orient2d(d, b, c) > 0 &&
           lesser(cosine_at(a, c, d), cosine_at(b, c, d)) >
               lesser(cosine_at(c, a, b), cosine_at(d, a, b));
}

void triangulation_flip_slivers(Triangulation *t, double height)
{
    for (int32_t edge = 0; edge < t->edge_count; edge += 2)
        suspect(t, edge);
    while (t->suspects.count > 0) {
        const int32_t edge = t->suspects.items[--t->suspects.count];

        arena_poll(t->arena);
        if (t->flips_left > 0 &&
            flip_mends_sliver(origin_point(t, edge), origin_point(t, edge ^ 1),
                              origin_point(t, previous(t, edge)),
                              origin_point(t, previous(t, edge ^ 1)), height)) {
            t->flips_left--;
            flip(t, edge);
        }
    }
}

/* Closes two consecutive half-edges with the spare `edge`, which then stands for them. */
static int32_t cut_ear(Triangulation *t, int32_t first, int32_t second, int32_t edge)
{
    set_edge(t, edge, t->edges[first].origin, triangulation_target(t, second));
    link_triangle(t, first, second, edge ^ 1);
    suspect(t, edge);
    return edge;
}

static Triangulation create(Arena *arena, const Vec2 *points, int32_t count)
{
    return (Triangulation){.arena = arena,
                           .points = points,
                           .edges = ARENA_ARRAY(arena, CdtHalfEdge, 6 * (size_t)count),
                           .leaving = ARENA_ARRAY(arena, int32_t, count),
                           .flips_left = FLIPS_PER_POINT * (int64_t)count};
}

/* `blockers` has a bit for each point that could be in the way. */
static bool ear_is_empty(const Vec2 *points, int a, int b, int c, uint64_t blockers)
{
    for (blockers &= ~(UINT64_C(1) << a | UINT64_C(1) << c); blockers; blockers &= blockers - 1) {
        const Vec2 point = points[__builtin_ctzll(blockers)];

        if (orient2d(points[c], points[a], point) >= 0 &&
            orient2d(points[a], points[b], point) >= 0 &&
            orient2d(points[b], points[c], point) >= 0)
            return false;
    }
    return true;
}

/*
 * Returns the point's bit if it could block an ear, which it can unless the ring turns left there.
 */
static uint64_t blocker_bit(const Vec2 *points, int before, int point, int after)
{
    return (uint64_t)(orient2d(points[before], points[point], points[after]) <= 0) << point;
}

bool triangulation_of_ring(Triangulation *t, Arena *arena, const Vec2 *points, int32_t count)
{
    int32_t before[SMALL_RING] = {0}, after[SMALL_RING] = {0}, side[SMALL_RING] = {0};
    uint64_t blockers = 0;
    int b = 0;

    if (!rings_are_simple(points, (int32_t[]){0, count}, 1))
        return false;
    *t = create(arena, points, count);
    for (int i = 0; i < count; i++) {
        before[i] = (i > 0 ? i : count) - 1;
        after[i] = i + 1 < count ? i + 1 : 0;
        side[i] = add_edge(t, i, after[i]);
        t->edges[side[i]].label = 0;
        blockers |= blocker_bit(points, before[i], i, after[i]);
    }
    for (int left = count, misses = 0; left > 3;) {
        const int a = before[b], c = after[b];

        if (blockers >> b & 1 || !ear_is_empty(points, a, b, c, blockers)) {
            if (++misses > left)
                return false;
            b = c;
            continue;
        }
        side[a] = cut_ear(t, side[a], side[b], add_edge(t, a, c));
        after[a] = c;
        before[c] = a;
        blockers &= ~(UINT64_C(1) << a | UINT64_C(1) << c);
        blockers |= blocker_bit(points, before[a], a, c) | blocker_bit(points, a, c, after[c]);
        b = after[c];
        left--;
        misses = 0;
    }
    if (blocker_bit(points, before[b], b, after[b]))
        return false;
    link_triangle(t, side[before[b]], side[b], side[after[b]]);
    triangulation_improve(t);
    return true;
}

/*
 * Returns a half-edge of a triangle that holds the point. The walk tries the sides of each triangle
 * in a random order, which keeps it from going in circles.
 */
static int32_t locate(const Triangulation *t, int32_t edge, Vec2 point)
{
    if (side_of(t, edge, point) < 0)
        edge ^= 1;
    for (uint64_t step = 1;; step++) {
        const int32_t next = t->edges[edge].next, last = t->edges[next].next;
        const bool coin = hash_mix(step) & 1;
        const int32_t first = coin ? next : last, second = coin ? last : next;

        arena_poll(t->arena);
        if (side_of(t, first, point) < 0)
            edge = first ^ 1;
        else if (side_of(t, second, point) < 0)
            edge = second ^ 1;
        else
            return edge;
    }
}

/* Returns the point itself, or an earlier one that is in the same place. */
static int32_t insert_point(Triangulation *t, int32_t point, int32_t near)
{
    const Vec2 at = t->points[point];
    const int32_t found = locate(t, t->leaving[near], at);
    const int32_t sides[3] = {found, t->edges[found].next, previous(t, found)};
    int32_t spokes[3];

    for (int i = 0; i < 3; i++)
        if (origin_point(t, sides[i]).x == at.x && origin_point(t, sides[i]).y == at.y)
            return t->edges[sides[i]].origin;
    for (int i = 0; i < 3; i++)
        spokes[i] = add_edge(t, point, t->edges[sides[i]].origin);
    for (int i = 0; i < 3; i++)
        link_triangle(t, spokes[i], sides[i], spokes[(i + 1) % 3] ^ 1);
    for (int i = 0; i < 3; i++) {
        if (side_of(t, sides[i], at) == 0)
            flip(t, sides[i]);
        else
            suspect(t, sides[i]);
    }
    triangulation_improve(t);
    return point;
}

/* Puts a zero between each two of the low 28 bits, to make one half of a Morton code. */
static uint64_t spread_bits(uint64_t bits)
{
    bits = (bits | bits << 16) & UINT64_C(0x0000FFFF0000FFFF);
    bits = (bits | bits << 8) & UINT64_C(0x00FF00FF00FF00FF);
    bits = (bits | bits << 4) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    bits = (bits | bits << 2) & UINT64_C(0x3333333333333333);
    return (bits | bits << 1) & UINT64_C(0x5555555555555555);
}

/*
 * The key depends on the point's place alone, so the triangulation does not depend on the order of
 * the points.
 */
static uint64_t insertion_key(Vec2 point, Box3 box, double size)
{
    const uint64_t place = spread_bits((uint64_t)((point.x - box.min.x) / size * 0x1p27)) |
                           spread_bits((uint64_t)((point.y - box.min.y) / size * 0x1p27)) << 1;
    const uint64_t chance = hash_mix(sort_key_of(point.x) ^ hash_mix(sort_key_of(point.y)));

    return (uint64_t)(32 - __builtin_ctzll(chance | UINT64_C(1) << 32)) << 56 | place;
}

Triangulation triangulation_of_points(Arena *arena, Vec2 *points, int32_t count)
{
    Triangulation t = create(arena, points, count + 3);
    SortItem *const order = ARENA_ARRAY(arena, SortItem, count);
    Box3 box = box3_empty();

    for (int32_t i = 0; i < count; i++)
        box = box3_with(box, (Vec3){points[i].x, points[i].y, 0});

    const double size = greater(greater(box3_size(box).x, box3_size(box).y),
                                ROUNDING_OF_ITERATION * box3_magnitude(box) + LEAST_SPREAD);

    points[count] = (Vec2){box.min.x - 8 * size, box.min.y - 8 * size};
    points[count + 1] = (Vec2){box.min.x + 24 * size, box.min.y - 8 * size};
    points[count + 2] = (Vec2){box.min.x - 8 * size, box.min.y + 24 * size};
    for (int i = 0; i < 3; i++)
        t.edges[add_edge(&t, count + i, count + (i + 1) % 3) ^ 1].label = 0;
    link_triangle(&t, 0, 2, 4);

    for (int32_t i = 0; i < count; i++)
        order[i] = (SortItem){insertion_key(points[i], box, size), i};
    sort_by_key(arena, order, count);
    t.same_as = ARENA_ARRAY(arena, int32_t, count);
    for (int32_t i = 0, near = count; i < count; i++)
        near = t.same_as[order[i].index] = insert_point(&t, order[i].index, near);
    return t;
}

/*
 * Fills the hole whose rim is the chain of half-edges and then `base`. Every corner of the hole can
 * see the base, so each left turn is an ear.
 */
static void fill_hole(Triangulation *t, const IndexArray *chain, int32_t base)
{
    int32_t *const stack = chain->items;
    int32_t depth = 0;

    for (int32_t i = 0; i < chain->count; i++) {
        int32_t edge = chain->items[i];

        arena_poll(t->arena);
        suspect(t, edge);
        while (depth > 0 && side_of(t, stack[depth - 1], origin_point(t, edge ^ 1)) > 0) {
            if (--depth == 0 && i + 1 == chain->count)
                link_triangle(t, stack[0], edge, base);
            else
                edge = cut_ear(t, stack[depth], edge, t->crossed.items[--t->crossed.count]);
        }
        stack[depth++] = edge;
    }
}

/* The half-edge from `from` that points at the goal, or whose triangle the way there enters. */
static int32_t set_out(const Triangulation *t, int32_t from, Vec2 goal)
{
    int32_t edge = t->leaving[from];

    while (side_of(t, edge, goal) < 0 || side_of(t, previous(t, edge), goal) <= 0) {
        arena_poll(t->arena);
        edge = previous(t, edge) ^ 1;
    }
    return edge;
}

bool triangulation_connect(Triangulation *t, int32_t from, int32_t to, int32_t *edge)
{
    IndexArray *const right = &t->right_rim, *const left = &t->left_rim;
    int32_t across = *edge = set_out(t, from, t->points[to]);

    if (side_of(t, across, t->points[to]) == 0)
        return true;
    right->count = left->count = t->crossed.count = 0;
    ARRAY_PUSH(t->arena, *right, across);
    ARRAY_PUSH(t->arena, *left, previous(t, across));
    across = t->edges[across].next;
    for (int side = 1; side != 0;) {
        const int32_t next = t->edges[across ^ 1].next, last = t->edges[next].next;

        arena_poll(t->arena);
        *edge = across;
        if (triangulation_is_fixed(t, across))
            return false;
        ARRAY_PUSH(t->arena, t->crossed, across);
        side = orient2d(t->points[from], t->points[to], origin_point(t, last));
        if (side <= 0)
            ARRAY_PUSH(t->arena, *right, next);
        if (side >= 0)
            ARRAY_PUSH(t->arena, *left, last);
        across = side > 0 ? next : last;
    }
    indexes_reverse(left->items, left->count);
    *edge = t->crossed.items[--t->crossed.count];
    set_edge(t, *edge, from, t->edges[across].origin);
    fill_hole(t, right, *edge ^ 1);
    fill_hole(t, left, *edge);
    return true;
}
