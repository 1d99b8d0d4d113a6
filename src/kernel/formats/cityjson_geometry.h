/* The texts of a CityJSON file, and the geometries of the objects in them. */
#ifndef CADVAL_FORMATS_CITYJSON_GEOMETRY_H
#define CADVAL_FORMATS_CITYJSON_GEOMETRY_H

#include "kernel/formats/json.h"

typedef struct CityJson CityJson;

/* A geometry with its level of detail. */
typedef struct CityShape {
    Geometry geometry;
    Span lod;
    bool is_solid;
} CityShape;

/* Takes the "CityObjects" of one text. They are freed afterwards. */
typedef void (*CityObjectsReader)(void *context, const CityJson *city, const JsonNode *objects);

/* Parses the texts in turn. `first` is the first of them if it is parsed already, and else null. */
void cityjson_each_text(Document *document, const JsonNode *first, CityObjectsReader read,
                        void *context);

/* One item of an object's "geometry". */
CityShape cityjson_shape(const CityJson *city, Arena *arena, const JsonNode *node);

#endif
