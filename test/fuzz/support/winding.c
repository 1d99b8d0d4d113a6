#include "fuzz/support/winding.h"

/* Van Oosterom and Strackee's formula, for a triangle seen from the origin. */
static double solid_angle(Vec3 a, Vec3 b, Vec3 c)
{
    const double la = vec3_length(a), lb = vec3_length(b), lc = vec3_length(c);

    return 2 * atan2(vec3_dot(a, vec3_cross(b, c)), la * lb * lc + vec3_dot(a, b) * lc +
                                                        vec3_dot(b, c) * la + vec3_dot(c, a) * lb);
}

/* It may say "near" of a triangle that is not, but never the reverse. */
static bool is_near_origin(Vec3 a, Vec3 b, Vec3 c)
{
    const Vec3 normal = triangle_normal(a, b, c);

    return box3_meets(box3_grow(box3_of_triangle(a, b, c), CLEAR_DISTANCE), (Box3){0}) &&
           fabs(vec3_dot(normal, a)) <= CLEAR_DISTANCE * vec3_length(normal);
}

Winding winding_at(const Geometry *geometry, Vec3 point)
{
    double angle = 0;
    bool is_clear = true;

    for (int32_t path = 0; path < geometry->paths.count; path++) {
        const Vec3 *const ring = geometry_path_points(geometry, path);

        for (int32_t i = 1; i + 2 < geometry->paths.items[path].count; i++) {
            const Vec3 a = vec3_sub(ring[0], point), b = vec3_sub(ring[i], point);
            const Vec3 c = vec3_sub(ring[i + 1], point);

            angle += solid_angle(a, b, c);
            is_clear = is_clear && !is_near_origin(a, b, c);
        }
    }
    return (Winding){(int)lround(angle / (4 * PI)), is_clear};
}

Vec3 sample_point(const Placement *placement, int index)
{
    Random random = {(uint64_t)index};
    const double size = index % 2 ? SHAPE_GRID - 1 : 3;
    const double x = random_between(&random, 0, size), y = random_between(&random, 0, size);

    return placement_apply(placement, (Vec3){x, y, random_between(&random, 0, size)});
}
