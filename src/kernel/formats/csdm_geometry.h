/* The geometry of a parcel or a solid of a CSDM file. */
#ifndef CADVAL_FORMATS_CSDM_GEOMETRY_H
#define CADVAL_FORMATS_CSDM_GEOMETRY_H

#include "kernel/formats/csdm_file.h"

typedef struct CsdmShape {
    Geometry geometry;     /* it has no nodes if nothing is drawn, or nothing can be */
    ObjectProblem problem; /* with a geometry, this is a gap in the boundary */
    bool has_left_out_heights;
} CsdmShape;

CsdmShape csdm_shape(const CsdmFile *file, Arena *arena, const CsdmFeature *lot);

/* The first item of the list of parcels or solids that a lot is made of, or null if it is not. */
const JsonNode *csdm_first_member(const CsdmFile *file, const CsdmFeature *lot);

/* The kinds in which to look for those members. */
const CsdmKind *csdm_member_kinds(const CsdmFeature *lot);

#endif
