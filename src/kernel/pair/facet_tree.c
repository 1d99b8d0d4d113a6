/*
 * A box tree, until that proves slow. Long thin facets at a slant, such as the triangles of a large
 * floor, have boxes that all overlap. So once searches have cost as much as it would, each node
 * also gets a box in the frame of its longest facet.
 */
#include "kernel/pair/facet_tree.h"

#define FEWEST_FOR_FRAMES 64

/* The frames are built once searches have visited each facet this many times on average. */
#define VISITS_BEFORE_FRAMES 16

struct Frame {
    Vec3 axes[3];
    double low[3], high[3];
};

FacetTree *facet_tree_build(Arena *arena, const Facet *facets, int32_t count)
{
    FacetTree *const tree = ARENA_ARRAY(arena, FacetTree, 1);
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, count);

    for (int32_t i = 0; i < count; i++)
        boxes[i] = facet_box(&facets[i]);
    *tree = (FacetTree){.arena = arena,
                        .facets = facets,
                        .count = count,
                        .facet_count = count,
                        .boxes = boxtree_build(arena, boxes, count)};
    return tree;
}

FacetTree *facet_forest_build(Arena *arena, FacetTree *const *trees, int32_t count)
{
    FacetTree *const forest = ARENA_ARRAY(arena, FacetTree, 1);
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, count);
    int64_t facet_count = 0;

    for (int32_t i = 0; i < count; i++) {
        boxes[i] = trees[i]->boxes.nodes[0].box;
        facet_count += trees[i]->count;
    }
    *forest = (FacetTree){.arena = arena,
                          .trees = trees,
                          .count = count,
                          .facet_count = facet_count,
                          .boxes = boxtree_build(arena, boxes, count)};
    return forest;
}

typedef struct FacetRun {
    const Facet *first, *end;
} FacetRun;

static FacetRun facets_of_item(const FacetTree *tree, int32_t item)
{
    const Facet *const first = tree->trees ? tree->trees[item]->facets : &tree->facets[item];

    return (FacetRun){first, first + (tree->trees ? tree->trees[item]->count : 1)};
}

static void frame_take_in(Frame *frame, const Facet *facet)
{
    for (int corner = 0; corner < 4; corner++) {
        for (int axis = 0; axis < 3; axis++) {
            const double at = vec3_dot(frame->axes[axis], facet->corners[corner]);

            frame->low[axis] = lesser(frame->low[axis], at);
            frame->high[axis] = greater(frame->high[axis], at);
        }
    }
}

/* An endless wall counts with its length in plan. */
static Frame frame_of_node(const FacetTree *tree, const BoxNode *node)
{
    const int32_t *const items = tree->boxes.items + node->first;
    Frame frame = {.low = {INFINITY, INFINITY, INFINITY},
                   .high = {-INFINITY, -INFINITY, -INFINITY}};
    double longest = -1;

    for (int32_t i = 0; i < node->count; i++) {
        const FacetRun run = facets_of_item(tree, items[i]);

        for (const Facet *facet = run.first; facet < run.end; facet++) {
            const Vec3 edge = facet_is_endless(facet)
                                  ? vec3_sub(facet->corners[1], facet->corners[0])
                                  : facet_longest_edge(facet);

            arena_poll(tree->arena);
            if (vec3_dot(edge, edge) > longest) {
                longest = vec3_dot(edge, edge);
                frame.axes[0] = edge;
                frame.axes[1] = facet->normal;
            }
        }
    }
    frame.axes[0] = vec3_unit(frame.axes[0]);
    frame.axes[2] = vec3_cross(frame.axes[0], frame.axes[1]);
    for (int32_t i = 0; i < node->count; i++) {
        const FacetRun run = facets_of_item(tree, items[i]);

        for (const Facet *facet = run.first; facet < run.end; facet++)
            frame_take_in(&frame, facet);
    }
    return frame;
}

static void add_frames(FacetTree *tree)
{
    Frame *const frames = ARENA_ARRAY(tree->arena, Frame, tree->boxes.node_count);

    for (int32_t n = 0; n < tree->boxes.node_count; n++)
        frames[n] = frame_of_node(tree, &tree->boxes.nodes[n]);
    tree->frames = frames;
}

typedef struct FacetSearch {
    FacetTree *tree;
    const Vicinity *vicinity;
    double margin; /* with room for rounding */
    FacetVisitor visit;
    BoxVisitor visit_tree; /* in a forest */
    void *context;
} FacetSearch;

/* It errs towards true. A segment must be within the three spans at once, and not just in turn. */
static bool meets_frame(const FacetSearch *search, const Frame *frame)
{
    const Vicinity *const vicinity = search->vicinity;
    double first = 0, last = 1;

    for (int axis = 0; axis < 3; axis++) {
        const double low = frame->low[axis] - search->margin;
        const double high = frame->high[axis] + search->margin;
        const double start = vec3_dot(frame->axes[axis], vicinity->points[0]);
        double least = start, most = start, end = start;

        for (int32_t i = 1; i < vicinity->count; i++) {
            end = vec3_dot(frame->axes[axis], vicinity->points[i]);
            least = lesser(least, end);
            most = greater(most, end);
        }
        if (most < low || least > high)
            return false;
        if (vicinity->count == 2 && start != end) {
            first = greater(first, ((start < end ? low : high) - start) / (end - start));
            last = lesser(last, ((start < end ? high : low) - start) / (end - start));
        }
    }
    return first <= last;
}

static bool visit_item(const FacetSearch *search, int32_t item)
{
    if (search->visit)
        return search->visit(search->context, &search->tree->facets[item]);
    return !search->visit_tree || search->visit_tree(search->context, item);
}

/* The box tree bounds the depth. */
static bool search_node(const FacetSearch *search, int32_t index)
{
    FacetTree *const tree = search->tree;
    const BoxNode *const node = &tree->boxes.nodes[index];

    if (!box3_meets(node->box, search->vicinity->box) ||
        (tree->frames && search->vicinity->count > 0 && !meets_frame(search, &tree->frames[index])))
        return true;
    if (node->children)
        return search_node(search, node->children) && search_node(search, node->children + 1);
    arena_poll(tree->arena);
    tree->visits += node->count;
    for (int32_t i = node->first; i < node->first + node->count; i++) {
        const int32_t item = tree->boxes.items[i];

        if (box3_meets(tree->boxes.boxes[item], search->vicinity->box) && !visit_item(search, item))
            return false;
    }
    return true;
}

static bool search_tree(FacetSearch search)
{
    FacetTree *const tree = search.tree;

    if (!tree->frames && tree->count >= FEWEST_FOR_FRAMES &&
        tree->visits > VISITS_BEFORE_FRAMES * tree->facet_count)
        add_frames(tree);
    if (tree->frames)
        search.margin +=
            8 * resolution_within(box3_union(tree->boxes.nodes[0].box, search.vicinity->box));
    return search_node(&search, 0);
}

bool facet_tree_search(FacetTree *tree, const Vicinity *vicinity, FacetVisitor visit, void *context)
{
    return search_tree((FacetSearch){tree, vicinity, vicinity->margin, visit, NULL, context});
}

bool facet_forest_search(FacetTree *forest, const Vicinity *vicinity, BoxVisitor visit,
                         void *context)
{
    return search_tree((FacetSearch){forest, vicinity, vicinity->margin, NULL, visit, context});
}
