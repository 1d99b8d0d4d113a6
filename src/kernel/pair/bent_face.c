/*
 * The nearest facet of each parcel bounds the overlap. If the two face each other, and each one's
 * corners lie on facets of the other parcel that face it, then no corner is out of place.
 */
#include "kernel/pair/bent_face.h"

#include "kernel/pair/depth.h"
#include "kernel/pair/prepared.h"

/* Two facets face each other if the cosine between their normals is below this. */
#define FACING (-0.7)

typedef struct NearestFacet {
    Vec3 point;
    const Facet *opposite; /* if this is set, only facets that face it count */
    const Facet *facet;
    double distance;
} NearestFacet;

static double facet_distance(const Facet *facet, Vec3 point)
{
    double nearest = INFINITY;
    bool is_over = true;

    for (int32_t i = 0; i < facet->count; i++) {
        nearest = lesser(nearest, segment_distance(point, facet->corners[i],
                                                   facet->corners[(i + 1) % facet->count]));
        is_over &= facet_edge_plane(facet, i, point).offset >= 0;
    }
    return is_over ? fabs(facet_plane(facet, point).offset) : nearest;
}

static bool compare_facet(void *context, const Facet *facet)
{
    NearestFacet *const nearest = context;

    if (nearest->opposite && vec3_dot(nearest->opposite->normal, facet->normal) > FACING)
        return true;

    const double distance = facet_distance(facet, nearest->point);

    if (distance <= nearest->distance) {
        nearest->distance = distance;
        nearest->facet = facet;
    }
    return true;
}

/* Null if there is none within reach. */
static const Facet *nearest_facet(const PartUnion *parts, Vec3 point, const Facet *opposite,
                                  double reach)
{
    NearestFacet nearest = {point, opposite, NULL, reach};
    const Vicinity near = vicinity_of(&point, 1, reach);

    part_union_search(parts, NONE, &near, compare_facet, &nearest);
    return nearest.facet;
}

/* The reach doubles, so that a large parcel is searched only as far as its nearest facet. */
static const Facet *bounding_facet(const PartUnion *parts, Vec3 point, double depth)
{
    const double furthest = 4 * (depth + vec3_length(box3_size(part_union_box(parts))));
    const Facet *facet = NULL;

    for (int doublings = 1; !facet && ldexp(depth, doublings) <= furthest; doublings++)
        facet = nearest_facet(parts, point, NULL, ldexp(depth, doublings));
    return facet;
}

static bool corners_lie_on(const Facet *facet, const PartUnion *other, double reach)
{
    for (int32_t i = 0; i < facet->count; i++)
        if (!nearest_facet(other, facet->corners[i], facet, reach))
            return false;
    return true;
}

bool pair_meets_at_bent_face(PreparedParcel *a, PreparedParcel *b, Vec3 witness)
{
    if (a->is_column || b->is_column)
        return false;

    const PartUnion *const first = prepared_parts(a, "a"), *const second = prepared_parts(b, "b");
    const double depth =
        depth_beyond(a->tolerance, 0, greater(prepared_resolution(a), prepared_resolution(b)));
    const Facet *const own = bounding_facet(first, witness, depth);
    const Facet *const other = bounding_facet(second, witness, depth);

    return own && other && vec3_dot(own->normal, other->normal) < FACING &&
           corners_lie_on(own, second, 2 * depth) && corners_lie_on(other, first, 2 * depth);
}
