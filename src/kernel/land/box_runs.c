#include "kernel/land/box_runs.h"

#define RUN_LENGTH 8
#define MOST_RUNS_WITHOUT_TREE 48

static const BoxTree *build_tree(Arena *arena, const BoxRun *runs, int32_t count)
{
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, count);
    BoxTree *const tree = ARENA_ARRAY(arena, BoxTree, 1);

    for (int32_t r = 0; r < count; r++)
        boxes[r] = box2_flat(runs[r].box);
    *tree = boxtree_build(arena, boxes, count);
    return tree;
}

/* A run ends early where the boundary breaks off, unless there are too few items to matter. */
static int32_t end_of_run(const Box2 *boxes, int32_t count, int32_t first)
{
    const int32_t limit = first + RUN_LENGTH < count ? first + RUN_LENGTH : count;
    int32_t end = count <= MOST_RUNS_WITHOUT_TREE ? limit : first + 1;

    while (end < limit && box2_meets(boxes[end - 1], boxes[end]))
        end++;
    return end;
}

BoxRuns box_runs_build(Arena *arena, const Box2 *boxes, int32_t count)
{
    BoxRuns index = {.arena = arena, .boxes = boxes, .box = box2_empty()};

    for (int32_t first = 0; first < count; first = end_of_run(boxes, count, first))
        index.run_count++;

    BoxRun *const runs = ARENA_ARRAY(arena, BoxRun, index.run_count);

    for (int32_t r = 0, first = 0; r < index.run_count; first = runs[r++].end) {
        BoxRun run = {boxes[first], first, end_of_run(boxes, count, first)};

        for (int32_t i = first + 1; i < run.end; i++)
            run.box = box2_union(run.box, boxes[i]);
        runs[r] = run;
        index.box = box2_union(index.box, run.box);
    }
    index.runs = runs;
    if (index.run_count > MOST_RUNS_WITHOUT_TREE)
        index.tree = build_tree(arena, runs, index.run_count);
    return index;
}

/* A bit for each of some boxes that meets `box`. Few of them do, so branches would be guessed
 * wrong. */
static inline unsigned boxes_meeting(const Box2 *boxes, int32_t count, Box2 box)
{
    unsigned bits = 0;

    for (int32_t i = 0; i < count; i++)
        bits |= (unsigned)((boxes[i].min.x <= box.max.x) & (box.min.x <= boxes[i].max.x) &
                           (boxes[i].min.y <= box.max.y) & (box.min.y <= boxes[i].max.y))
                << i;
    return bits;
}

typedef struct RunSearch {
    const BoxRuns *index;
    Box2 box;
    BoxVisitor visit;
    void *context;
} RunSearch;

static bool search_run(void *context, int32_t run)
{
    const RunSearch *const search = context;
    const int32_t first = search->index->runs[run].first, end = search->index->runs[run].end;

    for (unsigned bits = boxes_meeting(search->index->boxes + first, end - first, search->box);
         bits; bits &= bits - 1)
        if (!search->visit(search->context, first + __builtin_ctz(bits)))
            return false;
    return true;
}

static inline bool visit_runs(const BoxRuns *index, Box2 box, int32_t count, BoxVisitor visit,
                              void *context)
{
    arena_poll(index->arena);
    if (index->tree)
        return boxtree_search(index->tree, box2_flat(box), visit, context);
    for (int32_t r = 0; r < count; r++)
        if (box2_meets(index->runs[r].box, box) && !visit(context, r))
            return false;
    return true;
}

bool box_runs_search(const BoxRuns *index, Box2 box, BoxVisitor visit, void *context)
{
    RunSearch search = {index, box, visit, context};

    return visit_runs(index, box, index->run_count, search_run, &search);
}

typedef struct RunJoin {
    const BoxRuns *index;
    double reach;
    int32_t later; /* the run in hand */
    BoxPairVisitor visit;
    void *context;
} RunJoin;

static bool join_runs(void *context, int32_t run)
{
    const RunJoin *const join = context;
    const BoxRun *const earlier = &join->index->runs[run];
    const BoxRun *const later = &join->index->runs[join->later];
    const Box2 *const boxes = join->index->boxes;

    for (int32_t j = later->first; run <= join->later && j < later->end; j++) {
        const Box2 near = box2_grow(boxes[j], join->reach);
        const int32_t end = earlier->end < j ? earlier->end : j;

        if (!box2_meets(earlier->box, near))
            continue;
        for (unsigned bits = boxes_meeting(boxes + earlier->first, end - earlier->first, near);
             bits; bits &= bits - 1)
            if (!join->visit(join->context, earlier->first + __builtin_ctz(bits), j))
                return false;
    }
    return true;
}

bool box_runs_self_join(const BoxRuns *index, double reach, BoxPairVisitor visit, void *context)
{
    RunJoin join = {index, reach, 0, visit, context};

    for (; join.later < index->run_count; join.later++)
        if (!visit_runs(index, box2_grow(index->runs[join.later].box, reach), join.later + 1,
                        join_runs, &join))
            return false;
    return true;
}
