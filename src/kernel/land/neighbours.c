/*
 * Neighbours in a register mostly have the very same sides along their boundary, in opposite
 * directions. Those are set aside. If the other sides meet only at shared vertices, each of them is
 * wholly inside or outside the other lot, and one point tells which. If all are outside, then only
 * the shared sides could enclose common land, and for that they would have to make a loop.
 */
#include "kernel/land/neighbours.h"

typedef struct Adjoining {
    const Land *second;
    double slack, thickness;

    /* The two parts in hand. The sides of the first are held against the other. */
    const LandPart *part, *other;
    bool are_contacts_known;
    int32_t shared_count;
    int32_t last_outside; /* the latest side that proved to be outside, or NONE */

    /* The side in hand */
    const Curve *side;
    bool is_shared;
    int arrivals; /* the sides of the other part that end where it starts */
} Adjoining;

static bool is_common_end(const Adjoining *j, const Curve *other, Vec2 end, Vec2 point)
{
    return (vec2_equal(end, other->from) || vec2_equal(end, other->to)) &&
           vec2_distance(end, point) <= j->slack;
}

static bool meets_only_at_ends(void *context, int32_t item)
{
    Adjoining *const j = context;
    const Curve *const side = j->side, *const other = &j->other->sides.curves[item];
    Vec2 points[MOST_CONTACTS];

    if (vec2_equal(side->from, other->to)) {
        j->arrivals++;
        if (vec2_equal(side->to, other->from) &&
            fabs(side->curvature + other->curvature) * side->span * side->span <=
                4 * j->thickness) {
            j->is_shared = true;
            return true;
        }
    }
    if (j->are_contacts_known || curves_part_at_end(side, other, j->slack))
        return true;
    if (vec2_equal(side->from, other->from) && vec2_equal(side->to, other->to))
        return false;
    for (int i = curves_contacts(side, other, j->slack, points) - 1; i >= 0; i--)
        if (!is_common_end(j, other, side->from, points[i]) &&
            !is_common_end(j, other, side->to, points[i]))
            return false;
    return true;
}

static bool keeps_outside(void *context, int32_t item)
{
    Adjoining *const j = context;
    const Curve *const side = &j->part->sides.curves[item];

    j->side = side;
    j->is_shared = false;
    j->arrivals = 0;
    if (!box_runs_search(&j->other->sides.index, box2_grow(curve_box(side), j->slack),
                         meets_only_at_ends, j) ||
        j->arrivals > 1)
        return false;
    j->shared_count += j->is_shared;
    if (j->is_shared)
        return true;

    const bool follows_outside = j->arrivals == 0 && j->last_outside != NONE &&
                                 vec2_equal(j->part->sides.curves[j->last_outside].to, side->from);

    j->last_outside = item;
    return follows_outside ||
           curve_set_winding(&j->other->sides, curve_beside_middle(side, PROBE_SHARE * j->slack)) ==
               0;
}

static bool sides_keep_outside(Adjoining *j, const LandPart *part, const LandPart *other,
                               bool are_contacts_known)
{
    j->part = part;
    j->other = other;
    j->are_contacts_known = are_contacts_known;
    j->shared_count = 0;
    j->last_outside = NONE;
    if (!box_runs_search(&part->sides.index, box2_grow(other->sides.index.box, j->slack),
                         keeps_outside, j))
        return false;

    /* Shared sides that do not meet each other can make a loop only by being a whole ring. */
    for (int32_t r = 0; j->shared_count > 0 && r < part->ring_count; r++)
        if (part->ring_start[r + 1] - part->ring_start[r] <= j->shared_count)
            return false;
    return true;
}

static bool adjoins_part(void *context, int32_t item)
{
    Adjoining *const j = context;
    const LandPart *const first = j->part, *const second = &j->second->parts[item];
    const bool adjoins =
        sides_keep_outside(j, first, second, false) && sides_keep_outside(j, second, first, true);

    j->part = first;
    return adjoins;
}

bool lands_only_adjoin(const Land *a, const Land *b, double thickness)
{
    Adjoining j = {.second = b,
                   .slack = contact_slack(box2_union(land_box(a), land_box(b))),
                   .thickness = thickness};

    for (int32_t p = 0; p < a->part_count; p++) {
        j.part = &a->parts[p];
        if (!box_runs_search(&b->index, j.part->sides.index.box, adjoins_part, &j))
            return false;
    }
    return true;
}
