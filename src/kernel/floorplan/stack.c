/* Intervals are split by one sweep upward, which counts the open prisms of each unit. */
#include "kernel/floorplan/stack.h"

/* The index of an event is 1 where a prism begins, and -1 where it ends. */
typedef ARRAY_OF(SortItem) Events;

/* The units that have open prisms, and how many each has. */
typedef struct Open {
    int32_t *units, *depths, count;
} Open;

static uint64_t event_key(int32_t level, int32_t unit)
{
    return (uint64_t)level << 32 | (uint64_t)unit;
}

static int32_t level_of(SortItem event)
{
    return (int32_t)(event.key >> 32);
}

static int32_t unit_of(SortItem event)
{
    return (int32_t)(event.key & UINT32_MAX);
}

static Events list_events(Arena *arena, const Overlay *overlay, const int32_t *cells, int32_t count)
{
    Events events = {0};

    for (int32_t c = 0; c < count; c++) {
        const Windings around = overlay->around[cells[c]];

        arena_poll(arena);
        for (int32_t i = 0; i < around.count; i++) {
            const Prism *const prism = &overlay->plan->prisms[around.items[i].prism];

            if (around.items[i].turns < 0) /* a sliver that snapping turned over */
                continue;
            ARRAY_PUSH(arena, events, (SortItem){event_key(prism->bottom, prism->unit), 1});
            ARRAY_PUSH(arena, events, (SortItem){event_key(prism->top, prism->unit), -1});
        }
    }
    sort_by_key(arena, events.items, events.count);
    return events;
}

/* Fills `above` from `below` and the events of one level. */
static void pass_level(const Open *below, const SortItem *events, int32_t count, Open *above)
{
    above->count = 0;
    for (int32_t i = 0, e = 0; i < below->count || e < count;) {
        const bool was_open =
            i < below->count && (e == count || below->units[i] <= unit_of(events[e]));
        const int32_t unit = was_open ? below->units[i] : unit_of(events[e]);
        int32_t depth = was_open ? below->depths[i++] : 0;

        for (; e < count && unit_of(events[e]) == unit; e++)
            depth += events[e].index;
        if (depth > 0) {
            above->units[above->count] = unit;
            above->depths[above->count++] = depth;
        }
    }
}

void stacks_add(Arena *arena, Stacks *stacks, const Overlay *overlay, const int32_t *cells,
                int32_t cell_count)
{
    ARENA_SCRATCH(scratch, arena);
    const Events events = list_events(&scratch, overlay, cells, cell_count);
    Open open[2];

    for (int i = 0; i < 2; i++)
        open[i] = (Open){ARENA_ARRAY(&scratch, int32_t, events.count / 2),
                         ARENA_ARRAY(&scratch, int32_t, events.count / 2), 0};
    for (int32_t first = 0, end = 0, now = 1; first < events.count; first = end, now ^= 1) {
        const int32_t level = level_of(events.items[first]);

        arena_poll(arena);
        while (end < events.count && level_of(events.items[end]) == level)
            end++;
        pass_level(&open[now ^ 1], events.items + first, end - first, &open[now]);
        plan_check_size(arena, stacks->owner_count += open[now].count);

        int32_t *const units = ARENA_ARRAY(arena, int32_t, open[now].count);

        memcpy(units, open[now].units, (size_t)open[now].count * sizeof *units);
        ARRAY_PUSH(arena, stacks->layers, (Layer){level, {units, open[now].count}});
    }
    arena_free(&scratch);
}

bool unit_sets_equal(UnitSet a, UnitSet b)
{
    return a.count == b.count &&
           (a.count == 0 || memcmp(a.units, b.units, (size_t)a.count * sizeof *a.units) == 0);
}

UnitSet unit_sets_differ(Arena *arena, UnitSet a, UnitSet b)
{
    int32_t *const units = ARENA_ARRAY(arena, int32_t, a.count + b.count);
    int32_t count = 0;

    arena_poll(arena);
    for (int32_t i = 0, j = 0; i < a.count || j < b.count;) {
        const bool in_a = i < a.count && (j == b.count || a.units[i] <= b.units[j]);
        const bool in_b = j < b.count && (i == a.count || b.units[j] <= a.units[i]);

        if (in_a != in_b)
            units[count++] = in_a ? a.units[i] : b.units[j];
        i += in_a;
        j += in_b;
    }
    return (UnitSet){units, count};
}
