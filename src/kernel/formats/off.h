/* Geomview's Object File Format, as text. */
#ifndef CADVAL_FORMATS_OFF_H
#define CADVAL_FORMATS_OFF_H

#include "kernel/formats/document.h"

/* A PolyhedralSurface Z. The document's receiver is not used. */
Geometry off_read(Document *document);

#endif
