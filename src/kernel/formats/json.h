/* A JSON text as a tree, which the caller's parser builds. */
#ifndef CADVAL_FORMATS_JSON_H
#define CADVAL_FORMATS_JSON_H

#include "kernel/formats/document.h"

typedef enum JsonKind {
    JSON_KIND_OTHER, /* true or false */
    JSON_KIND_NULL,
    JSON_KIND_NUMBER,
    JSON_KIND_STRING,
    JSON_KIND_ARRAY,
    JSON_KIND_OBJECT
} JsonKind;

/* There is one for every number in the file, so it is kept to 32 bytes. */
typedef struct JsonNode {
    const char *key; /* in an object */
    struct JsonNode *next;
    union {
        struct JsonNode *first; /* of an array or an object, in the file's order */
        const char *string;     /* with its escapes undone */
    };
    uint32_t offset; /* with `size`, its place in the text; for a string, an empty one at its end */
    uint32_t size : 29, kind : 3;
} JsonNode;

_Static_assert(DOCUMENT_MAX_BYTES < 1 << 29, "a JsonNode must be able to span the document");

static inline Span json_source(const Document *document, const JsonNode *node)
{
    return (Span){document->text.start + node->offset, node->size};
}

#endif
