/* The faces of a mesh, each with its plane and its triangles. */
#ifndef CADVAL_MESH_FACES_H
#define CADVAL_MESH_FACES_H

#include "kernel/mesh/mesh.h"

/* Up to this thickness for its width, a face's own normal is as good as the least-squares one. */
#define NEARLY_FLAT 0.02

typedef struct Triangle {
    int32_t v[3]; /* vertices, turning as the face's outer ring does */
    int32_t face;
    uint8_t diagonals; /* bit i: the edge opposite v[i] is inside the face, and on no ring */
} Triangle;

static inline Triangle triangle_reversed(Triangle t)
{
    return (Triangle){{t.v[0], t.v[2], t.v[1]},
                      t.face,
                      (t.diagonals & 1) | (t.diagonals & 2) << 1 | (t.diagonals & 4) >> 1};
}

/* Why a face has no true triangulation. */
typedef enum FaceFlaw {
    FACE_SOUND,
    FACE_EMPTY,     /* its outer ring has no corners */
    FACE_COLLAPSED, /* a ring is on a line */
    FACE_RING_CROSSES_ITSELF,
    FACE_RINGS_CROSS,
    FACE_RINGS_DUPLICATE,
    FACE_DISCONNECTED,
    FACE_HOLE_OUTSIDE,
    FACE_HOLES_NESTED
} FaceFlaw;

typedef struct Face {
    Vec3 normal;      /* of unit length, or zero where the face has no plane */
    double thickness; /* the spread of its vertices along the normal */
    int32_t first_triangle, triangle_count;
    FaceFlaw flaw;
} Face;

/* A fault of a face's rings, found while triangulating it. */
typedef struct FaceDefect {
    int32_t face;
    FaceFlaw flaw;            /* FACE_SOUND for an inner ring that had to be reversed */
    int32_t ring, other_ring; /* rings of the mesh, or NONE */
    Vec3 at;
} FaceDefect;

typedef struct Faces {
    Face *faces;
    ARRAY_OF(Triangle) triangles; /* face by face */
    ARRAY_OF(FaceDefect) defects; /* face by face */
    bool
        has_extra_vertices; /* some face did not get the triangles of faces_build for that reason */
} Faces;

/*
 * Gives each face its constrained Delaunay triangulation, which does not depend on where a ring
 * starts or which way it runs, so two parcels that share a bent wall get the same triangles.
 * Inner rings that run the same way as the outer are reversed in the mesh.
 *
 * A face with a flaw gets triangles that only add up to each ring. Signed sums over those (volume,
 * winding number) are still right, but they overlap and reach outside the face.
 */
Faces faces_build(Arena *arena, Mesh *mesh);

/* The same, but the faces that are marked get no plane and no triangles. */
Faces faces_build_without(Arena *arena, Mesh *mesh, const bool *is_left_out);

/*
 * This gives the surface that measures and the questions about pairs go by. A face that has extra
 * vertices along its straight edges gets the diagonals that its true corners alone would get, so
 * that adding such a vertex does not move it. Its other diagonals cut off no sliver along an edge,
 * if they can help it. Any other face gets the same triangles as from faces_build.
 */
Faces faces_build_from_corners(Arena *arena, Mesh *mesh, double tolerance);

/* Whether some rings of a sound face touch, which gives it fewer triangles. */
static inline bool face_has_touching_rings(const Faces *faces, const Mesh *mesh, int32_t face)
{
    const int32_t corners = mesh_first_corner(mesh, face + 1) - mesh_first_corner(mesh, face);
    const int32_t rings = mesh->face_start[face + 1] - mesh->face_start[face];

    return faces->faces[face].triangle_count != corners + 2 * rings - 4;
}

/* For a face with a flaw, the area of its outer ring less that of the others. */
double faces_area(const Faces *faces, const Mesh *mesh, int32_t face);

static inline Box3 triangle_box(const Vec3 *vertices, const Triangle *triangle)
{
    return box3_of_triangle(vertices[triangle->v[0]], vertices[triangle->v[1]],
                            vertices[triangle->v[2]]);
}

#endif
