/* Most neighbours meet at one party wall, and the plane of that wall parts them. */
#include "kernel/pair/separation.h"

#include "kernel/base/rounding.h"

/* The limit applies to rings times points, since the test compares each pair. */
#define MOST_TRIALS 40000

/* Whether no point is further than `limit` along the normal. If so, it says how far they go. */
static bool stays_behind(const Geometry *geometry, Vec3 origin, Vec3 normal, double limit,
                         double *furthest)
{
    double high = -INFINITY;

    for (int32_t i = 0; i < geometry->points.count; i++) {
        high = greater(high, vec3_dot(normal, vec3_sub(geometry->points.items[i], origin)));
        if (high > limit)
            return false;
    }
    *furthest = high;
    return true;
}

static bool has_parting_ring(const Geometry *own, const Geometry *other, double overlap)
{
    for (int32_t p = 0; p < own->paths.count; p++) {
        if (own->paths.items[p].count < 4)
            continue;

        const Vec3 *const ring = geometry_path_points(own, p);
        Vec3 normal = triangle_normal(ring[0], ring[1], ring[2]);
        const double limit = overlap * vec3_length(normal);
        double reach, own_reach;

        if (fabs(normal.x) + fabs(normal.y) < LEAST_LENGTH)
            continue; /* the boxes have tried a level plane, and a tiny normal would underflow */
        if (vec3_dot(normal, vec3_sub(other->points.items[0], ring[0])) > limit ||
            vec3_dot(normal, vec3_sub(other->points.items[2], ring[0])) > limit)
            normal = vec3_scale(normal, -1);
        if (stays_behind(other, ring[0], normal, limit, &reach) &&
            stays_behind(own, ring[0], vec3_scale(normal, -1), limit - reach, &own_reach))
            return true;
    }
    return false;
}

bool separation_exists(const Geometry *a, const Geometry *b, double overlap)
{
    const int64_t points = (int64_t)a->points.count + b->points.count;

    return a->has_z && b->has_z && a->points.count > 2 && b->points.count > 2 &&
           points * (a->paths.count + b->paths.count) <= MOST_TRIALS &&
           (has_parting_ring(a, b, overlap) || has_parting_ring(b, a, overlap));
}
