/* The rows of a LandXML file, as from_landxml and as read_plan give them. */
#include "kernel/formats/landxml.h"

#include "kernel/formats/landxml_attributes.h"
#include "kernel/formats/landxml_parcels.h"
#include "kernel/formats/landxml_survey.h"
#include "kernel/formats/landxml_units.h"
#include "kernel/formats/lodged.h"

/* The sections of a file that are always read, or that describe only the file itself. */
static const char *const UNDERSTOOD[] = {"Units",       "CoordinateSystem",  "Parcels", "Project",
                                         "Application", "FeatureDictionary", NULL};

/* `also_read` is one more such section. Points are of use only if there are rows to draw. */
static void mention_unread_sections(Document *document, const XmlElement *root,
                                    const char *returned, const char *also_read, int32_t row_count)
{
    Names seen = {.arena = document->arena};
    const char *list = NULL, *at = NULL;

    document_set_subject(document, NULL, span_of(NULL));
    for (const XmlElement *section = root->first; section; section = section->next) {
        const int32_t count = seen.list.count;

        if (!section->first || span_is_one_of(span_of(section->name), UNDERSTOOD) ||
            xml_is(section, also_read) || (row_count > 0 && xml_is(section, "CgPoints")) ||
            xml_is(section, "Parcel") || names_add(&seen, span_of(section->name)) < count)
            continue;
        at = at ? at : section->at;
        list = arena_format(document->arena, "%.300s%s%.80s", list ? list : "", list ? ", " : "",
                            section->name);
    }
    if (list)
        document_notice(document, at, "only %s give rows, not %s", returned, list);
    else if (row_count == 0)
        document_notice(document, root->at, "only %s give rows, and the file has none", returned);
}

static void add_row(const LandXmlParcels *parcels, const LandXmlItem *item)
{
    static const char *const column_names[] = {"name", "class", "state", NULL};
    Document *const document = parcels->file.document;
    ARENA_SCRATCH(scratch, document->arena);
    const XmlElement *const element = item->element;
    const XmlElement *const definition = xml_child(element, "Definition");
    JsonWriter attributes = json_begin(&scratch);

    landxml_set_subject(document, item);

    const DrawnParcel drawn =
        xml_is(element, "Surface") && definition
            ? (DrawnParcel){.geometry = landxml_tin(&parcels->file, &scratch, definition)}
            : landxml_whole_parcel(parcels, &scratch, item);
    const bool has_geometry = drawn.geometry.nodes.count > 0;

    document_tell_problem(document, &drawn.problem, has_geometry);
    landxml_put_attributes(&attributes, element, parcels->file.units, column_names);
    lodged_put_problem(&attributes, document, &drawn.problem);

    const Span columns[] = {span_of(xml_attribute(element, "name")),
                            span_of(xml_is(element, "Parcel") ? "parcel" : "surface"),
                            span_of(xml_attribute(element, "class")),
                            span_of(xml_attribute(element, "state")), json_finish(&attributes)};

    document->receiver.add_row(document->receiver.context, columns,
                               has_geometry ? &drawn.geometry : NULL);
    arena_free(&scratch);
}

void landxml_read(Document *document)
{
    const XmlElement *const root = xml_read(document);
    LandXmlParcels parcels;

    if (!xml_is(root, "LandXML"))
        document_fail(document, root->at, "Check that this is a LandXML file.",
                      "the root element is %.80s, not LandXML", root->name);
    landxml_list_parcels(&parcels, document, root);
    for (int32_t i = 0; i < parcels.items.count; i++)
        if (!parcels.items.items[i]->is_link)
            add_row(&parcels, parcels.items.items[i]);
    mention_unread_sections(document, root, "parcels and surfaces", "Surfaces",
                            parcels.items.count);
}

typedef struct LandXmlPlan {
    LandXmlParcels parcels;
    Observations observations;
    bool has_states;
} LandXmlPlan;

/* A parcel that says little of itself may leave it to its parts. */
typedef struct OwnParts {
    const LandXmlItem *first;           /* or else the parcel itself */
    ARRAY_OF(const XmlElement *) sized; /* none if it is made of faces */
} OwnParts;

static OwnParts own_parts(const LandXmlParcels *parcels, Arena *arena, const LandXmlItem *item)
{
    OwnParts parts = {.first = item};
    bool has_faces = false;

    for (int32_t i = 0; i < item->listed.count; i++) {
        const LandXmlItem *const part = landxml_part(parcels, item, item->listed.items[i]);

        if (!part)
            continue;
        parts.first = parts.sized.count == 0 ? part : parts.first;
        has_faces |= part->is_face;
        ARRAY_PUSH(arena, parts.sized, part->element);
    }
    if (has_faces)
        parts.sized.count = 0;
    return parts;
}

static LodgedState state_of(const LandXmlPlan *plan, const LandXmlItem *item,
                            const LandXmlItem *part)
{
    const char *const state = item->state ? item->state : part->state;

    if (!state && plan->has_states)
        document_notice(plan->parcels.file.document, item->element->at,
                        "it has no state, though other parcels do, so it counts as existing");
    return plan->has_states ? lodged_state_of(span_of(state)) : LODGED_CREATED;
}

static Span size_of(const LandXmlFile *file, const LandXmlItem *item, const OwnParts *parts,
                    DeclaredSize size, JsonWriter *attributes)
{
    const Span own = landxml_size(file->document, file->units, item->element, size, attributes);

    return own.start ? own
                     : landxml_size_of_parts(file->document, file->units, parts->sized.items,
                                             parts->sized.count, size, attributes);
}

static void add_parcel(const LandXmlPlan *plan, const LandXmlItem *item)
{
    static const char *const column_names[] = {"name", NULL};
    const LandXmlFile *const file = &plan->parcels.file;
    const XmlElement *const element = item->element;
    ARENA_SCRATCH(scratch, file->document->arena);
    JsonWriter attributes = json_begin(&scratch);

    landxml_set_subject(file->document, item);

    const DrawnParcel drawn = landxml_whole_parcel(&plan->parcels, &scratch, item);
    const OwnParts parts = own_parts(&plan->parcels, &scratch, item);
    const XmlElement *const classed =
        xml_attribute(element, "class") ? element : parts.first->element;
    LodgedParcel parcel = {.id = span_of(xml_attribute(element, "name")),
                           .state = state_of(plan, item, parts.first),
                           .is_primary =
                               !landxml_is_secondary(classed) &&
                               !lodged_is_secondary(span_of(xml_attribute(element, "parcelType"))),
                           .traverse = traverse_parcel(&plan->observations, &drawn.geometry)};

    landxml_put_attributes(&attributes, element, file->units, column_names);
    parcel.declared_area = size_of(file, item, &parts, DECLARED_AREA, &attributes);
    parcel.declared_volume = size_of(file, item, &parts, DECLARED_VOLUME, &attributes);
    if (drawn.lowest != 0 || drawn.highest != 0) {
        json_put_number(&attributes, "lowest_corner", drawn.lowest);
        json_put_number(&attributes, "highest_corner", drawn.highest);
    }
    lodged_add(file->document, element->at, &parcel, &attributes, &drawn.geometry, drawn.problem);
    arena_free(&scratch);
}

/* Parcels that are parts of each other would otherwise all be left out, and nothing said. */
static bool is_lodged(const LandXmlParcels *parcels, const LandXmlItem *item)
{
    if (!xml_is(item->element, "Parcel") || item->is_link)
        return false;
    if (!item->is_part || item->listed.count == 0)
        return !item->is_part;

    landxml_set_subject(parcels->file.document, item);

    ARENA_SCRATCH(scratch, parcels->file.document->arena);
    const DrawnParcel whole = landxml_whole_parcel(parcels, &scratch, item);

    arena_free(&scratch);
    return whole.problem.message && whole.geometry.nodes.count == 0;
}

/* A strata plan draws each floor in 2D, and says only which level a lot is on. */
static void mention_levels(const LandXmlParcels *parcels)
{
    const char *first = NULL;

    for (int32_t i = 0; i < parcels->items.count; i++) {
        const LandXmlItem *const item = parcels->items.items[i];
        const char *const level = xml_attribute(item->element, "buildingLevelNo");

        if (!level || !*level || item->drawn.geometry.nodes.count == 0 ||
            item->drawn.geometry.has_z)
            continue;
        first = first ? first : level;
        if (strcmp(level, first) != 0) {
            landxml_set_subject(parcels->file.document, item);
            document_notice(parcels->file.document, item->element->at,
                            "2D parcels are on different building levels, and those above "
                            "each other will clash unless they are given a bottom and a top");
            return;
        }
    }
}

void landxml_read_plan(Document *document, const XmlElement *root)
{
    LandXmlPlan plan = {0};
    int32_t row_count = 0;

    landxml_list_parcels(&plan.parcels, document, root);
    mention_levels(&plan.parcels);
    plan.observations = landxml_observations(&plan.parcels.file);
    for (int32_t i = 0; i < plan.parcels.items.count; i++) {
        const LandXmlItem *const item = plan.parcels.items.items[i];

        plan.has_states |= item->state && xml_is(item->element, "Parcel");
    }
    for (int32_t i = 0; i < plan.parcels.items.count; i++) {
        if (is_lodged(&plan.parcels, plan.parcels.items.items[i])) {
            add_parcel(&plan, plan.parcels.items.items[i]);
            row_count++;
        }
    }
    mention_unread_sections(document, root, "parcels", "Survey", row_count);
}
