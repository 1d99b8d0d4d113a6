#include "kernel/floorplan/rows.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/sets.h"

/* Past this many contacts for each prism, finding groups would cost more than it saves. */
#define MOST_CONTACTS 1000

typedef struct Contacts {
    int32_t *groups;
    int64_t allowance;
} Contacts;

static bool join_groups(void *context, int32_t a, int32_t b)
{
    Contacts *const contacts = context;

    sets_join(contacts->groups, a, b);
    return contacts->allowance-- > 0;
}

/* The prism's box, grown by as much as snapping can move its sides. */
static Box3 prism_box(const FloorPlan *plan, const Prism *prism, bool has_height)
{
    Box3 box = box3_empty();

    for (int32_t s = prism->first_side; s < prism->first_side + prism->side_count; s++)
        box = box3_with(box, plan->vertices[plan->sides[s].from]);
    box = box3_grow(box, 2 * plan->reach);
    box.min.z = has_height ? plan->levels[prism->bottom] : 0;
    box.max.z = has_height ? plan->levels[prism->top] : 0;
    return box;
}

/* Fills `group_of`, and returns the number of groups. */
static int32_t group_by_contact(Arena *arena, const FloorPlan *plan, bool has_height,
                                int32_t *group_of)
{
    const Arena mark = *arena;
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, plan->prism_count);
    Contacts contacts = {group_of, (int64_t)MOST_CONTACTS * plan->prism_count};

    for (int32_t p = 0; p < plan->prism_count; p++) {
        arena_poll(arena);
        boxes[p] = prism_box(plan, &plan->prisms[p], has_height);
        group_of[p] = p;
    }

    const BoxTree tree = boxtree_build(arena, boxes, plan->prism_count);

    if (!boxtree_self_join(&tree, join_groups, &contacts))
        memset(group_of, 0, (size_t)plan->prism_count * sizeof *group_of);
    arena_rewind(arena, mark);
    return sets_number(group_of, plan->prism_count);
}

/* Marks the footprints that cover a cell, and returns whether there are any. */
static bool mark_survivors(const Arena *arena, const Overlay *overlay, bool *survives)
{
    bool has_any = false;

    for (int32_t cell = 0; cell < overlay->cell_count; cell++) {
        const Windings around = overlay->around[cell];

        arena_poll(arena);
        for (int32_t i = 0; i < around.count; i++)
            if (around.items[i].turns > 0)
                has_any = survives[overlay->plan->prisms[around.items[i].prism].footprint] = true;
    }
    return has_any;
}

void rows_from_groups(Arena *arena, const FloorPlan *plan, Grouping grouping, OverlayVisitor visit,
                      PlanSink sink)
{
    bool *const survives = ARENA_ZEROED(arena, bool, plan->footprint_count);
    int32_t *const group_of = ARENA_ARRAY(arena, int32_t, plan->prism_count);
    int32_t count = plan->unit_count;

    if (grouping == GROUP_BY_UNIT)
        for (int32_t p = 0; p < plan->prism_count; p++)
            group_of[p] = plan->prisms[p].unit;
    else
        count = group_by_contact(arena, plan, grouping == GROUP_BY_CONTACT_IN_SPACE, group_of);

    const Groups groups = sort_into_groups(arena, group_of, plan->prism_count, count);

    for (int32_t g = 0; g < count; g++) {
        ARENA_SCRATCH(scratch, arena);
        const Overlay overlay = overlay_build(&scratch, plan, groups.members + groups.start[g],
                                              groups.start[g + 1] - groups.start[g]);

        if (mark_survivors(arena, &overlay, survives))
            visit(&scratch, &overlay, sink);
        arena_free(&scratch);
    }
    for (int32_t f = 0; f < plan->footprint_count; f++)
        if (!survives[f])
            plan_refuse_sliver(arena, plan, f);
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
