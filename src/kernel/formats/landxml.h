/* LandXML 1.0 to 2.0, with the conventions of the ePlan protocol of Australia and New Zealand. */
#ifndef CADVAL_FORMATS_LANDXML_H
#define CADVAL_FORMATS_LANDXML_H

#include "kernel/formats/xml.h"

/* Adds a row (name, kind, class, state, attributes) for each Parcel and each Surface. */
void landxml_read(Document *document);

/* Adds each parcel that is no part of another, as one of a lodged plan. */
void landxml_read_plan(Document *document, const XmlElement *root);

#endif
