/* What is known of a GML file as a whole: its ids, its links and its reference systems. */
#ifndef CADVAL_FORMATS_GML_FILE_H
#define CADVAL_FORMATS_GML_FILE_H

#include "kernel/formats/directory.h"
#include "kernel/formats/systems.h"
#include "kernel/formats/xml.h"

typedef enum GmlKind {
    GML_NO_GEOMETRY,
    GML_POINT,
    GML_CURVE,
    GML_POLYGON,
    GML_SURFACE, /* faces that are joined */
    GML_TRIANGLES,
    GML_MULTI_SURFACE,
    GML_SOLID,
    GML_MULTI_SOLID,
    GML_MULTI_OTHER,
    GML_IMPLICIT /* CityGML's template, put in place by a matrix */
} GmlKind;

static inline bool gml_is_surface(GmlKind kind)
{
    return kind >= GML_POLYGON && kind <= GML_MULTI_SURFACE;
}

static inline bool gml_is_solid(GmlKind kind)
{
    return kind == GML_SOLID || kind == GML_MULTI_SOLID;
}

typedef struct GmlSystem {
    int32_t srid;
    SystemFacts facts;
    int32_t code;   /* of EPSG, as the file names it */
    const char *at; /* where it is first named */
    bool swaps_axes;
    bool is_settled; /* a position has shown whether the file keeps the order that it promises */
} GmlSystem;

typedef struct GmlFile {
    Document *document;
    Directory ids;
    Names linked; /* the ids that are referred to */
    Directory systems;
    int32_t last_srid; /* with `last_facts`, the last answer of gml_facts_of_srid */
    SystemFacts last_facts;
    const XmlElement *named_system; /* the first element with a srsName */
    const XmlElement *usual_system; /* the one that a German NAS file calls its standard, or null */
    bool has_several_systems, has_gml, is_city;
} GmlFile;

void gml_open(GmlFile *file, Document *document, const XmlElement *root);

bool gml_is_own(const XmlElement *element);
GmlKind gml_kind(const XmlElement *element);

/* The element's name, or that of the GML geometry from which an application schema derives it. */
const char *gml_type(const XmlElement *element);

/* Its gml:id, or what stands for one, or null. */
const char *gml_id(const XmlElement *element);

/* The xlink:href of a property that has no content of its own, or null. */
const char *gml_link(const XmlElement *property);

/* The element of this file that a link names, or null. The second records why there is none. */
const XmlElement *gml_target(const GmlFile *file, const char *link);
const XmlElement *gml_follow(GmlFile *file, const XmlElement *property);

/* The system that an element names in its srsName. Null stands for an element with none. */
GmlSystem *gml_system(GmlFile *file, const XmlElement *element);

/* Whether a position has its northing first. The first position in a system decides for all. */
bool gml_swaps_axes(GmlFile *file, GmlSystem *system, const double *position);

SystemFacts gml_facts_of_srid(GmlFile *file, int32_t srid);

#endif
