/* The rows of a CityJSON file, as from_cityjson and as read_plan give them. */
#include "kernel/formats/cityjson.h"

#include "kernel/formats/cityjson_geometry.h"
#include "kernel/formats/directory.h"
#include "kernel/formats/lodged.h"
#include "kernel/formats/shape_choice.h"

typedef struct CityObject {
    const JsonNode *node, *attributes, *first_geometry;
    Span type;
    SpanArray parents;
} CityObject;

typedef struct CityReader {
    Document *document;
    ShapesLeftOut left_out;
} CityReader;

static CityObject object_of(Document *document, const JsonNode *node)
{
    document_set_subject(document, "object", span_of(node->key));
    json_expect(document, node, JSON_KIND_OBJECT, "the city object");

    const CityObject object = {
        .node = node,
        .first_geometry = json_first(json_optional(document, node, "geometry", JSON_KIND_ARRAY)),
        .attributes = json_optional(document, node, "attributes", JSON_KIND_ANY),
        .type = json_label(document, json_optional(document, node, "type", JSON_KIND_STRING))};

    if (object.attributes && object.attributes->kind != JSON_KIND_ARRAY)
        json_expect(document, object.attributes, JSON_KIND_OBJECT, "attributes");
    return object;
}

static void add_rows(void *context, const CityJson *city, const JsonNode *objects)
{
    CityReader *const reader = context;
    Document *const document = reader->document;

    for (const JsonNode *node = objects->first; node; node = node->next) {
        const CityObject object = object_of(document, node);

        if (!object.first_geometry && reader->left_out.objects++ == 0)
            reader->left_out.first_object = json_place(document, node);
        for (const JsonNode *item = object.first_geometry; item; item = item->next) {
            ARENA_SCRATCH(scratch, document->arena);
            const CityShape shape = cityjson_shape(city, &scratch, item);
            const Span columns[] = {document->subject, object.type, shape.lod,
                                    object.attributes ? json_source(document, object.attributes)
                                                      : span_of("{}")};

            document->receiver.add_row(document->receiver.context, columns, &shape.geometry);
            arena_free(&scratch);
        }
    }
}

void cityjson_read(Document *document)
{
    CityReader reader = {.document = document};

    cityjson_each_text(document, NULL, add_rows, &reader);
    if (reader.left_out.objects > 0)
        document_notice(document, reader.left_out.first_object,
                        "objects without geometry give no row: %d in all, the first here",
                        reader.left_out.objects);
}

static const JsonNode *first_listed(const Document *document, const CityObject *object,
                                    const char *key)
{
    return json_first(json_optional(document, object->node, key, JSON_KIND_ARRAY));
}

/* A child should name its parents, but some files name only the children. */
static void find_parents(Document *document, Arena *arena, CityObject *objects, int32_t count,
                         const Directory *by_id)
{
    bool *const names_own = ARENA_ZEROED(arena, bool, count);

    for (int32_t i = 0; i < count; i++) {
        for (const JsonNode *id = first_listed(document, &objects[i], "parents"); id; id = id->next)
            ARRAY_PUSH(arena, objects[i].parents, json_label(document, id));
        names_own[i] = objects[i].parents.count > 0;
    }
    for (int32_t i = 0; i < count; i++) {
        for (const JsonNode *id = first_listed(document, &objects[i], "children"); id;
             id = id->next) {
            CityObject *const child = directory_first(by_id, json_label(document, id));

            if (child && !names_own[child - objects])
                ARRAY_PUSH(arena, child->parents, span_of(objects[i].node->key));
        }
    }
}

/* Ancestors with no row of their own hand their attributes down. The nearest has the last word. */
static void inherit(Document *document, const Directory *by_id, const CityObject *object, int links,
                    JsonWriter *attributes)
{
    for (int32_t i = 0; i < object->parents.count && links < DOCUMENT_MAX_LINKS; i++) {
        const CityObject *const parent = directory_first(by_id, object->parents.items[i]);

        document_spend(document, json_place(document, object->node), 0);
        if (parent && !parent->first_geometry) {
            inherit(document, by_id, parent, links + 1, attributes);
            json_put_members(attributes, document, parent->attributes);
        }
    }
}

static void add_parcel(Document *document, const Directory *by_id, const CityObject *object,
                       const Geometry *geometry, Arena *arena)
{
    const char *const at = json_place(document, object->node);
    JsonWriter attributes = json_begin(arena);
    SpanArray bare_parents = {0};
    LodgedParcel parcel = {.id = span_of(object->node->key),
                           .is_primary = !lodged_is_secondary(object->type),
                           .parents = object->parents,
                           .traverse = NO_TRAVERSE};

    if (object->type.start)
        json_put_string(&attributes, "object_type", object->type);
    inherit(document, by_id, object, 0, &attributes);
    json_put_members(&attributes, document, object->attributes);
    for (const JsonNode *member = json_first(object->attributes); member; member = member->next)
        if (member->key && (member->kind == JSON_KIND_STRING || member->kind == JSON_KIND_NUMBER))
            lodged_take_attribute(&parcel, document, at, member->key, json_label(document, member));
    for (int32_t i = 0; i < object->parents.count; i++) {
        const CityObject *const parent = directory_first(by_id, object->parents.items[i]);

        if (parent && !parent->first_geometry)
            ARRAY_PUSH(arena, bare_parents, object->parents.items[i]);
    }
    lodged_put_bare_parents(&attributes, &bare_parents);
    lodged_add(document, at, &parcel, &attributes, geometry, document_take_problem(document));
}

static void add_parcels(void *context, const CityJson *city, const JsonNode *list)
{
    CityReader *const reader = context;
    Document *const document = reader->document;
    ARENA_SCRATCH(family, document->arena);
    Directory by_id = directory_create(&family, "object");
    ARRAY_OF(CityObject) objects = {0};

    for (const JsonNode *node = list->first; node; node = node->next)
        ARRAY_PUSH(&family, objects, object_of(document, node));
    document_set_subject(document, NULL, span_of(NULL));
    for (int32_t i = 0; i < objects.count; i++)
        directory_add(&by_id, span_of(objects.items[i].node->key), &objects.items[i],
                      json_place(document, objects.items[i].node), span_of(NULL));
    find_parents(document, &family, objects.items, objects.count, &by_id);
    for (int32_t i = 0; i < objects.count; i++) {
        const CityObject *const object = &objects.items[i];
        ARENA_SCRATCH(scratch, document->arena);
        ShapeChoice choice = shape_choice_begin(&scratch);

        document_set_subject(document, "object", span_of(object->node->key));
        for (const JsonNode *item = object->first_geometry; item; item = item->next) {
            const CityShape shape = cityjson_shape(city, &scratch, item);

            shape_choice_offer(&choice, document, json_place(document, item), &shape.geometry,
                               shape.is_solid, shape.lod);
        }

        const Geometry geometry = shape_choice_end(&choice);

        shapes_left_out_count(&reader->left_out, &choice, json_place(document, object->node));
        if (choice.kept > 0)
            add_parcel(document, &by_id, object, &geometry, &scratch);
        arena_free(&scratch);
    }
    arena_free(&family);
}

void cityjson_read_plan(Document *document, const JsonNode *first)
{
    CityReader reader = {.document = document};

    cityjson_each_text(document, first, add_parcels, &reader);
    shapes_left_out_tell(&reader.left_out, document);
}
