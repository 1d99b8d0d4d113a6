/* The vector observations of a CSDM file. */
#ifndef CADVAL_FORMATS_CSDM_SURVEY_H
#define CADVAL_FORMATS_CSDM_SURVEY_H

#include "kernel/formats/csdm_file.h"
#include "kernel/formats/traverse.h"

/* Those of lines that cannot be drawn are left out. */
Observations csdm_observations(const CsdmFile *file);

#endif
