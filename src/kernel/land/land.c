/* The questions about two lands. */
#include "kernel/land/land.h"

#include "kernel/land/neighbours.h"
#include "kernel/land/overlay.h"
#include "kernel/land/witness.h"

static Box2 box_of_both(const Land *a, const Land *b)
{
    return box2_union(land_box(a), land_box(b));
}

static bool boxes_overlap(const Land *a, const Land *b, double thickness)
{
    const Box2 common = box2_common(land_box(a), land_box(b));

    return common.max.x - common.min.x > thickness && common.max.y - common.min.y > thickness;
}

bool land_clashes(Land *a, Land *b, double tolerance, Vec2 *witness)
{
    if (!boxes_overlap(a, b, 2 * tolerance) || lands_only_adjoin(a, b, tolerance))
        return false;

    const double depth = witness_depth(tolerance, box_of_both(a, b));

    return witness_find(
        a->arena, &(WitnessQuery){.conditions = {{a, true, depth}, {b, true, depth}}}, witness);
}

double land_shared_area(Land *a, Land *b)
{
    if (!boxes_overlap(a, b, 0) || lands_only_adjoin(a, b, 0))
        return 0;

    ARENA_SCRATCH(scratch, a->arena);
    const Outline outline =
        outline_trace(&scratch, (LandOverlay){.first = a, .second = b, .is_common = true});
    double area = 0;

    for (int32_t i = 0; i < outline.edges.count; i++)
        area += curve_area(&outline.edges.items[i].curve, outline.edges.items[0].curve.from);
    arena_free(&scratch);
    return greater(area, 0);
}

/* Whether a point is this deep in b, and that far outside a. */
static bool sticks_out(Land *a, Land *b, double depth, double distance)
{
    return witness_find(
        a->arena, &(WitnessQuery){.conditions = {{b, true, depth}, {a, false, distance}}}, NULL);
}

bool land_covers(Land *a, Land *b, double tolerance)
{
    if (!box2_meets(box2_grow(land_box(a), 2 * tolerance), land_box(b)))
        return false;

    const double depth = witness_depth(tolerance, box_of_both(a, b));

    if (witness_find(b->arena, &(WitnessQuery){.conditions = {{b, true, depth}}}, NULL))
        return !sticks_out(a, b, depth, depth);
    return box3_covers(box2_flat(box2_grow(land_box(a), 2 * depth)), box2_flat(land_box(b))) &&
           !sticks_out(a, b, 0, 2 * depth);
}

typedef struct SideApproach {
    const Land *other;
    const Curve *side;
    double reach;
} SideApproach;

static bool keeps_away(void *context, const Curve *other)
{
    const SideApproach *const approach = context;

    return curves_distance(approach->side, other) > approach->reach;
}

static bool side_keeps_away(void *context, const Curve *side)
{
    SideApproach *const approach = context;

    approach->side = side;
    return land_search_sides(approach->other, box2_grow(curve_box(side), approach->reach), NONE,
                             keeps_away, approach);
}

static bool has_ring_inside(const Land *land, const Land *other)
{
    for (const LandPart *part = land->parts; part < land->parts + land->part_count; part++)
        for (int32_t r = 0; r < part->ring_count; r++)
            if (part->ring_start[r] < part->ring_start[r + 1] &&
                land_holds(other, part->sides.curves[part->ring_start[r]].from))
                return true;
    return false;
}

bool land_comes_within(const Land *a, const Land *b, double reach)
{
    if (a->part_count == 0 || b->part_count == 0)
        return false;

    SideApproach approach = {b, NULL, reach + witness_depth(0, box_of_both(a, b))};

    return !land_search_sides(a, box2_grow(land_box(b), approach.reach), NONE, side_keeps_away,
                              &approach) ||
           has_ring_inside(a, b) || has_ring_inside(b, a);
}
