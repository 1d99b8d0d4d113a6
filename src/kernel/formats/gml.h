/* CityGML 1.0 to 3.0, and GML in any other application schema. */
#ifndef CADVAL_FORMATS_GML_H
#define CADVAL_FORMATS_GML_H

#include "kernel/formats/xml.h"

/* Adds a row (id, type, lod, parent, attributes) for each geometry of each feature. */
void gml_read(Document *document);

/* Adds each feature that has a solid or a surface as a parcel. Returns false if the file is no GML.
 */
bool gml_read_plan(Document *document, XmlElement *root);

#endif
