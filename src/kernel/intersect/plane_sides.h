/*
 * A short cut for two faces that are near each other. They cannot cross if one lies wholly to one
 * side of the other's plane.
 */
#ifndef CADVAL_INTERSECT_PLANE_SIDES_H
#define CADVAL_INTERSECT_PLANE_SIDES_H

#include "kernel/mesh/surface.h"

/* True only if `other` meets the plane of the exactly flat face in no more than they share. */
bool face_keeps_to_one_side(const Surface *surface, int32_t flat, int32_t other);

#endif
