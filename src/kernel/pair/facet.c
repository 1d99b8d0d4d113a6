#include "kernel/pair/facet.h"

#include "kernel/base/rounding.h"

/* A corner sharper than this cosine of a turn is bevelled, which keeps a slab within SLAB_REACH. */
#define SHARP_TURN (-0.1)

double resolution_within(Box3 box)
{
    if (box.max.z >= WALL_HEIGHT || box.min.z <= -WALL_HEIGHT)
        box.min.z = box.max.z = 0;

    const Vec3 size = box3_size(box);

    return ROUNDING_OF_POINT * box3_magnitude(box) +
           ROUNDING_OF_CLIPPING * (size.x + size.y + size.z);
}

static Vec3 edge_of(const Facet *facet, int32_t edge)
{
    return vec3_sub(facet->corners[edge + 1 == facet->count ? 0 : edge + 1], facet->corners[edge]);
}

Vec3 facet_longest_edge(const Facet *facet)
{
    Vec3 longest = {0, 0, 0};

    for (int32_t i = 0; i < facet->count; i++) {
        const Vec3 edge = edge_of(facet, i);

        if (vec3_dot(edge, edge) > vec3_dot(longest, longest))
            longest = edge;
    }
    return longest;
}

Facet facet_create(const Vec3 *corners, int32_t count)
{
    Facet facet = {{corners[0], corners[1], corners[2], corners[count - 1]}, .count = count};

    /* Rounding can tilt a needle's normal any way. Only a tilt about its length is harmless. */
    const Vec3 along = vec3_unit(facet_longest_edge(&facet));
    const Vec3 normal =
        vec3_cross(vec3_sub(corners[2], corners[0]), vec3_sub(facet.corners[3], corners[1]));

    facet.normal = vec3_unit(vec3_cross(along, vec3_cross(normal, along)));
    if (vec3_dot(facet.normal, facet.normal) < 0.5)
        facet.normal =
            vec3_unit(vec3_cross(along, fabs(along.z) < 0.7 ? (Vec3){0, 0, 1} : (Vec3){1, 0, 0}));
    return facet;
}

Facet facet_of_wall(Vec3 from, Vec3 to, double bottom, double top)
{
    return (Facet){
        {{from.x, from.y, bottom}, {to.x, to.y, bottom}, {to.x, to.y, top}, {from.x, from.y, top}},
        vec3_unit((Vec3){to.y - from.y, from.x - to.x, 0}),
        4};
}

/* The plane that touches the facet from this direction. */
static HalfSpace support(const Facet *facet, Vec3 direction, Vec3 origin)
{
    HalfSpace plane = {vec3_unit(direction), -INFINITY};

    for (int32_t i = 0; i < 4; i++)
        plane.offset =
            greater(plane.offset, vec3_dot(plane.normal, vec3_sub(facet->corners[i], origin)));
    return plane;
}

HalfSpace facet_edge_plane(const Facet *facet, int32_t edge, Vec3 origin)
{
    return support(facet, vec3_cross(edge_of(facet, edge), facet->normal), origin);
}

Slab facet_slab(const Facet *facet, double depth, Vec3 origin)
{
    Slab slab = {{support(facet, facet->normal, origin),
                  support(facet, vec3_scale(facet->normal, -1), origin)},
                 2};
    Vec3 arriving = vec3_unit(edge_of(facet, facet->count - 1));

    for (int32_t i = 0; i < facet->count; i++) {
        const Vec3 leaving = vec3_unit(edge_of(facet, i));

        slab.planes[slab.count++] = facet_edge_plane(facet, i, origin);
        if (vec3_dot(arriving, leaving) < SHARP_TURN)
            slab.planes[slab.count++] = support(facet, vec3_sub(arriving, leaving), origin);
        arriving = leaving;
    }
    for (int32_t i = 0; i < slab.count; i++)
        slab.planes[i].offset += depth;
    return slab;
}

bool slab_holds(const Slab *slab, Vec3 point)
{
    for (int32_t i = 0; i < slab->count; i++)
        if (half_space_height(slab->planes[i], point) > 0)
            return false;
    return true;
}

bool facet_slab_may_hold(const Facet *facet, double depth, Vec3 origin, Vec3 point)
{
    const double reach = 2 * depth;

    if (fabs(half_space_height(facet_plane(facet, origin), point)) > reach)
        return false;
    for (int32_t i = 0; i < facet->count; i++) {
        const Vec3 outward = vec3_cross(edge_of(facet, i), facet->normal);
        const double height =
            vec3_dot(outward, vec3_sub(point, vec3_sub(facet->corners[i], origin)));

        if (height > 0 && height * height > reach * reach * vec3_dot(outward, outward))
            return false;
    }
    return true;
}

/* The other edge starts at zero. An end of it is tried when the two change places. */
static bool edges_are_within(Vec3 from, Vec3 edge, Vec3 other, double reach)
{
    const Vec3 across = vec3_cross(edge, other);
    const double square = vec3_dot(across, across);
    const double share = square > 0 ? vec3_dot(vec3_cross(other, from), across) / square : 0;

    return segment_distance(from, (Vec3){0}, other) <= reach ||
           (share > 0 && share < 1 &&
            segment_distance(vec3_add(from, vec3_scale(edge, share)), (Vec3){0}, other) <= reach);
}

/* Whether the part of a segment that is over the facet comes within reach of its plane. */
static bool passes_over(const Facet *facet, Vec3 from, Vec3 to, double reach)
{
    const Slab slab = facet_slab(facet, 0, facet->corners[0]);
    double first = 0, last = 1;

    for (int32_t i = 0; i < slab.count && first <= last; i++) {
        const double margin = i < 2 ? reach : 0;
        const double start = half_space_height(slab.planes[i], from) - margin;
        const double end = half_space_height(slab.planes[i], to) - margin;

        if (start > 0 && end > 0)
            return false;
        if (start > 0)
            first = greater(first, start / (start - end));
        else if (end > 0)
            last = lesser(last, start / (start - end));
    }
    return first <= last;
}

static bool rim_is_within(const Facet *a, const Facet *b, double reach)
{
    for (int32_t i = 0; i < a->count; i++) {
        const Vec3 from = vec3_sub(a->corners[i], b->corners[0]), edge = edge_of(a, i);

        if (passes_over(b, from, vec3_add(from, edge), reach))
            return true;
        for (int32_t j = 0; j < b->count; j++)
            if (edges_are_within(vec3_sub(a->corners[i], b->corners[j]), edge, edge_of(b, j),
                                 reach))
                return true;
    }
    return false;
}

static bool is_clear_of_plane(const Facet *a, const Facet *b, double reach)
{
    const Vec3 origin = b->corners[0];

    return support(a, b->normal, origin).offset < -reach ||
           support(a, vec3_scale(b->normal, -1), origin).offset < -reach;
}

bool facets_are_within(const Facet *a, const Facet *b, double reach)
{
    return !is_clear_of_plane(a, b, reach) && !is_clear_of_plane(b, a, reach) &&
           (rim_is_within(a, b, reach) || rim_is_within(b, a, reach));
}
