/*
 * Exact signs of the geometric determinants. Each is evaluated in floating point with a bound on
 * its error, and again in exact arithmetic only when the bound does not settle the sign. They work
 * on differences, so map coordinates need no local origin.
 *
 * They are exact for coordinates up to COORDINATE_LIMIT, unless a product underflows, which takes
 * differences below 1e-60. A coordinate nearer to zero than COORDINATE_LEAST is therefore read as
 * zero: a walk through a triangulation need not end once the signs contradict each other.
 */
#ifndef CADVAL_BASE_PREDICATES_H
#define CADVAL_BASE_PREDICATES_H

#include "kernel/base/vector.h"

#define COORDINATE_LIMIT 1e50
#define COORDINATE_LEAST 1e-43

/* Whether a coordinate is NaN or past the limit. */
static inline bool point_is_not_finite(Vec3 point)
{
    return !((fabs(point.x) <= COORDINATE_LIMIT) & (fabs(point.y) <= COORDINATE_LIMIT) &
             (fabs(point.z) <= COORDINATE_LIMIT));
}

int orient2d_exact(Vec2 a, Vec2 b, Vec2 c);
int orient3d_exact(Vec3 a, Vec3 b, Vec3 c, Vec3 d);
int incircle_exact(Vec2 a, Vec2 b, Vec2 c, Vec2 d);

/* 1 when a, b, c run anticlockwise, -1 when clockwise, 0 when they are on a line. */
static inline int orient2d(Vec2 a, Vec2 b, Vec2 c)
{
    const double left = (b.x - a.x) * (c.y - a.y), right = (b.y - a.y) * (c.x - a.x);
    const double bound = 0x1p-51 * (fabs(left) + fabs(right)), value = left - right;

    if (fabs(value) > bound || bound == 0)
        return (value > 0) - (value < 0);
    return orient2d_exact(a, b, c);
}

/* The plane through three points, ready to test many others against. */
typedef struct PlaneFilter {
    Vec3 origin, normal, error;
} PlaneFilter;

static inline PlaneFilter plane_filter(Vec3 a, Vec3 b, Vec3 c)
{
    const Vec3 u = vec3_sub(b, a), v = vec3_sub(c, a);
    const Vec3 sizes = {fabs(u.y * v.z) + fabs(u.z * v.y), fabs(u.z * v.x) + fabs(u.x * v.z),
                        fabs(u.x * v.y) + fabs(u.y * v.x)};

    return (PlaneFilter){a, vec3_cross(u, v), vec3_scale(sizes, 0x1p-50)};
}

static inline double plane_filter_error(const PlaneFilter *plane, Vec3 point)
{
    const Vec3 w = vec3_sub(point, plane->origin);

    return vec3_dot(plane->error, (Vec3){fabs(w.x), fabs(w.y), fabs(w.z)});
}

/* As orient3d, but 0 wherever floating point cannot tell. */
static inline int plane_filter_side(const PlaneFilter *plane, Vec3 point)
{
    const double value = vec3_dot(plane->normal, vec3_sub(point, plane->origin));
    const double bound = plane_filter_error(plane, point);

    return (value > bound) - (value < -bound);
}

/* 1 when d is on the side from which a, b, c run anticlockwise, -1 on the other, 0 in the plane. */
static inline int orient3d(Vec3 a, Vec3 b, Vec3 c, Vec3 d)
{
    const PlaneFilter plane = plane_filter(a, b, c);
    const int side = plane_filter_side(&plane, d);

    return side != 0 || plane_filter_error(&plane, d) == 0 ? side : orient3d_exact(a, b, c, d);
}

static inline bool collinear3d(Vec3 a, Vec3 b, Vec3 c)
{
    for (int axis = 2; axis >= 0; axis--)
        if (orient2d(vec3_drop_axis(a, axis), vec3_drop_axis(b, axis), vec3_drop_axis(c, axis)) !=
            0)
            return false;
    return true;
}

/* The in-circle determinant about d, or 0 where its error could outweigh it. */
static inline int incircle_about_last(Vec2 a, Vec2 b, Vec2 c, Vec2 d)
{
    const double ax = a.x - d.x, ay = a.y - d.y, bx = b.x - d.x, by = b.y - d.y;
    const double cx = c.x - d.x, cy = c.y - d.y;
    const double a_lift = ax * ax + ay * ay, b_lift = bx * bx + by * by, c_lift = cx * cx + cy * cy;
    const double value =
        a_lift * (bx * cy - cx * by) + b_lift * (cx * ay - ax * cy) + c_lift * (ax * by - bx * ay);
    const double bound = 0x1p-49 * (a_lift * (fabs(bx * cy) + fabs(cx * by)) +
                                    b_lift * (fabs(cx * ay) + fabs(ax * cy)) +
                                    c_lift * (fabs(ax * by) + fabs(bx * ay)));

    return (value > bound) - (value < -bound);
}

/*
 * As incircle, but 0 wherever floating point cannot tell. About a point that is far from the other
 * three the error swamps everything, so it is tried about two.
 */
static inline int incircle_if_certain(Vec2 a, Vec2 b, Vec2 c, Vec2 d)
{
    const int sign = incircle_about_last(d, c, b, a);

    return sign != 0 ? sign : incircle_about_last(c, d, a, b);
}

/* 1 when d is inside the circle through the anticlockwise a, b, c, -1 outside it, 0 on it. */
static inline int incircle(Vec2 a, Vec2 b, Vec2 c, Vec2 d)
{
    const int sign = incircle_if_certain(a, b, c, d);

    return sign != 0 ? sign : incircle_exact(a, b, c, d);
}

#endif
