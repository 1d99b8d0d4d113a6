/* The features of a GML file in any application schema, and the geometries that each has. */
#ifndef CADVAL_FORMATS_GML_FEATURES_H
#define CADVAL_FORMATS_GML_FEATURES_H

#include "kernel/formats/gml_geometry.h"

typedef ARRAY_OF(GmlSource) GmlSources;

typedef enum GmlShapeKind {
    GML_SHAPE_OWN,      /* one geometry of the feature itself */
    GML_SHAPE_SURFACES, /* those of its boundary surfaces at one level of detail */
    GML_SHAPE_LINES     /* those of its boundary face strings, which LADM uses for a 2D parcel */
} GmlShapeKind;

typedef struct GmlShape {
    GmlShapeKind kind;
    Span lod;
    GmlSources sources;
} GmlShape;

typedef struct GmlFeature {
    const XmlElement *element;
    GmlSetting setting;
    struct GmlFeature *parent; /* the nearest round it that is no mere collection */
    bool is_root, is_collection;
    ARRAY_OF(GmlShape) shapes;
    GmlSources boundaries;
    Span handed_down; /* the attributes that its children inherit, once one has asked */
} GmlFeature;

typedef ARRAY_OF(GmlFeature *) GmlFeatures;

/*
 * The features in the order of the file. Those that have or hold a geometry are marked, and so are
 * boundary surfaces, links to geometries and the features of a wrapper. With `as_parcels`, LADM's
 * boundary faces and face strings belong to their spatial unit.
 */
GmlFeatures gml_find_features(GmlFile *file, XmlElement *root, bool as_parcels);

/* Whether it is a root that only wraps the file's features, such as a message or an order. */
static inline bool gml_is_wrapper(const GmlFeature *feature)
{
    return feature->is_root && !gml_id(feature->element);
}

/* Whether the element is about looks or extent alone, and is passed over. */
bool gml_is_passed_over(const XmlElement *element);

#endif
