/* CityJSON 1.0 to 2.0, and CityJSONSeq. */
#ifndef CADVAL_FORMATS_CITYJSON_H
#define CADVAL_FORMATS_CITYJSON_H

#include "kernel/formats/json.h"

typedef struct CityJson CityJson;

CityJson *cityjson_begin(Document *document);

/*
 * Adds a row (id, type, lod, attributes) for each geometry in one of the document's JSON texts: a
 * CityJSON object, or a CityJSONFeature after one. The tree may be freed afterwards.
 */
void cityjson_read(CityJson *city, const JsonNode *root);

void cityjson_end(CityJson *city);

#endif
