/* A JSON text as a tree, and the questions that readers ask of one. */
#ifndef CADVAL_FORMATS_JSON_H
#define CADVAL_FORMATS_JSON_H

#include "kernel/formats/document.h"

/* RFC 7464 puts this before each text of a sequence. */
#define JSON_RECORD_SEPARATOR '\x1E'

typedef enum JsonKind {
    JSON_KIND_BOOLEAN,
    JSON_KIND_NULL,
    JSON_KIND_NUMBER,
    JSON_KIND_STRING,
    JSON_KIND_ARRAY,
    JSON_KIND_OBJECT,
    JSON_KIND_ANY /* only in questions */
} JsonKind;

/* There is one for every number in the file, so it is kept to 32 bytes. */
typedef struct JsonNode {
    const char *key; /* in an object */
    struct JsonNode *next;
    union {
        struct JsonNode *first; /* of an array or an object, in the file's order */
        const char *string;     /* with its escapes undone */
    };
    uint32_t offset; /* with `size`, its place in the text */
    uint32_t size : 29, kind : 3;
} JsonNode;

_Static_assert(DOCUMENT_MAX_BYTES < 1 << 29, "a JsonNode must be able to span the document");

/*
 * Parses the first JSON text of `rest`, a part of the document, and moves past it. Texts may follow
 * each other, with or without a record separator. Returns null when there is no more.
 */
const JsonNode *json_take_text(const Document *document, Arena *arena, Span *rest);

/* The value as the file spells it. */
static inline Span json_source(const Document *document, const JsonNode *node)
{
    return (Span){document->text.start + node->offset, node->size};
}

static inline const char *json_place(const Document *document, const JsonNode *node)
{
    return document->text.start + node->offset;
}

/* The first item of an array or member of an object. It is null for any other node, and for none.
 */
static inline const JsonNode *json_first(const JsonNode *node)
{
    return node && (node->kind == JSON_KIND_ARRAY || node->kind == JSON_KIND_OBJECT) ? node->first
                                                                                     : NULL;
}

/* The rest raise an error that names the line if a value is not of the kind that is asked for. */

const JsonNode *json_expect(const Document *document, const JsonNode *node, JsonKind kind,
                            const char *what);

/* Null if the member is absent or null, or if `object` is no object. */
const JsonNode *json_optional(const Document *document, const JsonNode *object, const char *key,
                              JsonKind kind);
const JsonNode *json_required(const Document *document, const JsonNode *object, const char *key,
                              JsonKind kind);

/* A string, or a number as it is spelled. A null node gives a null span. */
Span json_label(const Document *document, const JsonNode *node);

/* The same for a member, but any other kind of value gives a null span and no error. */
Span json_member_label(const Document *document, const JsonNode *object, const char *key);

/* Reads an array of `least` to `most` numbers, and returns how many it has. */
int json_numbers(const Document *document, const JsonNode *array, const char *what, double *numbers,
                 int least, int most);

#endif
