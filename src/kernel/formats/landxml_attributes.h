/* All that LandXML says of a parcel or a surface besides its geometry, as JSON. */
#ifndef CADVAL_FORMATS_LANDXML_ATTRIBUTES_H
#define CADVAL_FORMATS_LANDXML_ATTRIBUTES_H

#include "kernel/formats/json_writer.h"
#include "kernel/formats/xml.h"

/*
 * `units` is the file's Metric or Imperial element, or null. The element's own attributes that are
 * named in `except`, which ends with a null, are left out.
 */
void landxml_put_attributes(JsonWriter *writer, const XmlElement *element, const XmlElement *units,
                            const char *const *except);

#endif
