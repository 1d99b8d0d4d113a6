/*
 * The window has a layer above and below every finite height, where 2D parcels reach. A piece with
 * a deep point in such a layer goes on for ever, and its volume there gives its area.
 */
#include "kernel/pair/imbalances.h"

#include "kernel/base/sort.h"
#include "kernel/pair/connected_cells.h"
#include "kernel/pair/depth.h"
#include "kernel/pair/land_lists.h"
#include "kernel/pair/ledger.h"
#include "kernel/pair/prepared.h"

/* The points over a flat facet are deep from this many depths on. */
#define LIFT 1.005

typedef struct PieceSurvey {
    const Ledger *ledger;
    Region region;
    double *shares; /* by created parcel: the area where it meets the gap, or its volume outside */
    IndexArray sharers;

    /* The cell in hand */
    Cell cell;
    CellFaces faces;
    Vicinity near;
    int32_t part;
} PieceSurvey;

static void add_share(PieceSurvey *survey, int32_t part, double measure)
{
    const int32_t parcel = survey->ledger->created.owners[part];

    if (survey->shares[parcel] == 0 && measure > 0)
        ARRAY_PUSH(survey->ledger->arena, survey->sharers, parcel);
    survey->shares[parcel] += measure;
}

static double polygon_area(Cell polygon)
{
    Vec3 sum = {0, 0, 0};

    for (int32_t i = 2; i < polygon.count; i++)
        sum = vec3_add(sum, triangle_normal(polygon.corners[0].at, polygon.corners[i - 1].at,
                                            polygon.corners[i].at));
    return vec3_length(sum) / 2;
}

/* A facet borders the gap if a deep point lies straight over it, and not just beside its edge. */
static bool add_border(void *context, const Facet *facet)
{
    PieceSurvey *const survey = context;
    const Vec3 lift = vec3_scale(facet->normal, LIFT * survey->ledger->depth);
    const Facet finite = facet_is_endless(facet)
                             ? facet_of_wall(facet->corners[0], facet->corners[1],
                                             survey->near.box.min.z, survey->near.box.max.z)
                             : *facet;
    ARENA_SCRATCH(scratch, survey->ledger->arena);
    CellCorner corners[4];
    Vec3 lifted[4];
    bool is_left = true;

    for (int32_t i = 0; i < finite.count; i++)
        lifted[i] = vec3_add(vec3_sub(finite.corners[i], survey->region.origin), lift);

    CellStack border = cell_stack_create(&scratch, cell_of_polygon(corners, lifted, finite.count));

    for (int32_t f = 0; f < survey->faces.count && is_left; f++)
        is_left = cell_stack_clip(&border, survey->faces.planes[f], 0);
    if (is_left && depth_find_in_cell(&scratch, &survey->region, cell_stack_top(&border), NULL))
        add_share(survey, survey->part, polygon_area(cell_stack_top(&border)));
    arena_free(&scratch);
    return true;
}

static bool add_borders_of_part(void *context, int32_t part)
{
    PieceSurvey *const survey = context;

    survey->part = part;
    return facet_tree_search(survey->ledger->created.parts->parts[part].facets, &survey->near,
                             add_border, survey);
}

static bool add_holder(void *context, int32_t part)
{
    PieceSurvey *const survey = context;

    if (part_holds(&survey->ledger->created.parts->parts[part], survey->near.points[0]))
        add_share(survey, part, cell_measure(survey->cell));
    return true;
}

static void share_cell(PieceSurvey *survey, Cell cell, bool is_gap)
{
    ARENA_SCRATCH(scratch, survey->ledger->arena);
    const Vec3 centre = vec3_add(survey->region.origin, cell_centre(cell));

    survey->cell = cell;
    survey->faces = cell_faces(&scratch, cell);
    survey->near = is_gap ? vicinity_of(region_corners(&scratch, &survey->region, cell), cell.count,
                                        2 * survey->ledger->depth)
                          : vicinity_of(&centre, 1, 0);
    facet_forest_search(survey->ledger->created.parts->forest, &survey->near,
                        is_gap ? add_borders_of_part : add_holder, survey);
    arena_free(&scratch);
}

static bool index_before(const void *context, int32_t a, int32_t b)
{
    (void)context;
    return a < b;
}

static void name_parcels(PieceSurvey *survey, CellArray cores, ImbalancePiece *piece)
{
    Arena *const arena = survey->ledger->arena;
    double most = 0;

    for (int32_t i = 0; i < cores.count; i++)
        share_cell(survey, cores.items[i], piece->is_gap);
    sort_indexes(arena, survey->sharers.items, survey->sharers.count, index_before, NULL);
    for (int32_t i = 0; i < survey->sharers.count; i++) {
        const int32_t parcel = survey->sharers.items[i];

        ARRAY_PUSH(arena, piece->parcels, parcel);
        if (survey->shares[parcel] > most * (1 + SLACK_OF_MEASURE)) {
            most = survey->shares[parcel];
            piece->main_parcel = parcel;
        }
        survey->shares[parcel] = 0;
    }
    survey->sharers.count = 0;
}

/* The volume of the cells behind a plane. With `at`, only if they have a deep point there. */
static double volume_behind(const PieceSurvey *survey, CellArray cells, HalfSpace plane, Vec3 *at)
{
    double sum = 0, largest = 0;

    for (int32_t i = 0; i < cells.count; i++) {
        ARENA_SCRATCH(scratch, survey->ledger->arena);
        CellStack part = cell_stack_create(&scratch, cells.items[i]);
        const double volume = cell_stack_clip(&part, plane, survey->region.resolution)
                                  ? cell_measure(cell_stack_top(&part))
                                  : 0;

        arena_poll(&scratch);
        if (at && volume > largest &&
            depth_find_in_cell(&scratch, &survey->region, cell_stack_top(&part), at))
            largest = volume;
        sum += volume;
        arena_free(&scratch);
    }
    return at && largest == 0 ? 0 : sum;
}

/* `way` is 1 for the upper layer and -1 for the lower. Only the outer half of it is measured. */
static void measure_endless(const PieceSurvey *survey, const ConnectedCells *cells, int way,
                            ImbalancePiece *piece)
{
    const Ledger *const ledger = survey->ledger;
    const double start =
        (way > 0 ? ledger->box.max.z : ledger->box.min.z) - survey->region.origin.z;
    const HalfSpace plane = {{0, 0, -way}, -way * start - ledger->layer / 2};

    if (volume_behind(survey, cells->cores, plane, &piece->at) == 0)
        return;
    piece->volume = INFINITY;
    piece->area = greater(piece->area,
                          volume_behind(survey, cells->cells, plane, NULL) / (ledger->layer / 2));
    *(way > 0 ? &piece->extent.max.z : &piece->extent.min.z) = way * (double)INFINITY;
}

static ImbalancePiece survey_piece(PieceSurvey *survey, const ConnectedCells *cells, bool is_gap)
{
    const HalfSpace everywhere = {{0, 0, 0}, INFINITY};
    ImbalancePiece piece = {.is_gap = is_gap, .extent = box3_empty(), .main_parcel = NONE};

    piece.at = vec3_add(survey->region.origin, cell_centre(cells->cores.items[0]));
    piece.volume = volume_behind(survey, cells->cells, everywhere, NULL);
    volume_behind(survey, cells->cores, everywhere, &piece.at);
    for (int32_t i = 0; i < cells->cells.count; i++)
        piece.extent = box3_union(piece.extent, cell_box(cells->cells.items[i]));
    piece.extent = (Box3){vec3_add(piece.extent.min, survey->region.origin),
                          vec3_add(piece.extent.max, survey->region.origin)};
    measure_endless(survey, cells, -1, &piece);
    measure_endless(survey, cells, 1, &piece);
    name_parcels(survey, cells->cores, &piece);
    return piece;
}

/* The search for one deep point comes first, since it passes over slivers more quickly. */
static void add_pieces(const Ledger *ledger, bool is_gap, ImbalancePieces *pieces)
{
    const Holding *const inside = is_gap ? &ledger->cancelled : &ledger->created;
    const Box3 window = box3_common(inside->box, box3_grow(ledger->box, ledger->layer));
    const Vec3 size = box3_size(window);

    if (!(size.x > 0 && size.y > 0 && size.z > 0))
        return;

    PieceSurvey survey = {.ledger = ledger,
                          .region = ledger_excess(ledger, window, inside,
                                                  is_gap ? &ledger->created : &ledger->cancelled)};

    if (!depth_find_point(ledger->arena, &survey.region, window, NULL))
        return;

    const ConnectedCellsArray found = connected_cells_find(ledger->arena, &survey.region, window);

    survey.shares = ARENA_ZEROED(ledger->arena, double, ledger->created.parcel_count);
    for (int32_t i = 0; i < found.count; i++) {
        const ImbalancePiece piece = survey_piece(&survey, &found.items[i], is_gap);

        ARRAY_PUSH(ledger->arena, *pieces, piece);
    }
}

/* Sizes are compared in single precision, so that rounding does not order two of one size. */
static bool piece_before(const void *context, int32_t first, int32_t second)
{
    const ImbalancePiece *const a = (const ImbalancePiece *)context + first;
    const ImbalancePiece *const b = (const ImbalancePiece *)context + second;

    if (a->is_gap != b->is_gap)
        return a->is_gap;
    if ((float)a->volume != (float)b->volume)
        return a->volume > b->volume;
    return (float)a->area != (float)b->area ? a->area > b->area
                                            : vec3_before(a->extent.min, b->extent.min);
}

static ImbalancePieces sorted(Arena *arena, ImbalancePieces pieces)
{
    int32_t *const order = ARENA_ARRAY(arena, int32_t, pieces.count);
    ImbalancePieces result = {0};

    for (int32_t i = 0; i < pieces.count; i++)
        order[i] = i;
    sort_indexes(arena, order, pieces.count, piece_before, pieces.items);
    for (int32_t i = 0; i < pieces.count; i++)
        ARRAY_PUSH(arena, result, pieces.items[order[i]]);
    return result;
}

static ImbalancePiece piece_of_land(const LandPiece *found, HeightLimits heights, bool is_gap,
                                    PreparedList created)
{
    const Box3 extent = box3_at_heights(box2_flat(found->extent), heights.bottom, heights.top);
    ImbalancePiece piece = {.is_gap = is_gap,
                            .volume = found->area * (heights.top - heights.bottom),
                            .area = box3_is_endless(extent) ? found->area : 0,
                            .at = vec2_at_height(found->witness, box3_middle_height(extent)),
                            .extent = extent,
                            .parcels = is_gap ? found->beside : found->holders,
                            .main_parcel = NONE};

    for (int32_t i = piece.parcels.count - 1; i >= 0; i--)
        if (is_gap || piece.main_parcel == NONE ||
            land_holds(created.parcels[piece.parcels.items[i]]->land, found->witness))
            piece.main_parcel = piece.parcels.items[i];
    return piece;
}

/* False if the question cannot be settled in plan. */
static bool add_pieces_of_land(Arena *arena, PreparedList cancelled, PreparedList created,
                               double tolerance, bool is_gap, ImbalancePieces *pieces)
{
    LandPieces found;
    HeightLimits heights;

    if (!land_lists_excess(arena, is_gap ? cancelled : created, is_gap ? created : cancelled,
                           tolerance, &found, &heights))
        return false;
    for (int32_t i = 0; i < found.count; i++)
        ARRAY_PUSH(arena, *pieces, piece_of_land(&found.items[i], heights, is_gap, created));
    return true;
}

static ImbalancePieces find_pieces(Arena *arena, PreparedList cancelled, PreparedList created,
                                   double tolerance, bool with_gaps)
{
    ImbalancePieces pieces = {0};
    Ledger ledger;
    const bool needs_gaps =
        with_gaps && !add_pieces_of_land(arena, cancelled, created, tolerance, true, &pieces);
    const bool needs_outside =
        !add_pieces_of_land(arena, cancelled, created, tolerance, false, &pieces);

    if ((needs_gaps || needs_outside) &&
        ledger_open(&ledger, arena, cancelled, created, tolerance)) {
        if (needs_gaps)
            add_pieces(&ledger, true, &pieces);
        if (needs_outside)
            add_pieces(&ledger, false, &pieces);
    }
    return sorted(arena, pieces);
}

ImbalancePieces imbalances_find(Arena *arena, PreparedList cancelled, PreparedList created,
                                double tolerance)
{
    ledger_check_parcels(arena, cancelled);
    ledger_check_parcels(arena, created);
    return find_pieces(arena, cancelled, created, tolerance, true);
}

/* Most parcels lie within one parent, which is a much quicker question. */
ImbalancePieces outside_find(Arena *arena, PreparedList parents, PreparedParcel *parcel,
                             double tolerance)
{
    const PreparedList child = {"parcel", &parcel, 1};

    ledger_check_parcels(arena, parents);
    ledger_check_parcels(arena, child);
    for (int32_t i = 0; i < parents.count; i++)
        if (parents.parcels[i] && pair_covers(parents.parcels[i], parcel))
            return (ImbalancePieces){0};
    return find_pieces(arena, parents, child, tolerance, false);
}

ImbalancePiece imbalances_total(Arena *arena, const ImbalancePiece *pieces, int32_t count)
{
    ImbalancePiece total = {pieces->is_gap, .at = pieces->at, .extent = box3_empty(),
                            .main_parcel = pieces->main_parcel};
    IndexArray all = {0};

    for (int32_t i = 0; i < count; i++) {
        total.volume += pieces[i].volume;
        total.area += pieces[i].area;
        total.extent = box3_union(total.extent, pieces[i].extent);
        for (int32_t p = 0; p < pieces[i].parcels.count; p++)
            ARRAY_PUSH(arena, all, pieces[i].parcels.items[p]);
    }
    sort_indexes(arena, all.items, all.count, index_before, NULL);
    for (int32_t i = 0; i < all.count; i++)
        if (i == 0 || all.items[i] != all.items[i - 1])
            ARRAY_PUSH(arena, total.parcels, all.items[i]);
    return total;
}

Geometry imbalance_extent(Arena *arena, const ImbalancePiece *piece, int32_t srid)
{
    /* Bit 0 of a corner chooses x, bit 1 y and bit 2 z. Each face turns anticlockwise from outside.
     */
    static const int faces[6][4] = {{4, 5, 7, 6}, {0, 2, 3, 1}, {0, 1, 5, 4},
                                    {1, 3, 7, 5}, {3, 2, 6, 7}, {2, 0, 4, 6}};
    const bool is_solid = isfinite(piece->volume);
    const Box3 box = is_solid ? piece->extent : box3_at_heights(piece->extent, 0, 0);
    Geometry extent = geometry_create(arena, srid, is_solid, false);

    if (is_solid)
        geometry_begin(&extent, GEOMETRY_POLYHEDRALSURFACE);
    for (int f = 0; f < (is_solid ? 6 : 1); f++) {
        Vec3 ring[4];

        for (int i = 0; i < 4; i++)
            ring[i] = (Vec3){faces[f][i] & 1 ? box.max.x : box.min.x,
                             faces[f][i] & 2 ? box.max.y : box.min.y,
                             faces[f][i] & 4 ? box.max.z : box.min.z};
        geometry_add_face(&extent, ring, 4);
    }
    if (is_solid)
        geometry_end(&extent);
    return extent;
}
