/* LandXML's points, and the elements that are drawn from them. */
#ifndef CADVAL_FORMATS_LANDXML_GEOMETRY_H
#define CADVAL_FORMATS_LANDXML_GEOMETRY_H

#include "kernel/formats/names.h"
#include "kernel/formats/xml.h"

typedef struct DirectoryEntry {
    const XmlElement *element, *rival;
} DirectoryEntry;

/* Elements by name. A name may be given twice, which is an error only when it is looked up. */
typedef struct Directory {
    const char *kind; /* for messages */
    Names names;
    ARRAY_OF(DirectoryEntry) entries;
} Directory;

/* An element with a null name is left out. */
void directory_add(Directory *directory, const char *name, const XmlElement *element);

/* The number of the entry that `referrer` names, or an error. */
int32_t directory_find(const Directory *directory, const Document *document,
                       const XmlElement *referrer, Span name);

typedef struct Drawing {
    Document *document;
    int32_t srid;
    Directory points; /* each CgPoint */
} Drawing;

/* What a Parcel draws itself, in its VolumeGeom or else its CoordGeom. It has no nodes if none. */
Geometry landxml_parcel(const Drawing *drawing, Arena *arena, const XmlElement *parcel);

/* The visible faces of a Surface's Definition, as a TIN. */
Geometry landxml_tin(const Drawing *drawing, Arena *arena, const XmlElement *definition);

#endif
