/* CityJSON 1.0 to 2.0, and CityJSONSeq. */
#ifndef CADVAL_FORMATS_CITYJSON_H
#define CADVAL_FORMATS_CITYJSON_H

#include "kernel/formats/json.h"

/* Adds a row (id, type, lod, attributes) for each geometry. */
void cityjson_read(Document *document);

/* Adds each object that has a solid or a surface as a parcel. `first` is the file's first text. */
void cityjson_read_plan(Document *document, const JsonNode *first);

#endif
