#include "kernel/sketch/overview.h"

#include "kernel/base/sort.h"

#define MOST_FLOORS 120
#define MOST_FIRST_POINTS 40000
#define MOST_FLOOR_POINTS 4000

static Box2 created_box(const PlanOverview *overview, double margin, bool only_solids)
{
    Box2 box = box2_empty();

    for (int32_t i = 0; i < overview->created.count; i++)
        if (!only_solids || overview->created.items[i]->is_solid)
            box = box2_union(box, box3_xy(overview->created.items[i]->box));
    return box2_grow(box, margin * greater(box.max.x - box.min.x, box.max.y - box.min.y));
}

/* The page is wider than most windows, and shows what lies beside them too. */
Box2 overview_search(const PlanOverview *overview)
{
    return created_box(overview, 0.8, false);
}

static Cast cast_of(Arena *arena, const PlanOverview *overview)
{
    Cast cast = {0};

    for (int32_t i = 0; i < overview->created.count; i++) {
        const SketchLot *const lot = overview->created.items[i];

        ARRAY_PUSH(arena, cast, (CastLot){lot, lot->is_primary ? SHAPE_FIRST : SHAPE_SECOND});
    }
    for (int32_t i = 0; i < overview->near.count; i++) {
        const SketchLot *const lot = overview->near.items[i];

        ARRAY_PUSH(arena, cast,
                   (CastLot){lot, lot->cancelled_by ? SHAPE_LIMIT
                                  : lot->is_primary ? SHAPE_NEIGHBOUR
                                                    : SHAPE_SECONDARY});
    }
    return cast;
}

/* The plan is cut halfway between the two heights, and marks the faults that lie between them. */
static void add_plan(Arena *arena, const PlanOverview *overview, Cast cast, Vec2 heights,
                     double tolerance, SketchViews *views)
{
    /* The first plan has a margin of about half a lot, in which to show the neighbours. */
    const double margin = views->count == 0 ? lesser(0.15, 0.5 / sqrt(overview->created.count)) : 0;
    const Box2 box = created_box(overview, greater(0.03, margin), !isnan(heights.x));
    const CuttingPlane plane = {.origin = vec2_at_height(box.min, (heights.x + heights.y) / 2)};
    ViewFrame frame =
        frame_create(arena, VIEW_PLAN, plane, (Box2){{0, 0}, vec2_sub(box.max, box.min)},
                     views->count == 0 ? MOST_FIRST_POINTS : MOST_FLOOR_POINTS);

    frame_add_lots(&frame, cast, tolerance);
    for (int32_t i = 0; i < overview->faults.count; i++) {
        const Vec3 at = overview->faults.items[i];

        if (isnan(heights.x) ? isnan(at.z) : heights.x <= at.z && at.z <= heights.y)
            frame_add_marker(&frame, vec2_sub(vec3_xy(at), box.min));
    }
    ARRAY_PUSH(arena, *views, frame.view);
}

SketchViews overview_draw(Arena *arena, const PlanOverview *overview, double tolerance,
                          int32_t *left_out)
{
    const SketchLot *const *const lots = overview->created.items;
    const Cast cast = cast_of(arena, overview);
    ARRAY_OF(SortItem) solids = {0};
    SketchViews views = {0};

    for (int32_t i = 0; i < overview->created.count; i++)
        if (lots[i]->is_solid && lots[i]->box.max.z - lots[i]->box.min.z > 2 * tolerance)
            ARRAY_PUSH(arena, solids, (SortItem){sort_key_of(lots[i]->box.min.z), i});
        else if (!lots[i]->is_solid && views.count == 0)
            add_plan(arena, overview, cast, (Vec2){NAN, NAN}, tolerance, &views);
    sort_by_key(arena, solids.items, solids.count);

    /* Going up, solids share a plan for as long as some height passes well through them all. */
    *left_out = 0;
    for (int32_t i = 0; i < solids.count;) {
        Vec2 heights = {-INFINITY, INFINITY};

        for (; i < solids.count; i++) {
            const Box3 box = lots[solids.items[i].index]->box;

            if (box.min.z + lesser(box3_size(box).z, heights.y - heights.x) / 4 >= heights.y)
                break;
            heights = (Vec2){box.min.z, lesser(heights.y, box.max.z)};
        }
        if (views.count < MOST_FLOORS)
            add_plan(arena, overview, cast, heights, tolerance, &views);
        else
            ++*left_out;
    }
    return views;
}
