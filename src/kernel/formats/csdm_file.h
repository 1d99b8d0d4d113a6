/* The features of a CSDM file, and the references by which they name each other. */
#ifndef CADVAL_FORMATS_CSDM_FILE_H
#define CADVAL_FORMATS_CSDM_FILE_H

#include "kernel/formats/directory.h"
#include "kernel/formats/json.h"

/* Each kind has ids of its own, since a point and a parcel may both be numbered from 1. */
typedef enum CsdmKind {
    CSDM_POINT,
    CSDM_EDGE,
    CSDM_RING,
    CSDM_FACE,
    CSDM_SHELL,
    CSDM_SOLID,
    CSDM_PARCEL,
    CSDM_KIND_COUNT
} CsdmKind;

/* What a parcel or a solid is in a plan. Only a lot has a row there. */
typedef enum CsdmRole {
    CSDM_ROLE_LOT,
    CSDM_ROLE_SCHEME,   /* it groups lots that each have a title of their own */
    CSDM_ROLE_STRUCTURE /* it is the shape of a wall, a slab or the like */
} CsdmRole;

typedef struct CsdmFeature {
    CsdmKind kind;
    Span id, type; /* the type is that of its topology */
    const JsonNode *node, *topology, *properties;
    const JsonNode *collection;                   /* null if it stands in none */
    const struct CsdmFeature *whole;              /* the parcel that it is a part of, or null */
    const struct CsdmFeature *next_in_collection; /* only for parcels */
    CsdmRole role;
} CsdmFeature;

typedef struct CsdmFile {
    Document *document;
    const JsonNode *root;
    int32_t srid;
    bool is_geographic;
    bool has_places; /* some point has a "place", so a "geometry" in degrees is in another system */
    Directory by_id[CSDM_KIND_COUNT];
    Directory parcel_collections; /* the first parcel of each, by the id of the collection */
    ARRAY_OF(CsdmFeature *) lots; /* the parcels and solids, in the order of the file */
} CsdmFile;

bool csdm_is_recognised(const Document *document, const JsonNode *root);

void csdm_open(CsdmFile *file, Document *document, const JsonNode *root);

/* Counts a look through a node, which references can repeat, towards the limit of document_spend.
 */
void csdm_spend_on(const CsdmFile *file, const JsonNode *node);

/* What a section or a collection holds: the node itself if it is an array, or its "features". */
const JsonNode *csdm_features_in(const CsdmFile *file, const JsonNode *node, JsonKind kind);

/* One item of a topology's list: an id with its direction, or a list in its own right. */
typedef struct CsdmReference {
    const char *at;
    Span id;
    const JsonNode *list; /* an array, if there is no id */
    bool is_reversed;
} CsdmReference;

/* The array in which a topology lists what it is made of, under whichever key, or null. */
const JsonNode *csdm_list(const CsdmFile *file, const JsonNode *topology);

/* The same for a feature that has no meaning without its list. To have none is a problem. */
const JsonNode *csdm_required_list(const CsdmFile *file, const CsdmFeature *feature);

CsdmReference csdm_reference(const CsdmFile *file, const JsonNode *item);

/* The feature of the first kind that has the id. `kinds` ends with CSDM_KIND_COUNT. */
CsdmFeature *csdm_find(const CsdmFile *file, const CsdmKind *kinds, Span id);

/* The same, but no feature, or two with the id, is a problem. */
CsdmFeature *csdm_follow(const CsdmFile *file, const CsdmKind *kinds, CsdmReference reference);

/* Going too deep is a problem, which ends every circle of references. */
bool csdm_is_too_deep(const CsdmFile *file, const JsonNode *node, int depth);

/* The number in a member, which may be spelled as a string, or NaN. */
double csdm_number(const CsdmFile *file, const JsonNode *object, const char *key);

/* A feature's own "place" or else its "geometry". If it has none that serves, this is a problem. */
const JsonNode *csdm_coordinates(const CsdmFile *file, const CsdmFeature *feature);

/* A position of two or three numbers. z is NaN without a height. */
Vec3 csdm_position(const CsdmFile *file, const JsonNode *array);

/* The position of the point that an item of a list names. */
Vec3 csdm_point(const CsdmFile *file, const JsonNode *item);

#endif
