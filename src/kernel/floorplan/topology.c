/*
 * The boundaries of all the units together, as rows. A line bounds the units that its faces do, and
 * a point those that its lines do.
 */
#include "kernel/floorplan/merged_faces.h"
#include "kernel/floorplan/rows.h"

typedef struct Topology {
    Arena *arena;
    const FloorPlan *plan;
    PlanSink sink;
    Pieces pieces;
    MergedFaces boundary;
    Groups ends_at; /* by node: the ends of the links that stay, as 2 * link + end */
} Topology;

static int32_t node_of(const Topology *topology, int32_t end)
{
    const Link link = topology->pieces.links.items[end / 2];

    return end % 2 ? link.to : link.from;
}

static Groups group_ends(const Topology *topology)
{
    const int32_t count = 2 * topology->pieces.links.count;
    int32_t *const nodes = ARENA_ARRAY(topology->arena, int32_t, count);

    for (int32_t end = 0; end < count; end++)
        nodes[end] = topology->boundary.is_line[end / 2] ? node_of(topology, end) : NONE;
    return sort_into_groups(topology->arena, nodes, count, topology->pieces.nodes.count);
}

/* Emits the geometry with the units of the faces along some links, given by an end of each. */
static void emit_with_links(const Topology *topology, int dimension, const Geometry *geometry,
                            const int32_t *ends, int32_t count)
{
    const Groups *const uses_of = &topology->pieces.uses_of;
    ARRAY_OF(SortItem) mentions = {0};
    IndexArray units = {0};

    for (const int32_t *end = ends; end < ends + count; end++)
        for (int32_t i = uses_of->start[*end / 2]; i < uses_of->start[*end / 2 + 1]; i++) {
            const int32_t piece = topology->pieces.uses.items[uses_of->members[i]].piece;
            const UnitSet bounded =
                topology->boundary.faces[topology->boundary.face_of[piece]].units;

            arena_poll(topology->arena);
            for (int32_t u = 0; u < bounded.count; u++)
                ARRAY_PUSH(topology->arena, mentions, (SortItem){(uint64_t)bounded.units[u], 0});
        }
    sort_by_key(topology->arena, mentions.items, mentions.count);
    for (int32_t i = 0; i < mentions.count; i++)
        if (i == 0 || mentions.items[i].key != mentions.items[i - 1].key)
            ARRAY_PUSH(topology->arena, units, (int32_t)mentions.items[i].key);
    rows_emit(topology->arena, topology->plan, topology->sink,
              (PlanRow){.dimension = dimension, .geometry = geometry},
              (UnitSet){units.items, units.count});
}

static void emit_face(const Topology *topology, int32_t f)
{
    const Arena mark = *topology->arena;
    Geometry face = geometry_create(topology->arena, topology->plan->srid, true, false);

    mesh_add_face_to(&topology->boundary.mesh, f, &face);
    rows_emit(topology->arena, topology->plan, topology->sink,
              (PlanRow){.dimension = 2, .geometry = &face}, topology->boundary.faces[f].units);
    arena_rewind(topology->arena, mark);
}

/*
 * Follows the line that leaves a point by this end of a link. A line is followed from both of its
 * ends, so it is emitted only from the one with the lower number.
 */
static void emit_line(const Topology *topology, int32_t start)
{
    const Arena mark = *topology->arena;
    int32_t finish = start ^ 1;

    while (!topology->boundary.is_point[node_of(topology, finish)]) {
        const int32_t *const both =
            topology->ends_at.members + topology->ends_at.start[node_of(topology, finish)];

        finish = (both[0] == finish ? both[1] : both[0]) ^ 1;
    }
    if (finish < start)
        return;

    const Vec3 ends[2] = {topology->pieces.nodes.items[node_of(topology, start)],
                          topology->pieces.nodes.items[node_of(topology, finish)]};
    Geometry line = geometry_create(topology->arena, topology->plan->srid, true, false);

    geometry_add_line(&line, ends, 2);
    emit_with_links(topology, 1, &line, &start, 1);
    arena_rewind(topology->arena, mark);
}

static void emit_point(const Topology *topology, int32_t node)
{
    const Arena mark = *topology->arena;
    const int32_t *const start = topology->ends_at.start + node;
    Geometry point = geometry_create(topology->arena, topology->plan->srid, true, false);

    geometry_add_point(&point, topology->pieces.nodes.items[node]);
    emit_with_links(topology, 0, &point, topology->ends_at.members + start[0], start[1] - start[0]);
    arena_rewind(topology->arena, mark);
}

static void emit_topology(Arena *arena, const Overlay *overlay, PlanSink sink)
{
    const FloorPlan *const plan = overlay->plan;
    Topology topology = {
        .arena = arena, .plan = plan, .sink = sink, .pieces = pieces_build(arena, overlay)};

    topology.boundary = boundary_merge(arena, &topology.pieces, (Merging){.limit = plan->reach});
    topology.ends_at = group_ends(&topology);
    for (int32_t f = 0; f < topology.boundary.mesh.face_count; f++)
        emit_face(&topology, f);
    for (int32_t end = 0; end < 2 * topology.pieces.links.count; end++)
        if (topology.boundary.is_line[end / 2] &&
            topology.boundary.is_point[node_of(&topology, end)])
            emit_line(&topology, end);
    for (int32_t node = 0; node < topology.pieces.nodes.count; node++)
        if (topology.boundary.is_point[node])
            emit_point(&topology, node);
}

void plan_build_topology(Arena *arena, const FloorPlan *plan, PlanSink sink)
{
    rows_from_groups(arena, plan, GROUP_BY_CONTACT_IN_SPACE, emit_topology, sink);
}
