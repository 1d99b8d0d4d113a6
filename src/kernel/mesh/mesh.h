/*
 * One part of a parcel, welded: faces, their rings, and the vertex at each corner of a ring.
 * It assumes nothing about the topology, so an edge may have any number of faces.
 */
#ifndef CADVAL_MESH_MESH_H
#define CADVAL_MESH_MESH_H

#include "kernel/geometry/geometry.h"

/* What was wrong with a ring in the input, and is put right in the mesh. */
typedef enum RingFlaw {
    RING_TOO_SHORT = 1, /* fewer than three corners were left, so the mesh gives it none */
    RING_REPEATS = 2,   /* consecutive points were one vertex */
    RING_UNCLOSED = 4
} RingFlaw;

typedef struct Mesh {
    int32_t vertex_count, corner_count, ring_count, face_count;
    Vec3 *vertices;      /* in the input's own coordinates, so that exact tests stay exact */
    int32_t *corners;    /* each ring's vertices, with no closing or repeated one */
    int32_t *ring_start; /* ring r has corners ring_start[r] up to ring_start[r + 1] */
    int32_t *face_start; /* face f has rings face_start[f] up to face_start[f + 1], outer first */
    Box3 box;

    /* Where it came from. A mesh that the kernel derives has none of these. */
    const Geometry *source;
    double shift;         /* the farthest that welding moved a point */
    int32_t *ring_path;   /* by ring: its path in the source */
    uint8_t *ring_flaws;  /* by ring: RingFlaw bits */
    int32_t *ring_repeat; /* by ring: the first repeated vertex, with RING_REPEATS */
} Mesh;

/* `faces` lists polygon and triangle nodes of the geometry, which must have no non-finite point. */
Mesh mesh_build(Arena *arena, const Geometry *geometry, const int32_t *faces, int32_t face_count,
                double tolerance);

/* A face's corners are adjacent, so face f has those from this up to the first of face f + 1. */
static inline int32_t mesh_first_corner(const Mesh *mesh, int32_t face)
{
    return mesh->ring_start[mesh->face_start[face]];
}

static inline int32_t mesh_ring_size(const Mesh *mesh, int32_t ring)
{
    return mesh->ring_start[ring + 1] - mesh->ring_start[ring];
}

static inline Vec3 mesh_corner_point(const Mesh *mesh, int32_t corner)
{
    return mesh->vertices[mesh->corners[corner]];
}

/*
 * Returns the ring's normal by Newell's method. It is twice as long as the ring's area, and points
 * to the side from which the ring runs anticlockwise.
 */
Vec3 mesh_ring_normal(const Mesh *mesh, int32_t ring);

Box3 mesh_face_box(const Mesh *mesh, int32_t face);

/*
 * Whether it can be seen at a glance that a face lies exactly in one plane: it is a triangle, is
 * level, or has all its corners on two plumb lines. It must have corners.
 */
bool mesh_face_is_plainly_flat(const Mesh *mesh, int32_t face);

/* The copy has corners of its own, so that its rings can be reversed. It shares all else. */
Mesh mesh_copy(Arena *arena, const Mesh *mesh);

void mesh_reverse_ring(Mesh *mesh, int32_t ring);

/* Adds a face to a geometry as a Polygon, leaving out rings that have no corners. */
void mesh_add_face_to(const Mesh *mesh, int32_t face, Geometry *geometry);

/*
 * In a test build, this asserts that the arrays fit together, that each ring has no corners or at
 * least three, and that no ring has one vertex twice in a row.
 */
void mesh_assert_invariants(const Mesh *mesh);

#endif
