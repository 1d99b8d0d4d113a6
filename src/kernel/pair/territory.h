/* The space that some parcels hold: the union of their parts, each bounded by facets. */
#ifndef CADVAL_TERRITORY_H
#define CADVAL_TERRITORY_H

#include "kernel/mesh/solid.h"
#include "kernel/pair/facet_tree.h"

/* One part: a closed surface, or the walls of a column. */
typedef struct Enclosure {
    FacetTree *facets;
    bool is_column;
    double volume; /* zero or infinite for a column */
} Enclosure;

typedef struct Territory {
    Arena *arena;
    const Enclosure *parts; /* none is without facets */
    int32_t part_count;
    BoxTree tree;      /* of the parts */
    double tolerance;  /* parts closer than this are joined */
    FacetTree **skins; /* by part, each built on first use by skin_of_part */
    Box3 solids;       /* of the parts that are not columns */
} Territory;

/* A ring of a 2D parcel, which may run either way, and need not repeat its first point. */
typedef struct PlanRing {
    const Vec3 *points;
    int32_t count;
} PlanRing;

Enclosure enclosure_of_solid(Arena *arena, const Mesh *mesh, const Solid *solid);

/* The column over a polygon, whose outer ring comes first. */
Enclosure enclosure_of_plan(Arena *arena, const PlanRing *rings, int32_t ring_count);

/* Keeps `parts`, and drops from it those with no facets. */
Territory *territory_create(Arena *arena, Enclosure *parts, int32_t count, double tolerance);

static inline Box3 enclosure_box(const Enclosure *part)
{
    return part->facets->boxes.nodes[0].box;
}

static inline Box3 territory_box(const Territory *territory)
{
    return territory->tree.nodes[0].box;
}

/* Exact, for a point that is not on the part's boundary. */
bool enclosure_holds(const Enclosure *part, Vec3 point);

/* This and the search leave out the part `except`, which may be NONE. */
bool territory_holds(const Territory *territory, int32_t except, Vec3 point);

/* As facet_tree_search. */
bool territory_search(const Territory *territory, int32_t except, const Vicinity *vicinity,
                      FacetVisitor visit, void *context);

#endif
