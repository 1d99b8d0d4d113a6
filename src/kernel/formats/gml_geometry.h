/* GML's geometries, as PostGIS values. */
#ifndef CADVAL_FORMATS_GML_GEOMETRY_H
#define CADVAL_FORMATS_GML_GEOMETRY_H

#include "kernel/formats/gml_file.h"

/* What the envelopes round a geometry say of it. */
typedef struct GmlSetting {
    const XmlElement *envelope; /* the nearest that names a reference system, or null */
    bool is_spatial;            /* the nearest that gives a dimension gives 3 */
} GmlSetting;

/* A geometry of a feature, which stands in a property or is linked from one. */
typedef struct GmlSource {
    const XmlElement *property;
    const XmlElement *geometry; /* null for a link */
    GmlSetting setting;
} GmlSource;

/* The kind of the geometry, or of the one that is linked. */
GmlKind gml_source_kind(const GmlFile *file, GmlSource source);

/* Whether its type shows that it is only points or lines. */
bool gml_source_has_no_area(const GmlFile *file, GmlSource source);

/* These give a geometry with no nodes if they record a problem. */
Geometry gml_read_geometry(GmlFile *file, Arena *arena, GmlSource source);

/* The faces of several surfaces as one. */
Geometry gml_read_surfaces(GmlFile *file, Arena *arena, const GmlSource *sources, int32_t count);

#endif
