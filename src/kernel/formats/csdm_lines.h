/* The lines and arcs of a CSDM file, and the boundaries that they make. */
#ifndef CADVAL_FORMATS_CSDM_LINES_H
#define CADVAL_FORMATS_CSDM_LINES_H

#include "kernel/formats/boundary.h"
#include "kernel/formats/csdm_file.h"

typedef struct CsdmPen {
    const CsdmFile *file;
    bool has_z;
    Boundary boundary;
    bool has_left_out_heights;
} CsdmPen;

/* Draws the sides of a 2D parcel or of a face. */
void csdm_draw(CsdmPen *pen, const CsdmFeature *feature);

/* Adds the edges of one line, in the direction that the file gives it, and ends no stroke. */
void csdm_draw_line(CsdmPen *pen, const CsdmFeature *line);

/* A measure of an arc, which stands in its topology or among its properties, or else NaN. */
double csdm_measure(const CsdmFile *file, const CsdmFeature *line, const char *key);

#endif
