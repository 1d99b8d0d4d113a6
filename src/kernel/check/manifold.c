/*
 * A shell is a manifold when each edge has two of its faces at most, and each vertex has one fan of
 * them.
 */
#include "kernel/base/sets.h"
#include "kernel/check/validation.h"

typedef struct Inspection {
    Validation *v;
    const Refined *refined;
    const Surface *surface;
    const int32_t *shell_of;
    bool *is_explained; /* by vertex: a finding or a hole accounts for its fans */
} Inspection;

static int32_t shell_at(const Inspection *in, int32_t corner)
{
    return in->shell_of
               ? in->shell_of[in->surface->sheets.of_face[in->surface->edges.sides[corner].face]]
               : 0;
}

static int32_t face_at(const Inspection *in, int32_t corner)
{
    return refined_face(in->refined, in->surface->edges.sides[corner].face);
}

static bool is_touch(const Inspection *in, int32_t vertex)
{
    return in->refined->is_touch && in->refined->is_touch[vertex];
}

static void report_edge(Inspection *in, int32_t side)
{
    const Edge edge = in->surface->edges.edges[in->surface->edges.sides[side].edge];
    const int32_t face = face_at(in, edge.first_use);

    if (wants(in->v, FAULT_NON_MANIFOLD))
        report(in->v, FAULT_NON_MANIFOLD, (Place){face, at_side(in->v, in->surface, side).location},
               edge.use_count, "A non-manifold edge of face %d has %d faces; the limit is 2.",
               face + 1, edge.use_count);
}

/* The triangles of a face cut a line of touch into pieces. Those that join up are one finding. */
static void report_touch_lines(Inspection *in, const IndexArray *sides)
{
    const Mesh *const mesh = in->surface->mesh;
    const Edges *const edges = &in->surface->edges;
    int32_t *const joined = sets_create(in->v->work, mesh->vertex_count);
    int32_t *const line_of = ARENA_ARRAY(in->v->work, int32_t, sides->count);

    for (int32_t i = 0; i < sides->count; i++)
        sets_join(joined, mesh->corners[sides->items[i]],
                  side_target(mesh, edges, sides->items[i]));
    for (int32_t i = 0; i < sides->count; i++)
        line_of[i] = sets_find(joined, mesh->corners[sides->items[i]]);

    const Groups lines = sort_into_groups(in->v->work, line_of, sides->count, mesh->vertex_count);

    for (int32_t line = 0; line < mesh->vertex_count && wants(in->v, FAULT_SELF_INTERSECTION);
         line++) {
        if (groups_size(&lines, line) == 0)
            continue;

        const int32_t last = sides->items[lines.members[lines.start[line]]];
        const int32_t face = face_at(in, edges->edges[edges->sides[last].edge].first_use);
        Geometry *const location = location_begin(in->v, GEOMETRY_MULTILINESTRING);

        for (int32_t i = lines.start[line]; i < lines.start[line + 1]; i++) {
            const int32_t side = sides->items[lines.members[i]];

            geometry_add_line(location,
                              (Vec3[]){mesh_corner_point(mesh, side),
                                       mesh_corner_point(mesh, edges->sides[side].next)},
                              2);
        }
        geometry_end(location);
        report(in->v, FAULT_SELF_INTERSECTION, (Place){face, location}, NO_MEASURE,
               "Faces %d and %d touch along a line.", face + 1, face_at(in, last) + 1);
    }
}

static void check_edges(Inspection *in)
{
    const Edges *const edges = &in->surface->edges;
    int32_t *const uses = ARENA_ZEROED(in->v->work, int32_t, in->surface->sheets.count);
    IndexArray touch_sides = {0};

    for (int32_t e = 0; e < edges->count && edges->nonmanifold_count > 0; e++) {
        int32_t excess = NONE;

        arena_poll(in->v->work);
        for (int32_t use = edges->edges[e].first_use; use != NONE; use = edges->sides[use].next_use)
            excess = ++uses[shell_at(in, use)] > 2 ? use : excess;
        for (int32_t use = edges->edges[e].first_use; use != NONE; use = edges->sides[use].next_use)
            uses[shell_at(in, use)] = 0;
        if (excess == NONE)
            continue;

        const int32_t from = in->surface->mesh->corners[excess],
                      to = side_target(in->surface->mesh, edges, excess);

        in->is_explained[from] = in->is_explained[to] = true;
        if (is_touch(in, from) && is_touch(in, to))
            ARRAY_PUSH(in->v->work, touch_sides, excess);
        else
            report_edge(in, excess);
    }
    if (touch_sides.count > 0)
        report_touch_lines(in, &touch_sides);
}

static void report_vertex(Inspection *in, int32_t corner, int32_t other)
{
    const int32_t vertex = in->surface->mesh->corners[corner];
    const FaultCode code = is_touch(in, vertex) ? FAULT_SELF_INTERSECTION : FAULT_NON_MANIFOLD;

    in->is_explained[vertex] = true;
    if (wants(in->v, code))
        report(in->v, code,
               at_point(in->v, face_at(in, corner), in->surface->mesh->vertices[vertex]),
               NO_MEASURE, "Faces %d and %d touch at %s.", face_at(in, corner) + 1,
               face_at(in, other) + 1,
               code == FAULT_NON_MANIFOLD ? "a non-manifold vertex" : "a point");
}

static void check_vertices(Inspection *in, const int32_t *mate)
{
    const Mesh *const mesh = in->surface->mesh;
    const Groups fans = fans_build(in->v->work, mesh, &in->surface->edges, mate);
    int32_t *const fan_of_shell = arena_indexes(in->v->work, in->surface->sheets.count);

    for (int32_t vertex = 0; vertex < mesh->vertex_count; vertex++) {
        arena_poll(in->v->work);
        for (int32_t i = fans.start[vertex];
             i < fans.start[vertex + 1] && !in->is_explained[vertex]; i++) {
            const int32_t corner = fans.members[i], earlier = fan_of_shell[shell_at(in, corner)];

            if (earlier != NONE && mesh->corners[earlier] == vertex)
                report_vertex(in, earlier, corner);
            fan_of_shell[shell_at(in, corner)] = corner;
        }
    }
}

bool check_manifold(Validation *v, const Refined *refined, const int32_t *shell_of,
                    const int32_t *mate)
{
    const Surface *const surface = &refined->surface;
    const Edges *const edges = &surface->edges;
    const Arena mark = *v->work;
    Inspection in = {v, refined, surface, shell_of,
                     ARENA_ZEROED(v->work, bool, surface->mesh->vertex_count)};
    const int32_t found_before = v->findings.count;

    for (int32_t c = 0; c < surface->mesh->corner_count; c++) {
        const int32_t uses =
            edges->sides[c].edge == NONE ? 0 : edges->edges[edges->sides[c].edge].use_count;

        if ((uses > 2 && !mate) || (uses == 1 && v->options->profile != PROFILE_SURFACE))
            in.is_explained[surface->mesh->corners[c]] =
                in.is_explained[side_target(surface->mesh, edges, c)] = true;
    }
    for (int32_t r = 0; r < v->rims.rims.count; r++) {
        const Rim *const rim = &v->rims.rims.items[r];

        for (int32_t i = 0; i < rim->count && rim->is_crack; i++)
            in.is_explained[v->rims.vertices.items[rim->first + i]] = true;
    }
    check_edges(&in);
    check_vertices(&in, mate);
    arena_rewind(v->work, mark);
    return v->findings.count > found_before;
}
