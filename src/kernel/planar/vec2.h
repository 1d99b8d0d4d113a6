/* Points, vectors and boxes in the plane, passed by value. */
#ifndef CADVAL_PLANAR_VEC2_H
#define CADVAL_PLANAR_VEC2_H

#include "kernel/base/vector.h"

typedef struct Box2 {
    Vec2 min, max;
} Box2;

/* The point as seen from above. */
static inline Vec2 vec3_xy(Vec3 a)
{
    return (Vec2){a.x, a.y};
}

static inline Vec3 vec2_at_height(Vec2 a, double z)
{
    return (Vec3){a.x, a.y, z};
}

static inline Vec2 vec2_add(Vec2 a, Vec2 b)
{
    return (Vec2){a.x + b.x, a.y + b.y};
}

static inline Vec2 vec2_sub(Vec2 a, Vec2 b)
{
    return (Vec2){a.x - b.x, a.y - b.y};
}

static inline Vec2 vec2_scale(Vec2 a, double factor)
{
    return (Vec2){a.x * factor, a.y * factor};
}

/* The point that is `factor` times `step` away from `from`. */
static inline Vec2 vec2_step(Vec2 from, Vec2 step, double factor)
{
    return vec2_add(from, vec2_scale(step, factor));
}

static inline Vec2 vec2_lerp(Vec2 a, Vec2 b, double t)
{
    return vec2_step(a, vec2_sub(b, a), t);
}

static inline double vec2_dot(Vec2 a, Vec2 b)
{
    return a.x * b.x + a.y * b.y;
}

/* This is positive when b points to the left of a. */
static inline double vec2_cross(Vec2 a, Vec2 b)
{
    return a.x * b.y - a.y * b.x;
}

/* The vector turned anticlockwise by a right angle. */
static inline Vec2 vec2_left(Vec2 a)
{
    return (Vec2){-a.y, a.x};
}

static inline double vec2_length(Vec2 a)
{
    return sqrt(vec2_dot(a, a));
}

static inline double vec2_distance(Vec2 a, Vec2 b)
{
    return vec2_length(vec2_sub(a, b));
}

/* The zero vector stays zero. */
static inline Vec2 vec2_unit(Vec2 a)
{
    const double length = vec2_length(a);

    return length > 0 ? (Vec2){a.x / length, a.y / length} : a;
}

static inline bool vec2_equal(Vec2 a, Vec2 b)
{
    return a.x == b.x && a.y == b.y;
}

/* Orders by x, then y. */
static inline bool vec2_before(Vec2 a, Vec2 b)
{
    return a.x != b.x ? a.x < b.x : a.y < b.y;
}

static inline Box2 box2_empty(void)
{
    return (Box2){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
}

static inline Box2 box2_union(Box2 a, Box2 b)
{
    return (Box2){{lesser(a.min.x, b.min.x), lesser(a.min.y, b.min.y)},
                  {greater(a.max.x, b.max.x), greater(a.max.y, b.max.y)}};
}

/* Where the boxes do not meet, the result has a minimum above its maximum. */
static inline Box2 box2_common(Box2 a, Box2 b)
{
    return (Box2){{greater(a.min.x, b.min.x), greater(a.min.y, b.min.y)},
                  {lesser(a.max.x, b.max.x), lesser(a.max.y, b.max.y)}};
}

static inline Box2 box2_with(Box2 box, Vec2 point)
{
    return box2_union(box, (Box2){point, point});
}

static inline Box2 box2_of_segment(Vec2 a, Vec2 b)
{
    return box2_with((Box2){a, a}, b);
}

/* A negative margin shrinks the box. */
static inline Box2 box2_grow(Box2 box, double margin)
{
    return (Box2){{box.min.x - margin, box.min.y - margin},
                  {box.max.x + margin, box.max.y + margin}};
}

/* Boxes that only touch do meet. */
static inline bool box2_meets(Box2 a, Box2 b)
{
    return a.min.x <= b.max.x && b.min.x <= a.max.x && a.min.y <= b.max.y && b.min.y <= a.max.y;
}

static inline Box2 box3_xy(Box3 box)
{
    return (Box2){vec3_xy(box.min), vec3_xy(box.max)};
}

/* The box at a height of zero, as a BoxTree takes it. */
static inline Box3 box2_flat(Box2 box)
{
    return (Box3){vec2_at_height(box.min, 0), vec2_at_height(box.max, 0)};
}

#endif
