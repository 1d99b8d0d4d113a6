/* How two triangles meet, decided exactly. */
#ifndef CADVAL_INTERSECT_TRIANGLES_H
#define CADVAL_INTERSECT_TRIANGLES_H

#include "kernel/mesh/faces.h"

typedef enum ContactKind {
    CONTACT_NONE,   /* nowhere, or at one vertex that both have */
    CONTACT_EDGE,   /* along an edge that both have, and nowhere else */
    CONTACT_TOUCH,  /* at some other point or line, which is on the border of one of them */
    CONTACT_CROSS,  /* each passes through the other */
    CONTACT_OVERLAP /* they lie in one plane, and share some area */
} ContactKind;

typedef struct ContactEnd {
    Vec3 at;        /* rounded, unless it is a vertex */
    int32_t vertex; /* or NONE */
} ContactEnd;

/* The ends of the line where they meet, equal for a point. Unset for no contact and an overlap. */
typedef struct Contact {
    ContactEnd ends[2];
} Contact;

/* Different vertices must be in different places. A triangle with no area meets nothing. */
ContactKind triangles_contact(const Vec3 *vertices, const int32_t a[3], const int32_t b[3],
                              Contact *contact);

/* The same for triangles of two faces. An edge that runs through either face is a touch. */
ContactKind triangles_of_faces_contact(const Vec3 *vertices, const Triangle *a, const Triangle *b,
                                       Contact *contact);

#define OVERLAP_CORNERS 24

/* The outline, rounded, of what two overlapping triangles share. Returns how many corners. */
int triangles_overlap(const Vec3 *vertices, const int32_t a[3], const int32_t b[3],
                      Vec3 outline[OVERLAP_CORNERS]);

/* The point of a triangle that is nearest to the given one. */
Vec3 nearest_on_triangle(Vec3 point, const Vec3 corners[3]);

#endif
