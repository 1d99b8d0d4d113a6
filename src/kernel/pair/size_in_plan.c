/*
 * A solid stands over the same ground as its upward facets do. An edge that two of them share
 * cancels, and the edges that are left wind round just that ground. So they are the walls of a
 * column, which the partition can measure.
 */
#include "kernel/pair/size_in_plan.h"

#include "kernel/base/sort.h"
#include "kernel/pair/bsp.h"
#include "kernel/pair/prepared.h"
#include "kernel/planar/segment.h"

/* A side is moved outward by this many resolutions, to see whether it is on the outline. */
#define STEP_OUT 16

typedef struct UpwardEdge {
    Vec2 first, second; /* in a fixed order */
    int way;            /* 1 if it runs from the first to the second, and otherwise -1 */
} UpwardEdge;

typedef ARRAY_OF(UpwardEdge) UpwardEdges;

static void add_edges(Arena *arena, const Facet *facet, UpwardEdges *edges)
{
    const Vec3 *const corners = facet->corners;

    if (turn_xy(corners[0], corners[1], corners[2]) <= 0 &&
        turn_xy(corners[0], corners[2], corners[3]) <= 0)
        return;
    for (int32_t i = 0; i < facet->count; i++) {
        const Vec2 from = vec3_xy(corners[i]), to = vec3_xy(corners[(i + 1) % facet->count]);

        if (!vec2_equal(from, to))
            ARRAY_PUSH(arena, *edges,
                       vec2_before(from, to) ? (UpwardEdge){from, to, 1}
                                             : (UpwardEdge){to, from, -1});
    }
}

static bool edge_before(const void *context, int32_t first, int32_t second)
{
    const UpwardEdge *const a = (const UpwardEdge *)context + first;
    const UpwardEdge *const b = (const UpwardEdge *)context + second;

    return vec2_equal(a->first, b->first) ? vec2_before(a->second, b->second)
                                          : vec2_before(a->first, b->first);
}

static PartUnion *shadow_of(Arena *arena, const PartUnion *solid)
{
    UpwardEdges edges = {0};
    ARRAY_OF(Facet) walls = {0};

    for (int32_t p = 0; p < solid->part_count; p++) {
        for (int32_t f = 0; f < solid->parts[p].facets->count; f++) {
            arena_poll(arena);
            add_edges(arena, &solid->parts[p].facets->facets[f], &edges);
        }
    }

    int32_t *const order = ARENA_ARRAY(arena, int32_t, edges.count);
    PreparedPart *const column = ARENA_ARRAY(arena, PreparedPart, 1);

    for (int32_t i = 0; i < edges.count; i++)
        order[i] = i;
    sort_indexes(arena, order, edges.count, edge_before, edges.items);
    for (int32_t i = 0, sum = 0; i < edges.count; i++) {
        const UpwardEdge edge = edges.items[order[i]];

        sum += edge.way;
        if (i + 1 < edges.count && !edge_before(edges.items, order[i], order[i + 1]))
            continue;
        for (; sum != 0; sum -= sum > 0 ? 1 : -1)
            ARRAY_PUSH(arena, walls,
                       facet_of_wall(vec2_at_height(sum > 0 ? edge.first : edge.second, 0),
                                     vec2_at_height(sum > 0 ? edge.second : edge.first, 0),
                                     -WALL_HEIGHT, WALL_HEIGHT));
    }
    *column = (PreparedPart){facet_tree_build(arena, walls.items, walls.count), true, INFINITY};
    return part_union_create(arena, column, 1, 0);
}

typedef struct ShadowSurvey {
    Arena *arena;
    Region outside;
    SizeInPlan size;
} ShadowSurvey;

static bool add_length(void *context, Cell upright)
{
    const Vec3 size = box3_size(cell_box(upright));

    *(double *)context += hypot(size.x, size.y);
    return true;
}

/* A cell runs anticlockwise. Each side is stood up as a wall, which the partition can cut. */
static bool add_cell(void *context, Cell cell)
{
    ShadowSurvey *const survey = context;
    const double step = STEP_OUT * survey->outside.resolution;

    survey->size.area += cell_measure(cell);
    for (int32_t i = 0; i < cell.count; i++) {
        const Vec3 from = cell.corners[i].at, to = cell.corners[(i + 1) % cell.count].at;

        if (vec3_distance(from, to) <= step)
            continue;

        Facet wall = facet_of_wall(from, to, 0, 1);
        CellCorner corners[4];

        for (int corner = 0; corner < 4; corner++)
            wall.corners[corner] = vec3_add(wall.corners[corner], vec3_scale(wall.normal, step));
        bsp_visit(survey->arena, &survey->outside, cell_of_polygon(corners, wall.corners, 4),
                  add_length, &survey->size.perimeter);
    }
    return true;
}

SizeInPlan prepared_outline_size(PreparedParcel *prepared)
{
    const Land *const land = prepared_land(prepared);

    if (land)
        return (SizeInPlan){land_area(land), land_perimeter(land)};

    PartUnion *const parts = prepared_parts(prepared, "geom");
    ARENA_SCRATCH(scratch, prepared->arena);
    PartUnion *const shadow = prepared->is_column ? parts : shadow_of(&scratch, parts);
    ShadowSurvey survey = {.arena = &scratch};

    if (shadow->part_count > 0) {
        const Box3 window = box3_at_heights(part_union_box(shadow), 0, 0);
        const Region inside = region_in(window, (Condition){shadow, WANT_INSIDE, 0}, (Condition){0},
                                        resolution_within(window));
        CellCorner corners[CELL_BOX_CORNERS];

        survey.outside = inside;
        survey.outside.conditions[0].want = WANT_OUTSIDE;
        bsp_visit(&scratch, &inside, region_window(&inside, window, corners), add_cell, &survey);
    }
    arena_free(&scratch);
    return survey.size;
}
