/*
 * The continuity test, on the curves themselves. Sampling would miss a narrow gap, and chords would
 * need millions of pieces at a small tolerance, so each answer is proved instead.
 *
 * A stretch of a border is open if no other border comes near its middle. It is met if another arc,
 * cut and re-paced to agree with it at both ends and the middle, stays near it throughout, which
 * their control points show. Otherwise it is halved. The same curve under other knots, weights or
 * degree is proved at once. A border that is a point is met by the borders that end there.
 */
#include "kernel/base/boxtree.h"
#include "kernel/base/rounding.h"
#include "kernel/mesh/weld.h"
#include "kernel/nurbs/borders.h"

#define MARGIN 0.005 /* a gap this much over the tolerance may pass, which lets the halving end */
#define MAX_HALVINGS 64 /* more than a double has bits */
#define ARCS_TRIED 8    /* on one stretch, so that a pile of copies is not quadratic */

typedef struct Seams {
    Arena *arena;
    BorderArcs gentle;
    BoxTree tree;
    double reach, speck;
} Seams;

static void add_gentle_arcs(Seams *seams, Bezier curve, int32_t border, int halvings)
{
    Weighted half[BEZIER_ROOM];

    arena_poll(seams->arena);
    bezier_level_ends(curve);
    if (halvings == MAX_HALVINGS || bezier_is_gentle(curve, seams->speck)) {
        borders_add_arc(seams->arena, &seams->gentle, curve, border);
        return;
    }
    add_gentle_arcs(seams, bezier_part(curve, 0, 0.5, half), border, halvings + 1);
    add_gentle_arcs(seams, bezier_part(curve, 0.5, 1, half), border, halvings + 1);
}

typedef struct Stretch {
    const Seams *seams;
    BorderArc arc;
    Vec3 middle;
    int near_count; /* of arcs that come within reach of the middle */
    bool is_met;
} Stretch;

/* `middle` is the parameter at which the other arc is nearest to the middle of the stretch. */
static bool stays_near(const Seams *seams, Bezier stretch, Bezier other, double middle)
{
    const double from = bezier_nearest(other, weighted_point(stretch.points[0]), seams->speck);
    const double to =
        bezier_nearest(other, weighted_point(stretch.points[stretch.degree]), seams->speck);
    Weighted room[BEZIER_ROOM];
    const Bezier part = bezier_part(other, from, to, room);

    if (from != to)
        bezier_move_middle(part, lesser(0.99, greater(0.01, (middle - from) / (to - from))));
    return bezier_gap_bound(stretch, part) < (1 + MARGIN) * seams->reach;
}

static bool try_arc(void *context, int32_t item)
{
    Stretch *const stretch = context;
    const Seams *const seams = stretch->seams;
    const BorderArc other = seams->gentle.arcs.items[item];

    if (other.border == stretch->arc.border)
        return true;

    const double middle = bezier_nearest(other.curve, stretch->middle, seams->speck);

    if (vec3_distance(bezier_point(other.curve, middle, NULL), stretch->middle) >= seams->reach)
        return true;
    stretch->near_count++;
    stretch->is_met = stays_near(seams, stretch->arc.curve, other.curve, middle);
    return !stretch->is_met && stretch->near_count < ARCS_TRIED;
}

static bool is_met(const Seams *seams, Bezier curve, int32_t border, int halvings)
{
    Stretch stretch = {seams, {curve, border}, bezier_point(curve, 0.5, NULL), 0, false};
    Weighted half[BEZIER_ROOM];

    boxtree_search(&seams->tree, box3_grow((Box3){stretch.middle, stretch.middle}, seams->reach),
                   try_arc, &stretch);
    if (stretch.near_count == 0)
        return false;
    if (stretch.is_met || halvings == MAX_HALVINGS ||
        vec3_length(box3_size(bezier_box(curve))) < MARGIN * seams->reach)
        return true;
    return is_met(seams, bezier_part(curve, 0, 0.5, half), border, halvings + 1) &&
           is_met(seams, bezier_part(curve, 0.5, 1, half), border, halvings + 1);
}

static void check_patches(Arena *arena, const Nurbs *patches, int32_t count)
{
    for (int32_t i = 0; i < count; i++) {
        const NurbsFaults faults = nurbs_validate(arena, &patches[i]);

        if (faults.count > 0)
            arena_fail(arena, FAILURE_ARGUMENT, "cadval.nurbs_validate() lists every fault.",
                       "patch %d is not valid (%d): %s", i + 1, faults.items[0].code,
                       faults.items[0].message);
    }
}

/* Returns the tolerance, or the rounding error of the input and the arithmetic if that is more. */
static double reach_for(const BorderArcs *spans, Vec3 origin, double tolerance)
{
    Box3 local = box3_empty();

    for (int32_t i = 0; i < spans->arcs.count; i++)
        local = box3_union(local, bezier_box(spans->arcs.items[i].curve));

    const Box3 box = {vec3_add(local.min, origin), vec3_add(local.max, origin)};
    const double noise = ROUNDING_OF_INTERPOLATION * box3_magnitude(box) +
                         ROUNDING_OF_ITERATION * box3_magnitude(local) + LEAST_LENGTH;

    return greater(noise, strictly_within(lesser(tolerance, 1e100), box));
}

bool nurbs_is_watertight(Arena *arena, const Nurbs *patches, int32_t count, double tolerance)
{
    BorderArcs spans = {0};
    Seams seams = {.arena = arena};

    check_patches(arena, patches, count);
    if (count == 0)
        return false;

    const double *const first = patches[0].points.values;
    const Vec3 origin = {first[0], first[1], first[2]};

    for (int32_t i = 0; i < count; i++)
        borders_add_patch(arena, &spans, &patches[i], i, origin);
    seams.reach = reach_for(&spans, origin, tolerance);
    seams.speck = seams.reach / 1024;
    for (int32_t i = 0; i < spans.arcs.count; i++)
        add_gentle_arcs(&seams, spans.arcs.items[i].curve, spans.arcs.items[i].border, 0);

    const BorderArc *const arcs = seams.gentle.arcs.items;
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, seams.gentle.arcs.count);

    for (int32_t i = 0; i < seams.gentle.arcs.count; i++)
        boxes[i] = bezier_box(arcs[i].curve);
    seams.tree = boxtree_build(arena, boxes, seams.gentle.arcs.count);
    for (int32_t i = 0; i < seams.gentle.arcs.count; i++)
        if (!is_met(&seams, arcs[i].curve, arcs[i].border, 0))
            return false;
    return true;
}
