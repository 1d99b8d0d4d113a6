/* Cutting a surface where it touches itself. */
#ifndef CADVAL_INTERSECT_REFINE_H
#define CADVAL_INTERSECT_REFINE_H

#include "kernel/intersect/self_intersections.h"

/* The surface that topology is judged on: the part's own, or one that is cut where faces touch. */
typedef struct Refined {
    Surface surface;
    const int32_t *face_of; /* by face: the part's face that it is a piece of. Null if uncut. */
    const bool *is_touch;   /* by vertex. Null if uncut. */
} Refined;

static inline int32_t refined_face(const Refined *refined, int32_t face)
{
    return refined->face_of ? refined->face_of[face] : face;
}

/*
 * Cuts the surface into triangles that have every touch as a vertex or an edge. Returns false if
 * the touches are too close together to be told apart.
 */
bool refine_surface(Arena *arena, const Surface *surface, const Intersections *touches,
                    Refined *refined);

#endif
