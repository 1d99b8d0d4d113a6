/*
 * Equal points are merged through a hash table. The distinct ones are then searched for close
 * pairs: most values have few vertices and none close, which a plain scan proves fastest. Otherwise
 * a box tree finds the pairs, and treats a node smaller than the tolerance as one vertex, so that a
 * tolerance larger than the parcel is not quadratic.
 */
#include "kernel/mesh/weld.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/hash.h"
#include "kernel/base/sets.h"

#include <string.h>

#define FEW_VERTICES 2048

/* The table of so many points outgrows the cache, so each slot is fetched this many points early.
 */
#define MANY_POINTS 32768
#define LOOK_AHEAD 16

static uint32_t point_hash(Vec3 point)
{
    const double coordinates[3] = {point.x + 0.0, point.y + 0.0, point.z + 0.0};
    uint64_t bits[3];

    memcpy(bits, coordinates, sizeof bits);
    return (uint32_t)hash_mix(bits[0] + (bits[1] << 21 | bits[1] >> 43) * 5 +
                              (bits[2] << 42 | bits[2] >> 22) * 3);
}

static Welding merge_equal(Arena *arena, const Vec3 *points, int32_t count)
{
    Vec3 *const vertices = ARENA_ARRAY(arena, Vec3, count);
    int32_t *const vertex_of = ARENA_ARRAY(arena, int32_t, count);
    const Arena mark = *arena;
    const uint32_t mask = hash_table_mask(count);
    int32_t *const table = arena_indexes(arena, (size_t)mask + 1);
    int32_t vertex_count = 0;
    Box3 box = box3_empty();

    for (int32_t i = 0; i < count; i++) {
        uint32_t slot = point_hash(points[i]) & mask;

        arena_poll(arena);
        if (count > MANY_POINTS && i + LOOK_AHEAD < count)
            __builtin_prefetch(&table[point_hash(points[i + LOOK_AHEAD]) & mask]);
        while (table[slot] != NONE && !vec3_equal(vertices[table[slot]], points[i]))
            slot = (slot + 1) & mask;
        if (table[slot] == NONE) {
            table[slot] = vertex_count;
            vertices[vertex_count++] = points[i];
            box = box3_with(box, points[i]);
        }
        vertex_of[i] = table[slot];
    }
    arena_rewind(arena, mark);
    return (Welding){vertex_count, vertices, vertex_of, box, 0};
}

static bool are_close(Vec3 a, Vec3 b, double reach)
{
    const Vec3 gap = vec3_sub(a, b);

    return vec3_dot(gap, gap) < reach * reach;
}

/*
 * Buckets the vertices along a skew direction, and compares each with those in its own bucket and
 * the two beside it.
 */
static bool few_are_apart(const Welding *welding, double reach)
{
    const Vec3 skew = {0.7236067, 0.5257311, 0.4472135};
    const double span = vec3_dot(box3_size(welding->box), skew);
    const int32_t bucket_count = 4 * welding->vertex_count;
    const double scale = 1 / greater(2 * reach, span / (bucket_count - 1));
    int16_t newest[4 * FEW_VERTICES + 3], older[FEW_VERTICES];

    if (!isfinite(scale))
        return false;
    memset(newest, 0xFF, (bucket_count + 3) * sizeof *newest);
    for (int32_t v = 0; v < welding->vertex_count; v++) {
        const Vec3 vertex = welding->vertices[v];
        const int bucket = 1 + (int)(scale * vec3_dot(vec3_sub(vertex, welding->box.min), skew));

        for (int b = bucket - 1; b <= bucket + 1; b++)
            for (int other = newest[b]; other != NONE; other = older[other])
                if (are_close(vertex, welding->vertices[other], reach))
                    return false;
        older[v] = newest[bucket];
        newest[bucket] = (int16_t)v;
    }
    return true;
}

typedef struct Clustering {
    BoxTree tree;
    const Vec3 *vertices;
    double reach;
    int32_t *sets;
    bool *is_united; /* by node: all of its vertices are in one set */
} Clustering;

static int32_t set_of_node(const Clustering *c, const BoxNode *node)
{
    return sets_find(c->sets, c->tree.items[node->first]);
}

static bool boxes_are_close(Box3 a, Box3 b, double reach)
{
    const Vec3 gap = {greater(0, greater(a.min.x - b.max.x, b.min.x - a.max.x)),
                      greater(0, greater(a.min.y - b.max.y, b.min.y - a.max.y)),
                      greater(0, greater(a.min.z - b.max.z, b.min.z - a.max.z))};

    return vec3_dot(gap, gap) < reach * reach;
}

static void cluster_across(const Clustering *c, int32_t a_index, int32_t b_index)
{
    const BoxNode *const a = &c->tree.nodes[a_index], *const b = &c->tree.nodes[b_index];
    const int32_t *const items = c->tree.items;

    if (!boxes_are_close(a->box, b->box, c->reach) ||
        (c->is_united[a_index] && c->is_united[b_index] && set_of_node(c, a) == set_of_node(c, b)))
        return;
    if (a->children && (!b->children || a->count >= b->count)) {
        cluster_across(c, b_index, a->children);
        cluster_across(c, b_index, a->children + 1);
    } else if (b->children) {
        cluster_across(c, a_index, b->children);
        cluster_across(c, a_index, b->children + 1);
    } else {
        arena_poll(c->tree.arena);
        for (int32_t i = a->first; i < a->first + a->count; i++)
            for (int32_t j = a == b ? i + 1 : b->first; j < b->first + b->count; j++)
                if (are_close(c->vertices[items[i]], c->vertices[items[j]], c->reach))
                    sets_join(c->sets, items[i], items[j]);
    }
}

static void cluster_within(const Clustering *c, int32_t index)
{
    const BoxNode *const node = &c->tree.nodes[index];
    const int32_t left = node->children, right = left + 1;

    if (left) {
        cluster_within(c, left);
        cluster_within(c, right);
        cluster_across(c, left, right);
        c->is_united[index] = c->is_united[left] && c->is_united[right] &&
                              set_of_node(c, node) == set_of_node(c, &c->tree.nodes[right]);
        return;
    }
    cluster_across(c, index, index);
    c->is_united[index] = true;
    for (int32_t i = node->first + 1; i < node->first + node->count; i++)
        c->is_united[index] &= sets_find(c->sets, c->tree.items[i]) == set_of_node(c, node);
}

static void merge_close(Arena *arena, Welding *welding, int32_t point_count, double reach)
{
    const Arena mark = *arena;
    const int32_t count = welding->vertex_count;
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, count);
    Vec3 *const vertices = welding->vertices;
    Clustering c = {.vertices = vertices, .reach = reach, .sets = sets_create(arena, count)};

    for (int32_t v = 0; v < count; v++)
        boxes[v] = (Box3){vertices[v], vertices[v]};
    c.tree = boxtree_build(arena, boxes, count);
    c.is_united = ARENA_ZEROED(arena, bool, c.tree.node_count);
    cluster_within(&c, 0);

    welding->vertex_count = sets_number(c.sets, count);
    for (int32_t v = 0, placed = 0; v < count; v++) {
        const bool is_first = c.sets[v] == placed;

        if (is_first || vec3_before(vertices[v], vertices[c.sets[v]]))
            vertices[c.sets[v]] = vertices[v];
        placed += is_first;
    }
    for (int32_t v = 0; v < count; v++)
        welding->shift = greater(welding->shift, vec3_distance(boxes[v].min, vertices[c.sets[v]]));
    for (int32_t i = 0; i < point_count; i++)
        welding->vertex_of[i] = c.sets[welding->vertex_of[i]];
    arena_rewind(arena, mark);
}

Welding weld_points(Arena *arena, const Vec3 *points, int32_t count, double tolerance)
{
    Welding welding = merge_equal(arena, points, count);

    if (tolerance > 0 && welding.vertex_count > 1) {
        const double reach = weld_reach(tolerance, welding.box);

        if (welding.vertex_count > FEW_VERTICES || !few_are_apart(&welding, reach))
            merge_close(arena, &welding, count, reach);
    }
    return welding;
}
