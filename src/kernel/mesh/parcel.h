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

bool parcel_is_closed(const Arena *arena, const Parcel *parcel);

/* The farthest that welding moved a point. A chain of close points can make it any distance. */
double parcel_shift(const Parcel *parcel);

/*
 * Reads a solid with about the least welding that closes it, so that a finely drawn curve keeps its
 * shape. One that does not close with less is read as by parcel_read.
 */
Parcel parcel_read_gently(Arena *arena, const Geometry *geometry, double tolerance);

/* The tolerance up to which a prism may have details that are finer than the tolerance. */
#define COARSEST_PRISM_TOLERANCE 0.05

/*
 * Whether the value is an upright prism that may be judged at DEFAULT_TOLERANCE in place of this
 * coarser one. Its footprint may have arcs, short sides and cusps that welding would spoil.
 */
bool parcel_is_exempt_prism(const Geometry *geometry, double tolerance);

/* The first node that has points and is no piece of a parcel, or NONE. */
int32_t parcel_find_unsupported(const Geometry *geometry);

#endif
