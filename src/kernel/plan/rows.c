#include "kernel/plan/rows.h"

#include "kernel/base/sets.h"

/* The place of a prism in a rising list that has it. */
static int32_t place_of(const int32_t *prisms, int32_t count, int32_t prism)
{
    int32_t low = 0;

    for (int32_t high = count - 1; low < high;) {
        const int32_t middle = low + (high - low) / 2;

        if (prisms[middle] < prism)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void rows_check_survival(Arena *arena, const Overlay *overlay, const int32_t *prisms, int32_t count)
{
    const FloorPlan *const plan = overlay->plan;
    bool *const survives = ARENA_ZEROED(arena, bool, count);

    for (int32_t cell = 0; cell < overlay->cell_count; cell++) {
        const Windings around = overlay->around[cell];

        arena_poll(arena);
        for (int32_t i = 0; i < around.count; i++)
            survives[place_of(prisms, count, around.items[i].prism)] |= around.items[i].turns > 0;
    }
    for (int32_t i = 0; i < count; i++) {
        const int32_t footprint = plan->prisms[prisms[i]].footprint;

        if (i + 1 < count && plan->prisms[prisms[i + 1]].footprint == footprint)
            survives[i + 1] |= survives[i];
        else if (!survives[i])
            plan_refuse_sliver(arena, plan, footprint);
    }
}

Overlay rows_overlay_all(Arena *arena, const FloorPlan *plan)
{
    const int32_t *const all = sets_create(arena, plan->prism_count);
    const Overlay overlay = overlay_build(arena, plan, all, plan->prism_count);

    rows_check_survival(arena, &overlay, all, plan->prism_count);
    return overlay;
}

void rows_emit(Arena *arena, const FloorPlan *plan, PlanSink sink, PlanRow row, UnitSet units)
{
    const Arena mark = *arena;
    const char **const names = ARENA_ARRAY(arena, const char *, units.count);

    for (int32_t i = 0; i < units.count; i++)
        names[i] = plan->units[units.units[i]];
    row.units = names;
    row.unit_count = units.count;
    arena_poll(arena);
    sink.take(sink.context, &row);
    arena_rewind(arena, mark);
}
