#include "kernel/pair/land_lists.h"

#include "kernel/pair/prepared.h"

/* Widens `reach` to the heights that any parcel holds, and narrows `span` to those that all do. */
static bool has_any_column(PreparedList list, HeightLimits *reach, HeightLimits *span)
{
    bool has_column = false;

    for (int32_t i = 0; i < list.count; i++) {
        const PreparedParcel *const prepared = list.parcels[i];

        if (!prepared_holds_space(prepared))
            continue;
        has_column |= prepared->is_column;
        *reach = (HeightLimits){lesser(reach->bottom, prepared->box.min.z),
                                greater(reach->top, prepared->box.max.z)};
        *span = (HeightLimits){greater(span->bottom, prepared->box.min.z),
                               lesser(span->top, prepared->box.max.z)};
    }
    return has_column;
}

/* Null if a parcel that holds space has no Land. */
static Land *union_of(Arena *arena, PreparedList list, double tolerance)
{
    Land **const lots = ARENA_ZEROED(arena, Land *, list.count);

    for (int32_t i = 0; i < list.count; i++) {
        arena_poll(arena);
        if (!prepared_holds_space(list.parcels[i]))
            continue;
        lots[i] = prepared_land(list.parcels[i]);
        if (!lots[i])
            return NULL;
    }
    return land_union(arena, lots, list.count, tolerance);
}

bool land_lists_excess(Arena *arena, PreparedList inside, PreparedList outside, double tolerance,
                       LandPieces *pieces, HeightLimits *heights)
{
    HeightLimits span = NO_HEIGHT_LIMITS, reach = {INFINITY, -INFINITY}, outer_reach = reach;
    bool has_column = has_any_column(inside, &reach, &span);

    has_column |= has_any_column(outside, &outer_reach, &span);
    tolerance = lesser(tolerance, LARGEST_TOLERANCE);
    if (!has_column || span.bottom != reach.bottom || span.top != reach.top ||
        !(span.top - span.bottom > 4 * tolerance))
        return false;

    Land *const first = union_of(arena, inside, tolerance);
    Land *const second = first ? union_of(arena, outside, tolerance) : NULL;

    if (!second)
        return false;
    *pieces = land_pieces_outside(arena, first, second, tolerance);
    *heights = span;
    return true;
}
