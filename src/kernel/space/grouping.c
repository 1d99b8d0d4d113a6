/*
 * Which bounds belong together on an index page. This decides speed, never an answer.
 *
 * The chance that a search meets a box grows with the box's surface, so that is the cost to keep
 * low. Unlike volume it tells flat boxes apart. A box that lacks a top or a bottom counts by its
 * plan.
 */
#include "kernel/space/bounds.h"

#include "kernel/base/sort.h"

#include <float.h>

/* Two coordinates of this many bits leave eight bits of a sort key for the SRID. */
#define CURVE_BITS 28

static double surface(Box3 box, bool in_plan)
{
    const Vec3 size = box3_size(box);

    return size.x >= 0 ? size.x * size.y + (in_plan ? 0 : size.z * (size.x + size.y)) : 0;
}

static bool is_unbounded(Box3 box)
{
    return box.max.z == INFINITY || box.min.z == -INFINITY;
}

float bounds_growth(const Bounds *bounds, const Bounds *added)
{
    if (added->least_srid < bounds->least_srid || added->greatest_srid > bounds->greatest_srid)
        return FLT_MAX;

    const Box3 both = box3_union(bounds->box, added->box);

    return (float)lesser(
        surface(both, is_unbounded(both)) - surface(bounds->box, is_unbounded(both)), FLT_MAX);
}

/* The cell that holds a coordinate. Cells are half a unit wide, and the outermost have no end. */
static uint32_t cell_of(double coordinate)
{
    const double last = (1 << CURVE_BITS) - 1, cell = 2 * coordinate + last / 2;

    return (uint32_t)(cell < last ? greater(cell, 0) : last);
}

/*
 * The key is the SRID and then the place on Hilbert's curve. Each step picks a quadrant, and turns
 * the lower bits so that the curve enters that quadrant at the right corner.
 */
uint64_t bounds_sort_key(const Bounds *bounds)
{
    const Vec3 centre = box3_centre(bounds->box);
    uint32_t x = cell_of(centre.x), y = cell_of(centre.y);
    uint64_t key = (uint32_t)bounds->least_srid % 251;

    for (int bit = CURVE_BITS - 1; bit >= 0; bit--) {
        const uint32_t east = x >> bit & 1, north = y >> bit & 1;
        const uint32_t mirror = -(east & ~north), exchange = (x ^ y) & (north - 1);

        key = key << 2 | (3 * east ^ north);
        x ^= exchange ^ mirror;
        y ^= exchange ^ mirror;
    }
    return key;
}

typedef struct GroupSplit {
    int32_t at;
    double cost;
} GroupSplit;

static void sort_along(Arena *arena, const Bounds *const *bounds, int32_t count, int axis,
                       SortItem *items)
{
    for (int32_t i = 0; i < count; i++) {
        const double centre = vec3_axis(box3_centre(bounds[i]->box), axis);

        items[i] = (SortItem){sort_key_of(isnan(centre) ? INFINITY : centre), i};
    }
    sort_by_key(arena, items, count);
}

/*
 * Finds the cheapest cut that leaves at least three tenths of the items on each side. Of cuts that
 * cost the same, it takes the one nearest the middle.
 */
static GroupSplit cheapest_cut(const Bounds *const *bounds, const SortItem *items, int32_t count,
                               double *cost_after)
{
    const int32_t least = (3 * count + 9) / 10;
    Box3 box = box3_empty();
    GroupSplit best = {count / 2, INFINITY};

    for (int32_t i = 0; i < count; i++)
        box = box3_union(box, bounds[i]->box);

    const bool in_plan = is_unbounded(box);

    box = box3_empty();
    for (int32_t i = count - 1; i >= least; i--) {
        box = box3_union(box, bounds[items[i].index]->box);
        cost_after[i] = surface(box, in_plan) * (count - i);
    }
    box = box3_empty();
    for (int32_t at = 1; at <= count - least; at++) {
        box = box3_union(box, bounds[items[at - 1].index]->box);
        if (at < least)
            continue;

        const double cost = surface(box, in_plan) * at + cost_after[at];

        if (cost < best.cost || (cost == best.cost && at <= count / 2))
            best = (GroupSplit){at, cost};
    }
    return best;
}

int32_t bounds_split(Arena *arena, const Bounds *const *bounds, int32_t count, int32_t *order)
{
    SortItem *const items = ARENA_ARRAY(arena, SortItem, count);
    double *const cost_after = ARENA_ARRAY(arena, double, count);
    GroupSplit best = {0};

    for (int axis = 0; axis < 3; axis++) {
        sort_along(arena, bounds, count, axis, items);

        const GroupSplit cut = cheapest_cut(bounds, items, count, cost_after);

        if (axis > 0 && cut.cost >= best.cost)
            continue;
        best = cut;
        for (int32_t i = 0; i < count; i++)
            order[i] = items[i].index;
    }
    return best.at;
}
