/*
 * A window round the whole of a long, slanting sliver would hold most of the register. So the
 * sliver is followed instead: a small window is opened wherever it leaves the last one. Once it
 * leaves none, it is traced as a whole in the union of those windows. Memory then holds only the
 * lots along it.
 */
#include "kernel/land/gap_finder.h"

#include "kernel/land/border.h"

/* A window doubles in size while it meets fewer lots than the first, and halves above the second.
 */
#define FEW_LOTS 12
#define MANY_LOTS 100

/* A shorter chain is never given up for being dense. */
#define SHORT_CHAIN 64

/* What one window shows of a sliver. */
typedef struct SliverPart {
    Land *shape;
    Box2 window;
    ARRAY_OF(Vec2) exits; /* a point in each opening by which it leaves the window */
    double step;          /* how far the windows round those points are to reach */
} SliverPart;

double sliver_step(const GapFinder *finder)
{
    return 2 * (sqrt(finder->lot_area) + finder->width) + 16 * finder->depth;
}

SliverPart *sliver_begin(GapFinder *finder, const Remainder *region, Box2 window)
{
    SliverPart *const part = ARENA_ZEROED(finder->arena, SliverPart, 1);
    Curve *const curves = ARENA_ARRAY(finder->arena, Curve, region->edge_count);

    for (int32_t i = 0; i < region->edge_count; i++) {
        curves[i] = region->edges[i].curve;
        if (region->edges[i].is_on_first)
            ARRAY_PUSH(finder->arena, part->exits,
                       (Vec2){(curves[i].from.x + curves[i].to.x) / 2,
                              (curves[i].from.y + curves[i].to.y) / 2});
    }
    part->shape = land_of_curves(finder->arena, curves, region->edge_count);
    part->window = window;
    part->step = sliver_step(finder);
    return part;
}

/* The first part that holds the point well inside its window, or NONE. */
static int32_t part_holding(const GapFinder *finder, Vec2 point)
{
    arena_poll(finder->arena);
    for (int32_t i = 0; i < finder->sliver_parts.count; i++) {
        const SliverPart *const part = &finder->sliver_parts.items[i];

        if (window_holds(box2_grow(part->window, -4 * finder->depth), (Box2){point, point}) &&
            land_holds(part->shape, point))
            return i;
    }
    return NONE;
}

static const Remainder *region_holding(const Tracing *tracing, Vec2 point)
{
    for (int32_t i = 0; i < tracing->regions.count; i++)
        if (land_holds(tracing->regions.items[i].shape, point))
            return &tracing->regions.items[i];
    return NULL;
}

/* Opens a window round an exit. Returns false if that shows the sliver to be none of the caller's
 * gaps. */
static bool step_through(GapFinder *finder, Vec2 exit, double step)
{
    ARENA_SCRATCH(scratch, finder->arena);
    const Box2 window = box2_grow((Box2){exit, exit}, step);
    const Tracing tracing = finder_trace(finder, &scratch, &window, 1);
    const Remainder *const region = region_holding(&tracing, exit);
    const bool may_be_gap = !region || !finder_rules_out(finder, region);

    if (region && may_be_gap) {
        SliverPart *const part = sliver_begin(finder, region, window);
        const int32_t lots = finder->fetched.count;

        part->step = greater(part->step, step * (lots < FEW_LOTS ? 2 : lots > MANY_LOTS ? 0.5 : 1));
        ARRAY_PUSH(finder->arena, finder->sliver_parts, *part);
    }
    arena_free(&scratch);
    return may_be_gap;
}

/* The sliver's parts are those from `first` on. Returns false if it does not end within them. */
static bool trace_whole(GapFinder *finder, int32_t first)
{
    ARENA_SCRATCH(scratch, finder->arena);
    const int32_t count = finder->sliver_parts.count - first;
    Box2 *const windows = ARENA_ARRAY(&scratch, Box2, count);

    for (int32_t i = 0; i < count; i++)
        windows[i] = finder->sliver_parts.items[first + i].window;

    const Tracing tracing = finder_trace(finder, &scratch, windows, count);
    const Remainder *const region =
        region_holding(&tracing, finder->sliver_parts.items[first].exits.items[0]);
    const bool is_whole = region && !region_reaches_frame(region);

    if (is_whole && !finder_rules_out(finder, region))
        finder_add_if_gap(finder, &scratch, &tracing, region);
    arena_free(&scratch);
    return is_whole;
}

bool sliver_follow(GapFinder *finder, const SliverPart *start)
{
    const int32_t first = finder->sliver_parts.count;
    Box2 extent = start->window;
    double area = 0;

    ARRAY_PUSH(finder->arena, finder->sliver_parts, *start);
    for (int32_t p = first; p < finder->sliver_parts.count; p++) {
        const SliverPart part = finder->sliver_parts.items[p];

        extent = box2_union(extent, part.window);
        area += window_area(part.window);
        if (p - first > SHORT_CHAIN && area > window_size(extent) * window_size(extent))
            return false;
        for (int32_t i = 0; i < part.exits.count; i++) {
            const int32_t holder = part_holding(finder, part.exits.items[i]);

            /* If it joins a sliver that was followed before, what was found of that holds for it.
             */
            if (holder == NONE ? !step_through(finder, part.exits.items[i], part.step)
                               : holder < first)
                return true;
        }
    }
    return trace_whole(finder, first);
}
