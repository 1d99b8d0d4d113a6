#include "kernel/formats/landxml_attributes.h"

#include <stdio.h>

static const char *const NOTHING[] = {NULL};
static const char *const COLUMNS[] = {"name", "class", "state", NULL};
static const char *const UNITS[] = {"linearUnit", "areaUnit", "volumeUnit", "elevationUnit", NULL};

/* The children that hold geometry, or that are listed as parts. */
static const char *const DRAWN[] = {"CoordGeom",  "VolumeGeom", "Parcels", "Definition",
                                    "SourceData", "Watersheds", NULL};

typedef struct AttributeWriter {
    Arena *arena;
    ARRAY_OF(char) text;
} AttributeWriter;

static void put(AttributeWriter *writer, const char *text)
{
    for (; *text; text++)
        ARRAY_PUSH(writer->arena, writer->text, *text);
}

/* A string, after a comma unless it is the first thing in its place. */
static void put_string(AttributeWriter *writer, const char *string)
{
    arena_poll(writer->arena);
    put(writer, strchr("{:", writer->text.items[writer->text.count - 1]) ? "\"" : ",\"");
    for (; *string; string++) {
        char escaped[8] = {*string};

        if ((uint8_t)*string < ' ' || *string == '"' || *string == '\\')
            snprintf(escaped, sizeof escaped, "\\u%04x", (uint8_t)*string);
        put(writer, escaped);
    }
    put(writer, "\"");
}

static void put_member(AttributeWriter *writer, const char *key, const char *value)
{
    put_string(writer, key);
    put(writer, ":");
    put_string(writer, value);
}

static void put_attributes(AttributeWriter *writer, const XmlElement *element,
                           const char *const *except)
{
    for (int32_t i = 0; element && i < element->attribute_count; i++)
        if (!span_is_one_of(span_of(element->attributes[i].name), except))
            put_member(writer, element->attributes[i].name, element->attributes[i].value);
}

/* Opens an object in the array `key`, and the array too if it is not yet open. */
static void begin_item(AttributeWriter *writer, const char *key, bool *is_open)
{
    if (!*is_open)
        put_string(writer, key);
    put(writer, *is_open ? ",{" : ":[{");
    *is_open = true;
}

static void put_children(AttributeWriter *writer, const XmlElement *element)
{
    bool is_open = false;

    for (const XmlElement *child = element->first; child; child = child->next) {
        const Span text = span_trim(span_of(child->text));

        if (span_is_one_of(span_of(child->name), DRAWN))
            continue;
        begin_item(writer, "elements", &is_open);
        put_attributes(writer, child, NOTHING);
        put_member(writer, "element", child->name);
        if (text.size > 0)
            put_member(writer, "text", span_copy(writer->arena, text));
        put_children(writer, child);
        put(writer, "}");
    }
    put(writer, is_open ? "]" : "");
}

static void put_parts(AttributeWriter *writer, const XmlElement *parcel)
{
    bool is_open = false;

    for (const XmlElement *list = parcel->first; list; list = list->next) {
        for (const XmlElement *part = xml_is(list, "Parcels") ? list->first : NULL; part;
             part = part->next) {
            if (!xml_is(part, "Parcel"))
                continue;
            begin_item(writer, "parts", &is_open);
            put_attributes(writer, part, NOTHING);
            put(writer, "}");
        }
    }
    put(writer, is_open ? "]" : "");
}

Span landxml_attributes(Arena *arena, const XmlElement *element, const XmlElement *units)
{
    AttributeWriter writer = {.arena = arena};

    put(&writer, "{");
    put_attributes(&writer, xml_child(element, "Definition"), NOTHING);
    for (const char *const *unit = UNITS; *unit; unit++)
        if (xml_attribute(units, *unit))
            put_member(&writer, *unit, xml_attribute(units, *unit));
    put_attributes(&writer, element, COLUMNS);
    put_children(&writer, element);
    put_parts(&writer, element);
    put(&writer, "}");
    return (Span){writer.text.items, (size_t)writer.text.count};
}
