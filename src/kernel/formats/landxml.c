/*
 * One walk lists the points, parcels and surfaces, since any may be named before it is defined.
 * Each parcel is then drawn once, and last the rows are made, with multipart parcels gathered from
 * the drawings of their parts.
 */
#include "kernel/formats/landxml.h"

#include "kernel/formats/boundary.h"
#include "kernel/formats/landxml_attributes.h"
#include "kernel/formats/landxml_geometry.h"

/* The sections of a file that are read, or that describe only the file itself. */
static const char *const UNDERSTOOD[] = {"Units",       "CoordinateSystem",  "CgPoints",
                                         "Parcels",     "Surfaces",          "Project",
                                         "Application", "FeatureDictionary", NULL};

/* Parcels of these types list others for some other reason than being made of them. */
static const char *const NOT_MULTIPART[] = {"Single", "single", "Administrative", "administrative",
                                            NULL};

/* A Parcel or a Surface. */
typedef struct Item {
    const XmlElement *element;
    bool is_link;     /* it stands inside a parcel, and only points at a part */
    IndexArray parts; /* the items that stand inside it */
    Geometry drawn;
} Item;

typedef struct Plan {
    Drawing drawing;
    const XmlElement *units;
    ARRAY_OF(Item) items;
    Directory parcels;
    IndexArray item_of; /* for each entry of `parcels` */
} Plan;

static int32_t add_item(Plan *plan, const XmlElement *element, int32_t owner)
{
    Arena *const arena = plan->drawing.document->arena;
    const bool draws = xml_child(element, "CoordGeom") || xml_child(element, "VolumeGeom");
    const bool is_link = owner != NONE && xml_attribute(element, "pclRef") && !draws;
    const int32_t item = plan->items.count;

    ARRAY_PUSH(arena, plan->items, (Item){.element = element, .is_link = is_link});
    if (!xml_is(element, "Parcel"))
        return NONE;
    if (owner != NONE)
        ARRAY_PUSH(arena, plan->items.items[owner].parts, item);
    if (!is_link)
        directory_add(&plan->parcels, xml_attribute(element, "name"), element);
    if (plan->item_of.count < plan->parcels.entries.count)
        ARRAY_PUSH(arena, plan->item_of, item);
    return item;
}

static void list_items(Plan *plan, const XmlElement *parent, int32_t owner)
{
    for (const XmlElement *child = parent->first; child; child = child->next) {
        const bool is_item = xml_is(child, "Parcel") || xml_is(child, "Surface");

        arena_poll(plan->drawing.document->arena);
        if (xml_is(child, "CgPoint"))
            directory_add(&plan->drawing.points, xml_attribute(child, "name"), child);
        list_items(plan, child, is_item ? add_item(plan, child, owner) : owner);
    }
}

static const char *kind_of(const Item *item)
{
    return xml_is(item->element, "Parcel") ? "parcel" : "surface";
}

static void set_subject(const Plan *plan, const Item *item)
{
    document_set_subject(plan->drawing.document, kind_of(item),
                         span_of(xml_attribute(item->element, "name")));
}

typedef struct Gathering {
    Geometry whole;
    bool is_mixed;             /* of 2D and 3D parts */
    const XmlElement *undrawn; /* a part without geometry */
    int32_t visits;
} Gathering;

static void gather_drawn(Gathering *gathering, const Geometry *part)
{
    Geometry *const whole = &gathering->whole;
    const GeometryType type = geometry_type(part);
    const bool is_multiple = type == GEOMETRY_COLLECTION || type == GEOMETRY_MULTIPOLYGON ||
                             type == GEOMETRY_MULTISURFACE || type == GEOMETRY_MULTILINESTRING ||
                             type == GEOMETRY_MULTICURVE;

    gathering->is_mixed |= whole->nodes.count > 1 && whole->has_z != part->has_z;
    whole->has_z = part->has_z;
    geometry_check_size(whole->arena, (int64_t)whole->paths.count + part->paths.count,
                        (int64_t)whole->points.count + part->points.count);
    for (int32_t n = is_multiple; n < part->nodes.count; n = part->nodes.items[n].end)
        geometry_add_copy(whole, part, n);
}

static bool has_parts(const Item *item)
{
    return xml_attribute(item->element, "pclRef") ||
           (item->parts.count > 0 &&
            !span_is_one_of(span_of(xml_attribute(item->element, "parcelType")), NOT_MULTIPART));
}

static void gather(const Plan *plan, int32_t index, int depth, Gathering *gathering)
{
    const Document *const document = plan->drawing.document;
    const Item *const item = &plan->items.items[index];
    const char *const reference = xml_attribute(item->element, "pclRef");

    arena_poll(document->arena);
    if (depth > GEOMETRY_MAX_DEPTH)
        document_fail(document, item->element->at, "Check that no parcel is a part of itself.",
                      "its parts lead round in a circle, or more than %d links deep",
                      GEOMETRY_MAX_DEPTH);
    if (++gathering->visits > GEOMETRY_MAX_FACES)
        document_exceed(document, item->element->at, GEOMETRY_MAX_FACES, "parts");
    if (item->drawn.nodes.count > 0) {
        gather_drawn(gathering, &item->drawn);
    } else if (!has_parts(item)) {
        gathering->undrawn = item->element;
    } else if (reference) {
        const int32_t entry =
            directory_find(&plan->parcels, document, item->element, span_of(reference));

        gather(plan, plan->item_of.items[entry], depth + 1, gathering);
    } else {
        for (int32_t i = 0; i < item->parts.count; i++)
            gather(plan, item->parts.items[i], depth + 1, gathering);
    }
}

static Geometry gather_parts(const Plan *plan, Arena *arena, int32_t index)
{
    Document *const document = plan->drawing.document;
    Gathering gathering = {.whole = geometry_create(arena, plan->drawing.srid, false, false)};

    geometry_begin(&gathering.whole, GEOMETRY_COLLECTION);
    gather(plan, index, 0, &gathering);
    geometry_end(&gathering.whole);
    if (gathering.is_mixed)
        document_notice(document, plan->items.items[index].element->at,
                        "2D and 3D parts cannot share a geometry, so only their own rows have one");
    else if (gathering.undrawn)
        document_notice(document, gathering.undrawn->at, "the part on this line has no geometry");
    if (gathering.is_mixed || gathering.whole.nodes.count == 1)
        return (Geometry){0};
    collection_narrow(&gathering.whole);
    return gathering.whole;
}

static void add_row(const Plan *plan, int32_t index)
{
    Document *const document = plan->drawing.document;
    ARENA_SCRATCH(scratch, document->arena);
    const Item *const item = &plan->items.items[index];
    const XmlElement *const element = item->element;
    const XmlElement *const definition = xml_child(element, "Definition");
    Geometry geometry = item->drawn;

    set_subject(plan, item);
    if (xml_is(element, "Surface") && definition)
        geometry = landxml_tin(&plan->drawing, &scratch, definition);
    else if (geometry.nodes.count == 0 && has_parts(item))
        geometry = gather_parts(plan, &scratch, index);

    const Span columns[] = {span_of(xml_attribute(element, "name")), span_of(kind_of(item)),
                            span_of(xml_attribute(element, "class")),
                            span_of(xml_attribute(element, "state")),
                            landxml_attributes(&scratch, element, plan->units)};

    document->receiver.add_row(document->receiver.context, columns,
                               geometry.nodes.count > 0 ? &geometry : NULL);
    arena_free(&scratch);
}

static void mention_unread_sections(Document *document, const XmlElement *root)
{
    Names seen = {.arena = document->arena};
    const char *list = NULL, *at = NULL;

    for (const XmlElement *section = root->first; section; section = section->next) {
        const int32_t count = seen.list.count;

        if (!section->first || span_is_one_of(span_of(section->name), UNDERSTOOD) ||
            names_add(&seen, span_of(section->name)) < count)
            continue;
        at = at ? at : section->at;
        list = arena_format(document->arena, "%.300s%s%.80s", list ? list : "", list ? ", " : "",
                            section->name);
    }
    if (list)
        document_notice(document, at, "only parcels and surfaces give rows, not %s", list);
}

void landxml_read(Document *document)
{
    const XmlElement *const root = xml_read(document);
    Arena *const arena = document->arena;

    if (!xml_is(root, "LandXML"))
        document_fail(document, root->at, "Check that this is a LandXML file.",
                      "the root element is %.80s, not LandXML", root->name);

    const XmlElement *const system = xml_child(root, "CoordinateSystem");
    const XmlElement *const units = xml_child(root, "Units");
    Plan plan = {.drawing = {document,
                             document_srid(document, (system ? system : root)->at,
                                           xml_attribute(system, "epsgCode")),
                             {.kind = "CgPoint", .names = {.arena = arena}}},
                 .units = xml_child(units, xml_child(units, "Metric") ? "Metric" : "Imperial"),
                 .parcels = {.kind = "Parcel", .names = {.arena = arena}}};

    list_items(&plan, root, NONE);
    for (int32_t i = 0; i < plan.items.count; i++) {
        set_subject(&plan, &plan.items.items[i]);
        plan.items.items[i].drawn =
            landxml_parcel(&plan.drawing, arena, plan.items.items[i].element);
    }
    for (int32_t i = 0; i < plan.items.count; i++)
        if (!plan.items.items[i].is_link)
            add_row(&plan, i);
    document_set_subject(document, NULL, span_of(NULL));
    mention_unread_sections(document, root);
}
