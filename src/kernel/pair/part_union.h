/* The space that some parcels hold: the union of their parts, each bounded by facets. */
#ifndef CADVAL_PAIR_PART_UNION_H
#define CADVAL_PAIR_PART_UNION_H

#include "kernel/mesh/solid.h"
#include "kernel/pair/facet_tree.h"

/* One part: a closed surface, or the walls of a column. */
typedef struct PreparedPart {
    FacetTree *facets;
    bool is_column;
    double volume; /* zero or infinite for a column */
} PreparedPart;

typedef struct PartUnion {
    Arena *arena;
    const PreparedPart *parts; /* none is without facets */
    int32_t part_count;
    FacetTree *forest;   /* of the parts */
    double tolerance;    /* parts closer than this are joined */
    FacetTree **exposed; /* by part, each built on first use by exposed_faces_of_part */
    Box3 solids;         /* of the parts that are not columns */
} PartUnion;

/* A ring of a 2D parcel, which may run either way, and need not repeat its first point. */
typedef struct FootprintRing {
    const Vec3 *points;
    int32_t count;
} FootprintRing;

PreparedPart part_of_solid(Arena *arena, const Mesh *mesh, const Solid *solid);

/* The column over a polygon, whose outer ring comes first. */
PreparedPart part_of_footprint(Arena *arena, const FootprintRing *rings, int32_t ring_count);

/* A column cut to a solid between two finite heights. `floor` triangulates the column's mesh. */
PreparedPart part_of_extrusion(Arena *arena, const PreparedPart *column, const Mesh *mesh,
                               const Faces *floor, double bottom, double top);

/* Keeps `parts`, and drops from it those with no facets. */
PartUnion *part_union_create(Arena *arena, PreparedPart *parts, int32_t count, double tolerance);

static inline Box3 part_box(const PreparedPart *part)
{
    return part->facets->boxes.nodes[0].box;
}

static inline Box3 part_union_box(const PartUnion *part_union)
{
    return part_union->forest->boxes.nodes[0].box;
}

/* Exact, for a point that is not on the part's boundary. */
bool part_holds(const PreparedPart *part, Vec3 point);

/* This and the search leave out the part `except`, which may be NONE. */
bool part_union_holds(const PartUnion *part_union, int32_t except, Vec3 point);

/* As facet_tree_search. */
bool part_union_search(const PartUnion *part_union, int32_t except, const Vicinity *vicinity,
                       FacetVisitor visit, void *context);

#endif
