/* The reduced observations of a LandXML file. */
#ifndef CADVAL_FORMATS_LANDXML_SURVEY_H
#define CADVAL_FORMATS_LANDXML_SURVEY_H

#include "kernel/formats/landxml_points.h"
#include "kernel/formats/traverse.h"

/* One whose ends or unit are not known is left out, with a notice. */
Observations landxml_observations(const LandXmlFile *file);

#endif
