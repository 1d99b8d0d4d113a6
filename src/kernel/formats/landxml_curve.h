/* The shape of a LandXML Curve, from whichever attributes it has. */
#ifndef CADVAL_FORMATS_LANDXML_CURVE_H
#define CADVAL_FORMATS_LANDXML_CURVE_H

#include "kernel/formats/boundary.h"
#include "kernel/formats/landxml_points.h"
#include "kernel/formats/traverse.h"

/* The attribute `rot` of a curve or of an observation of one. */
LineTurn landxml_turn(const XmlElement *element);

/* Adds the arc between the curve's ends, which are given in plan, or records a problem. */
void landxml_add_curve(const LandXmlFile *file, const XmlElement *curve, Vec3 from, Vec3 to,
                       Boundary *boundary);

#endif
