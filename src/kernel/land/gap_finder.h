/* The inside of gaps.h: the lots that have been fetched, and what they leave of some windows. */
#ifndef CADVAL_LAND_GAP_FINDER_H
#define CADVAL_LAND_GAP_FINDER_H

#include "kernel/land/gaps.h"
#include "kernel/land/remainders.h"

typedef struct GapFinder {
    Arena *arena; /* for the gaps and the lots */
    LotSource source;
    double tolerance, width, depth;
    double lot_area; /* of the box of a middling lot */

    /* Every lot that was seen, with the caller's own first */
    ARRAY_OF(Land *) lands;
    ARRAY_OF(int64_t) numbers;
    IndexArray last_fetch; /* by lot */
    int32_t own_count;
    int64_t lowest_own; /* the lowest of their numbers */
    int32_t *table;     /* of lots, by the hash of their numbers */
    uint32_t mask;

    int32_t fetch;
    IndexArray fetched;
    Gaps gaps;

    ARRAY_OF(struct SliverPart) sliver_parts; /* of every sliver that has been followed */
} GapFinder;

/* Its edges name lots by their places in `fetched`, so it holds only until the next fetch. */
typedef struct Tracing {
    Land *frame, *lots;
    Remainders regions;
} Tracing;

static inline double window_size(Box2 box)
{
    return greater(box.max.x - box.min.x, box.max.y - box.min.y);
}

static inline double window_area(Box2 box)
{
    return (box.max.x - box.min.x) * (box.max.y - box.min.y);
}

static inline bool window_holds(Box2 outer, Box2 inner)
{
    return box3_covers(box2_flat(outer), box2_flat(inner));
}

/* Starts with the caller's own lots, as the fetch in hand. */
void finder_take_own(GapFinder *finder, const GapLot *own, int32_t count);

/* Adds the lots near the box to the fetch in hand. */
void finder_fetch(GapFinder *finder, Box2 box);

Land *finder_fetched_land(Arena *arena, const GapFinder *finder);

/* Starts a new fetch, and traces what no lot holds of the union of the windows. */
Tracing finder_trace(GapFinder *finder, Arena *arena, const Box2 *windows, int32_t count);

bool region_reaches_frame(const Remainder *region);

/*
 * Whether it can be none of the caller's gaps, however it may go on: it leads out past all lots,
 * has room for the wide circle, or belongs to another batch.
 */
bool finder_rules_out(const GapFinder *finder, const Remainder *region);

/* Adds an enclosed, narrow region to the gaps, if it is deep enough, new, and the caller's. */
void finder_add_if_gap(GapFinder *finder, Arena *scratch, const Tracing *tracing,
                       const Remainder *region);

/* Copies a narrow region that reaches its window, to follow it once that window is done with. */
struct SliverPart *sliver_begin(GapFinder *finder, const Remainder *region, Box2 window);

/*
 * Follows a sliver through a chain of small windows, and adds it if it is a gap. Returns false if
 * that settles nothing, or would cost more than one large window.
 */
bool sliver_follow(GapFinder *finder, const struct SliverPart *start);

/* How far from its centre a window of such a chain reaches at least. */
double sliver_step(const GapFinder *finder);

#endif
