/* The properties of a GML feature other than its geometries, as JSON. */
#ifndef CADVAL_FORMATS_GML_ATTRIBUTES_H
#define CADVAL_FORMATS_GML_ATTRIBUTES_H

#include "kernel/formats/json_writer.h"
#include "kernel/formats/xml.h"

/* A property, or one of CityGML's generic attributes, which give their names as data. */
typedef struct GmlProperty {
    const char *key;
    const XmlElement *value;
    bool is_number;
} GmlProperty;

GmlProperty gml_property(const XmlElement *element);

/* Elements that are marked are left out. */
void gml_put_attributes(JsonWriter *writer, Document *document, const XmlElement *feature);

#endif
