/* LandXML's points, which are written out or named, and all that is needed to draw from them. */
#ifndef CADVAL_FORMATS_LANDXML_POINTS_H
#define CADVAL_FORMATS_LANDXML_POINTS_H

#include "kernel/formats/directory.h"
#include "kernel/formats/xml.h"

typedef struct LandXmlFile {
    Document *document;
    const XmlElement *root, *units;
    int32_t srid;
    Directory points;       /* each CgPoint */
    Directory other_points; /* the other points that have names, such as a Start */
} LandXmlFile;

typedef struct LandXmlPoint {
    Vec3 at; /* z is 0 without a height */
    bool has_height;
} LandXmlPoint;

/* Enters the element in a directory if it is a point with a name. */
void landxml_note_point(LandXmlFile *file, const XmlElement *element);

/* Whether there is an element, and it has coordinates or a pntRef. */
bool landxml_gives_point(const XmlElement *element);

/* These record a problem if they find no point. */
LandXmlPoint landxml_point(const LandXmlFile *file, const XmlElement *element);
LandXmlPoint landxml_named_point(const LandXmlFile *file, const XmlElement *referrer, Span name);
LandXmlPoint landxml_child_point(const LandXmlFile *file, const XmlElement *parent,
                                 const char *name);

/* Takes up to `most` numbers of an element's text as a point, and returns how many there were. */
int landxml_take_point(const Document *document, const XmlElement *element, Span *rest, int most,
                       LandXmlPoint *point);

#endif
