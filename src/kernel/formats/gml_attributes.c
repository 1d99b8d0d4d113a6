#include "kernel/formats/gml_attributes.h"

#include "kernel/base/sort.h"
#include "kernel/formats/gml_features.h"

/* A double holds this many digits exactly. */
#define MOST_DIGITS 15

GmlProperty gml_property(const XmlElement *element)
{
    static const char *const numeric[] = {"intattribute", "doubleattribute", "measureattribute",
                                          NULL};
    const XmlElement *const generic =
        xml_is(element, "genericAttribute") && element->first ? element->first : element;

    if (!text_ends_with(generic->name, "Attribute") &&
        !text_ends_with(generic->name, "AttributeSet"))
        return (GmlProperty){element->name, element, false};

    const XmlElement *const name = xml_child(generic, "name"), *const value =
                                                                   xml_child(generic, "value");
    const char *const key =
        name && generic != element ? name->text : xml_attribute(generic, "name");

    if (!key)
        return (GmlProperty){element->name, element, false};
    return (GmlProperty){key, value ? value : generic,
                         span_mentions(span_of(generic->name), numeric)};
}

/* Takes back an array or an object that was opened at `start`, if nothing has been put in it. */
static void close_or_drop(JsonWriter *writer, int32_t start, char bracket)
{
    if (strchr("[{", writer->text.items[writer->text.count - 1]))
        writer->text.count = start;
    else
        json_close(writer, bracket);
}

static bool is_left_out(const XmlElement *element)
{
    return element->is_marked || gml_kind(element) != GML_NO_GEOMETRY ||
           gml_is_passed_over(element);
}

/* A property that holds one object stands for that object. */
static void put_value(JsonWriter *writer, Document *document, const char *key, GmlProperty property)
{
    const XmlElement *const value = property.value, *const first = value->first;
    const Span text = span_trim(span_of(value->text));
    const int32_t start = writer->text.count;
    double number;

    document_spend(document, value->at, text.size);
    if (property.is_number && text.size <= MOST_DIGITS && span_to_double(text, &number) &&
        isfinite(number)) {
        json_put_number(writer, key, number);
    } else if (text.size > 0 || gml_link(value)) {
        json_put_string(writer, key, text.size > 0 ? text : span_of(gml_link(value)));
    } else if (first && (first->next || !is_left_out(first))) {
        json_open(writer, key, '{');
        gml_put_attributes(writer, document,
                           !first->next && first->first && *first->name < 'a' ? first : value);
        close_or_drop(writer, start, '}');
    }
    if (key && text.size > 0 && xml_attribute(value, "uom"))
        json_put_string(writer, arena_format(writer->arena, "%s_uom", key),
                        span_of(xml_attribute(value, "uom")));
}

/* A property that is given more than once becomes an array. */
void gml_put_attributes(JsonWriter *writer, Document *document, const XmlElement *feature)
{
    Arena *const arena = writer->arena;
    Names keys = {.arena = arena};
    ARRAY_OF(GmlProperty) properties = {0};
    IndexArray key_of = {0};

    for (int32_t i = 0; i < feature->attribute_count; i++)
        if (!strchr(feature->attributes[i].name, ':') &&
            feature->attributes[i].value != gml_id(feature))
            json_put_string(writer, feature->attributes[i].name,
                            span_of(feature->attributes[i].value));
    for (const XmlElement *child = gml_kind(feature) ? NULL : feature->first; child;
         child = child->next) {
        document_spend(document, child->at, 0);
        if (is_left_out(child) ||
            (child->first && !child->first->next && is_left_out(child->first)))
            continue;

        const GmlProperty property = gml_property(child);

        ARRAY_PUSH(arena, properties, property);
        ARRAY_PUSH(arena, key_of, names_add(&keys, span_of(property.key)));
    }
    if (properties.count == 0)
        return;

    const Groups groups = sort_into_groups(arena, key_of.items, key_of.count, keys.list.count);

    for (int32_t k = 0; k < keys.list.count; k++) {
        const char *const key = keys.list.items[k].start;
        const bool is_array = groups_size(&groups, k) > 1;
        const int32_t start = writer->text.count;

        if (is_array)
            json_open(writer, key, '[');
        for (int32_t m = groups.start[k]; m < groups.start[k + 1]; m++)
            put_value(writer, document, is_array ? NULL : key, properties.items[groups.members[m]]);
        if (is_array)
            close_or_drop(writer, start, ']');
    }
}
