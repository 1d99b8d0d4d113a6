/* Points, vectors and boxes, passed by value. */
#ifndef CADVAL_BASE_VECTOR_H
#define CADVAL_BASE_VECTOR_H

#include <math.h>
#include <stdbool.h>

#define PI 3.14159265358979323846

typedef struct Vec2 {
    double x, y;
} Vec2;

typedef struct Vec3 {
    double x, y, z;
} Vec3;

typedef struct Box3 {
    Vec3 min, max;
} Box3;

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

static inline Vec3 vec3_add(Vec3 a, Vec3 b)
{
    return (Vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline Vec3 vec3_sub(Vec3 a, Vec3 b)
{
    return (Vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline Vec3 vec3_scale(Vec3 a, double factor)
{
    return (Vec3){a.x * factor, a.y * factor, a.z * factor};
}

static inline double vec3_dot(Vec3 a, Vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline Vec3 vec3_cross(Vec3 a, Vec3 b)
{
    return (Vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double vec3_length(Vec3 a)
{
    return sqrt(vec3_dot(a, a));
}

static inline double vec3_distance(Vec3 a, Vec3 b)
{
    return vec3_length(vec3_sub(a, b));
}

/* The zero vector stays zero. */
static inline Vec3 vec3_unit(Vec3 a)
{
    const double length = vec3_length(a);

    return length > 0 ? (Vec3){a.x / length, a.y / length, a.z / length} : a;
}

static inline Vec3 vec3_lerp(Vec3 a, Vec3 b, double t)
{
    return vec3_add(a, vec3_scale(vec3_sub(b, a), t));
}

/* The point of a segment that is nearest to `point`. The segment's ends must differ. */
static inline Vec3 segment_nearest(Vec3 point, Vec3 from, Vec3 to)
{
    const Vec3 along = vec3_sub(to, from);
    const double share = vec3_dot(vec3_sub(point, from), along) / vec3_dot(along, along);

    return vec3_lerp(from, to, greater(0, lesser(1, share)));
}

/* The distance to that point, from differences alone, so that map coordinates cost no digits. */
static inline double segment_distance(Vec3 point, Vec3 from, Vec3 to)
{
    const Vec3 along = vec3_sub(to, from), offset = vec3_sub(point, from);
    const double reach = vec3_dot(offset, along), square = vec3_dot(along, along);

    return vec3_distance(offset, vec3_scale(along, reach <= 0        ? 0
                                                   : reach >= square ? 1
                                                                     : reach / square));
}

static inline bool vec3_equal(Vec3 a, Vec3 b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

/* Whether one is straight above the other. */
static inline bool vec3_is_plumb(Vec3 a, Vec3 b)
{
    return a.x == b.x && a.y == b.y;
}

/* Orders by x, then y, then z. */
static inline bool vec3_before(Vec3 a, Vec3 b)
{
    return a.x != b.x ? a.x < b.x : a.y != b.y ? a.y < b.y : a.z < b.z;
}

static inline double vec3_axis(Vec3 a, int axis)
{
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

/* The axis along which the vector is longest. */
static inline int vec3_main_axis(Vec3 a)
{
    const double x = fabs(a.x), y = fabs(a.y), z = fabs(a.z);

    return z >= x && z >= y ? 2 : y >= x ? 1 : 0;
}

/* A unit vector at right angles to one that is not zero. */
static inline Vec3 vec3_perpendicular(Vec3 a)
{
    return vec3_unit(vec3_main_axis(a) == 2 ? (Vec3){a.z, 0, -a.x} : (Vec3){-a.y, a.x, 0});
}

/* The point as seen from the positive end of an axis. */
static inline Vec2 vec3_drop_axis(Vec3 a, int axis)
{
    return axis == 2 ? (Vec2){a.x, a.y} : axis == 1 ? (Vec2){a.z, a.x} : (Vec2){a.y, a.z};
}

/* Twice as long as the triangle's area, on the side from which a, b, c run anticlockwise. */
static inline Vec3 triangle_normal(Vec3 a, Vec3 b, Vec3 c)
{
    return vec3_cross(vec3_sub(b, a), vec3_sub(c, a));
}

static inline Box3 box3_empty(void)
{
    return (Box3){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline Box3 box3_union(Box3 a, Box3 b)
{
    return (Box3){
        {lesser(a.min.x, b.min.x), lesser(a.min.y, b.min.y), lesser(a.min.z, b.min.z)},
        {greater(a.max.x, b.max.x), greater(a.max.y, b.max.y), greater(a.max.z, b.max.z)}};
}

static inline Box3 box3_with(Box3 box, Vec3 point)
{
    return box3_union(box, (Box3){point, point});
}

static inline Box3 box3_of_triangle(Vec3 a, Vec3 b, Vec3 c)
{
    return box3_with(box3_with((Box3){a, a}, b), c);
}

/* A negative margin shrinks the box. */
static inline Box3 box3_grow(Box3 box, double margin)
{
    const Vec3 by = {margin, margin, margin};

    return (Box3){vec3_sub(box.min, by), vec3_add(box.max, by)};
}

/* Boxes that only touch do meet. */
static inline bool box3_meets(Box3 a, Box3 b)
{
    return (a.min.x <= b.max.x) & (b.min.x <= a.max.x) & (a.min.y <= b.max.y) &
           (b.min.y <= a.max.y) & (a.min.z <= b.max.z) & (b.min.z <= a.max.z);
}

static inline bool box3_covers(Box3 outer, Box3 inner)
{
    return outer.min.x <= inner.min.x && outer.min.y <= inner.min.y && outer.min.z <= inner.min.z &&
           inner.max.x <= outer.max.x && inner.max.y <= outer.max.y && inner.max.z <= outer.max.z;
}

static inline Vec3 box3_size(Box3 box)
{
    return vec3_sub(box.max, box.min);
}

static inline Vec3 box3_centre(Box3 box)
{
    return vec3_scale(vec3_add(box.min, box.max), 0.5);
}

/* The largest absolute coordinate, which sets the size of a rounding error. */
static inline double box3_magnitude(Box3 box)
{
    return greater(greater(greater(-box.min.x, box.max.x), greater(-box.min.y, box.max.y)),
                   greater(-box.min.z, box.max.z));
}

#endif
