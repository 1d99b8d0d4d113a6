/*
 * A pair of sampled facets that cross each other suggests a plane, which is then fitted to the
 * facets near it. That is the random sample consensus of Fischler and Bolles (1981).
 */
#include "kernel/pair/sliver_zone.h"

#include "kernel/base/hash.h"
#include "kernel/mesh/plane.h"

/* Below this many facets, or this many crossings for each, cutting them all is quick enough. */
#define FEWEST_FACETS 256
#define FEWEST_CROSSINGS 16

#define SAMPLE_SIZE 48
#define SAMPLE_PAIRS (SAMPLE_SIZE * (SAMPLE_SIZE - 1) / 2)

/* Fewer crossings in the sample than this could be chance. */
#define FEWEST_SAMPLED_CROSSINGS 4

/* Rounding tilts a needle a long way, so facets count as parallel up to this cosine. */
#define PARALLEL 0.9

/* A corner is sharp if the cosine of its angle is more than this. */
#define SHARP 0.9

#define MOST_FITTED_FACETS 512
#define FITTING_ROUNDS 3

/* A zone reaches this share of the depth from its middle, which leaves room for its layers. */
#define REACH 0.95

static const Facet *facet_at(FacetLists lists, int32_t index)
{
    return index < lists.counts[0] ? lists.items[0][index]
                                   : lists.items[1][index - lists.counts[0]];
}

/* The range of a facet's heights over a plane, as x and y. */
static Vec2 heights_of(const Facet *facet, HalfSpace plane, Vec3 origin)
{
    Vec2 range = {INFINITY, -INFINITY};

    for (int32_t i = 0; i < facet->count; i++) {
        const double height = half_space_height(plane, vec3_sub(facet->corners[i], origin));

        range = (Vec2){lesser(range.x, height), greater(range.y, height)};
    }
    return range;
}

static bool is_beside(const Facet *a, const Facet *b, double margin)
{
    for (int32_t edge = 0; edge < a->count; edge++)
        if (heights_of(b, facet_edge_plane(a, edge, a->corners[0]), a->corners[0]).x > -margin)
            return true;
    return false;
}

static bool lie_on_each_other(const Facet *a, const Facet *b, double depth)
{
    return a != b && fabs(vec3_dot(a->normal, b->normal)) > PARALLEL &&
           box3_meets(box3_grow(facet_box(a), depth), facet_box(b)) && !facet_is_endless(a) &&
           !facet_is_endless(b) && !is_beside(a, b, depth) && !is_beside(b, a, depth) &&
           facets_are_within(a, b, 2 * depth);
}

/* Finds two facets that lie on each other, if the sample shows that many do. */
static bool find_seed(FacetLists lists, int32_t count, double depth, const Facet *seed[2])
{
    const Facet *sample[SAMPLE_SIZE];
    int64_t crossings = 0;

    for (int i = 0; i < SAMPLE_SIZE; i++) {
        sample[i] = facet_at(
            lists, (int32_t)(hash_mix((uint64_t)count << 8 | (uint64_t)i) % (uint32_t)count));
        for (int j = 0; j < i; j++) {
            if (lie_on_each_other(sample[i], sample[j], depth)) {
                seed[0] = sample[i];
                seed[1] = sample[j];
                crossings++;
            }
        }
    }
    return crossings >= FEWEST_SAMPLED_CROSSINGS &&
           crossings * count >= 2 * FEWEST_CROSSINGS * SAMPLE_PAIRS;
}

static bool is_within(const Facet *facet, HalfSpace plane, Vec3 origin, double reach)
{
    const Vec2 range = heights_of(facet, plane, origin);

    return range.x >= -reach && range.y <= reach && !facet_is_endless(facet);
}

typedef struct PlanePoints {
    Vec3 points[4 * (MOST_FITTED_FACETS + 2)];
    int32_t listed[4 * (MOST_FITTED_FACETS + 2)], count;
} PlanePoints;

/* The hub of a fan is a sharp corner of each of its triangles, and would outweigh all the rest. */
static void add_corners(PlanePoints *fit, const Facet *facet, bool with_sharp)
{
    for (int32_t i = 0; i < facet->count; i++) {
        const Vec3 corner = facet->corners[i];
        const Vec3 next = vec3_unit(vec3_sub(facet->corners[(i + 1) % facet->count], corner));
        const Vec3 last = vec3_unit(vec3_sub(facet->corners[(i ? i : facet->count) - 1], corner));

        if (with_sharp || vec3_dot(next, last) < SHARP) {
            fit->listed[fit->count] = fit->count;
            fit->points[fit->count++] = corner;
        }
    }
}

static HalfSpace fitted_plane(const PlanePoints *fit, Vec3 origin)
{
    const Plane plane = plane_fit(fit->points, fit->listed, fit->count);

    return (HalfSpace){plane.normal, vec3_dot(plane.normal, vec3_add(vec3_sub(plane.origin, origin),
                                                                     plane.centre))};
}

/* Each round takes in the facets that lie within half the last round's distance of the plane. */
static HalfSpace fit_plane(const Arena *arena, FacetLists lists, const Facet *const seed[2],
                           Vec3 origin, double depth)
{
    ARENA_SCRATCH(scratch, arena);
    const int32_t count = lists.counts[0] + lists.counts[1], step = 1 + count / MOST_FITTED_FACETS;
    PlanePoints *const fit = ARENA_ARRAY(&scratch, PlanePoints, 1);

    fit->count = 0;
    add_corners(fit, seed[0], true);
    add_corners(fit, seed[1], true);

    const int32_t seed_count = fit->count;
    HalfSpace plane = fitted_plane(fit, origin);

    for (int round = FITTING_ROUNDS; round > 0; round--) {
        fit->count = seed_count;
        for (int32_t i = 0; i < count; i += step)
            if (is_within(facet_at(lists, i), plane, origin, ldexp(depth, round)))
                add_corners(fit, facet_at(lists, i), false);
        plane = fitted_plane(fit, origin);
    }
    arena_free(&scratch);
    return plane;
}

bool sliver_zone_find(const Arena *arena, FacetLists lists, Vec3 origin, double resolution,
                      double depth, SliverZone *zone)
{
    const int32_t count = lists.counts[0] + lists.counts[1];
    const double margin = 2 * resolution, reach = REACH * depth - 4 * margin;
    const Facet *seed[2];

    if (count < FEWEST_FACETS || reach <= 0 || !find_seed(lists, count, depth, seed))
        return false;

    const HalfSpace plane = fit_plane(arena, lists, seed, origin, depth);
    const Vec3 along = vec3_perpendicular(plane.normal);

    *zone = (SliverZone){.axes = {plane.normal, along, vec3_cross(plane.normal, along)},
                         .low = {INFINITY, INFINITY, INFINITY},
                         .high = {-INFINITY, -INFINITY, -INFINITY}};
    for (int32_t i = 0; i < count; i++) {
        const Facet *const facet = facet_at(lists, i);

        arena_poll(arena);
        if (!is_within(facet, plane, origin, reach))
            continue;
        zone->facet_count++;
        for (int axis = 0; axis < 3; axis++) {
            const Vec2 range = heights_of(facet, (HalfSpace){zone->axes[axis], 0}, origin);

            zone->low[axis] = lesser(zone->low[axis], range.x - margin);
            zone->high[axis] = greater(zone->high[axis], range.y + margin);
        }
    }
    zone->is_one_plane = sliver_zone_thickness(zone) <= 2 * margin + resolution;
    return zone->facet_count >= FEWEST_FACETS / 4;
}

Box3 sliver_zone_bounds(const SliverZone *zone, Cell cell)
{
    Box3 box = box3_empty();

    for (int32_t i = 0; i < cell.count; i++) {
        const Vec3 at = cell.corners[i].at;

        box = box3_with(box, (Vec3){vec3_dot(zone->axes[0], at), vec3_dot(zone->axes[1], at),
                                    vec3_dot(zone->axes[2], at)});
    }
    return box;
}

Cell sliver_zone_layer(const SliverZone *zone, Cell cell, int face, double thickness,
                       CellCorner corners[CELL_BOX_CORNERS])
{
    Box3 box = box3_grow(sliver_zone_bounds(zone, cell), thickness);

    box.min.x = face == 0 ? zone->high[0] : zone->low[0] - thickness;
    box.max.x = face == 0 ? zone->high[0] + thickness : zone->low[0];
    return cell_of_turned_box(corners, box, zone->axes);
}
