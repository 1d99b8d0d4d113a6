/* What the parcels and solids of a CSDM file say of themselves. */
#ifndef CADVAL_FORMATS_CSDM_LOTS_H
#define CADVAL_FORMATS_CSDM_LOTS_H

#include "kernel/formats/csdm_file.h"
#include "kernel/formats/lodged.h"

/* Its appellation or name, or null. */
Span csdm_name(const CsdmFile *file, Arena *arena, const CsdmFeature *lot);

/* The id of read_plan, by which a parcel also names its parents. */
Span csdm_plan_id(const CsdmFile *file, Arena *arena, const CsdmFeature *lot);

/* The file's term for its state, without the vocabulary's prefix, or null. */
Span csdm_state_term(const CsdmFile *file, const CsdmFeature *lot);

LodgedState csdm_state_of(Span term);

/* Its own type, or else that of its collection. */
Span csdm_feature_type(const CsdmFile *file, const CsdmFeature *lot);

bool csdm_is_primary(const CsdmFile *file, const CsdmFeature *lot);

#endif
