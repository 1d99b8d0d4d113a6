/* A 2D parcel with a height limit takes part as a solid, which ends well clear of all the others.
 */
#include "kernel/pair/ledger.h"

#include "kernel/pair/depth.h"
#include "kernel/pair/prepared.h"

static const char *member_name(Arena *arena, PreparedList list, int32_t index)
{
    return arena_format(arena, "%s[%d]", list.name, index + 1);
}

void ledger_check_parcels(Arena *arena, PreparedList list)
{
    for (int32_t i = 0; i < list.count; i++) {
        arena_poll(arena);
        if (list.parcels[i] && prepared_state(list.parcels[i]) != PREPARED_SOUND)
            prepared_refuse_if_bad(list.parcels[i], member_name(arena, list, i));
    }
}

/* Takes the parcels into the ledger's box, and returns the greatest error of their chords. */
static double take_in(Ledger *ledger, PreparedList list)
{
    double chord_error = 0;

    for (int32_t i = 0; i < list.count; i++) {
        PreparedParcel *const prepared = list.parcels[i];

        if (!prepared_holds_space(prepared))
            continue;

        const Box3 box = prepared->box;
        const double low = isfinite(box.min.z) ? box.min.z : box.max.z;
        const double high = isfinite(box.max.z) ? box.max.z : box.min.z;

        /* With neither limit, these heights are inside out, and so add nothing. */
        ledger->box = box3_union(ledger->box, box3_at_heights(box, low, high));
        ledger->general_path_only |= prepared->general_path_only;
        chord_error = greater(chord_error, prepared_chord_error(prepared));
    }
    return chord_error;
}

static const PartUnion *parts_of(const Ledger *ledger, PreparedList list, int32_t index)
{
    PreparedParcel *const prepared = list.parcels[index];
    const Box3 box = prepared->box, far = box3_grow(ledger->box, 3 * ledger->layer);

    if (!prepared->is_column || (isinf(box.min.z) && isinf(box.max.z)))
        return prepared_parts(prepared, member_name(ledger->arena, list, index));
    return prepared_extrusion(
        prepared, ledger->arena,
        (HeightLimits){greater(box.min.z, far.min.z), lesser(box.max.z, far.max.z)});
}

static Holding gather(const Ledger *ledger, PreparedList list, double tolerance)
{
    ARRAY_OF(PreparedPart) parts = {0};
    IndexArray owners = {0};
    Holding holding = {.parcel_count = list.count, .box = box3_empty()};

    for (int32_t i = 0; i < list.count; i++) {
        arena_poll(ledger->arena);
        if (!prepared_holds_space(list.parcels[i]))
            continue;

        const PartUnion *const own = parts_of(ledger, list, i);
        const bool is_endless = box3_is_endless(list.parcels[i]->box);

        holding.box = box3_union(holding.box, list.parcels[i]->box);
        for (int32_t p = 0; p < own->part_count; p++) {
            ARRAY_PUSH(ledger->arena, parts, own->parts[p]);
            ARRAY_PUSH(ledger->arena, owners, i);
            holding.volume +=
                is_endless && own->parts[p].volume > 0 ? INFINITY : own->parts[p].volume;
        }
    }
    holding.parts = part_union_create(ledger->arena, parts.items, parts.count, tolerance);
    holding.owners = owners.items;
    return holding;
}

bool ledger_open(Ledger *ledger, Arena *arena, PreparedList cancelled, PreparedList created,
                 double tolerance)
{
    *ledger = (Ledger){.arena = arena, .box = box3_empty()};
    tolerance = lesser(tolerance, LARGEST_TOLERANCE);

    const double old_error = take_in(ledger, cancelled), new_error = take_in(ledger, created);

    if (ledger->box.min.x > ledger->box.max.x)
        return false;
    if (ledger->box.min.z > ledger->box.max.z)
        ledger->box = box3_at_heights(ledger->box, 0, 0);
    ledger->resolution = resolution_within(ledger->box);
    ledger->depth = depth_beyond(tolerance, greater(old_error, new_error), ledger->resolution);

    /* A layer in proportion to the parcels gives cells that are no thinner than theirs. */
    const Vec3 size = box3_size(ledger->box);

    ledger->layer = greater(size.z, lesser(size.x, size.y)) + 8 * ledger->depth;
    ledger->cancelled = gather(ledger, cancelled, tolerance);
    ledger->created = gather(ledger, created, tolerance);
    return true;
}

Region ledger_excess(const Ledger *ledger, Box3 window, const Holding *inside,
                     const Holding *outside)
{
    Region region =
        region_in(window, (Condition){inside->parts, WANT_INSIDE, ledger->depth},
                  (Condition){outside->parts, WANT_OUTSIDE, ledger->depth}, ledger->resolution);

    region.general_path_only = ledger->general_path_only;
    return region;
}
