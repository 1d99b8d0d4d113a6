/* Cutting a cell into convex pieces that no boundary crosses. */
#ifndef CADVAL_PAIR_BSP_H
#define CADVAL_PAIR_BSP_H

#include "kernel/pair/part_union.h"
#include "kernel/pair/sliver_zone.h"

typedef enum Want {
    WANT_INSIDE,
    WANT_OUTSIDE,
    WANT_EITHER
} Want;

/* What is asked of a point, with respect to one union of parts. */
typedef struct Condition {
    PartUnion *part_union; /* null asks nothing */
    Want want;
    double depth; /* how far from the boundary; a partition takes no notice of it */
} Condition;

typedef struct Region {
    Condition conditions[2];
    int32_t except; /* a part of the unions of parts to leave out, or NONE */
    Vec3 origin;    /* of the cells' coordinates */
    double resolution;
    bool general_path_only; /* tests set it, so that no sliver zone is set aside */
} Region;

/* The region of these conditions, with its origin at the centre of a finite window. */
Region region_in(Box3 window, Condition first, Condition second, double resolution);

/* The window as a cell of that region. */
Cell region_window(const Region *region, Box3 window, CellCorner corners[CELL_BOX_CORNERS]);

/* The corners of a cell of that region, in the parcels' coordinates. */
Vec3 *region_corners(Arena *arena, const Region *region, Cell cell);

/* A visitor returns false to stop the partition, which then returns false too. */
typedef bool (*CellVisitor)(void *context, Cell cell);

/* Whether a point, relative to the origin, is on the wanted side of one of the two unions of parts.
 */
bool region_allows(const Region *region, int which, Vec3 point);

/* Visits the pieces of `whole` that are on the wanted side of both unions of parts. */
bool bsp_visit(const Arena *arena, const Region *region, Cell whole, CellVisitor visit,
               void *context);

typedef bool (*ZoneVisitor)(void *context, Cell cell, const SliverZone *zone);

typedef struct BspVisit {
    CellVisitor visit;
    void *context;

    /*
     * If this is set, the part of a cell that lies in a sliver zone is given to it uncut, whichever
     * side it is on. A zone is less than twice `depth` thick.
     */
    ZoneVisitor visit_zone;
    double depth;

    /* If this is set, the whole cell is behind it, which spares the facets that are in front. */
    const HalfSpace *behind;
} BspVisit;

bool bsp_visit_with(const Arena *arena, const Region *region, Cell whole, BspVisit visit);

#endif
