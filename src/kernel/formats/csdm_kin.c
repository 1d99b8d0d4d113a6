#include "kernel/formats/csdm_kin.h"

#include "kernel/formats/csdm_geometry.h"
#include "kernel/formats/csdm_lots.h"

static const CsdmKind LOTS[] = {CSDM_PARCEL, CSDM_SOLID, CSDM_KIND_COUNT};
static const CsdmKind SOLIDS[] = {CSDM_SOLID, CSDM_KIND_COUNT};

static CsdmFeature *find_member(const CsdmFile *file, const CsdmFeature *lot, const JsonNode *item)
{
    return csdm_find(file, csdm_member_kinds(lot), csdm_reference(file, item).id);
}

static bool is_called_a_scheme(const CsdmFile *file, const CsdmFeature *lot)
{
    static const char *const words[] = {"scheme", NULL};

    csdm_spend_on(file, lot->node);
    return span_is(lot->type, "ParcelAggregate") ||
           span_mentions(
               lodged_term(json_member_label(file->document, lot->properties, "parcelPurpose")),
               words);
}

/* A scheme that lists what is not there keeps its row, which then tells of the problem. */
static bool lists_only_lots(const CsdmFile *file, const CsdmFeature *scheme)
{
    for (const JsonNode *item = csdm_first_member(file, scheme); item; item = item->next) {
        const CsdmFeature *const lot = find_member(file, scheme, item);

        if (!lot || lot->kind != CSDM_PARCEL || is_called_a_scheme(file, lot))
            return false;
    }
    return true;
}

/*
 * A lot that was aggregated from former lots has another state than they, and an easement over
 * whole lots has another class. Neither is a multipart lot.
 */
static bool is_part_of(const CsdmFile *file, const CsdmFeature *part, const CsdmFeature *lot)
{
    const Span own = csdm_state_term(file, part), other = csdm_state_term(file, lot);
    const LodgedState state = csdm_state_of(own);

    if (part->kind == CSDM_PARCEL && csdm_is_primary(file, part) != csdm_is_primary(file, lot))
        return false;
    return !own.start || span_equal(own, other) ||
           (state != LODGED_EXISTING && state == csdm_state_of(other));
}

/* A lot that cannot be drawn keeps its members' rows, so a circle of members does not vanish. */
static void mark_members(const CsdmFile *file, CsdmFeature *lot)
{
    const JsonNode *const first = csdm_first_member(file, lot);

    if (!first)
        return;
    if (is_called_a_scheme(file, lot) && lists_only_lots(file, lot)) {
        lot->role = CSDM_ROLE_SCHEME;
        return;
    }

    ARENA_SCRATCH(scratch, file->document->arena);
    const bool is_drawn = csdm_shape(file, &scratch, lot).geometry.nodes.count > 0;

    arena_free(&scratch);
    for (const JsonNode *item = is_drawn ? first : NULL; item; item = item->next) {
        CsdmFeature *const part = find_member(file, lot, item);

        if (part && is_part_of(file, part, lot))
            part->whole = lot;
    }
}

static void mark_structures(const CsdmFile *file, const JsonNode *node)
{
    const Document *const document = file->document;
    const JsonNode *const list = csdm_features_in(file, node, JSON_KIND_ANY);
    const JsonNode *const properties = json_optional(document, node, "properties", JSON_KIND_ANY);
    CsdmFeature *const solid =
        csdm_find(file, SOLIDS, json_member_label(document, properties, "geometryRef"));

    if (solid)
        solid->role = CSDM_ROLE_STRUCTURE;
    for (const JsonNode *item = json_first(list); item; item = item->next)
        mark_structures(file, item);
}

void csdm_mark_roles(const CsdmFile *file)
{
    const JsonNode *const occupation =
        json_optional(file->document, file->root, "occupationFeatures", JSON_KIND_ANY);

    for (int32_t i = 0; i < file->lots.count; i++)
        mark_members(file, file->lots.items[i]);
    if (occupation)
        mark_structures(file, occupation);
}

CsdmParts csdm_parts(const CsdmFile *file, Arena *arena, const CsdmFeature *lot)
{
    CsdmParts parts = {0};

    for (const JsonNode *item = csdm_first_member(file, lot); item; item = item->next) {
        const CsdmFeature *const part = find_member(file, lot, item);

        if (part && part->whole == lot)
            ARRAY_PUSH(arena, parts, part);
    }
    return parts;
}

typedef struct ParentSearch {
    const CsdmFile *file;
    const CsdmFeature *child;
    Names parents;
    bool is_in_scheme; /* the parents of a scheme are being read in its place */
} ParentSearch;

static void add_named_by(ParentSearch *search, const CsdmFeature *lot);

static void add_lot(ParentSearch *search, const CsdmFeature *parent)
{
    while (parent->whole)
        parent = parent->whole;
    if (parent->role == CSDM_ROLE_SCHEME && !search->is_in_scheme) {
        search->is_in_scheme = true;
        add_named_by(search, parent);
        search->is_in_scheme = false;
    } else if (parent != search->child) {
        const Span id = csdm_plan_id(search->file, search->parents.arena, parent);

        if (id.start)
            names_add(&search->parents, id);
    }
}

/* A collection stands for the parcels that it creates, or for all of them if it creates none. */
static void add_collection(ParentSearch *search, const CsdmFeature *first)
{
    const CsdmFile *const file = search->file;
    bool has_created = false;

    for (const CsdmFeature *lot = first; lot; lot = lot->next_in_collection)
        has_created |= csdm_state_of(csdm_state_term(file, lot)) == LODGED_CREATED;
    for (const CsdmFeature *lot = first; lot; lot = lot->next_in_collection)
        if (!has_created || csdm_state_of(csdm_state_term(file, lot)) == LODGED_CREATED)
            add_lot(search, lot);
}

/* A link is an id, a list of links, or an object that holds one of those. */
static void add_link(ParentSearch *search, const JsonNode *link)
{
    static const char *const keys[] = {"href", "ref", "references", NULL};
    const CsdmFile *const file = search->file;

    if (!link || link->kind == JSON_KIND_NULL || link->kind == JSON_KIND_BOOLEAN)
        return;
    if (link->kind == JSON_KIND_ARRAY) {
        for (const JsonNode *item = link->first; item; item = item->next)
            add_link(search, item);
    } else if (link->kind == JSON_KIND_OBJECT) {
        for (const char *const *key = keys; *key; key++)
            add_link(search, json_optional(file->document, link, *key, JSON_KIND_ANY));
    } else {
        const Span id = json_label(file->document, link);
        const CsdmFeature *const lot = csdm_find(file, LOTS, id);
        const CsdmFeature *const first = directory_first(&file->parcel_collections, id);

        if (lot)
            add_lot(search, lot);
        else if (first)
            add_collection(search, first);
        else
            names_add(&search->parents, id);
    }
}

static void add_containers(ParentSearch *search, const JsonNode *holder)
{
    static const char *const roles[] = {"within", "containingPrimaryParcel", "containingParcel",
                                        NULL};
    const Document *const document = search->file->document;

    for (const JsonNode *link =
             json_first(json_optional(document, holder, "relationships", JSON_KIND_ANY));
         link; link = link->next)
        if (span_is_one_of(lodged_term(json_member_label(document, link, "role")), roles))
            add_link(search, link);
}

/*
 * A parcel lies in those that it is said to be within, and an easement in those that it burdens. A
 * lot may list an easement that it has over its neighbour, and does not lie in that neighbour.
 */
static void add_named_by(ParentSearch *search, const CsdmFeature *lot)
{
    static const char *const burdens[] = {"burdenedParcels", "burdenedParcel", "burdened", NULL};
    const Document *const document = search->file->document;

    csdm_spend_on(search->file, lot->node);
    add_containers(search, lot->topology);
    add_containers(search, lot->properties);
    add_link(search, json_optional(document, lot->properties, "targetParcel", JSON_KIND_ANY));
    if (csdm_is_primary(search->file, search->child))
        return;
    for (const JsonNode *interest =
             json_first(json_optional(document, lot->properties, "interests", JSON_KIND_ANY));
         interest; interest = interest->next)
        for (const char *const *key = burdens; *key; key++)
            add_link(search, json_optional(document, interest, *key, JSON_KIND_ANY));
}

/* Only a lot that was drawn has parts, so they lead round in no circle. */
static void add_named_by_parts(ParentSearch *search, const CsdmFeature *lot)
{
    const CsdmParts parts = csdm_parts(search->file, search->parents.arena, lot);

    for (int32_t i = 0; i < parts.count; i++) {
        add_named_by(search, parts.items[i]);
        add_named_by_parts(search, parts.items[i]);
    }
}

SpanArray csdm_parents(const CsdmFile *file, Arena *arena, const CsdmFeature *lot)
{
    ParentSearch search = {.file = file, .child = lot, .parents = {.arena = arena}};

    add_named_by(&search, lot);
    add_named_by_parts(&search, lot);
    return (SpanArray){search.parents.list.items, search.parents.list.count,
                       search.parents.list.capacity};
}
