/* The rows of a CSDM file, as from_csdm and as read_plan give them. */
#include "kernel/formats/csdm.h"

#include "kernel/formats/csdm_geometry.h"
#include "kernel/formats/csdm_survey.h"
#include "kernel/formats/lodged.h"

typedef struct CsdmReader {
    CsdmFile file;
    Observations observations;
    bool has_states;
    const CsdmFeature *first_flattened; /* of the 2D parcels whose corners have heights */
    int32_t flattened_count;
} CsdmReader;

static const JsonNode *member(const CsdmFile *file, const JsonNode *object, const char *key)
{
    return json_optional(file->document, object, key, JSON_KIND_ANY);
}

/* A name is a text, or has a label, or else is spelled by its parts. */
static Span name_in(const CsdmFile *file, Arena *arena, const JsonNode *properties, const char *key)
{
    const Document *const document = file->document;
    const JsonNode *const name = member(file, properties, key);
    const Span label = name && name->kind == JSON_KIND_OBJECT
                           ? json_member_label(document, name, "label")
                           : json_member_label(document, properties, key);
    ARRAY_OF(char) text = {0};

    for (const JsonNode *part = label.start ? NULL : json_first(member(file, name, "hasPart"));
         part; part = part->next) {
        const Span word = json_member_label(document, part, "label");

        if (word.size > 0 && text.count > 0)
            ARRAY_PUSH(arena, text, ' ');
        for (size_t i = 0; i < word.size; i++)
            ARRAY_PUSH(arena, text, word.start[i]);
    }
    return label.start ? label : (Span){text.items, (size_t)text.count};
}

static Span name_of(const CsdmFile *file, Arena *arena, const CsdmFeature *lot)
{
    static const char *const keys[] = {"appellation", "name", "label", NULL};
    Span name = span_of(NULL);

    document_spend(file->document, json_place(file->document, lot->node),
                   lot->properties ? lot->properties->size : 0);
    for (const char *const *key = keys; *key && name.size == 0; key++)
        name = name_in(file, arena, lot->properties, *key);
    return name.size > 0 ? name : span_of(NULL);
}

static Span state_of(const CsdmFile *file, const CsdmFeature *lot)
{
    const Span state = json_member_label(file->document, lot->properties, "parcelState");

    return lodged_term(state.start ? state
                                   : json_member_label(file->document, lot->properties, "state"));
}

static Span feature_type_of(const CsdmFile *file, const CsdmFeature *lot)
{
    const Span own = json_member_label(file->document, lot->node, "featureType");

    return own.start ? own : json_member_label(file->document, lot->collection, "featureType");
}

static const JsonNode *relationships_of(const CsdmFile *file, const CsdmFeature *lot)
{
    return member(file, lot->topology, "relationships");
}

/* What a collection says holds for each of its features. */
static void put_attributes(JsonWriter *attributes, const CsdmFile *file, const CsdmFeature *lot)
{
    const Span type = feature_type_of(file, lot);

    if (type.start)
        json_put_string(attributes, "featureType", type);
    json_put_members(attributes, file->document, member(file, lot->collection, "properties"));
    json_put_members(attributes, file->document, lot->properties);
    if (relationships_of(file, lot))
        json_put_source(attributes, "relationships",
                        json_source(file->document, relationships_of(file, lot)));
}

static CsdmShape read_shape(CsdmReader *reader, Arena *arena, const CsdmFeature *lot)
{
    const CsdmFile *const file = &reader->file;
    const Span state = state_of(file, lot);

    document_set_subject(file->document, lot->kind == CSDM_SOLID ? "solid" : "parcel", lot->id);

    CsdmShape shape = csdm_shape(file, arena, lot);

    /* A plan shows only as much of its neighbours as it needs. */
    if (shape.problem.has_location && state.start && lodged_state_of(state) == LODGED_EXISTING)
        shape.problem = (ObjectProblem){0};
    if (shape.has_left_out_heights && reader->flattened_count++ == 0)
        reader->first_flattened = lot;
    return shape;
}

static void begin_file(CsdmReader *reader, Document *document, const JsonNode *root)
{
    const Span rest =
        span_trim(span_between(span_end(json_source(document, root)), span_end(document->text)));

    if (rest.size > 0)
        document_fail(document, rest.start, "Read one document at a time.",
                      "the file goes on after its JSON text");
    *reader = (CsdmReader){0};
    csdm_open(&reader->file, document, root);
}

static void end_file(const CsdmReader *reader)
{
    Document *const document = reader->file.document;

    document_set_subject(document, NULL, span_of(NULL));
    if (reader->first_flattened)
        document_notice(document, json_place(document, reader->first_flattened->node),
                        "the heights of the corners of 2D parcels are left out: %d such parcel%s "
                        "in all, the first here",
                        reader->flattened_count, reader->flattened_count == 1 ? "" : "s");
    if (reader->file.lots.count == 0)
        document_notice(document, json_place(document, reader->file.root),
                        "only parcels and solids give rows, and the file has none");
}

static void add_row(CsdmReader *reader, const CsdmFeature *lot)
{
    const CsdmFile *const file = &reader->file;
    Document *const document = file->document;
    ARENA_SCRATCH(scratch, document->arena);
    JsonWriter attributes = json_begin(&scratch);
    const CsdmShape shape = read_shape(reader, &scratch, lot);
    const bool has_geometry = shape.geometry.nodes.count > 0;

    document_tell_problem(document, &shape.problem, has_geometry);
    put_attributes(&attributes, file, lot);
    lodged_put_problem(&attributes, document, &shape.problem);

    const Span columns[] = {lot->id, name_of(file, &scratch, lot),
                            span_of(lot->kind == CSDM_SOLID ? "solid" : "parcel"),
                            state_of(file, lot), json_finish(&attributes)};

    document->receiver.add_row(document->receiver.context, columns,
                               has_geometry ? &shape.geometry : NULL);
    arena_free(&scratch);
}

void csdm_read(Document *document)
{
    Span rest = document->text;
    const JsonNode *const root = json_take_text(document, document->arena, &rest);
    CsdmReader reader;

    if (!root)
        document_fail(document, document->text.start, HINT_TRUNCATED, "the file is empty");
    if (!csdm_is_recognised(document, root))
        document_fail(document, json_place(document, root),
                      "Check that this is a CSDM file in JSON.",
                      "the file has no points, parcels or solids, and its featureType is not CSD");
    begin_file(&reader, document, root);
    for (int32_t i = 0; i < reader.file.lots.count; i++)
        add_row(&reader, reader.file.lots.items[i]);
    end_file(&reader);
}

/* The id of read_plan, by which a parcel also names its parents. */
static Span plan_id_of(const CsdmFile *file, Arena *arena, const CsdmFeature *lot)
{
    const Span name = name_of(file, arena, lot);

    return name.start ? name : lot->id;
}

static void add_parent(const CsdmFile *file, Names *parents, Span id)
{
    static const CsdmKind lots[] = {CSDM_PARCEL, CSDM_SOLID, CSDM_KIND_COUNT};
    const CsdmFeature *const parent = csdm_find(file, lots, id);

    if (id.start)
        names_add(parents,
                  parent ? plan_id_of(file, parents->arena, parent->whole ? parent->whole : parent)
                         : id);
}

/* A parcel lies in those that it is said to be within, and an easement in those that it burdens. */
static SpanArray parents_of(const CsdmFile *file, Arena *arena, const CsdmFeature *lot)
{
    static const char *const roles[] = {"within", "containingPrimaryParcel", "containingParcel",
                                        NULL};
    const Document *const document = file->document;
    Names parents = {.arena = arena};

    for (const JsonNode *link = json_first(relationships_of(file, lot)); link; link = link->next)
        if (span_is_one_of(lodged_term(json_member_label(document, link, "role")), roles))
            add_parent(file, &parents, json_member_label(document, link, "href"));
    for (const JsonNode *interest = json_first(member(file, lot->properties, "interests"));
         interest; interest = interest->next)
        for (const JsonNode *id = json_first(member(file, interest, "burdenedParcels")); id;
             id = id->next)
            add_parent(file, &parents,
                       id->kind == JSON_KIND_OBJECT ? json_member_label(document, id, "href")
                                                    : json_label(document, id));
    return (SpanArray){parents.list.items, parents.list.count, parents.list.capacity};
}

/* The model gives solids no state, so those of a plan are what it creates. */
static LodgedState plan_state_of(const CsdmReader *reader, const CsdmFeature *lot)
{
    Document *const document = reader->file.document;
    const Span state = state_of(&reader->file, lot);

    if (!state.start && (lot->kind == CSDM_SOLID || !reader->has_states))
        return LODGED_CREATED;
    if (!state.start)
        document_notice(document, json_place(document, lot->node),
                        "it has no state, though other parcels do, so it counts as existing");
    return lodged_state_of(state);
}

/* Sizes are in metres, which a geometry in degrees cannot be compared with. */
static Span size_of(const CsdmFile *file, const CsdmFeature *lot, const char *key)
{
    const JsonNode *const size = member(file, lot->properties, key);

    if (!size || file->is_geographic)
        return span_of(NULL);
    return lodged_size(file->document, json_place(file->document, size), key,
                       size->kind == JSON_KIND_STRING ? span_of(size->string)
                                                      : json_source(file->document, size));
}

static void add_parcel(CsdmReader *reader, const CsdmFeature *lot)
{
    const CsdmFile *const file = &reader->file;
    ARENA_SCRATCH(scratch, file->document->arena);
    JsonWriter attributes = json_begin(&scratch);
    const CsdmShape shape = read_shape(reader, &scratch, lot);
    LodgedParcel parcel = {
        .id = plan_id_of(file, &scratch, lot),
        .state = plan_state_of(reader, lot),
        .is_primary =
            !lodged_is_secondary(feature_type_of(file, lot)) &&
            !lodged_is_secondary(
                json_member_label(file->document, lot->collection, "featureType")) &&
            !lodged_is_secondary(json_member_label(file->document, lot->properties, "parcelType")),
        .parents = parents_of(file, &scratch, lot),
        .declared_area = lot->kind == CSDM_PARCEL ? size_of(file, lot, "area") : span_of(NULL),
        .declared_volume = size_of(file, lot, "volume"),
        .traverse = traverse_parcel(&reader->observations, &shape.geometry)};

    if (lot->id.start)
        json_put_string(&attributes, "id", lot->id);
    put_attributes(&attributes, file, lot);
    lodged_add(file->document, json_place(file->document, lot->node), &parcel, &attributes,
               &shape.geometry, shape.problem);
    arena_free(&scratch);
}

/*
 * A lot that was aggregated from former lots has another state than they, and is no multipart lot.
 * One that cannot be drawn keeps its members' rows, so that a circle of members does not vanish.
 */
static void mark_parts(const CsdmFile *file, const CsdmFeature *lot)
{
    const JsonNode *const first = csdm_first_member(file, lot);

    if (!first)
        return;

    ARENA_SCRATCH(scratch, file->document->arena);
    const bool is_drawn = csdm_shape(file, &scratch, lot).geometry.nodes.count > 0;

    arena_free(&scratch);
    for (const JsonNode *item = is_drawn ? first : NULL; item; item = item->next) {
        CsdmFeature *const part =
            csdm_find(file, csdm_member_kinds(lot), csdm_reference(file, item).id);

        if (part &&
            (!state_of(file, part).start || span_equal(state_of(file, part), state_of(file, lot))))
            part->whole = lot;
    }
}

bool csdm_read_plan(Document *document, const JsonNode *root)
{
    CsdmReader reader;

    if (!csdm_is_recognised(document, root))
        return false;
    document->format = "CSDM";
    begin_file(&reader, document, root);
    reader.observations = csdm_observations(&reader.file);
    for (int32_t i = 0; i < reader.file.lots.count; i++) {
        reader.has_states |= state_of(&reader.file, reader.file.lots.items[i]).start != NULL;
        mark_parts(&reader.file, reader.file.lots.items[i]);
    }
    for (int32_t i = 0; i < reader.file.lots.count; i++)
        if (!reader.file.lots.items[i]->whole)
            add_parcel(&reader, reader.file.lots.items[i]);
    end_file(&reader);
    return true;
}
