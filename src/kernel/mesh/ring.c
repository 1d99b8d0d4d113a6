/*
 * Each side is tried against the boxes of short runs of earlier sides. That is quadratic, but up to
 * a thousand points it is cheaper than any tree. A ring that doubles back needs no test of its own,
 * since the side before or after the two then meets one of them, or it is a triangle with no turn.
 */
#include "kernel/mesh/ring.h"

#include "kernel/base/predicates.h"

#define RUN_LENGTH 8

typedef struct Box2 {
    Vec2 min, max;
} Box2;

static Box2 box2_union(Box2 a, Box2 b)
{
    return (Box2){{lesser(a.min.x, b.min.x), lesser(a.min.y, b.min.y)},
                  {greater(a.max.x, b.max.x), greater(a.max.y, b.max.y)}};
}

static bool box2_meets(const Box2 *a, const Box2 *b)
{
    return a->min.x <= b->max.x && b->min.x <= a->max.x && a->min.y <= b->max.y &&
           b->min.y <= a->max.y;
}

/* Their boxes must meet, which settles the case of two sides in line. */
static bool sides_meet(Vec2 a, Vec2 b, Vec2 c, Vec2 d)
{
    return orient2d(a, b, c) * orient2d(a, b, d) <= 0 && orient2d(c, d, a) * orient2d(c, d, b) <= 0;
}

bool rings_are_simple(const Vec2 *points, const int32_t *start, int32_t ring_count)
{
    Box2 sides[MEDIUM_RING], runs[MEDIUM_RING / RUN_LENGTH];
    int16_t after[MEDIUM_RING];

    for (int32_t i = 0, ring = 0; i < start[ring_count]; i++) {
        const int32_t run = i / RUN_LENGTH;

        after[i] = (int16_t)(i + 1 < start[ring + 1] ? i + 1 : start[ring++]);

        const Vec2 a = points[i], b = points[after[i]];

        sides[i] = box2_union((Box2){a, a}, (Box2){b, b});
        for (int32_t first = 0; first < i; first += RUN_LENGTH) {
            const int32_t end = first + RUN_LENGTH < i ? first + RUN_LENGTH : i;

            if (!box2_meets(&sides[i], &runs[first / RUN_LENGTH]))
                continue;
            for (int32_t j = first; j < end; j++)
                if (box2_meets(&sides[i], &sides[j]) && after[j] != i && after[i] != j &&
                    sides_meet(a, b, points[j], points[after[j]]))
                    return false;
        }
        runs[run] = i % RUN_LENGTH ? box2_union(runs[run], sides[i]) : sides[i];
    }
    return true;
}

bool ring_surrounds(const Vec2 *points, int32_t count, Vec2 point)
{
    bool is_inside = false;

    for (int32_t i = 0, j = count - 1; i < count; j = i++)
        if ((points[i].y > point.y) != (points[j].y > point.y))
            is_inside ^= (orient2d(points[j], points[i], point) > 0) == (points[i].y > point.y);
    return is_inside;
}

/* It turns its own way at its leftmost point. */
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
