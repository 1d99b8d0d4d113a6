/* The boundary of a space, less the faces on which its parts meet or run into one another. */
#ifndef CADVAL_SKIN_H
#define CADVAL_SKIN_H

#include "kernel/pair/territory.h"

/* Facets of one part to measure a depth from. They need not enclose anything. */
FacetTree *skin_of_part(Territory *territory, int32_t part);

#endif
