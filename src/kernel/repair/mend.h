/* Mending one surface: a whole value that is no collection, or what is one part of a collection. */
#ifndef CADVAL_REPAIR_MEND_H
#define CADVAL_REPAIR_MEND_H

#include "kernel/repair/journal.h"

typedef struct Mended {
    /*
     * This is the input itself when the journal is empty. It is empty if every face collapsed, and
     * a collection if the surface was split into parts.
     */
    Geometry geometry;
    Journal journal;
    bool is_closed, is_valid, has_slivers;
} Mended;

/*
 * Mends all the faces of the geometry as one surface. The geometry must be invalid, and have no
 * curve and no non-finite point.
 */
Mended mend_surface(Arena *arena, const Geometry *geometry, const Options *options);

#endif
