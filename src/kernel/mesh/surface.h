/* A mesh with its triangles and its topology, and which way its faces ought to run. */
#ifndef CADVAL_MESH_SURFACE_H
#define CADVAL_MESH_SURFACE_H

#include "kernel/mesh/edges.h"
#include "kernel/mesh/faces.h"

typedef struct Surface {
    const Mesh *mesh;
    Faces faces;
    Edges edges;
    Sheets sheets;
} Surface;

Surface surface_build(Arena *arena, Mesh *mesh);

/* Works out the topology again, without the faces that are marked. */
void surface_leave_out(Arena *arena, Surface *surface, const bool *is_left_out);

static inline bool surface_has_face(const Surface *surface, int32_t face)
{
    return surface->sheets.of_face[face] != NONE;
}

static inline Vec3 surface_triangle_normal(const Surface *surface, int32_t triangle)
{
    const int32_t *const v = surface->faces.triangles.items[triangle].v;
    const Vec3 *const at = surface->mesh->vertices;

    return triangle_normal(at[v[0]], at[v[1]], at[v[2]]);
}

/* The signed volume of the cone from `apex` over a face, as it was given. */
double surface_face_volume(const Surface *surface, int32_t face, Vec3 apex);

/* The volume inside a closed surface, once the marked faces are turned. */
double surface_volume(const Surface *surface, const bool *is_turned);

double surface_area(const Surface *surface);

/* Lists the sides of an edge in `order`, anticlockwise round the edge as it runs forward. */
void surface_sort_round_edge(Arena *arena, const Surface *surface, Edge edge, SortItem *order);

/* A component is a largest set of faces that any edges join. */
typedef struct Components {
    int32_t count;
    int32_t *of_face; /* NONE for a face that is in no sheet */
    Groups faces;
    bool *is_open; /* by component: it has an odd edge */
} Components;

Components components_build(Arena *arena, const Surface *surface);

typedef struct Facing {
    bool *is_inward; /* by face */
    bool *is_nested; /* by sheet: it lies inside a shell that it shares no edge with */
} Facing;

/*
 * For a surface with no odd edge and no twist. A point is inside when a ray from it crosses the
 * surface an odd number of times, so this does not depend on which way any face was given.
 */
Facing surface_facing(Arena *arena, const Surface *surface);

#endif
