#include "kernel/formats/json_writer.h"

#include <stdio.h>

static void put(JsonWriter *writer, Span text)
{
    ARRAY_RESERVE(writer->arena, writer->text, (int64_t)text.size);
    if (text.size > 0)
        memcpy(writer->text.items + writer->text.count, text.start, text.size);
    writer->text.count += (int32_t)text.size;
}

static void put_quoted(JsonWriter *writer, Span string)
{
    const char *plain = string.start;

    arena_poll(writer->arena);
    put(writer, span_of("\""));
    for (size_t i = 0; i < string.size; i++) {
        const char *const at = string.start + i;
        char escaped[8];

        if ((uint8_t)*at >= ' ' && *at != '"' && *at != '\\')
            continue;
        snprintf(escaped, sizeof escaped, "\\u%04x", (uint8_t)*at);
        put(writer, span_between(plain, at));
        put(writer, span_of(escaped));
        plain = at + 1;
    }
    if (string.size > 0)
        put(writer, span_between(plain, span_end(string)));
    put(writer, span_of("\""));
}

static void begin_value(JsonWriter *writer, const char *key)
{
    const char last = writer->text.items[writer->text.count - 1];

    if (last != '{' && last != '[')
        put(writer, span_of(","));
    if (key) {
        put_quoted(writer, span_of(key));
        put(writer, span_of(":"));
    }
}

JsonWriter json_begin(Arena *arena)
{
    JsonWriter writer = {.arena = arena};

    ARRAY_RESERVE(arena, writer.text, 256);
    put(&writer, span_of("{"));
    return writer;
}

Span json_finish(JsonWriter *writer)
{
    json_close(writer, '}');
    return (Span){writer->text.items, (size_t)writer->text.count};
}

void json_open(JsonWriter *writer, const char *key, char bracket)
{
    json_put_source(writer, key, (Span){&bracket, 1});
}

void json_close(JsonWriter *writer, char bracket)
{
    put(writer, (Span){&bracket, 1});
}

void json_put_string(JsonWriter *writer, const char *key, Span string)
{
    begin_value(writer, key);
    put_quoted(writer, string);
}

void json_put_number(JsonWriter *writer, const char *key, double number)
{
    char text[32] = "null";

    if (isfinite(number))
        snprintf(text, sizeof text, "%.15g", number + 0.0);
    json_put_source(writer, key, span_of(text));
}

void json_put_source(JsonWriter *writer, const char *key, Span source)
{
    begin_value(writer, key);
    put(writer, source);
}

void json_put_all_of(JsonWriter *writer, Span object)
{
    const Span members = span_trim((Span){object.start + 1, object.size - 2});

    if (members.size > 0)
        json_put_source(writer, NULL, members);
}

void json_put_members(JsonWriter *writer, Document *document, const JsonNode *object)
{
    if (!object || object->kind != JSON_KIND_OBJECT)
        return;
    document_spend(document, json_place(document, object), object->size);
    json_put_all_of(writer, json_source(document, object));
}
