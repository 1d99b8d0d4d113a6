/*
 * Finding where the faces of a surface meet, other than at the vertices and edges that they share.
 */
#ifndef CADVAL_INTERSECT_SELF_INTERSECTIONS_H
#define CADVAL_INTERSECT_SELF_INTERSECTIONS_H

#include "kernel/intersect/triangles.h"
#include "kernel/mesh/surface.h"

typedef struct Intersection {
    int32_t a, b;     /* triangles of different faces, the lower first */
    ContactKind kind; /* a touch, a crossing or an overlap */
    Contact contact;
} Intersection;

typedef ARRAY_OF(Intersection) Intersections;

/* Writes the line of an intersection, or the outline of an overlap. Returns how many points. */
int intersection_points(const Surface *surface, const Intersection *intersection,
                        Vec3 points[OVERLAP_CORNERS]);

/* Returns false to stop the search. */
typedef bool (*IntersectionVisitor)(void *context, const Intersection *intersection);

/* Faces that have a flaw are not judged. Returns false if the visitor stopped it. */
bool self_intersections_visit(const Arena *arena, const Surface *surface, bool general_path_only,
                              IntersectionVisitor visit, void *context);

#endif
