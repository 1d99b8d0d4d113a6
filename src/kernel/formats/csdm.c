/* The rows of a CSDM file, as from_csdm and as read_plan give them. */
#include "kernel/formats/csdm.h"

#include "kernel/formats/csdm_geometry.h"
#include "kernel/formats/csdm_kin.h"
#include "kernel/formats/csdm_lots.h"
#include "kernel/formats/csdm_survey.h"

typedef struct CsdmReader {
    CsdmFile file;
    Observations observations;
    bool has_states, has_created;
    const CsdmFeature *first_flattened; /* of the 2D parcels whose corners have heights */
    int32_t flattened_count;
} CsdmReader;

static const JsonNode *member(const CsdmFile *file, const JsonNode *object, const char *key)
{
    return json_optional(file->document, object, key, JSON_KIND_ANY);
}

static const JsonNode *relationships_of(const CsdmFile *file, const CsdmFeature *lot)
{
    return member(file, lot->topology, "relationships");
}

/* What a collection says holds for each of its features. */
static void put_attributes(JsonWriter *attributes, const CsdmFile *file, const CsdmFeature *lot)
{
    const Span type = csdm_feature_type(file, lot);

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
    const Span state = csdm_state_term(file, lot);

    document_set_subject(file->document, lot->kind == CSDM_SOLID ? "solid" : "parcel", lot->id);

    CsdmShape shape = csdm_shape(file, arena, lot);

    /* A plan shows only as much of its neighbours as it needs. */
    if (shape.problem.has_location && state.start && csdm_state_of(state) == LODGED_EXISTING)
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
    const JsonNode *const features = member(&reader->file, reader->file.root, "features");

    document_set_subject(document, NULL, span_of(NULL));
    if (reader->first_flattened)
        document_notice(document, json_place(document, reader->first_flattened->node),
                        "the heights of the corners of 2D parcels are left out: %d such parcel%s "
                        "in all, the first here",
                        reader->flattened_count, reader->flattened_count == 1 ? "" : "s");
    if (json_first(features))
        document_notice(document, json_place(document, features),
                        "the file's own \"features\" are left out, since they are in no section "
                        "such as \"parcels\" or \"solids\"");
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

    const Span columns[] = {lot->id, csdm_name(file, &scratch, lot),
                            span_of(lot->kind == CSDM_SOLID ? "solid" : "parcel"),
                            csdm_state_term(file, lot), json_finish(&attributes)};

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

/* The model gives solids no state, so those of a plan are what it creates. */
static LodgedState plan_state_of(const CsdmReader *reader, const CsdmFeature *lot)
{
    Document *const document = reader->file.document;
    const Span state = csdm_state_term(&reader->file, lot);

    if (!state.start && (lot->kind == CSDM_SOLID || !reader->has_states))
        return LODGED_CREATED;
    if (!state.start)
        document_notice(document, json_place(document, lot->node),
                        "it has no state, though other parcels do, so it counts as existing");
    return csdm_state_of(state);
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

/* What is declared of the parts would otherwise be lost with their rows. */
static void put_parts(JsonWriter *attributes, const CsdmFile *file, CsdmParts parts)
{
    static const char *const sizes[] = {"area", "volume", NULL};

    if (parts.count == 0)
        return;
    json_open(attributes, "parts", '[');
    for (int32_t i = 0; i < parts.count; i++) {
        const Span name = csdm_name(file, attributes->arena, parts.items[i]);

        json_open(attributes, NULL, '{');
        json_put_string(attributes, "id", parts.items[i]->id);
        if (name.start)
            json_put_string(attributes, "name", name);
        for (const char *const *key = sizes; *key; key++) {
            const JsonNode *const size = member(file, parts.items[i]->properties, *key);

            if (size)
                json_put_source(attributes, *key, json_source(file->document, size));
        }
        json_close(attributes, '}');
    }
    json_close(attributes, ']');
}

/* A parcel that is made of one solid may leave it to the solid to declare the volume. */
static Span volume_of(const CsdmFile *file, const CsdmFeature *lot, CsdmParts parts)
{
    const bool is_its_part = parts.count == 1 && !csdm_first_member(file, lot)->next;

    return size_of(file,
                   is_its_part && !member(file, lot->properties, "volume") ? parts.items[0] : lot,
                   "volume");
}

static void add_parcel(CsdmReader *reader, const CsdmFeature *lot)
{
    const CsdmFile *const file = &reader->file;
    ARENA_SCRATCH(scratch, file->document->arena);
    JsonWriter attributes = json_begin(&scratch);
    const CsdmShape shape = read_shape(reader, &scratch, lot);
    const CsdmParts parts = csdm_parts(file, &scratch, lot);
    LodgedParcel parcel = {.id = csdm_plan_id(file, &scratch, lot),
                           .state = plan_state_of(reader, lot),
                           .is_primary = csdm_is_primary(file, lot),
                           .parents = csdm_parents(file, &scratch, lot),
                           .declared_area = lot->kind == CSDM_PARCEL ? size_of(file, lot, "area")
                                                                     : span_of(NULL),
                           .declared_volume = volume_of(file, lot, parts),
                           .traverse = traverse_parcel(&reader->observations, &shape.geometry)};

    if (lot->id.start)
        json_put_string(&attributes, "id", lot->id);
    put_attributes(&attributes, file, lot);
    put_parts(&attributes, file, parts);
    reader->has_created |= parcel.state == LODGED_CREATED;
    lodged_add(file->document, json_place(file->document, lot->node), &parcel, &attributes,
               &shape.geometry, shape.problem);
    arena_free(&scratch);
}

static void tell_of_role(const CsdmFile *file, CsdmRole role, const char *what)
{
    const CsdmFeature *first = NULL;
    int32_t count = 0;

    for (int32_t i = 0; i < file->lots.count; i++)
        if (file->lots.items[i]->role == role && !file->lots.items[i]->whole && count++ == 0)
            first = file->lots.items[i];
    if (first)
        document_notice(file->document, json_place(file->document, first->node),
                        "%s: %d in all, the first here", what, count);
}

bool csdm_read_plan(Document *document, const JsonNode *root)
{
    CsdmReader reader;

    if (!csdm_is_recognised(document, root))
        return false;
    document->format = "CSDM";
    begin_file(&reader, document, root);
    reader.observations = csdm_observations(&reader.file);
    csdm_mark_roles(&reader.file);
    for (int32_t i = 0; i < reader.file.lots.count; i++)
        reader.has_states |= csdm_state_term(&reader.file, reader.file.lots.items[i]).start != NULL;
    for (int32_t i = 0; i < reader.file.lots.count; i++)
        if (!reader.file.lots.items[i]->whole && reader.file.lots.items[i]->role == CSDM_ROLE_LOT)
            add_parcel(&reader, reader.file.lots.items[i]);
    end_file(&reader);
    tell_of_role(&reader.file, CSDM_ROLE_SCHEME, "a strata scheme has no row, since its lots have");
    tell_of_role(&reader.file, CSDM_ROLE_STRUCTURE,
                 "the solids of occupation features, such as walls, are no parcels");
    if (reader.file.lots.count > 0 && !reader.has_created)
        document_notice(document, json_place(document, root),
                        "no parcel has the state \"created\", so there is none to examine");
    return true;
}
