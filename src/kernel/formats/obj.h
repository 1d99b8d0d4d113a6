/* Wavefront OBJ. */
#ifndef CADVAL_FORMATS_OBJ_H
#define CADVAL_FORMATS_OBJ_H

#include "kernel/formats/document.h"

/* Adds a row for each object. Its one column, the name, points into the document's text. */
void obj_read(Document *document);

#endif
