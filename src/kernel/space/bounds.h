/*
 * Where the deep inside of a parcel can be: the key of the index behind the exclusion constraint.
 *
 * Two parcels clash only at a point that is deeper than the tolerance in both, so bounds may be
 * shrunk by the tolerance, and neighbours that share a floor or a wall then miss each other. A box
 * does that for floors. Walls are seldom parallel to the axes, so there is also a rectangle in
 * plan, turned to follow the parcel's longest edge.
 *
 * Users' indexes hold this struct byte for byte. Its layout and meaning can never change: other
 * bounds would need an operator class of their own.
 */
#ifndef CADVAL_SPACE_BOUNDS_H
#define CADVAL_SPACE_BOUNDS_H

#include "kernel/space/claim.h"

typedef struct PlanRectangle {
    float x, y;         /* its centre, from the centre of the box */
    float cosine, sine; /* the direction of its length */
    float half_length, half_width;
} PlanRectangle;

typedef struct Bounds {
    Box3 box; /* box3_empty() where nothing is deep enough; infinite in z where there is no limit */
    PlanRectangle plan; /* all zero where the box is all that is known */
    int32_t least_srid, greatest_srid;
} Bounds;

_Static_assert(sizeof(Bounds) == 80, "the size of an index key is fixed");

/* Raises FAILURE_ARGUMENT for a geometry that is no parcel. It does not look for holes. */
Bounds bounds_of_claim(Claim *claim);

Bounds bounds_union(const Bounds *a, const Bounds *b);

/* Whether both have a rectangle in plan, and the two do not meet. */
bool bounds_are_apart_in_plan(const Bounds *a, const Bounds *b);

/*
 * False only if nothing within `a` clashes with anything within `b`. Coordinates in different
 * reference systems prove nothing, so mixed SRIDs give true. Most keys of a search fail in x alone.
 */
static inline bool bounds_may_clash(const Bounds *a, const Bounds *b)
{
    return a->least_srid != b->greatest_srid || a->greatest_srid != b->least_srid ||
           (a->box.min.x <= b->box.max.x && b->box.min.x <= a->box.max.x &&
            box3_meets(a->box, b->box) && !bounds_are_apart_in_plan(a, b));
}

/* What it costs later searches if `bounds` must take in `added` too. Finite, and not negative. */
float bounds_growth(const Bounds *bounds, const Bounds *added);

/* A key that sorts bounds by SRID and then along a curve that keeps neighbours together. */
uint64_t bounds_sort_key(const Bounds *bounds);

/* Divides two or more bounds into two compact groups: `order` lists the first, of the returned
 * size, and then the second. */
int32_t bounds_split(Arena *arena, const Bounds *const *bounds, int32_t count, int32_t *order);

#endif
