/*
 * Each node splits its items at the middle of their centres, along the axis where those spread
 * most. That adapts to clusters, and needs no sorting. Past a set depth, and where all centres
 * coincide, a node is cut in half as it stands, which bounds the recursion.
 */
#include "kernel/base/boxtree.h"

#include "kernel/base/rounding.h"

#define LEAF_SIZE 8
#define DEEPEST_SPATIAL_SPLIT 96

typedef ARRAY_OF(BoxNode) BoxNodeArray;

typedef struct TreeBuilder {
    Arena *arena;
    const Box3 *boxes;
    int32_t *items;
    Vec3 *centres; /* moved about with the items, to keep the passes sequential */
    BoxNodeArray nodes;
} TreeBuilder;

/* Reorders a range of items, and returns how many go to the first child. */
static int32_t split_items(const TreeBuilder *builder, int32_t first, int32_t count)
{
    Vec3 *const centres = builder->centres + first;
    int32_t *const items = builder->items + first;
    Box3 spread = box3_empty();
    int32_t low = 0;

    for (int32_t i = 0; i < count; i++)
        spread = box3_with(spread, centres[i]);

    const int axis = vec3_main_axis(box3_size(spread));
    const double middle = vec3_axis(box3_centre(spread), axis);

    for (int32_t i = 0; i < count; i++) {
        const Vec3 centre = centres[i];
        const int32_t item = items[i];

        centres[i] = centres[low];
        items[i] = items[low];
        centres[low] = centre;
        items[low] = item;
        low += vec3_axis(centre, axis) < middle;
    }
    return low == 0 || low == count ? count / 2 : low;
}

static Box3 build_node(TreeBuilder *builder, int32_t node, int32_t first, int32_t count, int depth)
{
    BoxNode built = {box3_empty(), first, count, 0};

    if (count <= LEAF_SIZE) {
        for (int32_t i = first; i < first + count; i++)
            built.box = box3_union(built.box, builder->boxes[builder->items[i]]);
    } else {
        const int32_t low =
            depth < DEEPEST_SPATIAL_SPLIT ? split_items(builder, first, count) : count / 2;

        arena_poll(builder->arena);
        ARRAY_RESERVE(builder->arena, builder->nodes, 2);
        built.children = builder->nodes.count;
        builder->nodes.count += 2;
        built.box = build_node(builder, built.children, first, low, depth + 1);
        built.box = box3_union(built.box, build_node(builder, built.children + 1, first + low,
                                                     count - low, depth + 1));
    }
    builder->nodes.items[node] = built;
    return built.box;
}

BoxTree boxtree_build(Arena *arena, const Box3 *boxes, int32_t count)
{
    ARENA_SCRATCH(scratch, arena);
    TreeBuilder builder = {.arena = arena,
                           .boxes = boxes,
                           .items = ARENA_ARRAY(arena, int32_t, count),
                           .centres = ARENA_ARRAY(&scratch, Vec3, count)};

    for (int32_t i = 0; i < count; i++) {
        builder.items[i] = i;
        builder.centres[i] = box3_centre(boxes[i]);
    }
    builder.nodes.capacity = count <= LEAF_SIZE ? 1 : count / 2 + 1;
    builder.nodes.items = ARENA_ARRAY(arena, BoxNode, builder.nodes.capacity);
    builder.nodes.count = 1;
    build_node(&builder, 0, 0, count, 0);
    arena_free(&scratch);
    return (BoxTree){arena, boxes, builder.items, builder.nodes.items, builder.nodes.count};
}

/* The shape that is searched for lies between two planes at right angles to the axis. */
typedef struct BoxSlab {
    Vec3 axis;
    double low, high; /* from the search's origin */
} BoxSlab;

typedef struct BoxSearch {
    const BoxTree *tree;
    Box3 box;
    BoxVisitor visit;
    void *context;
    Vec3 origin;
    int slab_count;
    BoxSlab slabs[4];
} BoxSearch;

/*
 * A slab along any axis is correct, so the rounding of the axis does no harm. The slab is widened
 * to allow for the rounding of the dot products.
 */
static void add_slab(BoxSearch *search, Vec3 axis, const Vec3 *corners, int count)
{
    const Box3 all = box3_union(search->box, search->tree->nodes[0].box);
    const double error =
        ROUNDING_OF_PROJECTION * (fabs(axis.x) + fabs(axis.y) + fabs(axis.z)) * box3_magnitude(all);
    BoxSlab slab = {axis, -error, error};

    for (int i = 1; i < count; i++) {
        const double height = vec3_dot(axis, vec3_sub(corners[i], search->origin));

        slab.low = lesser(slab.low, height - error);
        slab.high = greater(slab.high, height + error);
    }
    search->slabs[search->slab_count++] = slab;
}

static bool search_meets(const BoxSearch *search, Box3 box)
{
    if (!box3_meets(search->box, box))
        return false;
    for (int i = 0; i < search->slab_count; i++) {
        const Vec3 axis = search->slabs[i].axis;
        const double middle = vec3_dot(axis, vec3_sub(box3_centre(box), search->origin));
        const double reach =
            vec3_dot((Vec3){fabs(axis.x), fabs(axis.y), fabs(axis.z)}, box3_size(box)) / 2;

        if (middle - reach > search->slabs[i].high || middle + reach < search->slabs[i].low)
            return false;
    }
    return true;
}

static bool search_node(const BoxSearch *search, const BoxNode *node)
{
    const BoxTree *const tree = search->tree;

    if (!search_meets(search, node->box))
        return true;
    if (node->children)
        return search_node(search, &tree->nodes[node->children]) &&
               search_node(search, &tree->nodes[node->children + 1]);
    arena_poll(tree->arena);
    for (int32_t i = node->first; i < node->first + node->count; i++)
        if (search_meets(search, tree->boxes[tree->items[i]]) &&
            !search->visit(search->context, tree->items[i]))
            return false;
    return true;
}

bool boxtree_search(const BoxTree *tree, Box3 box, BoxVisitor visit, void *context)
{
    const BoxSearch search = {.tree = tree, .box = box, .visit = visit, .context = context};

    return search_node(&search, tree->nodes);
}

bool boxtree_search_segment(const BoxTree *tree, Vec3 from, Vec3 to, BoxVisitor visit,
                            void *context)
{
    const Vec3 ends[2] = {from, to};
    BoxSearch search = {.tree = tree,
                        .box = box3_with((Box3){from, from}, to),
                        .visit = visit,
                        .context = context,
                        .origin = from};

    for (int i = 0; i < 3; i++)
        add_slab(&search, vec3_cross(vec3_sub(to, from), (Vec3){i == 0, i == 1, i == 2}), ends, 2);
    return search_node(&search, tree->nodes);
}

bool boxtree_search_triangle(const BoxTree *tree, const Vec3 corners[3], BoxVisitor visit,
                             void *context)
{
    const Vec3 normal = triangle_normal(corners[0], corners[1], corners[2]);
    const int axis = vec3_main_axis(normal);
    BoxSearch search = {.tree = tree,
                        .box = box3_of_triangle(corners[0], corners[1], corners[2]),
                        .visit = visit,
                        .context = context,
                        .origin = corners[0]};

    for (int i = 0; i < 3; i++)
        add_slab(&search,
                 vec3_cross(vec3_sub(corners[(i + 1) % 3], corners[i]),
                            (Vec3){axis == 0, axis == 1, axis == 2}),
                 corners, 3);
    add_slab(&search, normal, corners, 3);
    return search_node(&search, tree->nodes);
}

bool boxtree_search_frustum(const BoxTree *tree, const Vec3 corners[3], double far,
                            BoxVisitor visit, void *context)
{
    const Vec3 hull[6] = {corners[0],
                          corners[1],
                          corners[2],
                          vec3_scale(corners[0], far),
                          vec3_scale(corners[1], far),
                          vec3_scale(corners[2], far)};
    BoxSearch search = {.tree = tree,
                        .box = box3_union(box3_of_triangle(hull[0], hull[1], hull[2]),
                                          box3_of_triangle(hull[3], hull[4], hull[5])),
                        .visit = visit,
                        .context = context,
                        .origin = corners[0]};

    for (int i = 0; i < 3; i++)
        add_slab(&search, vec3_cross(corners[i], corners[(i + 1) % 3]), hull, 6);
    return search_node(&search, tree->nodes);
}

typedef struct Join {
    const BoxTree *tree;
    BoxPairVisitor visit;
    void *context;
} Join;

/* With `once`, the two leaves are the same, and each pair is visited in one order only. */
static bool join_leaves(const Join *join, const BoxNode *a, const BoxNode *b, bool once)
{
    arena_poll(join->tree->arena);
    for (int32_t i = a->first; i < a->first + a->count; i++) {
        const int32_t item = join->tree->items[i];
        const Box3 box = join->tree->boxes[item];

        if (!box3_meets(box, b->box))
            continue;
        for (int32_t j = once ? i + 1 : b->first; j < b->first + b->count; j++)
            if (box3_meets(box, join->tree->boxes[join->tree->items[j]]) &&
                !join->visit(join->context, item, join->tree->items[j]))
                return false;
    }
    return true;
}

static bool join_nodes(const Join *join, const BoxNode *a, const BoxNode *b)
{
    if (!box3_meets(a->box, b->box))
        return true;
    if (a->children && (!b->children || a->count >= b->count))
        return join_nodes(join, &join->tree->nodes[a->children], b) &&
               join_nodes(join, &join->tree->nodes[a->children + 1], b);
    if (b->children)
        return join_nodes(join, a, &join->tree->nodes[b->children]) &&
               join_nodes(join, a, &join->tree->nodes[b->children + 1]);
    return join_leaves(join, a, b, false);
}

static bool join_within(const Join *join, const BoxNode *node)
{
    const BoxNode *const children = &join->tree->nodes[node->children];

    if (!node->children)
        return join_leaves(join, node, node, true);
    return join_within(join, children) && join_within(join, children + 1) &&
           join_nodes(join, children, children + 1);
}

bool boxtree_self_join(const BoxTree *tree, BoxPairVisitor visit, void *context)
{
    const Join join = {tree, visit, context};

    return join_within(&join, tree->nodes);
}
