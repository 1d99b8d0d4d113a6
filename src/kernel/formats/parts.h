/* One geometry for a parcel that a file gives as several parts, or as a list of faces. */
#ifndef CADVAL_FORMATS_PARTS_H
#define CADVAL_FORMATS_PARTS_H

#include "kernel/formats/document.h"

/* A collection that is open for parts_add. */
Geometry parts_begin(Arena *arena, int32_t srid);

/* Adds a part, or the members of one that has several. Mixing 2D and 3D is a problem. */
void parts_add(Geometry *whole, Document *document, const char *at, const Geometry *part);

/* Gives the collection its narrowest type. With no part, it is left with no nodes. */
void parts_end(Geometry *whole);

/* The only member of a collection, or else the collection. */
Geometry parts_unwrap(const Geometry *whole);

/* A point of a template, moved by the first three rows of a matrix of four, and then to `origin`.
 */
Vec3 place_by_matrix(const double *matrix, Vec3 point, Vec3 origin);

/* Reverses so many rings. */
void faces_reverse(Geometry *geometry, int32_t first_path, int32_t path_count);

/* The volume that the rings from `first_path` on enclose. It is negative if they face inward. */
double faces_signed_volume(const Geometry *geometry, int32_t first_path);

/* Turns each face of a closed PolyhedralSurface outward, and returns how many that were. */
int32_t faces_turn_outward(Geometry *surface);

#endif
