/*
 * The layout is that of ICSM's 3D Cadastral Survey Data Model in JSON, and of the topo-feature
 * building blocks that it uses. Both have had several drafts, whose forms are all accepted.
 */
#include "kernel/formats/csdm_file.h"

#include "kernel/formats/lodged.h"
#include "kernel/formats/systems.h"

static const struct {
    const char *key;
    CsdmKind kind;
} SECTIONS[] = {
    {"points", CSDM_POINT},        {"edges", CSDM_EDGE},   {"observedVectors", CSDM_EDGE},
    {"adoptedVectors", CSDM_EDGE}, {"rings", CSDM_RING},   {"faces", CSDM_FACE},
    {"shells", CSDM_SHELL},        {"solids", CSDM_SOLID}, {"parcels", CSDM_PARCEL}};

static const char *const KIND_NAMES[] = {"point", "line",  "ring",  "face",
                                         "shell", "solid", "parcel"};

typedef struct CsdmLister {
    CsdmFile *file;
    bool has_geometry, is_beyond_degrees;
} CsdmLister;

bool csdm_is_recognised(const Document *document, const JsonNode *root)
{
    return span_is(lodged_term(json_member_label(document, root, "featureType")), "CSD") ||
           json_first(json_optional(document, root, "points", JSON_KIND_ANY)) ||
           json_first(json_optional(document, root, "solids", JSON_KIND_ANY)) ||
           json_first(json_optional(document, root, "parcels", JSON_KIND_ANY));
}

static const JsonNode *coordinates_in(const Document *document, const JsonNode *feature,
                                      const char *key)
{
    return json_optional(document, json_optional(document, feature, key, JSON_KIND_OBJECT),
                         "coordinates", JSON_KIND_ARRAY);
}

Vec3 csdm_position(const CsdmFile *file, const JsonNode *array)
{
    double numbers[3] = {0, 0, NAN};

    json_numbers(file->document, array, "a position", numbers, 2, 3);
    return (Vec3){numbers[0], numbers[1], numbers[2]};
}

/* Judged by the first position. */
static bool could_be_degrees(const CsdmFile *file, const JsonNode *coordinates)
{
    while (json_first(json_first(coordinates)))
        coordinates = coordinates->first;

    const Vec3 first = json_first(coordinates) ? csdm_position(file, coordinates) : (Vec3){0, 0, 0};

    return fabs(first.x) <= 180 && fabs(first.y) <= 90;
}

static void link_parcel(CsdmFile *file, CsdmFeature *parcel)
{
    CsdmFeature *const last = file->lots.count > 0 ? file->lots.items[file->lots.count - 1] : NULL;

    if (last && last->collection == parcel->collection)
        last->next_in_collection = parcel;
    else
        directory_add(&file->parcel_collections,
                      json_member_label(file->document, parcel->collection, "id"), parcel,
                      json_place(file->document, parcel->node), span_of(NULL));
}

static void add_feature(CsdmLister *lister, CsdmKind kind, const JsonNode *node,
                        const JsonNode *collection)
{
    CsdmFile *const file = lister->file;
    Document *const document = file->document;
    CsdmFeature *const feature = ARENA_ARRAY(document->arena, CsdmFeature, 1);
    const JsonNode *const topology = json_optional(document, node, "topology", JSON_KIND_OBJECT);
    const JsonNode *const place = topology ? NULL : coordinates_in(document, node, "place");
    const JsonNode *const geometry =
        topology || place ? NULL : coordinates_in(document, node, "geometry");
    const JsonNode *const content = topology ? topology : place ? place : geometry;

    *feature =
        (CsdmFeature){.kind = kind,
                      .id = json_member_label(document, node, "id"),
                      .type = lodged_term(json_member_label(document, topology, "type")),
                      .node = node,
                      .topology = topology,
                      .properties = json_optional(document, node, "properties", JSON_KIND_OBJECT),
                      .collection = collection};
    file->has_places |= place != NULL;
    lister->has_geometry |= geometry != NULL;
    lister->is_beyond_degrees |= geometry && !could_be_degrees(file, geometry);
    directory_add(&file->by_id[kind], feature->id, feature, json_place(document, node),
                  content ? json_source(document, content) : span_of(NULL));
    if (kind == CSDM_PARCEL && collection)
        link_parcel(file, feature);
    if (kind == CSDM_PARCEL || kind == CSDM_SOLID)
        ARRAY_PUSH(document->arena, file->lots, feature);
}

/* A section lists collections of features, or in some drafts the features themselves. */
static void add_features(CsdmLister *lister, CsdmKind kind, const JsonNode *node,
                         const JsonNode *collection)
{
    const Document *const document = lister->file->document;

    if (node->kind == JSON_KIND_ARRAY) {
        for (const JsonNode *item = node->first; item; item = item->next)
            add_features(lister, kind, item, collection);
        return;
    }

    const JsonNode *const features =
        json_optional(document, json_expect(document, node, JSON_KIND_OBJECT, "a feature"),
                      "features", JSON_KIND_ARRAY);

    if (features)
        add_features(lister, kind, features, node);
    else if (!span_is(json_member_label(document, node, "type"), "FeatureCollection"))
        add_feature(lister, kind, node, collection);
}

const JsonNode *csdm_features_in(const CsdmFile *file, const JsonNode *node, JsonKind kind)
{
    return node->kind == JSON_KIND_ARRAY ? node
                                         : json_optional(file->document, node, "features", kind);
}

/* An early draft kept the edges of solids among the observations, which have no topology. */
static void add_observed_edges(CsdmLister *lister, const JsonNode *node)
{
    const Document *const document = lister->file->document;
    const JsonNode *const list = csdm_features_in(lister->file, node, JSON_KIND_ANY);

    if (json_first(json_optional(document, node, "topology", JSON_KIND_ANY)))
        add_feature(lister, CSDM_EDGE, node, NULL);
    for (const JsonNode *item = json_first(list); item; item = item->next)
        add_observed_edges(lister, item);
}

/* GeoJSON's "geometry" is in degrees. The file's own system is that of "place". */
static void settle_system(const CsdmLister *lister)
{
    static const char *const keys[] = {"horizontalCRS", "coordRefSys", "compoundCRS", NULL};
    CsdmFile *const file = lister->file;
    Document *const document = file->document;
    const char *at = json_place(document, file->root), *name = NULL;

    for (const char *const *key = keys; *key && !name; key++) {
        const Span label = json_member_label(document, file->root, *key);

        name = label.start ? span_copy(document->arena, label) : NULL;
        at = name ? json_place(document, json_optional(document, file->root, *key, JSON_KIND_ANY))
                  : at;
    }
    file->srid = system_srid(document, at, name);

    const SystemFacts facts = system_look_up(document, file->srid);

    file->is_geographic = facts.is_geographic;
    if (document->srid == NONE && facts.is_known && !facts.is_geographic && !file->has_places &&
        lister->has_geometry && !lister->is_beyond_degrees) {
        document_notice(document, at,
                        "no point has a \"place\" in EPSG:%d, so \"geometry\" is read, which is in "
                        "degrees, and the SRID is 4326",
                        file->srid);
        file->srid = 4326;
        file->is_geographic = true;
    }
}

void csdm_open(CsdmFile *file, Document *document, const JsonNode *root)
{
    const JsonNode *const observed =
        json_optional(document, root, "vectorObservations", JSON_KIND_ANY);
    CsdmLister lister = {.file = file};

    *file = (CsdmFile){.document = document, .root = root};
    file->parcel_collections = directory_create(document->arena, "collection");
    for (int kind = 0; kind < CSDM_KIND_COUNT; kind++)
        file->by_id[kind] = directory_create(document->arena, KIND_NAMES[kind]);
    for (const JsonNode *section = root->first; section; section = section->next)
        for (size_t i = 0; i < sizeof SECTIONS / sizeof *SECTIONS; i++)
            if (section->kind != JSON_KIND_NULL && strcmp(section->key, SECTIONS[i].key) == 0)
                add_features(&lister, SECTIONS[i].kind, section, NULL);
    if (observed)
        add_observed_edges(&lister, observed);
    settle_system(&lister);
}

void csdm_spend_on(const CsdmFile *file, const JsonNode *node)
{
    document_spend(file->document, json_place(file->document, node), node->size / 8);
}

const JsonNode *csdm_list(const CsdmFile *file, const JsonNode *topology)
{
    static const char *const keys[] = {
        "directed_references", "references", "vertices", "rings", "shells", NULL};
    const JsonNode *list = NULL;

    if (topology)
        csdm_spend_on(file, topology);
    for (const char *const *key = keys; *key && !list; key++)
        list = json_optional(file->document, topology, *key, JSON_KIND_ARRAY);
    return list;
}

const JsonNode *csdm_required_list(const CsdmFile *file, const CsdmFeature *feature)
{
    const JsonNode *const list = csdm_list(file, feature->topology);

    if (!list)
        document_problem(file->document, json_place(file->document, feature->node),
                         "%s \"%.*s\" has no topology that lists what it is made of",
                         KIND_NAMES[feature->kind], QUOTED(feature->id));
    return list;
}

CsdmReference csdm_reference(const CsdmFile *file, const JsonNode *item)
{
    Document *const document = file->document;
    CsdmReference reference = {.at = json_place(document, item)};

    document_spend(document, reference.at, item->size);
    if (item->kind == JSON_KIND_ARRAY) {
        reference.list = item;
    } else if (item->kind == JSON_KIND_OBJECT) {
        reference.list = csdm_list(file, item);
        reference.is_reversed = span_is(json_member_label(document, item, "orientation"), "-");
        if (!reference.list)
            reference.id =
                json_label(document, json_required(document, item, "ref", JSON_KIND_ANY));
    } else {
        reference.id = json_label(document, item);
    }
    return reference;
}

CsdmFeature *csdm_find(const CsdmFile *file, const CsdmKind *kinds, Span id)
{
    CsdmFeature *found = NULL;

    for (; id.start && !found && *kinds != CSDM_KIND_COUNT; kinds++)
        found = directory_first(&file->by_id[*kinds], id);
    return found;
}

CsdmFeature *csdm_follow(const CsdmFile *file, const CsdmKind *kinds, CsdmReference reference)
{
    const CsdmFeature *const found = csdm_find(file, kinds, reference.id);

    return directory_follow(&file->by_id[found ? found->kind : kinds[0]], file->document,
                            reference.at, reference.id.start ? reference.id : span_of("[...]"));
}

double csdm_number(const CsdmFile *file, const JsonNode *object, const char *key)
{
    const Span text = span_trim(json_member_label(file->document, object, key));

    return text.size > 0 ? document_number(file->document, json_place(file->document, object), text)
                         : NAN;
}

const JsonNode *csdm_coordinates(const CsdmFile *file, const CsdmFeature *feature)
{
    Document *const document = file->document;
    const char *const at = json_place(document, feature->node);
    const JsonNode *const place = coordinates_in(document, feature->node, "place");
    const JsonNode *const geometry =
        place ? NULL : coordinates_in(document, feature->node, "geometry");

    csdm_spend_on(file, feature->node);
    if (place || (geometry &&
                  (!file->has_places || file->is_geographic || !could_be_degrees(file, geometry))))
        return place ? place : geometry;
    document_problem(document, at, "%s \"%.*s\" has no \"place\"", KIND_NAMES[feature->kind],
                     QUOTED(feature->id));
    return NULL;
}

Vec3 csdm_point(const CsdmFile *file, const JsonNode *item)
{
    static const CsdmKind points[] = {CSDM_POINT, CSDM_KIND_COUNT};
    const CsdmFeature *const point = csdm_follow(file, points, csdm_reference(file, item));
    const JsonNode *const coordinates = point ? csdm_coordinates(file, point) : NULL;

    return coordinates ? csdm_position(file, coordinates) : (Vec3){0, 0, 0};
}

bool csdm_is_too_deep(const CsdmFile *file, const JsonNode *node, int depth)
{
    if (depth > DOCUMENT_MAX_LINKS)
        document_problem(file->document, json_place(file->document, node),
                         "its references lead round in a circle, or more than %d links deep",
                         DOCUMENT_MAX_LINKS);
    return depth > DOCUMENT_MAX_LINKS;
}
