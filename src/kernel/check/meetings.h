/* Finding where the faces of a surface meet, other than at the vertices and edges that they share.
 */
#ifndef CADVAL_MEETINGS_H
#define CADVAL_MEETINGS_H

#include "kernel/check/contact.h"
#include "kernel/mesh/surface.h"

typedef struct Meeting {
    int32_t a, b;     /* triangles of different faces, the lower first */
    ContactKind kind; /* a touch, a crossing or an overlap */
    Contact contact;
} Meeting;

/* Returns false to stop the search. */
typedef bool (*MeetingVisitor)(void *context, const Meeting *meeting);

/* Faces that have a flaw are not judged. Returns false if the visitor stopped it. */
bool meetings_visit(const Arena *arena, const Surface *surface, bool general_path_only,
                    MeetingVisitor visit, void *context);

#endif
