/* The state of one GML geometry while it is read, and the positions and curves that it is made of.
 */
#ifndef CADVAL_FORMATS_GML_PEN_H
#define CADVAL_FORMATS_GML_PEN_H

#include "kernel/formats/curves.h"
#include "kernel/formats/gml_file.h"

typedef struct GmlPen {
    GmlFile *file;
    Geometry geometry;
    Curves curves;            /* of the face or the line that is being read */
    ARRAY_OF(double) numbers; /* of the list that is being read */
    GmlSystem *system;        /* of the positions so far, or null before the first */
    int usual_dimension;      /* for a list that does not say, and could have either */
    int32_t computed_end;     /* the last point that came from a centre and an angle, or NONE */
} GmlPen;

/* What an element inherits from those round it, or from the one that links to it. */
typedef struct GmlFrame {
    GmlSystem *system;
    int dimension; /* zero if none has said */
    int depth;
    int32_t chain_start; /* the first point of the curve that the element is a piece of */
    bool is_reversed, is_in_solid, is_template;
} GmlFrame;

/* The frame inside an element. Going too deep is a problem, which ends every circle of links. */
GmlFrame gml_enter(GmlPen *pen, const XmlElement *element, GmlFrame frame);

typedef void (*GmlMemberReader)(GmlPen *pen, const XmlElement *member, GmlFrame frame);

/* Gives `read` each member, patch, segment, ring or shell of an element, until there is a problem.
 */
void gml_each_member(GmlPen *pen, const XmlElement *element, GmlFrame frame, GmlMemberReader read);

/* Adds the positions that an element lists to the pen's last curve. */
void gml_add_positions(GmlPen *pen, const XmlElement *element, GmlFrame frame);

/* Adds a curve or a ring of any kind to the pen's curves. */
void gml_add_curve(GmlPen *pen, const XmlElement *element, GmlFrame frame);

/* Reads the numbers of an element's text into the pen's. */
void gml_read_numbers(GmlPen *pen, const XmlElement *element);

#endif
