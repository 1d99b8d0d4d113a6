/* What a geometry is as a parcel, and its parts. */
#ifndef CADVAL_MESH_PARCEL_H
#define CADVAL_MESH_PARCEL_H

#include "kernel/mesh/mesh.h"

typedef enum ParcelKind {
    PARCEL_SOLID,  /* faces in 3D, closed or not */
    PARCEL_COLUMN, /* a 2D parcel: each part is one face, at z = 0, whose rings run either way */
    PARCEL_EMPTY,
    PARCEL_UNSUPPORTED,
    PARCEL_NOT_FINITE /* a coordinate is NaN or beyond COORDINATE_LIMIT */
} ParcelKind;

typedef struct Parcel {
    ParcelKind kind;
    int32_t part_count; /* zero unless it is a solid or a column */
    Mesh *parts;
    GeometryType unsupported; /* the type at fault, for PARCEL_UNSUPPORTED */
} Parcel;

/*
 * In a collection each closed member is a part, and the open members together are one, in the place
 * of the first of them. Arcs become chords. The geometry must outlive the parcel.
 */
Parcel parcel_read(Arena *arena, const Geometry *geometry, double tolerance);

/* The first node that has points and is no piece of a parcel, or NONE. */
int32_t parcel_find_unsupported(const Geometry *geometry);

#endif
