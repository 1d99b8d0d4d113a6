/* A part as triangles that face outward: what volumes and the questions about pairs start from. */
#ifndef CADVAL_MESH_SOLID_H
#define CADVAL_MESH_SOLID_H

#include "kernel/mesh/faces.h"

typedef enum SolidState {
    SOLID_SOUND,      /* closed, and its faces agree, though they may all have faced inward */
    SOLID_REORIENTED, /* closed; some faces or shells were the wrong way round, and are turned */
    SOLID_OPEN        /* open or one-sided: it has no inside, and its triangles are as they came */
} SolidState;

typedef struct Solid {
    SolidState state;
    Faces faces;     /* the triangles, over the mesh's vertices */
    bool *is_turned; /* by face: its triangles and its normal now run against its rings */
    double volume;   /* less cavities; zero when open */
} Solid;

/* Building a solid does not look for self-intersections. */
Solid solid_build(Arena *arena, Mesh *mesh, double tolerance);

/* The same, from triangles that the caller has built for this mesh. */
Solid solid_of_faces(Arena *arena, const Mesh *mesh, Faces faces);

#endif
