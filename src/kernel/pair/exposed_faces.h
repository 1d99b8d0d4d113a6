/* The boundary of a space, less the faces on which its parts meet or run into one another. */
#ifndef CADVAL_PAIR_EXPOSED_FACES_H
#define CADVAL_PAIR_EXPOSED_FACES_H

#include "kernel/pair/part_union.h"

/* Facets of one part to measure a depth from. They need not enclose anything. */
FacetTree *exposed_faces_of_part(PartUnion *part_union, int32_t part);

#endif
