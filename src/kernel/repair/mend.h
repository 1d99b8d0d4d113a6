/* Mending one surface: a whole value that is no collection, or what is one part of a collection. */
#ifndef CADVAL_REPAIR_MEND_H
#define CADVAL_REPAIR_MEND_H

#include "kernel/repair/journal.h"

typedef struct Mended {
    Geometry
        geometry; /* the input itself when the journal is empty; empty if every face collapsed */
    Journal journal;
    bool is_closed, is_valid, has_slivers;
} Mended;

/* It takes every face in the geometry, which is invalid, and has no curve and no non-finite point.
 */
Mended mend_surface(Arena *arena, const Geometry *geometry, const Options *options);

#endif
