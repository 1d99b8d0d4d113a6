/* A shell is a manifold when each edge has two of its faces at most, and each vertex one fan of
 * them. */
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
    const Edges *const edges = &in->surface->edges;
    const int32_t from = in->surface->mesh->corners[side],
                  to = side_target(in->surface->mesh, edges, side);
    const int32_t count = edges->edges[edges->sides[side].edge].use_count;
    const int32_t first = face_at(in, edges->edges[edges->sides[side].edge].first_use);
    const FaultCode code =
        is_touch(in, from) && is_touch(in, to) ? FAULT_SELF_INTERSECTION : FAULT_NON_MANIFOLD;

    in->is_explained[from] = in->is_explained[to] = true;
    if (!wants(in->v, code))
        return;

    const Place place = {first, at_side(in->v, in->surface, side).location};

    if (code == FAULT_SELF_INTERSECTION)
        report(in->v, code, place, NO_MEASURE, "Faces %d and %d touch along a line.", first + 1,
               face_at(in, side) + 1);
    else
        report(in->v, code, place, count,
               "A non-manifold edge of face %d has %d faces; the limit is 2.", first + 1, count);
}

static void check_edges(Inspection *in)
{
    const Edges *const edges = &in->surface->edges;
    int32_t *const uses = ARENA_ZEROED(in->v->work, int32_t, in->surface->sheets.count);

    for (int32_t e = 0; e < edges->count && edges->crowded_count > 0; e++) {
        int32_t excess = NONE;

        arena_poll(in->v->work);
        for (int32_t use = edges->edges[e].first_use; use != NONE; use = edges->sides[use].next_use)
            excess = ++uses[shell_at(in, use)] > 2 ? use : excess;
        for (int32_t use = edges->edges[e].first_use; use != NONE; use = edges->sides[use].next_use)
            uses[shell_at(in, use)] = 0;
        if (excess != NONE)
            report_edge(in, excess);
    }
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
    check_edges(&in);
    check_vertices(&in, mate);
    arena_rewind(v->work, mark);
    return v->findings.count > found_before;
}
