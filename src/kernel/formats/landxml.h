/* LandXML 1.0 to 2.0. */
#ifndef CADVAL_FORMATS_LANDXML_H
#define CADVAL_FORMATS_LANDXML_H

#include "kernel/formats/xml.h"

/* Adds a row (name, kind, class, state, attributes) for each Parcel and each Surface. */
void landxml_read(Document *document);

#endif
