#include "kernel/formats/landxml_attributes.h"

static const char *const NOTHING[] = {NULL};
static const char *const UNITS[] = {"linearUnit", "areaUnit", "volumeUnit", "elevationUnit", NULL};

/* The children that hold geometry, or that are listed as parts. */
static const char *const DRAWN[] = {"CoordGeom",  "VolumeGeom", "Parcels", "Definition",
                                    "SourceData", "Watersheds", NULL};

static void put_attributes(JsonWriter *writer, const XmlElement *element, const char *const *except)
{
    for (int32_t i = 0; element && i < element->attribute_count; i++)
        if (!span_is_one_of(span_of(element->attributes[i].name), except))
            json_put_string(writer, element->attributes[i].name,
                            span_of(element->attributes[i].value));
}

/* Opens an object in the array `key`, and the array too if it is not yet open. */
static void begin_item(JsonWriter *writer, const char *key, bool *is_open)
{
    if (!*is_open)
        json_open(writer, key, '[');
    json_open(writer, NULL, '{');
    *is_open = true;
}

static void put_children(JsonWriter *writer, const XmlElement *element)
{
    bool is_open = false;

    for (const XmlElement *child = element->first; child; child = child->next) {
        const Span text = span_trim(span_of(child->text));

        if (span_is_one_of(span_of(child->name), DRAWN))
            continue;
        begin_item(writer, "elements", &is_open);
        put_attributes(writer, child, NOTHING);
        json_put_string(writer, "element", span_of(child->name));
        if (text.size > 0)
            json_put_string(writer, "text", text);
        put_children(writer, child);
        json_close(writer, '}');
    }
    if (is_open)
        json_close(writer, ']');
}

static void put_parts(JsonWriter *writer, const XmlElement *parcel)
{
    bool is_open = false;

    for (const XmlElement *list = parcel->first; list; list = list->next) {
        for (const XmlElement *part = xml_is(list, "Parcels") ? list->first : NULL; part;
             part = part->next) {
            if (!xml_is(part, "Parcel"))
                continue;
            begin_item(writer, "parts", &is_open);
            put_attributes(writer, part, NOTHING);
            json_close(writer, '}');
        }
    }
    if (is_open)
        json_close(writer, ']');
}

void landxml_put_attributes(JsonWriter *writer, const XmlElement *element, const XmlElement *units,
                            const char *const *except)
{
    put_attributes(writer, xml_child(element, "Definition"), NOTHING);
    for (const char *const *unit = UNITS; *unit; unit++)
        if (xml_attribute(units, *unit))
            json_put_string(writer, *unit, span_of(xml_attribute(units, *unit)));
    put_attributes(writer, element, except);
    put_children(writer, element);
    put_parts(writer, element);
}
