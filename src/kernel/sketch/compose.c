#include "kernel/sketch/compose.h"

#include "kernel/check/faults.h"
#include "kernel/geometry/arcs.h"
#include "kernel/sketch/locator.h"
#include "kernel/sketch/patch.h"

#define MOST_PLAN_POINTS 2500
#define MOST_CLOSE_POINTS 1000

/* A close-up shows all of a patch that is at most this many times as long as it is wide. */
#define STOUT 7

/* A plan shows the whole floor unless that is this many times the size of the lots concerned. */
#define LARGEST_FLOOR 9

/* These are in units of the page. */
#define DIMENSION_OFFSET 100
#define LEAST_DIMENSION 300

typedef struct Composer {
    Arena *arena;
    const FaultSite *site;
    double tolerance;
    Cast cast;
    SketchPiece piece;
} Composer;

static Box2 in_plan(CuttingPlane plane, Box3 box)
{
    return (Box2){vec3_xy(vec3_sub(box.min, plane.origin)),
                  vec3_xy(vec3_sub(box.max, plane.origin))};
}

static Vec2 middle_of(const Vec2 *ends)
{
    return vec2_lerp(ends[0], ends[1], 0.5);
}

static double length_of(const Vec2 *ends)
{
    return vec2_distance(ends[0], ends[1]);
}

typedef enum RuleGroup {
    GROUP_NONE,
    GROUP_FIRST,
    GROUP_SECOND
} RuleGroup;

static RuleGroup group_of(const FaultSite *site, CastLot member)
{
    switch (site->code) {
    case FAULT_CLASH:
        return member.role == SHAPE_FIRST    ? GROUP_FIRST
               : member.role == SHAPE_SECOND ? GROUP_SECOND
                                             : GROUP_NONE;
    case FAULT_GAP:
        return member.role == SHAPE_LIMIT            ? GROUP_FIRST
               : site_plan_creates(site, member.lot) ? GROUP_SECOND
                                                     : GROUP_NONE;
    case FAULT_UNCLAIMED:
        return member.lot->is_primary ? GROUP_SECOND : GROUP_NONE;
    default:
        return member.role == SHAPE_FIRST   ? GROUP_FIRST
               : member.role == SHAPE_LIMIT ? GROUP_SECOND
                                            : GROUP_NONE;
    }
}

static PatchRule rule_in(const Composer *composer, CuttingPlane plane)
{
    const FaultSite *const site = composer->site;
    const Box2 around = box2_grow(box3_xy(site->extent), 2 * composer->tolerance);

    /* A fault is over twice the tolerance wide. Rounding to its grid leaves cracks of up to 1.42.
     */
    PatchRule rule = {.arena = composer->arena,
                      .is_shared = site->code == FAULT_CLASH,
                      .tolerance = 1.5 * composer->tolerance};

    for (int32_t i = 0; i < composer->cast.count; i++) {
        const CastLot member = composer->cast.items[i];
        const RuleGroup group = group_of(site, member);

        if (group != GROUP_NONE && box2_meets(around, box3_xy(member.lot->box))) {
            const Contours cut = lot_cut(composer->arena, member.lot, plane, composer->tolerance);

            patch_add_lot(&rule, &cut, group == GROUP_SECOND);
        }
    }
    if (site->code == FAULT_UNCLAIMED) {
        const Box2 box = in_plan(plane, box2_flat(around));
        Vec2 corners[] = {box.min, {box.max.x, box.min.y}, box.max, {box.min.x, box.max.y}};

        patch_add_lot(&rule, &(Contours){{corners, 4, 4}, {(int32_t[]){4}, 1, 1}}, false);
    }
    return rule;
}

/* The height that is well inside the fault at its location, or NaN if it has no limit there. */
static double choose_height(const Composer *composer)
{
    const FaultSite *const site = composer->site;
    const CuttingPlane plane = {
        {site->at.x, site->at.y, isnan(site->at.z) ? 0 : site->at.z}, true, {1, 0}};

    if (site->code == FAULT_UNCLAIMED)
        return NAN;

    const PatchRule rule = rule_in(composer, plane);
    const double far = NO_LIMIT / 2;
    PatchStretch heights = patch_stretch(&rule, (Vec2){0, 0}, (Vec2){0, 1});

    /* A fault with no height has an infinite volume, so it goes on for ever upwards or downwards.
     */
    for (int sign = 1; isnan(site->at.z) && sign >= -1; sign -= 2) {
        heights = patch_stretch(&rule, (Vec2){0, sign * far}, (Vec2){0, 1});
        heights.from += sign * far;
        heights.to += sign * far;
        if (heights.to > far || heights.from < -far)
            break;
    }
    if (isnan(heights.from))
        return site->at.z;
    if (heights.from < -far && heights.to > far)
        return NAN;
    if (heights.from < -far || heights.to > far)
        return plane.origin.z + (heights.to > far ? heights.from + 1 : heights.to - 1);
    return plane.origin.z + (heights.from + heights.to) / 2;
}

static bool is_stout(const FaultPatch *patch)
{
    return length_of(patch->lengthwise) <= STOUT * length_of(patch->across);
}

static void add_close_up(Composer *composer, CuttingPlane plane, const FaultPatch *patch)
{
    const Vec2 middle = middle_of(patch->across);
    const Box2 window = is_stout(patch)
                            ? box2_grow(patch->box, length_of(patch->lengthwise) / 4)
                            : box2_grow((Box2){middle, middle}, 2.5 * length_of(patch->across));
    ViewFrame frame =
        frame_create(composer->arena, plane.is_section ? VIEW_CLOSE_SECTION : VIEW_CLOSE_PLAN,
                     plane, window, MOST_CLOSE_POINTS);

    frame_add_lots(&frame, composer->cast, composer->tolerance);
    frame_add_shape(&frame, SHAPE_FAULT, &patch->contours);
    frame_add_dimension(&frame, patch->across, 0);
    if (is_stout(patch))
        frame_add_dimension(&frame, patch->lengthwise, DIMENSION_OFFSET);
    for (int end = 0; plane.is_section && end < 2; end++)
        ARRAY_PUSH(composer->arena, frame.view.levels,
                   (ViewLevel){plane.origin.z + patch->across[end].y,
                               frame_place(&frame, patch->across[end]).y});
    ARRAY_PUSH(composer->arena, composer->piece.views, frame.view);
}

/* The whole floor of a building if that is not too large, and otherwise the lots concerned. */
static Box2 plan_window(const Composer *composer, CuttingPlane plane, SketchLots building)
{
    const FaultSite *const site = composer->site;
    const Box2 fault = in_plan(plane, site->extent), search = in_plan(plane, site->search);
    Box2 floor = fault, lots = fault;

    for (int32_t i = 0; i < building.count; i++)
        if (building.items[i]->box.min.z <= plane.origin.z &&
            plane.origin.z < building.items[i]->box.max.z)
            floor = box2_union(floor, in_plan(plane, building.items[i]->box));
    for (int32_t i = 0; i < site->named.count; i++)
        lots = box2_union(lots, box2_common(in_plan(plane, site->named.items[i]->box),
                                            box2_grow(fault, site->reach)));
    if (building.count > 0 && vec2_distance(floor.min, floor.max) < LARGEST_FLOOR * site->reach)
        lots = box2_union(lots, floor);
    return box2_common(search, box2_grow(lots, site->reach * (building.count > 0 ? 0.1 : 0.2)));
}

static void add_plan(Composer *composer, CuttingPlane plane, const FaultPatch *patch,
                     SketchLots building, bool is_flat)
{
    ViewFrame frame = frame_create(composer->arena, VIEW_PLAN, plane,
                                   plan_window(composer, plane, building), MOST_PLAN_POINTS);
    const double least = LEAST_DIMENSION * frame.view.scale;

    frame_add_lots(&frame, composer->cast, composer->tolerance);
    frame_add_shape(&frame, SHAPE_FAULT, &patch->contours);
    if (length_of(patch->lengthwise) < least)
        frame_add_marker(&frame, middle_of(patch->across));
    else
        frame_add_dimension(&frame, patch->lengthwise, DIMENSION_OFFSET);
    if (is_flat && length_of(patch->across) >= least)
        frame_add_dimension(&frame, patch->across, 0);
    ARRAY_PUSH(composer->arena, composer->piece.views, frame.view);
}

/*
 * Cuts the fault upright, across its width. If it proves thinner that way than in plan, this adds
 * the section as the close-up and returns true.
 */
static bool measure_heights(Composer *composer, CuttingPlane plan, const FaultPatch *in_plan)
{
    SketchPiece *const piece = &composer->piece;
    const Vec2 along = vec2_unit(vec2_sub(in_plan->across[1], in_plan->across[0]));
    const CuttingPlane plane = {
        vec3_add(plan.origin, vec2_at_height(middle_of(in_plan->across), 0)), true,
        vec2_scale(along, along.x - along.y / 2 < 0 ? -1 : 1)};
    const PatchRule rule = rule_in(composer, plane);
    const double reach = 2 * composer->site->reach;
    const FaultPatch patch = patch_find(
        composer->arena, &rule, (Box2){{-reach, -2 * NO_LIMIT}, {reach, 2 * NO_LIMIT}}, false);

    if (!patch.exists)
        return false;

    const bool is_flat = length_of(patch.across) < 0.8 * piece->width;

    piece->bottom = patch.box.min.y < -NO_LIMIT / 2 ? -INFINITY : plan.origin.z + patch.box.min.y;
    piece->top = patch.box.max.y > NO_LIMIT / 2 ? INFINITY : plan.origin.z + patch.box.max.y;
    piece->height = is_flat ? length_of(patch.across) : piece->top - piece->bottom;
    if (!is_flat)
        return false;

    /* A plan cuts only a strip of a sloping layer, and the section shows how far that goes. */
    const double run = greater(piece->width, patch.box.max.x - patch.box.min.x);

    piece->width = lesser(run, piece->length);
    piece->length = greater(run, piece->length);
    add_close_up(composer, plane, &patch);
    return true;
}

static void compose_region(Composer *composer)
{
    const FaultSite *const site = composer->site;
    SketchPiece *const piece = &composer->piece;
    const CuttingPlane plane = {.origin = {site->at.x, site->at.y, choose_height(composer)}};
    const PatchRule rule = rule_in(composer, plane);
    const FaultPatch patch =
        patch_find(composer->arena, &rule, in_plan(plane, site->extent), site->code == FAULT_CLASH);
    SketchLots building = {0};
    bool is_flat = false;

    if (!patch.exists)
        return;
    piece->width = length_of(patch.across);
    piece->length = length_of(patch.lengthwise);

    Box3 fault = {vec3_add(plane.origin, vec2_at_height(patch.box.min, 0)),
                  vec3_add(plane.origin, vec2_at_height(patch.box.max, 0))};

    if (!isnan(plane.origin.z)) {
        is_flat = measure_heights(composer, plane, &patch);
        building =
            locator_find_building(composer->arena, composer->cast, fault, composer->tolerance);
    }
    if (!is_flat)
        add_close_up(composer, plane, &patch);

    /* A gap can be a whole floor, and then the building starts only above or below it. */
    if (!isnan(piece->bottom)) {
        fault.min.z = piece->bottom;
        fault.max.z = piece->top;
    }
    if (building.count == 0 && isfinite(piece->height))
        building =
            locator_find_building(composer->arena, composer->cast, fault, composer->tolerance);
    add_plan(composer, plane, &patch, building, is_flat);
    if (building.count > 0)
        ARRAY_PUSH(composer->arena, piece->views,
                   locator_draw(composer->arena, building, fault, plane.origin.z));
}

/* A line is drawn as a ring that goes out and back. */
static void add_location(const Composer *composer, ViewFrame *frame)
{
    const Geometry *const given = composer->site->location;
    const Geometry location = geometry_has_curves(given)
                                  ? geometry_linearise(frame->arena, given, 10 * frame->view.scale)
                                  : *given;
    Contours lines = {0};
    Box2 box = box2_empty();

    for (int32_t path = 0; path < location.paths.count; path++) {
        const Vec3 *const points = geometry_path_points(&location, path);
        const int32_t last = location.paths.items[path].count - 1;

        for (int32_t i = 0; i <= 2 * last; i++) {
            const Vec2 point =
                vec3_xy(vec3_sub(points[i <= last ? i : 2 * last - i], frame->plane.origin));

            box = box2_with(box, point);
            ARRAY_PUSH(frame->arena, lines.points, point);
        }
        contours_close(frame->arena, &lines);
    }
    frame_add_shape(frame, SHAPE_FAULT, &lines);
    if (vec2_distance(box.min, box.max) < LEAST_DIMENSION / 2.0 * frame->view.scale)
        frame_add_marker(frame, vec2_lerp(box.min, box.max, 0.5));
}

static void add_flaw_view(Composer *composer, ViewKind kind, CuttingPlane plane, Box2 window)
{
    ViewFrame frame = frame_create(composer->arena, kind, plane, window,
                                   kind == VIEW_PLAN ? MOST_PLAN_POINTS : MOST_CLOSE_POINTS);

    frame_add_lots(&frame, composer->cast, composer->tolerance);
    if (composer->site->location && site_marks_location(composer->site->code))
        add_location(composer, &frame);
    ARRAY_PUSH(composer->arena, composer->piece.views, frame.view);
}

static void compose_flaw(Composer *composer)
{
    const FaultSite *const site = composer->site;
    const Vec3 corner = site->location ? site->at : site->extent.min;
    const CuttingPlane plane = {.origin = {corner.x, corner.y, NAN}};

    if (lot_cut(composer->arena, site->named.items[0], plane, site->reach / 100).ends.count == 0)
        return;

    /* The measure of a flaw at one point is a depth or a distance, which sets the scale. */
    if (site->location && site->location->points.count <= 2 && site->code < FAULT_CLASH &&
        site->size > 0 && site->size < site->reach / 100)
        add_flaw_view(composer, VIEW_CLOSE_PLAN, plane,
                      box2_grow((Box2){{0, 0}, {0, 0}}, 12 * site->size));
    add_flaw_view(composer, VIEW_PLAN, plane, plan_window(composer, plane, (SketchLots){0}));
}

SketchPiece compose_piece(Arena *arena, const FaultSite *site, double tolerance)
{
    /* With no tolerance at all, rounding alone would make hairlines count. */
    Composer composer = {.arena = arena,
                         .site = site,
                         .tolerance = greater(tolerance, site->reach * 1e-8),
                         .cast = site_cast(arena, site),
                         .piece = {.size = site_is_region(site) ? site->size : NAN,
                                   .is_area = site->is_area,
                                   .width = NAN,
                                   .length = NAN,
                                   .bottom = NAN,
                                   .top = NAN,
                                   .height = NAN,
                                   .at = site->at}};

    if (site_is_region(site))
        compose_region(&composer);
    else
        compose_flaw(&composer);
    return composer.piece;
}
