#include "kernel/land/curve_set.h"

CurveSet curve_set_create(Arena *arena, const Curve *curves, int32_t count)
{
    Box2 *const boxes = ARENA_ARRAY(arena, Box2, count);

    for (int32_t i = 0; i < count; i++)
        boxes[i] = curve_box(&curves[i]);
    return (CurveSet){curves, count, box_runs_build(arena, boxes, count)};
}

typedef struct CurveSearch {
    const Curve *curves;
    CurveVisitor visit;
    void *context;
} CurveSearch;

static bool visit_curve(void *context, int32_t item)
{
    const CurveSearch *const search = context;

    return search->visit(search->context, &search->curves[item]);
}

bool curve_set_search(const CurveSet *set, Box2 box, CurveVisitor visit, void *context)
{
    CurveSearch search = {set->curves, visit, context};

    return box_runs_search(&set->index, box, visit_curve, &search);
}

typedef struct CurveRay {
    const Curve *curves;
    Vec2 from, way; /* the way is along an axis */
    int32_t winding;
} CurveRay;

/* As segment_winding. Within the box of its ends, a curve has one side where its circle has. */
static bool cross_curve(void *context, int32_t item)
{
    CurveRay *const ray = context;
    const Curve *const curve = &ray->curves[item];
    const Vec2 from = vec2_sub(curve->from, ray->from), to = vec2_sub(curve->to, ray->from);
    const int rise = (vec2_cross(ray->way, to) > 0) - (vec2_cross(ray->way, from) > 0);

    if (rise != 0 && (lesser(vec2_dot(ray->way, from), vec2_dot(ray->way, to)) > 0 ||
                      curve_side(curve, ray->from) * rise > 0))
        ray->winding += rise;
    return true;
}

int32_t curve_set_winding(const CurveSet *set, Vec2 point)
{
    static const Vec2 ways[4] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    const Box2 box = set->index.box;
    const double lengths[4] = {box.max.x - point.x, box.max.y - point.y, point.x - box.min.x,
                               point.y - box.min.y};
    int shortest = 0;

    /* The shortest way out of the box is likely to cross the fewest curves. */
    for (int i = 1; i < 4; i++)
        shortest = lengths[i] < lengths[shortest] ? i : shortest;
    if (!(lengths[shortest] > 0))
        return 0;

    CurveRay ray = {set->curves, point, ways[shortest], 0};

    box_runs_search(&set->index,
                    box2_of_segment(point, vec2_step(point, ray.way, 2 * lengths[shortest])),
                    cross_curve, &ray);
    return ray.winding;
}
