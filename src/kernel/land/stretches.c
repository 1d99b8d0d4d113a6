/*
 * Where two boundaries cross and cross back, the stretch of each between the crossings is on the
 * wrong side of the other. The depth of the crossing is the furthest that either gets from the
 * other, which is their Hausdorff distance. An arc that dips across the next side makes a single
 * stretch, out to their common corner and back, and that is taken as its two halves.
 */
#include "kernel/land/stretches.h"

#include "kernel/base/sets.h"
#include "kernel/base/sort.h"

#define SAMPLES_OF_PIECE 8
#define HALVINGS_OF_SAMPLE 24

typedef struct RingCut {
    int32_t side, contact;
    double along;
} RingCut;

static bool cut_comes_before(const void *context, int32_t a, int32_t b)
{
    const RingCut *const cuts = context;

    return cuts[a].side != cuts[b].side ? cuts[a].side < cuts[b].side
                                        : cuts[a].along < cuts[b].along;
}

static StretchKind kind_beside(const LandPart *part, const Curve *piece, double probe)
{
    const int32_t left = curve_set_winding(&part->sides, curve_beside_middle(piece, probe));
    const int32_t right = curve_set_winding(&part->sides, curve_beside_middle(piece, -probe));

    if (left < 0 || left > 1 || right < 0 || right > 1)
        return STRETCH_ACROSS;
    return left == 1 && right == 0 ? STRETCH_PROPER : STRETCH_TOUCHING;
}

/* With `wraps`, the stretch passes the end of the ring. */
static void add_stretch(Arena *arena, const LandPart *part, Stretches *stretches, int32_t ring,
                        RingCut from, RingCut to, bool wraps)
{
    const double slack = contact_slack(part->sides.index.box);
    const int32_t start = part->ring_start[ring], size = part->ring_start[ring + 1] - start;
    const int32_t steps = to.side - from.side + (wraps ? size : 0);
    RingStretch stretch = {ring, {from.contact, to.contact}, stretches->pieces.count,
                           0,    STRETCH_TOUCHING,           {0, 0}};
    Curve longest = {.span = 0};

    for (int32_t i = 0; i <= steps; i++) {
        const Curve *const side = &part->sides.curves[start + (from.side - start + i) % size];
        const double first = i == 0 ? from.along : 0, last = i == steps ? to.along : side->span;

        if (last - first <= 4 * slack)
            continue;

        const Curve piece = curve_between(side, first, last);

        ARRAY_PUSH(arena, stretches->pieces, piece);
        longest = piece.span > longest.span ? piece : longest;
        stretch.count++;
    }
    if (stretch.count > 0) {
        stretch.kind = kind_beside(part, &longest, PROBE_SHARE * slack);
        stretch.beside = curve_beside_middle(&longest, PROBE_SHARE * slack);
        ARRAY_PUSH(arena, stretches->all, stretch);
    } else if (from.contact != NONE) {
        sets_join(stretches->places, from.contact, to.contact);
    }
}

Stretches stretches_cut(Arena *arena, const LandPart *part, const RingContacts *contacts)
{
    const int32_t count = 2 * contacts->count;
    RingCut *const cuts = ARENA_ARRAY(arena, RingCut, count);
    int32_t *const order = ARENA_ARRAY(arena, int32_t, count);
    Stretches stretches = {.places = sets_create(arena, contacts->count)};

    for (int32_t i = 0; i < count; i++) {
        const RingContact *const contact = &contacts->items[i / 2];
        const int32_t side = contact->sides[i % 2];

        cuts[i] = (RingCut){side, i / 2, curve_nearest(&part->sides.curves[side], contact->at)};
        order[i] = i;
    }
    sort_indexes(arena, order, count, cut_comes_before, cuts);
    for (int32_t ring = 0, first = 0, end = 0; ring < part->ring_count; ring++, first = end) {
        const RingCut start = {part->ring_start[ring], NONE, 0};

        while (end < count && cuts[order[end]].side < part->ring_start[ring + 1])
            end++;
        if (first == end && start.side < part->ring_start[ring + 1])
            add_stretch(arena, part, &stretches, ring, start, start, true);
        for (int32_t i = first; i < end; i++)
            add_stretch(arena, part, &stretches, ring, cuts[order[i]],
                        cuts[order[i + 1 < end ? i + 1 : first]], i + 1 == end);
    }
    return stretches;
}

typedef struct DepthGauge {
    CurveSet pieces;
    int32_t *chain_of; /* by piece: its stretch, or half of one, or NONE if that is proper */
    double least_reach, greatest_reach;

    /* The point in hand */
    int32_t chain;
    Vec2 point;
    double distance;
} DepthGauge;

static bool measure_piece(void *context, int32_t piece)
{
    DepthGauge *const gauge = context;

    if (gauge->chain_of[piece] != NONE && gauge->chain_of[piece] != gauge->chain)
        gauge->distance =
            lesser(gauge->distance, curve_distance(&gauge->pieces.curves[piece], gauge->point));
    return true;
}

/* The distance from a place on a piece to the nearest other chain. */
static double depth_at(DepthGauge *gauge, int32_t piece, double along)
{
    double reach = gauge->least_reach;

    gauge->chain = gauge->chain_of[piece];
    gauge->point = curve_point(&gauge->pieces.curves[piece], along);
    gauge->distance = gauge->greatest_reach;
    do {
        reach = lesser(16 * reach, gauge->distance);
        box_runs_search(&gauge->pieces.index, box2_grow((Box2){gauge->point, gauge->point}, reach),
                        measure_piece, gauge);
    } while (gauge->distance > reach);
    return gauge->distance;
}

/* Takes samples along a piece, and closes in on the deepest of them. */
static void measure_along(DepthGauge *gauge, int32_t piece, CrossingDepth *deepest)
{
    const Curve *const curve = &gauge->pieces.curves[piece];
    double best = 0, depth = depth_at(gauge, piece, 0), step = curve->span / SAMPLES_OF_PIECE;

    /* The depth cannot grow faster than the distance along the piece. */
    if (depth + curve->span <= deepest->depth)
        return;
    for (int i = 1; i <= SAMPLES_OF_PIECE; i++) {
        const double there = depth_at(gauge, piece, i * step);

        best = there > depth ? i * step : best;
        depth = greater(there, depth);
    }
    for (int i = 0; i < HALVINGS_OF_SAMPLE && depth + step > deepest->depth; i++) {
        const double centre = best;

        step /= 2;
        for (int way = -1; way <= 1; way += 2) {
            const double along = centre + way * step;
            const double there =
                along > 0 && along < curve->span ? depth_at(gauge, piece, along) : 0;

            best = there > depth ? along : best;
            depth = greater(there, depth);
        }
    }
    if (depth > deepest->depth)
        *deepest = (CrossingDepth){depth, curve_point(curve, best)};
}

static void name_chains(const Stretches *stretches, int32_t index, int32_t *chain_of)
{
    const RingStretch *const stretch = &stretches->all.items[index];
    const Curve *const pieces = stretches->pieces.items + stretch->first;
    const bool is_loop =
        stretch->contacts[0] == NONE || sets_find(stretches->places, stretch->contacts[0]) ==
                                            sets_find(stretches->places, stretch->contacts[1]);
    double length = 0, done = 0;

    for (int32_t i = 0; i < stretch->count; i++)
        length += curve_length(&pieces[i]);
    for (int32_t i = 0; i < stretch->count; i++) {
        const double own = curve_length(&pieces[i]);

        chain_of[stretch->first + i] = 2 * index + (is_loop && 2 * done + own > length);
        done += own;
    }
}

CrossingDepth *stretches_measure(Arena *arena, const LandPart *part, const Stretches *stretches,
                                 const int32_t *group_of, int32_t group_count)
{
    const Box2 box = part->sides.index.box;
    const double size = vec2_distance(box.min, box.max);
    CrossingDepth *const depths = ARENA_ZEROED(arena, CrossingDepth, group_count);
    DepthGauge gauge = {
        .pieces = curve_set_create(arena, stretches->pieces.items, stretches->pieces.count),
        .chain_of = arena_indexes(arena, stretches->pieces.count),
        .least_reach = size / (16.0 * stretches->pieces.count + 16),
        .greatest_reach = size};

    for (int32_t s = 0; s < stretches->all.count; s++)
        if (stretches->all.items[s].kind != STRETCH_PROPER)
            name_chains(stretches, s, gauge.chain_of);
    for (int32_t s = 0; s < stretches->all.count; s++) {
        const RingStretch *const stretch = &stretches->all.items[s];

        if (stretch->kind != STRETCH_ACROSS || stretch->contacts[0] == NONE)
            continue;

        /* The middle is likely to be deep, and once that is known most pieces need one sample. */
        for (int32_t i = 0; i < stretch->count; i++)
            measure_along(&gauge, stretch->first + (stretch->count / 2 + i) % stretch->count,
                          &depths[group_of[stretch->contacts[0]]]);
    }
    return depths;
}
