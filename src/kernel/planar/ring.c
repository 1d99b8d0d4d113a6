/*
 * To prove rings simple, each side is tried against the boxes of short runs of earlier sides. That
 * is quadratic, but up to a thousand points it is cheaper than any tree. A ring that doubles back
 * needs no test of its own, since the side before or after the two then meets one of them, or it is
 * a triangle with no turn.
 */
#include "kernel/planar/ring.h"

#include "kernel/planar/segment.h"

#define RUN_LENGTH 8

bool rings_are_simple(const Vec2 *points, const int32_t *start, int32_t ring_count)
{
    Box2 sides[MEDIUM_RING], runs[MEDIUM_RING / RUN_LENGTH];
    int16_t after[MEDIUM_RING];

    for (int32_t i = 0, ring = 0; i < start[ring_count]; i++) {
        const int32_t run = i / RUN_LENGTH;

        after[i] = (int16_t)(i + 1 < start[ring + 1] ? i + 1 : start[ring++]);

        const Vec2 a = points[i], b = points[after[i]];

        sides[i] = box2_of_segment(a, b);
        for (int32_t first = 0; first < i; first += RUN_LENGTH) {
            const int32_t end = first + RUN_LENGTH < i ? first + RUN_LENGTH : i;

            if (!box2_meets(sides[i], runs[first / RUN_LENGTH]))
                continue;
            for (int32_t j = first; j < end; j++)
                if (box2_meets(sides[i], sides[j]) && after[j] != i && after[i] != j &&
                    segments_straddle(a, b, points[j], points[after[j]]))
                    return false;
        }
        runs[run] = i % RUN_LENGTH ? box2_union(runs[run], sides[i]) : sides[i];
    }
    return true;
}

bool ring_surrounds(const Vec2 *points, int32_t count, Vec2 point)
{
    int winding = 0;

    for (int32_t i = 0, before = count - 1; i < count; before = i++)
        winding += segment_winding(points[before], points[i], point);
    return winding % 2 != 0;
}

bool ring_surrounds_xy(const Vec3 *points, int32_t count, Vec3 point)
{
    int winding = 0;

    for (int32_t i = 0, before = count - 1; i < count; before = i++)
        winding += segment_winding(vec3_xy(points[before]), vec3_xy(points[i]), vec3_xy(point));
    return winding % 2 != 0;
}

double ring_area_xy(const Vec3 *points, int32_t count)
{
    double twice = 0;

    for (int32_t i = 2; i < count; i++)
        twice += triangle_normal(points[0], points[i - 1], points[i]).z;
    return twice / 2;
}

/* A ring is convex at its leftmost point, so the turn there is the turn of the whole. */
int ring_turn(const Vec2 *points, int32_t count)
{
    int32_t least = 0;

    for (int32_t i = 1; i < count; i++)
        if (points[i].x < points[least].x ||
            (points[i].x == points[least].x && points[i].y < points[least].y))
            least = i;
    return orient2d(points[(least > 0 ? least : count) - 1], points[least],
                    points[least + 1 < count ? least + 1 : 0]);
}
