/* All that LandXML says of a parcel or a surface besides its geometry, as JSON. */
#ifndef CADVAL_FORMATS_LANDXML_ATTRIBUTES_H
#define CADVAL_FORMATS_LANDXML_ATTRIBUTES_H

#include "kernel/formats/xml.h"

/* `units` is the file's Metric or Imperial element, or null. */
Span landxml_attributes(Arena *arena, const XmlElement *element, const XmlElement *units);

#endif
