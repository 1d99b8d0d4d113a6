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

/* Stops the search at the first slab that the cell may reach into. */
static bool misses_slab(void *context, const Facet *facet)
{
    DepthProbe *const probe = context;

    probe->slab = facet_slab(facet, probe->condition->depth, probe->region->origin);
    probe->slab_depth = probe->condition->depth;
    for (int32_t i = 0; i < probe->slab.count; i++)
        if (cell_side(probe->cell, probe->slab.planes[i], 0) == CELL_IN_FRONT)
            return true;
    return false;
}

/* From outside, every face is a boundary. From inside, only the exposed faces are. */
static bool search_boundary(DepthProbe *probe, int32_t part, FacetVisitor is_far,
                            FacetVisitor visit)
{
    PartUnion *const part_union = probe->condition->part_union;
    FacetTree *facets = part_union->parts[part].facets;

    if (probe->condition->want == WANT_INSIDE && part_union->part_count > 1) {
        if (facet_tree_search(facets, &probe->near, is_far, probe))
            return true;
        facets = exposed_faces_of_part(part_union, part);
    }
    return facet_tree_search(facets, &probe->near, visit, probe);
}

static bool consider_part(void *context, int32_t part)
{
    return search_boundary(context, part, is_far_from_facet, consider_facet);
}

static bool misses_part(void *context, int32_t part)
{
    return search_boundary(context, part, misses_slab, misses_slab);
}

/* The side that needs no exposed faces goes first, since it rules out most slivers. */
static const Condition *condition_in_turn(const Region *region, int turn)
{
    return &region->conditions[turn != (region->conditions[1].want == WANT_OUTSIDE)];
}

/* Searches the parts of the condition in hand that are near some points. */
static bool search_parts(DepthProbe *probe, const Vec3 *points, int32_t count, BoxVisitor visit)
{
    const Condition *const condition = probe->condition;

    probe->near = vicinity_of(points, count, SLAB_REACH * condition->depth);
    return !condition->part_union || condition->depth == 0 ||
           facet_forest_search(condition->part_union->forest, &probe->near, visit, probe);
}

static bool find_slab(DepthProbe *probe, Cell cell)
{
    probe->cell = cell;
    probe->centre = cell_centre(cell);
    probe->at = vec3_add(probe->region->origin, probe->centre);
    probe->slabs_seen = 0;
    for (int turn = 0; turn < 2; turn++) {
        probe->condition = condition_in_turn(probe->region, turn);
        if (!search_parts(probe, &probe->at, 1, consider_part) ||
            (probe->slabs_seen > 0 && probe->condition->want == WANT_OUTSIDE))
            break;
    }
    return probe->slabs_seen > 0;
}

/* Finds a slab that reaches into the cell in hand, though it does not hold its centre. */
static bool find_grazing_slab(DepthProbe *probe)
{
    ARENA_SCRATCH(scratch, probe->arena);
    const Vec3 *const points = region_corners(&scratch, probe->region, probe->cell);
    bool is_clear = true;

    for (int turn = 0; turn < 2 && is_clear; turn++) {
        probe->condition = condition_in_turn(probe->region, turn);
        is_clear = search_parts(probe, points, probe->cell.count, misses_part);
    }
    arena_free(&scratch);
    return !is_clear;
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

bool depth_find_in_cell(const Arena *arena, const Region *region, Cell cell, Vec3 *point)
{
    DepthProbe probe = {.arena = arena, .region = region};

    if (lacks_deep_point(&probe, cell))
        return false;
    if (point)
        *point = probe.at;
    return true;
}

void depth_visit_deep_pieces(const Arena *arena, const Region *region, Cell cell, CellVisitor visit,
                             void *context)
{
    ARENA_SCRATCH(scratch, arena);
    DepthProbe probe = {.arena = arena, .region = region};
    CellStack cells = cell_stack_create(&scratch, cell);

    while (cells.starts.count > 0) {
        arena_poll(arena);
        if (find_slab(&probe, cell_stack_top(&cells)) || find_grazing_slab(&probe)) {
            cut_away(&probe, &cells);
            continue;
        }
        if (region_allows(region, 0, probe.centre) && region_allows(region, 1, probe.centre))
            visit(context, cell_stack_top(&cells));
        cell_stack_pop(&cells);
    }
    arena_free(&scratch);
}

typedef struct ZoneCell {
    Cell cell;
    SliverZone zone;
} ZoneCell;

typedef struct DepthSearch {
    DepthProbe probe;
    Arena *arena;
    double depth; /* the least of the conditions' depths */
    ARRAY_OF(ZoneCell) zones;
    const ZoneCell *in_hand;
} DepthSearch;

static bool search_cell(void *context, Cell cell)
{
    return lacks_deep_point(&((DepthSearch *)context)->probe, cell);
}

static bool put_zone_aside(void *context, Cell cell, const SliverZone *zone)
{
    DepthSearch *const search = context;

    ARRAY_PUSH(search->arena, search->zones, (ZoneCell){cell_copy(search->arena, cell), *zone});
    return true;
}

/* Searches the part of the zone that lies under a cell of the layer beside it. */
static bool search_under(void *context, Cell above)
{
    DepthSearch *const search = context;
    const Region *const region = search->probe.region;
    const Vec3 normal = search->in_hand->zone.axes[0];
    ARENA_SCRATCH(scratch, search->arena);
    const CellFaces faces = cell_faces(&scratch, above);
    CellStack under = cell_stack_create(&scratch, search->in_hand->cell);
    bool is_left = true;

    for (int32_t f = 0; f < faces.count && is_left; f++) {
        const Vec3 outward = faces.planes[f].normal;
        const Vec3 sideways = vec3_sub(outward, vec3_scale(normal, vec3_dot(outward, normal)));

        if (vec3_length(sideways) > SLACK_OF_MEASURE) {
            HalfSpace side = cell_support(above, vec3_unit(sideways));

            side.offset += search->depth;
            is_left = cell_stack_clip(&under, side, region->resolution);
        }
    }

    const bool lacks_point =
        !is_left || bsp_visit(&scratch, region, cell_stack_top(&under), search_cell, search);

    arena_free(&scratch);
    return lacks_point;
}

/*
 * The ball round a deep point is thicker than a zone, so it reaches into a layer on one side or the
 * other. Only what lies under the wanted cells of those layers has to be searched.
 */
static bool zone_lacks_deep_point(DepthSearch *search, const ZoneCell *zone)
{
    const double thickness = (search->depth - sliver_zone_thickness(&zone->zone) / 2) / 2;

    search->in_hand = zone;
    for (int side = 0; side < 2; side++) {
        const HalfSpace behind = half_space_flip(sliver_zone_plane(&zone->zone, side));
        CellCorner corners[CELL_BOX_CORNERS];
        const Cell layer = sliver_zone_layer(&zone->zone, zone->cell, side, thickness, corners);

        if (!bsp_visit_with(
                search->arena, search->probe.region, layer,
                (BspVisit){.visit = search_under, .context = search, .behind = &behind}))
            return false;
    }
    return true;
}

static double least_depth(const Region *region)
{
    const Condition *const conditions = region->conditions;

    return conditions[1].part_union ? lesser(conditions[0].depth, conditions[1].depth)
                                    : conditions[0].depth;
}

bool depth_find_point(const Arena *arena, const Region *region, Box3 window, Vec3 *point)
{
    ARENA_SCRATCH(scratch, arena);
    CellCorner corners[CELL_BOX_CORNERS];
    DepthSearch search = {
        {.arena = arena, .region = region}, &scratch, .depth = least_depth(region)};
    bool lacks_point =
        bsp_visit_with(arena, region, region_window(region, window, corners),
                       (BspVisit){search_cell, &search, put_zone_aside, search.depth, NULL});

    for (int32_t i = 0; i < search.zones.count && lacks_point; i++)
        lacks_point = zone_lacks_deep_point(&search, &search.zones.items[i]);
    arena_free(&scratch);
    if (!lacks_point && point)
        *point = search.probe.at;
    return !lacks_point;
}
