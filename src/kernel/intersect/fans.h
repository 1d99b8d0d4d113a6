/* The triangles round one vertex, ready to be searched. */
#ifndef CADVAL_INTERSECT_FANS_H
#define CADVAL_INTERSECT_FANS_H

#include "kernel/base/boxtree.h"
#include "kernel/mesh/surface.h"

typedef struct Fan {
    const Surface *surface;
    int32_t hub;

    /* Each triangle is an item. Two can meet away from the hub only if their boxes meet. */
    BoxTree arcs;
} Fan;

/* Each of the triangles must have the hub as a corner. */
Fan fan_build(Arena *arena, const Surface *surface, int32_t hub, const int32_t *triangles,
              int32_t count);

/* Visits each item that another triangle meets, but for a shared hub, and some that it misses. */
bool fan_search(const Fan *fan, int32_t triangle, BoxVisitor visit, void *context);

#endif
