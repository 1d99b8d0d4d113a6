/* Pieces, merged into the fewest faces, lines and points. */
#ifndef CADVAL_FLOORPLAN_MERGED_FACES_H
#define CADVAL_FLOORPLAN_MERGED_FACES_H

#include "kernel/floorplan/pieces.h"
#include "kernel/mesh/mesh.h"

typedef struct BoundaryFace {
    UnitSet units;  /* those that it bounds; it faces out of the first */
    int32_t inside; /* a layer of that unit behind it */
} BoundaryFace;

typedef struct MergedFaces {
    Mesh mesh; /* its vertices are the nodes of the pieces */
    BoundaryFace *faces;
    int32_t *face_of; /* by piece */
    bool *is_line;    /* by link */
    bool *is_point;   /* by node */
    bool is_exact;    /* no wall was straightened */
} MergedFaces;

typedef struct Merging {
    double limit;          /* walls that are nearer than this to one plane are merged */
    bool flattens;         /* and the vertices that stay in them are moved onto it */
    bool cuts_at_contacts; /* a wall is cut in two where a corner touches its middle */
} Merging;

MergedFaces boundary_merge(Arena *arena, const Pieces *pieces, Merging merging);

#endif
