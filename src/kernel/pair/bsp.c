/*
 * A binary space partition (Fuchs, Kedem and Naylor, 1980) that is walked and never stored, used
 * for set operations as Thibault and Naylor did ("Set operations on polyhedra using binary space
 * partitioning trees", 1987). A region has two conditions, each on a union of parts, and a cell
 * has a list for each of the facets that may cross it. When a list runs out, the cell is wholly in
 * or out of that union, so one point decides. A cell on the wrong side is dropped at once.
 *
 * Nothing is built from where two boundaries meet, so coplanar and touching faces are no special
 * case: a facet within the resolution of a cutting plane is on neither side of it.
 */
#include "kernel/pair/bsp.h"

#include "kernel/base/hash.h"

#include <limits.h>

/* Cutting along each facet in turn is quadratic on a convex surface, so long lists are halved. */
#define FEW_FACETS 16
#define SAMPLE_SIZE 24
#define SAMPLED_FACETS 3

/* A cell on the stack. Its facets are among the first `counts` of each list. */
typedef struct Task {
    int32_t counts[2];
    bool is_allowed[2]; /* it is known to be on the wanted side of that space */
    HalfSpace cut;      /* the cell is behind it */
    bool is_whole;      /* no cut made it */
    int zone_cuts; /* how many planes of the zone in hand it is behind, while it is carved out */
} Task;

typedef struct BspWalk {
    Arena *arena;
    const Region *region;
    CellStack cells;
    ARRAY_OF(Task) tasks;
    ARRAY_OF(const Facet *) lists[2];
    int gathering;
    uint64_t draws;
    BspVisit visit;
    SliverZone zone;
} BspWalk;

Region region_in(Box3 window, Condition first, Condition second, double resolution)
{
    return (Region){{first, second}, NONE, box3_centre(window), resolution, false};
}

Cell region_window(const Region *region, Box3 window, CellCorner corners[CELL_BOX_CORNERS])
{
    return cell_of_box(corners, (Box3){vec3_sub(window.min, region->origin),
                                       vec3_sub(window.max, region->origin)});
}

Vec3 *region_corners(Arena *arena, const Region *region, Cell cell)
{
    Vec3 *const points = ARENA_ARRAY(arena, Vec3, cell.count);

    for (int32_t i = 0; i < cell.count; i++)
        points[i] = vec3_add(cell.corners[i].at, region->origin);
    return points;
}

bool region_allows(const Region *region, int which, Vec3 point)
{
    const Condition *const condition = &region->conditions[which];

    return !condition->part_union || condition->want == WANT_EITHER ||
           part_union_holds(condition->part_union, region->except,
                            vec3_add(region->origin, point)) == (condition->want == WANT_INSIDE);
}

/* Bit 1 if the facet reaches behind the plane, and bit 2 if it reaches in front. */
static inline int sides_reached(const Region *region, const Facet *facet, HalfSpace plane)
{
    double low = INFINITY, high = -INFINITY;

    for (int i = 0; i < 4; i++) {
        const double height = half_space_height(plane, vec3_sub(facet->corners[i], region->origin));

        low = lesser(low, height);
        high = greater(high, height);
    }
    return (low < -region->resolution) | (high > region->resolution) << 1;
}

/* It errs towards true. */
static bool may_cross(const Region *region, const Facet *facet, Cell cell, Box3 cell_bounds)
{
    const Box3 box = facet_box(facet);

    if (!box3_meets((Box3){vec3_sub(box.min, region->origin), vec3_sub(box.max, region->origin)},
                    cell_bounds) ||
        cell_side(cell, facet_plane(facet, region->origin), region->resolution) != CELL_ACROSS)
        return false;
    for (int32_t edge = 0; edge < facet->count; edge++)
        if (cell_side(cell, facet_edge_plane(facet, edge, region->origin), region->resolution) ==
            CELL_IN_FRONT)
            return false;
    return true;
}

/* Moves the cell's facets to the front. The rest stay in the list, for the cell's other half. */
static void narrow_list(const BspWalk *walk, Task *task, int which, Cell cell)
{
    const Facet **const list = walk->lists[which].items;
    const Box3 bounds = cell_box(cell);
    int32_t kept = 0;

    for (int32_t i = 0; i < task->counts[which]; i++) {
        const Facet *const facet = list[i];
        const int sides = task->is_whole ? 3 : sides_reached(walk->region, facet, task->cut);

        arena_poll(walk->arena);
        if (sides == 1 || (sides == 3 && may_cross(walk->region, facet, cell, bounds))) {
            list[i] = list[kept];
            list[kept++] = facet;
        }
    }
    task->counts[which] = kept;
}

static int32_t draw(BspWalk *walk, int32_t limit)
{
    return (int32_t)(hash_mix(++walk->draws) % (uint32_t)limit);
}

typedef struct Halving {
    const Facet *sample[SAMPLE_SIZE];
    HalfSpace best;
    int cost; /* the sum of the squares of the sample's shares */
} Halving;

static void try_plane(const BspWalk *walk, Halving *halving, HalfSpace plane)
{
    int behind = 0, in_front = 0;

    for (int i = 0; i < SAMPLE_SIZE; i++) {
        const int sides = sides_reached(walk->region, halving->sample[i], plane);

        behind += sides & 1;
        in_front += sides >> 1;
    }

    const int cost = behind * behind + in_front * in_front;

    if (cost < halving->cost && behind < SAMPLE_SIZE && in_front < SAMPLE_SIZE &&
        cell_side(cell_stack_top(&walk->cells), plane, walk->region->resolution) == CELL_ACROSS) {
        halving->best = plane;
        halving->cost = cost;
    }
}

/*
 * Looks for a plane that leaves fewer facets on both sides. Planes of the facets and their edges
 * suit a building at any angle, and planes square to the axes suit a rough surface.
 */
static bool find_halving(BspWalk *walk, const Task *task, HalfSpace *plane)
{
    const Vec3 origin = walk->region->origin, axes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    Halving halving = {.cost = INT_MAX};
    Vec3 sum = {0, 0, 0};

    for (int i = 0; i < SAMPLE_SIZE; i++) {
        const int32_t at = draw(walk, task->counts[0] + task->counts[1]);

        halving.sample[i] = at < task->counts[0] ? walk->lists[0].items[at]
                                                 : walk->lists[1].items[at - task->counts[0]];
        sum = vec3_add(sum, vec3_sub(box3_centre(facet_box(halving.sample[i])), origin));
    }
    for (int i = 0; i < SAMPLED_FACETS; i++) {
        try_plane(walk, &halving, facet_plane(halving.sample[i], origin));
        for (int32_t edge = 0; edge < halving.sample[i]->count; edge++)
            try_plane(walk, &halving, facet_edge_plane(halving.sample[i], edge, origin));
    }
    for (int axis = 0; axis < 3; axis++)
        try_plane(walk, &halving, (HalfSpace){axes[axis], vec3_axis(sum, axis) / SAMPLE_SIZE});
    *plane = halving.best;
    return halving.cost < INT_MAX;
}

/* The shorter list goes first, because its end may drop the cell. */
static int shorter_list(const Task *task)
{
    return task->counts[0] == 0 || (task->counts[1] > 0 && task->counts[1] < task->counts[0]);
}

/* False if the cell is on the wrong side of a space. */
static bool narrow(const BspWalk *walk, Task *task, Cell cell)
{
    for (int i = 0, which = shorter_list(task); i < 2; i++, which = !which) {
        if (task->is_allowed[which])
            continue;
        narrow_list(walk, task, which, cell);
        task->is_allowed[which] = task->counts[which] == 0;
        if (task->is_allowed[which] && !region_allows(walk->region, which, cell_centre(cell)))
            return false;
    }
    return true;
}

static void push_halves(BspWalk *walk, Task task, HalfSpace plane)
{
    cell_stack_split(&walk->cells, plane);
    task.is_whole = false;
    task.cut = half_space_flip(plane);
    ARRAY_PUSH(walk->arena, walk->tasks, task);
    task.cut = plane;
    ARRAY_PUSH(walk->arena, walk->tasks, task);
}

/* Cuts the cell by the next plane of the zone. What may be in the zone is then the top cell. */
static void carve_zone(BspWalk *walk, Task task)
{
    const HalfSpace plane = sliver_zone_plane(&walk->zone, task.zone_cuts);
    const CellSide side = cell_side(cell_stack_top(&walk->cells), plane, walk->region->resolution);
    const int cuts = task.zone_cuts + 1;

    task.zone_cuts = 0;
    if (side == CELL_ACROSS) {
        push_halves(walk, task, plane);
    } else {
        task.cut = side == CELL_BEHIND ? plane : half_space_flip(plane);
        task.is_whole = false;
        ARRAY_PUSH(walk->arena, walk->tasks, task);
    }
    if (side != CELL_IN_FRONT)
        walk->tasks.items[walk->tasks.count - 1].zone_cuts = cuts;
}

/* Facets that lie exactly in one plane need no zone, since one cut is rid of them all. */
static bool divide_at_zone(BspWalk *walk, Task task)
{
    const Region *const region = walk->region;
    const FacetLists lists = {{walk->lists[0].items, walk->lists[1].items},
                              {task.counts[0], task.counts[1]}};

    if (!walk->visit.visit_zone || region->general_path_only || walk->cells.is_flat ||
        !sliver_zone_find(walk->arena, lists, region->origin, region->resolution, walk->visit.depth,
                          &walk->zone))
        return false;
    if (!walk->zone.is_one_plane) {
        carve_zone(walk, task);
        return true;
    }

    const HalfSpace plane = {walk->zone.axes[0], (walk->zone.low[0] + walk->zone.high[0]) / 2};

    if (cell_side(cell_stack_top(&walk->cells), plane, region->resolution) != CELL_ACROSS)
        return false;
    push_halves(walk, task, plane);
    return true;
}

static void divide(BspWalk *walk, Task task)
{
    const int which = shorter_list(&task);
    const bool may_drop = walk->region->conditions[which].want != WANT_EITHER;
    HalfSpace plane;

    if (task.counts[which] + (may_drop ? 0 : task.counts[!which]) > FEW_FACETS &&
        find_halving(walk, &task, &plane)) {
        push_halves(walk, task, plane);
        return;
    }

    const Facet **const list = walk->lists[which].items;
    const int32_t at = draw(walk, task.counts[which]), last = task.counts[which] - 1;
    const Facet *const facet = list[at];

    list[at] = list[last];
    list[last] = facet;
    task.counts[which] = last;
    plane = facet_plane(facet, walk->region->origin);
    if (cell_side(cell_stack_top(&walk->cells), plane, walk->region->resolution) == CELL_ACROSS) {
        push_halves(walk, task, plane);
    } else {
        task.cut = (HalfSpace){{0, 0, 0}, INFINITY};
        task.is_whole = false;
        ARRAY_PUSH(walk->arena, walk->tasks, task);
    }
}

static bool gather(void *context, const Facet *facet)
{
    BspWalk *const walk = context;

    if (!walk->visit.behind || sides_reached(walk->region, facet, *walk->visit.behind) & 1)
        ARRAY_PUSH(walk->arena, walk->lists[walk->gathering], facet);
    return true;
}

bool bsp_visit_with(const Arena *arena, const Region *region, Cell whole, BspVisit visit)
{
    ARENA_SCRATCH(scratch, arena);
    BspWalk walk = {.arena = &scratch,
                    .region = region,
                    .cells = cell_stack_create(&scratch, whole),
                    .visit = visit};
    const Vicinity vicinity = vicinity_of(region_corners(&scratch, region, whole), whole.count, 0);
    bool goes_on = true;

    for (; walk.gathering < 2; walk.gathering++)
        if (region->conditions[walk.gathering].part_union)
            part_union_search(region->conditions[walk.gathering].part_union, region->except,
                              &vicinity, gather, &walk);
    ARRAY_PUSH(&scratch, walk.tasks,
               (Task){.counts = {walk.lists[0].count, walk.lists[1].count}, .is_whole = true});
    while (goes_on && walk.tasks.count > 0) {
        Task task = walk.tasks.items[--walk.tasks.count];
        const Cell cell = cell_stack_top(&walk.cells);

        arena_poll(arena);
        if (!narrow(&walk, &task, cell)) {
            cell_stack_pop(&walk.cells);
        } else if (task.counts[0] + task.counts[1] == 0) {
            goes_on = visit.visit(visit.context, cell);
            cell_stack_pop(&walk.cells);
        } else if (visit.visit_zone && task.zone_cuts == SLIVER_ZONE_PLANES) {
            goes_on = visit.visit_zone(visit.context, cell, &walk.zone);
            cell_stack_pop(&walk.cells);
        } else if (task.zone_cuts > 0) {
            carve_zone(&walk, task);
        } else if (!divide_at_zone(&walk, task)) {
            divide(&walk, task);
        }
    }
    arena_free(&scratch);
    return goes_on;
}

bool bsp_visit(const Arena *arena, const Region *region, Cell whole, CellVisitor visit,
               void *context)
{
    return bsp_visit_with(arena, region, whole, (BspVisit){.visit = visit, .context = context});
}
