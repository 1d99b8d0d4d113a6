/*
 * One walk lists the points, parcels and surfaces, since any may be named before it is defined.
 * Each parcel is then drawn once, and one that draws nothing is gathered from its parts.
 *
 * A parcel lists others for many reasons. In the ePlan protocol a multipart lot lists its parts and
 * a volumetric lot its faces, but an easement also lists the lots that it benefits, and an owners
 * corporation its members.
 */
#include "kernel/formats/landxml_parcels.h"

#include "kernel/formats/landxml_units.h"
#include "kernel/formats/lodged.h"
#include "kernel/formats/parts.h"

static bool has(const LandXmlItem *item, const char *attribute, const char *value)
{
    return text_is_like(xml_attribute(item->element, attribute), value);
}

static bool draws(const XmlElement *element)
{
    return xml_child(element, "CoordGeom") || xml_child(element, "VolumeGeom");
}

static LandXmlItem *add_item(LandXmlParcels *parcels, const XmlElement *element, LandXmlItem *owner,
                             const char *state)
{
    Arena *const arena = parcels->file.document->arena;
    LandXmlItem *const item = ARENA_ARRAY(arena, LandXmlItem, 1);

    *item = (LandXmlItem){.element = element,
                          .state = state,
                          .is_link = owner && xml_attribute(element, "pclRef") && !draws(element)};
    item->is_face = has(item, "class", "Face") || has(item, "parcelFormat", "Face") ||
                    has(item, "parcelType", "Face");
    ARRAY_PUSH(arena, parcels->items, item);
    if (!xml_is(element, "Parcel"))
        return NULL;
    if (owner)
        ARRAY_PUSH(arena, owner->listed, item);
    if (!item->is_link)
        directory_add(&parcels->by_name, span_of(xml_attribute(element, "name")), item, element->at,
                      span_of(NULL));
    return item;
}

static void list_items(LandXmlParcels *parcels, const XmlElement *parent, LandXmlItem *owner)
{
    const char *const shared_state =
        xml_is(parent, "Parcels") ? xml_attribute(parent, "state") : NULL;

    for (const XmlElement *child = parent->first; child; child = child->next) {
        arena_poll(parcels->file.document->arena);
        if (xml_is(child, "Parcel") || xml_is(child, "Surface")) {
            const char *const state = xml_attribute(child, "state");

            list_items(parcels, child,
                       add_item(parcels, child, owner, state && *state ? state : shared_state));
        } else {
            landxml_note_point(&parcels->file, child);
            list_items(parcels, child, owner);
        }
    }
}

/* Whether both have the attribute, and with other values. */
static bool differ(const LandXmlItem *a, const LandXmlItem *b, const char *attribute)
{
    const char *const value = xml_attribute(a->element, attribute);

    return value && xml_attribute(b->element, attribute) && !has(b, attribute, value);
}

/* Crown land that is held by lease may be a primary parcel, and is then called one. */
bool landxml_is_secondary(const XmlElement *parcel)
{
    const char *const class = xml_attribute(parcel, "class");

    if (text_is_like(class, "Lease") || text_is_like(class, "Licence") ||
        text_is_like(class, "Permit"))
        return !text_is_like(xml_attribute(parcel, "parcelType"), "Primary");
    return lodged_is_secondary(span_of(class));
}

static bool is_made_of(const LandXmlItem *owner, const LandXmlItem *other)
{
    const bool is_mere_shape =
        has(other, "parcelFormat", "Geometry") || has(other, "parcelType", "Part");

    if (has(owner, "parcelType", "Administrative"))
        return false;
    if (other->is_face)
        return true;
    if (landxml_is_secondary(owner->element) != landxml_is_secondary(other->element) &&
        differ(owner, other, "class"))
        return false;
    if (!is_mere_shape && differ(owner, other, "state"))
        return false;
    if (has(owner, "parcelType", "Multipart"))
        return true;
    if (has(owner, "parcelType", "Single") || has(other, "parcelType", "Single") ||
        draws(owner->element))
        return is_mere_shape && !draws(owner->element);
    return is_mere_shape || !differ(owner, other, "class");
}

static Span reference_of(const LandXmlItem *item)
{
    return span_of(xml_attribute(item->element, "pclRef"));
}

LandXmlItem *landxml_part(const LandXmlParcels *parcels, const LandXmlItem *owner,
                          LandXmlItem *listed)
{
    LandXmlItem *const other =
        listed->is_link ? directory_first(&parcels->by_name, reference_of(listed)) : listed;

    return other && is_made_of(owner, other) ? other : NULL;
}

void landxml_set_subject(Document *document, const LandXmlItem *item)
{
    document_set_subject(document, xml_is(item->element, "Parcel") ? "parcel" : "surface",
                         span_of(xml_attribute(item->element, "name")));
}

/* A volumetric lot may list its faces without calling them that. Its parts would be typed. */
static void mark_parts(LandXmlParcels *parcels, LandXmlItem *owner)
{
    const bool lists_faces = has(owner, "parcelFormat", "Volumetric") && !draws(owner->element) &&
                             !has(owner, "parcelType", "Multipart");

    for (int32_t i = 0; i < owner->listed.count; i++) {
        LandXmlItem *const part = landxml_part(parcels, owner, owner->listed.items[i]);

        arena_poll(parcels->file.document->arena);
        if (!part)
            continue;
        part->is_part |= part != owner;
        part->is_face |= lists_faces && owner->listed.count >= LEAST_FACES &&
                         !has(part, "parcelType", "Part") && xml_child(part->element, "CoordGeom");
    }
}

static void mention_heights(const LandXmlParcels *parcels)
{
    Document *const document = parcels->file.document;
    const LandXmlItem *first = NULL;
    int32_t count = 0;

    for (int32_t i = 0; i < parcels->items.count; i++) {
        const LandXmlItem *const item = parcels->items.items[i];

        if (item->drawn.lowest != 0 || item->drawn.highest != 0)
            first = count++ == 0 ? item : first;
    }
    if (!first)
        return;
    landxml_set_subject(document, first);
    document_notice(document, first->element->at,
                    "the heights of its corners are left out, since a CoordGeom is a 2D boundary: "
                    "%d such parcel%s in all",
                    count, count == 1 ? "" : "s");
}

void landxml_list_parcels(LandXmlParcels *parcels, Document *document, const XmlElement *root)
{
    Arena *const arena = document->arena;

    *parcels = (LandXmlParcels){.file = {.document = document,
                                         .root = root,
                                         .units = landxml_units(root),
                                         .srid = landxml_srid(document, root),
                                         .points = directory_create(arena, "CgPoint"),
                                         .other_points = directory_create(arena, "the point")},
                                .by_name = directory_create(arena, "Parcel")};
    list_items(parcels, root, NULL);
    for (int32_t i = 0; i < parcels->items.count; i++)
        mark_parts(parcels, parcels->items.items[i]);
    for (int32_t i = 0; i < parcels->items.count; i++) {
        LandXmlItem *const item = parcels->items.items[i];

        landxml_set_subject(document, item);
        item->drawn = landxml_draw(&parcels->file, arena, item->element, item->is_face);
    }
    mention_heights(parcels);
}

typedef struct Gathering {
    const LandXmlParcels *parcels;
    Document *document;
    Geometry whole;
    ObjectProblem flaw; /* of a part, and not bad enough to cost the geometry */
} Gathering;

static void gather(Gathering *gathering, const LandXmlItem *item, int depth);

/* Takes over the problem of a part, and returns whether the part draws anything itself. */
static bool take_drawn(Gathering *gathering, const LandXmlItem *part)
{
    const bool has_geometry = part->drawn.geometry.nodes.count > 0;
    ObjectProblem *const problem = has_geometry ? &gathering->flaw : &gathering->document->problem;

    if (!problem->message)
        *problem = part->drawn.problem;
    return has_geometry;
}

/* A face that two lots share is listed by both, and a pclRef cannot say which way round. */
static void gather_listed(Gathering *gathering, const LandXmlItem *owner, int depth)
{
    Document *const document = gathering->document;
    const LandXmlParcels *const parcels = gathering->parcels;
    Geometry solid = geometry_create(gathering->whole.arena, parcels->file.srid, true, false);

    for (int32_t i = 0; i < owner->listed.count && !document_has_problem(document); i++) {
        LandXmlItem *const listed = owner->listed.items[i];
        const LandXmlItem *const part = landxml_part(parcels, owner, listed);
        const Geometry *const drawn = part ? &part->drawn.geometry : NULL;

        document_spend(document, listed->element->at, 0);
        if (listed->is_link)
            directory_follow(&parcels->by_name, document, listed->element->at,
                             reference_of(listed));
        if (!part)
            continue;
        if (part->is_face && take_drawn(gathering, part) &&
            geometry_type(drawn) == GEOMETRY_POLYGON) {
            if (solid.nodes.count == 0)
                geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
            parts_add(&solid, document, listed->element->at, drawn);
        } else {
            gather(gathering, part, depth + 1);
        }
    }
    if (solid.nodes.count == 0)
        return;
    geometry_end(&solid);

    const int32_t turned = faces_turn_outward(&solid);

    if (turned > 0)
        document_notice(document, owner->element->at,
                        "faces that it lists are turned to face outward: %d in all", turned);
    parts_add(&gathering->whole, document, owner->element->at, &solid);
}

static void gather(Gathering *gathering, const LandXmlItem *item, int depth)
{
    Document *const document = gathering->document;
    const char *const at = item->element->at;
    const int32_t before = gathering->whole.nodes.count;

    if (depth > DOCUMENT_MAX_LINKS)
        document_problem(document, at,
                         "its parts lead round in a circle, or more than %d links deep",
                         DOCUMENT_MAX_LINKS);
    if (take_drawn(gathering, item)) {
        parts_add(&gathering->whole, document, at, &item->drawn.geometry);
    } else if (document_has_problem(document)) {
        return;
    } else if (reference_of(item).start) {
        const LandXmlItem *const other =
            directory_follow(&gathering->parcels->by_name, document, at, reference_of(item));

        if (other)
            gather(gathering, other, depth + 1);
    } else if (!has(item, "parcelType", "Administrative")) {
        gather_listed(gathering, item, depth);
    }
    if (depth > 0 && gathering->whole.nodes.count == before && !gathering->flaw.message)
        gathering->flaw =
            (ObjectProblem){.message = "the part on this line has no geometry", .at = at};
}

static DrawnParcel gather_parts(const LandXmlParcels *parcels, Arena *arena,
                                const LandXmlItem *item)
{
    Document *const document = parcels->file.document;
    Gathering gathering = {parcels, document, parts_begin(arena, parcels->file.srid), {0}};

    gather(&gathering, item, 0);
    if (document_has_problem(document))
        return (DrawnParcel){.problem = document_take_problem(document)};
    parts_end(&gathering.whole);

    /* A parcel with one part is that part if it says that it is single, or is made of faces. */
    const bool is_single = has(item, "parcelType", "Single") ||
                           (gathering.whole.has_z && !has(item, "parcelType", "Multipart"));

    return (DrawnParcel){.geometry = is_single ? parts_unwrap(&gathering.whole) : gathering.whole,
                         .problem = gathering.flaw};
}

DrawnParcel landxml_whole_parcel(const LandXmlParcels *parcels, Arena *arena,
                                 const LandXmlItem *item)
{
    const bool is_drawn = item->drawn.geometry.nodes.count > 0 || item->drawn.problem.message;
    DrawnParcel whole = is_drawn ? item->drawn : gather_parts(parcels, arena, item);

    /* A plan shows only as much of its neighbours as it needs. */
    if (whole.problem.has_location && item->state &&
        lodged_state_of(span_of(item->state)) == LODGED_EXISTING)
        whole.problem = (ObjectProblem){0};
    return whole;
}
