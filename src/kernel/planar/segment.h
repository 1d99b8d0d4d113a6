/*
 * Questions about straight segments in the plane. Every answer that is not a distance is exact. A
 * name that ends in `_xy` takes points in space, and sees them from above.
 */
#ifndef CADVAL_PLANAR_SEGMENT_H
#define CADVAL_PLANAR_SEGMENT_H

#include "kernel/base/predicates.h"
#include "kernel/planar/vec2.h"

/* Returns 1 when a, b, c run anticlockwise, -1 when clockwise, and 0 when they are on a line. */
static inline int turn_xy(Vec3 a, Vec3 b, Vec3 c)
{
    return orient2d(vec3_xy(a), vec3_xy(b), vec3_xy(c));
}

/* Whether each of ab and cd reaches the other's line. If their boxes meet as well, so do they. */
static inline bool segments_straddle(Vec2 a, Vec2 b, Vec2 c, Vec2 d)
{
    return orient2d(a, b, c) * orient2d(a, b, d) <= 0 && orient2d(c, d, a) * orient2d(c, d, b) <= 0;
}

/* Whether ab and cd have a point in common. Segments that only touch do meet. */
static inline bool segments_meet(Vec2 a, Vec2 b, Vec2 c, Vec2 d)
{
    return box2_meets(box2_of_segment(a, b), box2_of_segment(c, d)) &&
           segments_straddle(a, b, c, d);
}

/* Whether ab and cd cross at one point that is an end of neither. */
static inline bool segments_cross(Vec2 a, Vec2 b, Vec2 c, Vec2 d)
{
    return orient2d(a, b, c) * orient2d(a, b, d) < 0 && orient2d(c, d, a) * orient2d(c, d, b) < 0;
}

/*
 * What a side adds to the winding number of its ring round a point: 1 if it rises across the ray
 * that leaves the point along x, -1 if it falls across it, and otherwise 0. A side holds its lower
 * end but not its upper one, so a ray through a corner is counted once. The method is the crossing
 * test with signs, as in Hormann and Agathos, "The point in polygon problem for arbitrary
 * polygons" (2001).
 */
static inline int segment_winding(Vec2 from, Vec2 to, Vec2 point)
{
    const int rise = (to.y > point.y) - (from.y > point.y);

    return rise != 0 && orient2d(from, to, point) == rise ? rise : 0;
}

/* The distance from a point to a segment, whose ends may be the same. */
static inline double segment_distance_xy(Vec3 point, Vec3 from, Vec3 to)
{
    const Vec2 step = vec2_sub(vec3_xy(to), vec3_xy(from));
    const Vec2 offset = vec2_sub(vec3_xy(point), vec3_xy(from));
    const double along = vec2_dot(offset, step), length = vec2_length(step);

    if (along <= 0)
        return vec2_length(offset);
    if (along >= length * length)
        return vec2_distance(vec3_xy(point), vec3_xy(to));
    return fabs(vec2_cross(step, offset)) / length;
}

#endif
