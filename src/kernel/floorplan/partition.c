/*
 * The non-overlapping footprints as rows. A face has the intervals of the prisms over it, an edge
 * those of its two faces, and a point those of all the faces round it.
 */
#include "kernel/floorplan/rings.h"
#include "kernel/floorplan/rows.h"

static void emit_intervals(Arena *arena, const Overlay *overlay, PlanSink sink, PlanRow row,
                           const int32_t *cells, int32_t cell_count)
{
    const FloorPlan *const plan = overlay->plan;
    Stacks stacks = {0};

    stacks_add(arena, &stacks, overlay, cells, cell_count);
    for (int32_t i = 0; i + 1 < stacks.layers.count; i++) {
        const Layer *const layer = &stacks.layers.items[i];

        row.bottom = plan->levels[layer[0].level];
        row.top = plan->levels[layer[1].level];
        if (layer->owners.count > 0)
            rows_emit(arena, plan, sink, row, layer->owners);
    }
}

static void emit_faces(Arena *arena, const Overlay *overlay, PlanSink sink)
{
    const Linework *const linework = &overlay->linework;
    Border *const borders = ARENA_ARRAY(arena, Border, 2 * linework->edge_count);
    int32_t count = 0;

    for (int32_t h = 0; h < 2 * linework->edge_count; h++)
        if (overlay->cell_of[h] != OUTSIDE_CELL)
            borders[count++] =
                (Border){linework->origin[h], linework->origin[h ^ 1], overlay->cell_of[h] - 1};

    const Mesh mesh = rings_trace(arena, linework->vertices, linework->vertex_count, borders, count,
                                  overlay->cell_count - 1);
    const Arena mark = *arena;

    for (int32_t cell = 1; cell < overlay->cell_count; cell++) {
        Geometry face = geometry_create(arena, overlay->plan->srid, false, false);

        mesh_add_face_to(&mesh, cell - 1, &face);
        emit_intervals(arena, overlay, sink, (PlanRow){.dimension = 2, .geometry = &face}, &cell,
                       1);
        arena_rewind(arena, mark);
    }
}

static void emit_edge(Arena *arena, const Overlay *overlay, PlanSink sink, int32_t edge)
{
    const Linework *const linework = &overlay->linework;
    const Arena mark = *arena;
    const Vec3 ends[2] = {linework->vertices[linework->origin[2 * edge]],
                          linework->vertices[linework->origin[2 * edge + 1]]};
    Geometry line = geometry_create(arena, overlay->plan->srid, false, false);

    geometry_add_line(&line, ends, 2);
    emit_intervals(arena, overlay, sink, (PlanRow){.dimension = 1, .geometry = &line},
                   overlay->cell_of + 2 * edge, 2);
    arena_rewind(arena, mark);
}

static void emit_point(Arena *arena, const Overlay *overlay, PlanSink sink, int32_t vertex)
{
    const Arena mark = *arena;
    const int32_t first = overlay->leaving.start[vertex];
    const int32_t degree = overlay->leaving.start[vertex + 1] - first;
    int32_t *const cells = ARENA_ARRAY(arena, int32_t, degree);
    Geometry point = geometry_create(arena, overlay->plan->srid, false, false);

    for (int32_t i = 0; i < degree; i++)
        cells[i] = overlay->cell_of[overlay->leaving.members[first + i]];
    geometry_add_point(&point, overlay->linework.vertices[vertex]);
    emit_intervals(arena, overlay, sink, (PlanRow){.dimension = 0, .geometry = &point}, cells,
                   degree);
    arena_rewind(arena, mark);
}

static void emit_partition(Arena *arena, const Overlay *overlay, PlanSink sink)
{
    emit_faces(arena, overlay, sink);
    for (int32_t edge = 0; edge < overlay->linework.edge_count; edge++)
        emit_edge(arena, overlay, sink, edge);
    for (int32_t vertex = 0; vertex < overlay->linework.vertex_count; vertex++)
        emit_point(arena, overlay, sink, vertex);
}

void plan_partition(Arena *arena, const FloorPlan *plan, PlanSink sink)
{
    rows_from_groups(arena, plan, GROUP_BY_CONTACT_IN_PLAN, emit_partition, sink);
}
