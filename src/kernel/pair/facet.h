/* The pieces of a boundary: triangles, flat convex quadrilaterals, and the walls of 2D parcels. */
#ifndef CADVAL_PAIR_FACET_H
#define CADVAL_PAIR_FACET_H

#include "kernel/pair/cell.h"

/* Stands for infinity at the top and bottom of a wall, and can still be squared. */
#define WALL_HEIGHT 1e100

/*
 * The distance below which two surfaces in this box are taken to coincide: a few roundings of its
 * coordinates, and rather more of its size. An unbounded height does not count.
 */
double resolution_within(Box3 box);

typedef struct Facet {
    Vec3 corners[4]; /* a triangle repeats its last */
    Vec3 normal;     /* of unit length, outward */
    int32_t count;
} Facet;

/* A triangle with no area gets some normal that is square to it. */
Facet facet_create(const Vec3 *corners, int32_t count);

/* The inside is on the left of the way from `from` to `to`, which must differ in plan. */
Facet facet_of_wall(Vec3 from, Vec3 to, double bottom, double top);

Vec3 facet_longest_edge(const Facet *facet);

/* Whether it is a wall of a 2D parcel, with no bottom or no top. */
static inline bool facet_is_endless(const Facet *facet)
{
    return facet->corners[0].z == -WALL_HEIGHT || facet->corners[2].z == WALL_HEIGHT;
}

static inline Box3 facet_box(const Facet *facet)
{
    return box3_with(box3_of_triangle(facet->corners[0], facet->corners[1], facet->corners[2]),
                     facet->corners[3]);
}

static inline HalfSpace facet_plane(const Facet *facet, Vec3 origin)
{
    return (HalfSpace){facet->normal, vec3_dot(facet->normal, vec3_sub(facet->corners[0], origin))};
}

/* The plane through an edge that is square to the facet, and has the facet behind it. */
HalfSpace facet_edge_plane(const Facet *facet, int32_t edge, Vec3 origin);

/* A convex region, behind all of its planes, round a facet. */
typedef struct Slab {
    HalfSpace planes[10];
    int32_t count;
} Slab;

/* No point of a slab is further from its facet than this many times its depth. */
#define SLAB_REACH 1.8

/* It holds every point within `depth` of the facet, and is exact above and below it. */
Slab facet_slab(const Facet *facet, double depth, Vec3 origin);

bool slab_holds(const Slab *slab, Vec3 point);

/* A quick test, without the slab, that is never false where that would hold the point. */
bool facet_slab_may_hold(const Facet *facet, double depth, Vec3 origin, Vec3 point);

/* Whether the distance between them is at most `reach`. Walls must be cut to a finite height. */
bool facets_are_within(const Facet *a, const Facet *b, double reach);

#endif
