/* Writes the JSON text of a row's attributes. Of two members with one key, jsonb keeps the last. */
#ifndef CADVAL_FORMATS_JSON_WRITER_H
#define CADVAL_FORMATS_JSON_WRITER_H

#include "kernel/formats/json.h"

typedef struct JsonWriter {
    Arena *arena;
    ARRAY_OF(char) text;
} JsonWriter;

/* A writer whose object is open. json_finish closes it, and gives the text. */
JsonWriter json_begin(Arena *arena);
Span json_finish(JsonWriter *writer);

/* In all of these, `key` is null for an item of an array. The bracket is one of "{[" or "]}". */
void json_open(JsonWriter *writer, const char *key, char bracket);
void json_close(JsonWriter *writer, char bracket);
void json_put_string(JsonWriter *writer, const char *key, Span string);
void json_put_number(JsonWriter *writer, const char *key, double number);

/* `source` must be JSON already. */
void json_put_source(JsonWriter *writer, const char *key, Span source);

/* Copies each member of the text of a JSON object. */
void json_put_all_of(JsonWriter *writer, Span object);

/* The same for an object of the document. Any other node, or none, adds nothing. */
void json_put_members(JsonWriter *writer, Document *document, const JsonNode *object);

#endif
