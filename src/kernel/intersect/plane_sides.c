#include "kernel/intersect/plane_sides.h"

#include "kernel/base/predicates.h"

static bool has_vertex(const Mesh *mesh, int32_t face, int32_t vertex)
{
    for (int32_t c = mesh_first_corner(mesh, face); c < mesh_first_corner(mesh, face + 1); c++)
        if (mesh->corners[c] == vertex)
            return true;
    return false;
}

/* Only an edge of two uses is looked at, since one of very many would take long. */
static bool is_shared_with(const Edges *edges, int32_t side, int32_t face)
{
    const Edge edge = edges->edges[edges->sides[side].edge];

    return edge.use_count == 2 &&
           edges->sides[edge.first_use == side ? edges->sides[side].next_use : edge.first_use]
                   .face == face;
}

/*
 * If all the corners of `other` are on one side of the plane or in it, its triangles meet the plane
 * only in the corners that are in it, and in edges between those. That is harmless for one shared
 * corner, one shared edge, or a plumb chain of shared edges.
 */
bool face_keeps_to_one_side(const Surface *surface, int32_t flat, int32_t other)
{
    const Mesh *const mesh = surface->mesh;
    const int32_t *const v =
        surface->faces.triangles.items[surface->faces.faces[flat].first_triangle].v;
    const PlaneFilter plane =
        plane_filter(mesh->vertices[v[0]], mesh->vertices[v[1]], mesh->vertices[v[2]]);
    int32_t in_plane = 0, shared_edges = 0, last = NONE;
    int known_side = 0;
    bool is_plumb = true;

    for (int32_t c = mesh_first_corner(mesh, other); c < mesh_first_corner(mesh, other + 1); c++) {
        const int side = plane_filter_side(&plane, mesh_corner_point(mesh, c));

        if (side != 0) {
            if (side == -known_side)
                return false;
            known_side = side;
            continue;
        }
        if (last != NONE)
            is_plumb &= vec3_is_plumb(mesh_corner_point(mesh, c), mesh->vertices[last]);
        last = mesh->corners[c];
        in_plane++;
        shared_edges += is_shared_with(&surface->edges, c, flat);
    }
    if (in_plane <= 1)
        return in_plane == 0 || has_vertex(mesh, flat, last);
    return shared_edges == in_plane - 1 && (in_plane == 2 || is_plumb);
}
