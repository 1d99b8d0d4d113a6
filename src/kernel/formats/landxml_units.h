/* The units of a LandXML file: its angles, its declared sizes, and its reference system. */
#ifndef CADVAL_FORMATS_LANDXML_UNITS_H
#define CADVAL_FORMATS_LANDXML_UNITS_H

#include "kernel/formats/json_writer.h"
#include "kernel/formats/xml.h"

/* The file's Metric or Imperial element, or null. The functions below take either. */
const XmlElement *landxml_units(const XmlElement *root);

/* The file's SRID. Notices say if it is not known, or is in another unit than the file. */
int32_t landxml_srid(Document *document, const XmlElement *root);

/* The number in an attribute, or NaN if that is absent or empty. */
double landxml_number(const Document *document, const XmlElement *element, const char *name);

/* The same for an angle, in radians. A null unit is radians, and an unknown one is a problem. */
double landxml_angle(Document *document, const XmlElement *element, const char *name,
                     const char *unit);

typedef enum DeclaredSize {
    DECLARED_AREA = 2,
    DECLARED_VOLUME = 3
} DeclaredSize;

/*
 * A parcel's declared size as a decimal in the unit of the coordinates, or null. If it had to be
 * converted, the worth of its last digit is added to the attributes.
 */
Span landxml_size(Document *document, const XmlElement *units, const XmlElement *parcel,
                  DeclaredSize size, JsonWriter *attributes);

/* The same for the sum of several, if each has a size. The sum is as rough as all of them. */
Span landxml_size_of_parts(Document *document, const XmlElement *units,
                           const XmlElement *const *parts, int32_t count, DeclaredSize size,
                           JsonWriter *attributes);

#endif
