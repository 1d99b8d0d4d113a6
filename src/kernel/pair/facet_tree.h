/* Finding the facets near a point, a segment or a convex cell. */
#ifndef CADVAL_PAIR_FACET_TREE_H
#define CADVAL_PAIR_FACET_TREE_H

#include "kernel/base/boxtree.h"
#include "kernel/pair/facet.h"

typedef struct Frame Frame;

/* The items of a tree are facets. Those of a forest are whole trees. */
typedef struct FacetTree {
    Arena *arena;
    const Facet *facets;
    struct FacetTree *const *trees;
    int32_t count;
    int64_t facet_count;
    BoxTree boxes;
    const Frame *frames; /* by node, once they are worth having */
    int64_t visits;
} FacetTree;

/* What is within `margin` of the convex hull of some points, or with none, all of the box. */
typedef struct Vicinity {
    const Vec3 *points;
    int32_t count;
    double margin;
    Box3 box;
} Vicinity;

static inline Vicinity vicinity_of(const Vec3 *points, int32_t count, double margin)
{
    Box3 box = {points[0], points[0]};

    for (int32_t i = 1; i < count; i++)
        box = box3_with(box, points[i]);
    return (Vicinity){points, count, margin, box3_grow(box, margin)};
}

/* A visitor returns false to stop the search, which then returns false too. */
typedef bool (*FacetVisitor)(void *context, const Facet *facet);

FacetTree *facet_tree_build(Arena *arena, const Facet *facets, int32_t count);

/* Visits each facet in the vicinity, always in the same order, and some others. */
bool facet_tree_search(FacetTree *tree, const Vicinity *vicinity, FacetVisitor visit,
                       void *context);

/* Keeps `trees`, none of which may be empty. */
FacetTree *facet_forest_build(Arena *arena, FacetTree *const *trees, int32_t count);

/* Visits each tree whose convex hull is in the vicinity, and some others. */
bool facet_forest_search(FacetTree *forest, const Vicinity *vicinity, BoxVisitor visit,
                         void *context);

#endif
