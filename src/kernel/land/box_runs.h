/*
 * An index of boxes that come in the order of a boundary. Neighbours in that order lie together, so
 * a box round each short run of them is index enough for a lot, and costs almost nothing to build.
 * Only where there are many runs do they go into a tree.
 */
#ifndef CADVAL_LAND_BOX_RUNS_H
#define CADVAL_LAND_BOX_RUNS_H

#include "kernel/base/boxtree.h"
#include "kernel/planar/vec2.h"

typedef struct BoxRun {
    Box2 box;
    int32_t first, end;
} BoxRun;

typedef struct BoxRuns {
    const Arena *arena; /* polled during searches */
    const Box2 *boxes;  /* the caller's, by item */
    const BoxRun *runs;
    const BoxTree *tree; /* of the runs, or null */
    int32_t run_count;
    Box2 box; /* of all the items */
} BoxRuns;

/* The boxes must be finite, and must outlive the index. */
BoxRuns box_runs_build(Arena *arena, const Box2 *boxes, int32_t count);

/* Visits each item whose box meets `box`. A visitor stops the search as it does in a BoxTree. */
bool box_runs_search(const BoxRuns *index, Box2 box, BoxVisitor visit, void *context);

/* Visits each pair of items whose boxes come within `reach`, once, with the lower item first. */
bool box_runs_self_join(const BoxRuns *index, double reach, BoxPairVisitor visit, void *context);

#endif
