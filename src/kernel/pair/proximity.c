#include "kernel/pair/proximity.h"

typedef struct Approach {
    const PartUnion *other;
    double reach;
    const Facet *facet;
} Approach;

/* A wall is nearest to a facet somewhere within that facet's height, and to a wall at any. */
static Facet level_with(const Facet *facet, const Facet *other)
{
    const Box3 box = facet_is_endless(other) ? (Box3){0} : facet_box(other);

    return facet_is_endless(facet)
               ? facet_of_wall(facet->corners[0], facet->corners[1], box.min.z - 1, box.max.z + 1)
               : *facet;
}

static bool is_clear_of_facet(void *context, const Facet *other)
{
    const Approach *const approach = context;
    const Facet a = level_with(approach->facet, other), b = level_with(other, approach->facet);

    return !facets_are_within(&a, &b, approach->reach);
}

static bool is_clear_of_part_union(void *context, const Facet *facet)
{
    Approach *const approach = context;
    const Vicinity near = vicinity_of(facet->corners, 4, approach->reach);

    approach->facet = facet;
    return part_union_search(approach->other, NONE, &near, is_clear_of_facet, approach);
}

static bool holds_a_part(const PartUnion *outer, const PartUnion *inner)
{
    for (int32_t p = 0; p < inner->part_count; p++) {
        const Facet *const facet = inner->parts[p].facets->facets;
        const Vec3 corner = facet->corners[0];

        arena_poll(inner->arena);
        if (part_union_holds(outer, NONE,
                             (Vec3){corner.x, corner.y, facet_is_endless(facet) ? 0 : corner.z}))
            return true;
    }
    return false;
}

bool parts_come_within(const PartUnion *a, const PartUnion *b, double reach)
{
    Approach approach = {b, reach, NULL};
    const Vicinity near = {.box = box3_grow(part_union_box(b), reach)};

    return !part_union_search(a, NONE, &near, is_clear_of_part_union, &approach) ||
           holds_a_part(a, b) || holds_a_part(b, a);
}
