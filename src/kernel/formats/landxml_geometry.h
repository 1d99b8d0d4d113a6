/* What a LandXML Parcel or Surface draws itself. */
#ifndef CADVAL_FORMATS_LANDXML_GEOMETRY_H
#define CADVAL_FORMATS_LANDXML_GEOMETRY_H

#include "kernel/formats/landxml_points.h"

/* The fewest faces that can enclose a solid. */
#define LEAST_FACES 4

typedef struct DrawnParcel {
    Geometry geometry;      /* it has no nodes if nothing is drawn, or nothing can be */
    ObjectProblem problem;  /* with a geometry, this is a gap in the boundary */
    double lowest, highest; /* of the heights that a 2D geometry leaves out; both 0 if none */
} DrawnParcel;

/* Its VolumeGeom or else its CoordGeom. A parcel that is a face of a solid is a polygon in 3D. */
DrawnParcel landxml_draw(const LandXmlFile *file, Arena *arena, const XmlElement *parcel,
                         bool is_face);

/* The visible faces of a Surface's Definition, as a TIN. */
Geometry landxml_tin(const LandXmlFile *file, Arena *arena, const XmlElement *definition);

#endif
