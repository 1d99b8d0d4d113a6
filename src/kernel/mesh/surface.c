#include "kernel/mesh/surface.h"

#include "kernel/base/sets.h"

Surface surface_build(Arena *arena, Mesh *mesh)
{
    Surface surface = {.mesh = mesh, .faces = faces_build(arena, mesh)};

    surface_leave_out(arena, &surface, NULL);
    return surface;
}

void surface_leave_out(Arena *arena, Surface *surface, const bool *is_left_out)
{
    surface->edges = edges_build(arena, surface->mesh, is_left_out);
    surface->sheets = sheets_build(arena, surface->mesh, &surface->edges);
}

/*
 * The volume is a sum of signed tetrahedra, by the divergence theorem. Dividing by six last keeps
 * it exact for a solid with whole coordinates.
 */
static double sixfold_volume(const Surface *surface, int32_t face, Vec3 apex)
{
    const Face *const whole = &surface->faces.faces[face];
    double sum = 0;

    for (int32_t t = whole->first_triangle; t < whole->first_triangle + whole->triangle_count;
         t++) {
        const Vec3 corner = surface->mesh->vertices[surface->faces.triangles.items[t].v[0]];

        sum += vec3_dot(surface_triangle_normal(surface, t), vec3_sub(corner, apex));
    }
    return sum;
}

double surface_face_volume(const Surface *surface, int32_t face, Vec3 apex)
{
    return sixfold_volume(surface, face, apex) / 6;
}

double surface_volume(const Surface *surface, const bool *is_turned)
{
    const Vec3 apex = surface->mesh->box.min;
    double sum = 0;

    for (int32_t f = 0; f < surface->mesh->face_count; f++)
        if (surface_has_face(surface, f))
            sum += (is_turned[f] ? -1 : 1) * sixfold_volume(surface, f, apex);
    return sum / 6;
}

double surface_area(const Surface *surface)
{
    double area = 0;

    for (int32_t f = 0; f < surface->mesh->face_count; f++)
        area += faces_area(&surface->faces, surface->mesh, f);
    return area;
}

void surface_sort_round_edge(Arena *arena, const Surface *surface, Edge edge, SortItem *order)
{
    const Mesh *const mesh = surface->mesh;
    const Edges *const edges = &surface->edges;
    const Vec3 along = vec3_sub(mesh->vertices[side_target(mesh, edges, edge.first_use)],
                                mesh_corner_point(mesh, edge.first_use));
    const Vec3 axis =
        vec3_scale(vec3_unit(along), side_is_forward(mesh, edges, edge.first_use) ? 1 : -1);
    const Vec3 u = vec3_perpendicular(axis), w = vec3_cross(axis, u);

    for (int32_t use = edge.first_use, i = 0; use != NONE; use = edges->sides[use].next_use) {
        const Vec3 into_face =
            vec3_scale(vec3_cross(surface->faces.faces[edges->sides[use].face].normal, axis),
                       side_is_forward(mesh, edges, use) ? 1 : -1);

        order[i++] =
            (SortItem){sort_key_of(atan2(vec3_dot(into_face, w), vec3_dot(into_face, u))), use};
    }
    sort_by_key(arena, order, edge.use_count);
}

Components components_build(Arena *arena, const Surface *surface)
{
    const Edges *const edges = &surface->edges;
    const int32_t *const sheet_of = surface->sheets.of_face;
    const int32_t face_count = surface->mesh->face_count;
    int32_t *const sets = sets_create(arena, surface->sheets.count);
    Components components = {.of_face = ARENA_ARRAY(arena, int32_t, face_count)};

    for (int32_t e = 0; e < edges->count && edges->nonmanifold_count > 0; e++) {
        const HalfEdge *const first = &edges->sides[edges->edges[e].first_use];

        arena_poll(arena);
        for (int32_t use = first->next_use; use != NONE; use = edges->sides[use].next_use)
            sets_join(sets, sheet_of[first->face], sheet_of[edges->sides[use].face]);
    }
    components.count = sets_number(sets, surface->sheets.count);
    components.is_open = ARENA_ZEROED(arena, bool, components.count);
    for (int32_t f = 0; f < face_count; f++)
        components.of_face[f] = sheet_of[f] == NONE ? NONE : sets[sheet_of[f]];
    for (int32_t e = 0; e < edges->count && edges->odd_count > 0; e++)
        if (edges->edges[e].use_count % 2)
            components.is_open[components.of_face[edges->sides[edges->edges[e].first_use].face]] =
                true;
    components.faces = sort_into_groups(arena, components.of_face, face_count, components.count);
    return components;
}
