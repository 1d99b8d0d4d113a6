#include "kernel/mesh/surface.h"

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

double surface_face_volume(const Surface *surface, int32_t face, Vec3 apex)
{
    const Face *const whole = &surface->faces.faces[face];
    double sum = 0;

    for (int32_t t = whole->first_triangle; t < whole->first_triangle + whole->triangle_count;
         t++) {
        const Vec3 corner = surface->mesh->vertices[surface->faces.triangles.items[t].v[0]];

        sum += vec3_dot(surface_triangle_normal(surface, t), vec3_sub(corner, apex));
    }
    return sum / 6;
}

double surface_volume(const Surface *surface, const bool *is_turned)
{
    const Vec3 apex = surface->mesh->box.min;
    double sum = 0;

    for (int32_t f = 0; f < surface->mesh->face_count; f++)
        if (surface_has_face(surface, f))
            sum += (is_turned[f] ? -1 : 1) * surface_face_volume(surface, f, apex);
    return sum;
}
