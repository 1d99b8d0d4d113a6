/* How the parcels and solids of a CSDM plan stand to each other: as parts, and as parents. */
#ifndef CADVAL_FORMATS_CSDM_KIN_H
#define CADVAL_FORMATS_CSDM_KIN_H

#include "kernel/formats/csdm_file.h"
#include "kernel/formats/lodged.h"

/* Sets `whole` and `role` in the file's lots. The functions below need this to have been done. */
void csdm_mark_roles(const CsdmFile *file);

typedef ARRAY_OF(const CsdmFeature *) CsdmParts;

/* The members that have no row in a plan, because the lot's row stands for them. */
CsdmParts csdm_parts(const CsdmFile *file, Arena *arena, const CsdmFeature *lot);

/* The ids of the rows that the lot is said to lie in. */
SpanArray csdm_parents(const CsdmFile *file, Arena *arena, const CsdmFeature *lot);

#endif
