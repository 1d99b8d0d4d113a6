/* A static tree of boxes. For work in 2D, give every box the same z. */
#ifndef CADVAL_BASE_BOXTREE_H
#define CADVAL_BASE_BOXTREE_H

#include "kernel/base/arena.h"
#include "kernel/base/vector.h"

typedef struct BoxNode {
    Box3 box;
    int32_t first, count; /* the items below it, as a range of BoxTree.items */
    int32_t children;     /* the first of two adjacent nodes, or 0 in a leaf */
} BoxNode;

typedef struct BoxTree {
    const Arena *arena; /* polled during searches */
    const Box3 *boxes;  /* the caller's, by item */
    int32_t *items;
    BoxNode *nodes; /* the root is the first; a child comes after its parent */
    int32_t node_count;
} BoxTree;

/* A visitor returns false to stop the search, which then returns false too. */
typedef bool (*BoxVisitor)(void *context, int32_t item);
typedef bool (*BoxPairVisitor)(void *context, int32_t a, int32_t b);

/* The boxes must be finite, and must outlive the tree. */
BoxTree boxtree_build(Arena *arena, const Box3 *boxes, int32_t count);

/* Visits each item whose box meets `box`. */
bool boxtree_search(const BoxTree *tree, Box3 box, BoxVisitor visit, void *context);

/* Visits each item whose box the segment meets, and perhaps some that it nearly meets. */
bool boxtree_search_segment(const BoxTree *tree, Vec3 from, Vec3 to, BoxVisitor visit,
                            void *context);

/* The same for a triangle. */
bool boxtree_search_triangle(const BoxTree *tree, const Vec3 corners[3], BoxVisitor visit,
                             void *context);

/* The same for the space that a triangle sweeps as it is scaled about the origin, from 1 to `far`.
 */
bool boxtree_search_frustum(const BoxTree *tree, const Vec3 corners[3], double far,
                            BoxVisitor visit, void *context);

/* Visits each pair of different items whose boxes meet, once, in either order. */
bool boxtree_self_join(const BoxTree *tree, BoxPairVisitor visit, void *context);

#endif
