/*
 * Two neighbours may cut one sloping slab into different long triangles. Once the corners are
 * rounded, nearly every triangle of one crosses many of the other, and the slivers between them
 * number the square of the triangles. They all lie in one thin box, which we call a sliver zone,
 * and which a partition can set aside whole.
 */
#ifndef CADVAL_PAIR_SLIVER_ZONE_H
#define CADVAL_PAIR_SLIVER_ZONE_H

#include "kernel/pair/facet.h"

#define SLIVER_ZONE_PLANES 6

/* Its coordinates are those of the cells. */
typedef struct SliverZone {
    Vec3 axes[3]; /* the first is square to the slab */
    double low[3], high[3];
    int32_t facet_count; /* of the facets that lie wholly inside it */
    bool is_one_plane;   /* those facets differ from one plane by no more than the resolution */
} SliverZone;

typedef struct FacetLists {
    const Facet *const *items[2];
    int32_t counts[2];
} FacetLists;

/*
 * Looks for a zone that is less than twice `depth` thick, and in which each facet crosses dozens of
 * others. It tries a sample of the facets, the same each time, so it may miss one.
 */
bool sliver_zone_find(const Arena *arena, FacetLists lists, Vec3 origin, double resolution,
                      double depth, SliverZone *zone);

/* The zone is behind each of its planes. The first two are its large faces. */
static inline HalfSpace sliver_zone_plane(const SliverZone *zone, int index)
{
    const int axis = index / 2;

    return index % 2 ? half_space_flip((HalfSpace){zone->axes[axis], zone->low[axis]})
                     : (HalfSpace){zone->axes[axis], zone->high[axis]};
}

static inline double sliver_zone_thickness(const SliverZone *zone)
{
    return zone->high[0] - zone->low[0];
}

/* The bounds of a cell on the zone's axes. */
Box3 sliver_zone_bounds(const SliverZone *zone, Cell cell);

/* A layer on one of the zone's large faces, 0 or 1, that spans a cell of the zone. */
Cell sliver_zone_layer(const SliverZone *zone, Cell cell, int face, double thickness,
                       CellCorner corners[CELL_BOX_CORNERS]);

#endif
