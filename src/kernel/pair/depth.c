/*
 * The partition gives the cells that are on the wanted sides; between parcels that only touch there
 * are none, or a few slivers. The centre of a cell is the answer unless it is in the slab round
 * some facet. Then that slab is cut away, and each convex piece that is left is tried in the same
 * way. No piece meets the slab again, so the search ends, and it has covered every point outside
 * the slabs, whatever their order.
 */
#include "kernel/pair/depth.h"

#include "kernel/pair/exposed_faces.h"

/* Pieces thinner than this share of the depth are not made. */
#define THINNEST_PIECE 0.001

/* Of this many slabs that hold the centre, the one that holds most of the cell is cut away. */
#define SLABS_COMPARED 16

typedef struct DepthProbe {
    const Arena *arena;
    const Region *region;
    Cell cell;
    Vec3 centre, at; /* the same point, from the origin and in the parcels' coordinates */

    const Condition *condition; /* the one in hand */
    Vicinity near;
    Slab slab; /* the best so far */
    double slab_depth;
    int32_t corners_held, slabs_seen;
} DepthProbe;

static bool is_far_from_facet(void *context, const Facet *facet)
{
    const DepthProbe *const probe = context;

    return !facet_slab_may_hold(facet, probe->condition->depth, probe->region->origin,
                                probe->centre);
}

static bool consider_facet(void *context, const Facet *facet)
{
    DepthProbe *const probe = context;

    if (is_far_from_facet(probe, facet))
        return true;

    const Slab slab = facet_slab(facet, probe->condition->depth, probe->region->origin);
    int32_t held = 0;

    if (!slab_holds(&slab, probe->centre))
        return true;
    for (int32_t i = 0; i < probe->cell.count; i++)
        held += slab_holds(&slab, probe->cell.corners[i].at);
    if (probe->slabs_seen++ == 0 || held > probe->corners_held) {
        probe->slab = slab;
        probe->slab_depth = probe->condition->depth;
        probe->corners_held = held;
    }
    return held < probe->cell.count && probe->slabs_seen < SLABS_COMPARED;
}

/* From outside, every face is a boundary. From inside, only the exposed faces are. */
static bool consider_part(void *context, int32_t part)
{
    DepthProbe *const probe = context;
    PartUnion *const part_union = probe->condition->part_union;
    FacetTree *facets = part_union->parts[part].facets;

    if (probe->condition->want == WANT_INSIDE && part_union->part_count > 1) {
        if (facet_tree_search(facets, &probe->near, is_far_from_facet, probe))
            return true;
        facets = exposed_faces_of_part(part_union, part);
    }
    return facet_tree_search(facets, &probe->near, consider_facet, probe);
}

static bool find_slab(DepthProbe *probe, Cell cell)
{
    probe->cell = cell;
    probe->centre = cell_centre(cell);
    probe->at = vec3_add(probe->region->origin, probe->centre);
    probe->slabs_seen = 0;
    for (int i = 0; i < 2; i++) {
        probe->condition = &probe->region->conditions[i];
        probe->near = vicinity_of(&probe->at, 1, SLAB_REACH * probe->condition->depth);
        if (probe->condition->part_union && probe->condition->depth > 0 &&
            !boxtree_search(&probe->condition->part_union->tree, probe->near.box, consider_part,
                            probe))
            break;
    }
    return probe->slabs_seen > 0;
}

/* Replaces the top cell by its pieces outside the slab. */
static void cut_away(const DepthProbe *probe, CellStack *cells)
{
    const double snap = greater(probe->region->resolution, THINNEST_PIECE * probe->slab_depth);

    for (int32_t i = 0; i < probe->slab.count; i++) {
        const HalfSpace plane = {probe->slab.planes[i].normal,
                                 probe->slab.planes[i].offset + 2 * snap};

        switch (cell_side(cell_stack_top(cells), plane, snap)) {
        case CELL_ACROSS:
            cell_stack_split(cells, plane);
            break;
        case CELL_IN_FRONT:
            return;
        case CELL_BEHIND:
            break;
        }
    }
    cell_stack_pop(cells);
}

static bool lacks_deep_point(void *context, Cell cell)
{
    DepthProbe *const probe = context;
    ARENA_SCRATCH(scratch, probe->arena);
    CellStack cells = cell_stack_create(&scratch, cell);
    bool is_found = false;

    while (!is_found && cells.starts.count > 0) {
        arena_poll(probe->arena);
        if (find_slab(probe, cell_stack_top(&cells))) {
            cut_away(probe, &cells);
            continue;
        }

        /* A cell as thin as a rounding error may have been given the wrong side. */
        is_found = region_allows(probe->region, 0, probe->centre) &&
                   region_allows(probe->region, 1, probe->centre);
        cell_stack_pop(&cells);
    }
    arena_free(&scratch);
    return !is_found;
}

bool depth_find_point(const Arena *arena, const Region *region, Box3 window, Vec3 *point)
{
    CellCorner corners[CELL_BOX_CORNERS];
    DepthProbe probe = {.arena = arena, .region = region};

    if (bsp_visit(arena, region, region_window(region, window, corners), lacks_deep_point, &probe))
        return false;
    if (point)
        *point = probe.at;
    return true;
}
