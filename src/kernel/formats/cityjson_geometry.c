/*
 * Vertices are turned into real coordinates once for each JSON text, and templates into geometries
 * once for each header, so every index is then an array look-up.
 */
#include "kernel/formats/cityjson_geometry.h"

#include "kernel/formats/parts.h"
#include "kernel/formats/systems.h"

#include <math.h>

static const char HINT_FORMAT[] = "Check that this is a CityJSON or CityJSONSeq file.";

/*
 * A letter for each level of arrays in "boundaries", outermost first: a Collection of solids, the
 * shells of one solid in a Volume, a Shell, a Multipolygon, a Face, a Ring, Wires, a Line, Points.
 */
static const struct {
    const char *name, *levels;
} GEOMETRY_TYPES[] = {{"Solid", "VSFR"},           {"MultiSurface", "MFR"},
                      {"CompositeSurface", "SFR"}, {"MultiSolid", "CVSFR"},
                      {"CompositeSolid", "CVSFR"}, {"MultiLineString", "WL"},
                      {"MultiPoint", "P"}};

typedef struct Transform {
    Vec3 scale, translate;
} Transform;

static const Transform IDENTITY = {.scale = {1, 1, 1}};

typedef ARRAY_OF(Vec3) Vertices;

struct CityJson {
    Document *document;
    bool has_header;
    int32_t srid;
    Transform transform;
    ARRAY_OF(CityShape) templates;
    Vertices vertices; /* those that indexes now refer to */
};

static Vec3 read_triple(const CityJson *city, const JsonNode *array, const char *what)
{
    double numbers[3];

    json_numbers(city->document, array, what, numbers, 3, 3);
    return (Vec3){numbers[0], numbers[1], numbers[2]};
}

static Transform transform_of(const CityJson *city, const JsonNode *root, Transform otherwise)
{
    const JsonNode *const transform =
        json_optional(city->document, root, "transform", JSON_KIND_OBJECT);

    if (!transform)
        return otherwise;
    return (Transform){
        read_triple(city, json_required(city->document, transform, "scale", JSON_KIND_ANY),
                    "scale"),
        read_triple(city, json_required(city->document, transform, "translate", JSON_KIND_ANY),
                    "translate")};
}

static Vertices read_vertices(const CityJson *city, Arena *arena, const JsonNode *list,
                              Transform transform)
{
    Vertices vertices = {0};

    ARRAY_RESERVE(arena, vertices, 1);
    for (const JsonNode *item = list ? list->first : NULL; item; item = item->next) {
        const Vec3 v = read_triple(city, item, "a vertex"), scale = transform.scale;

        ARRAY_PUSH(
            arena, vertices,
            vec3_add((Vec3){v.x * scale.x, v.y * scale.y, v.z * scale.z}, transform.translate));
    }
    return vertices;
}

static int32_t read_index(const CityJson *city, const JsonNode *node, const char *what,
                          int32_t count)
{
    const Span word =
        json_source(city->document, json_expect(city->document, node, JSON_KIND_NUMBER, what));
    const double index = document_number(city->document, word.start, word);

    if (!(index >= 0 && index < count) || index != floor(index))
        document_fail(city->document, word.start, "CityJSON numbers its lists from 0.",
                      "%s is %.*s, and the list holds %d", what, QUOTED(word), count);
    return (int32_t)index;
}

static Vec3 read_corner(const CityJson *city, const JsonNode *node)
{
    return city->vertices.items[read_index(city, node, "a vertex index", city->vertices.count)];
}

/* The node that a level opens, or 0. The shells of a solid share the solid's. */
static GeometryType type_of_level(const char *level, bool is_outermost)
{
    switch (*level) {
    case 'C':
        return GEOMETRY_COLLECTION;
    case 'V':
        return GEOMETRY_POLYHEDRALSURFACE;
    case 'S':
        return is_outermost ? GEOMETRY_POLYHEDRALSURFACE : 0;
    case 'M':
        return GEOMETRY_MULTIPOLYGON;
    case 'F':
        return GEOMETRY_POLYGON;
    case 'W':
        return GEOMETRY_MULTILINESTRING;
    case 'L':
        return GEOMETRY_LINESTRING;
    case 'P':
        return GEOMETRY_MULTIPOINT;
    default:
        return 0;
    }
}

static void add_level(const CityJson *city, const JsonNode *array, const char *level,
                      Geometry *geometry)
{
    const GeometryType type = type_of_level(level, geometry->nodes.count == 0);

    json_expect(city->document, array, JSON_KIND_ARRAY,
                "a level of the boundaries that this type needs");
    if (type)
        geometry_begin(geometry, type);
    if (*level == 'R' || *level == 'L')
        geometry_begin_path(geometry);
    for (const JsonNode *item = array->first; item; item = item->next) {
        geometry_check_size(geometry->arena, geometry->nodes.count - 1, geometry->points.count + 1);
        if (level[1])
            add_level(city, item, level + 1, geometry);
        else if (*level == 'P')
            geometry_add_point(geometry, read_corner(city, item));
        else
            geometry_add_vertex(geometry, read_corner(city, item));
    }
    if (*level == 'R')
        geometry_close_path(geometry);
    if (type)
        geometry_end(geometry);
}

static CityShape read_primitive(const CityJson *city, Arena *arena, const JsonNode *node)
{
    const char *const type = json_required(city->document, node, "type", JSON_KIND_STRING)->string;
    CityShape shape = {
        geometry_create(arena, city->srid, true, false),
        json_label(city->document, json_optional(city->document, node, "lod", JSON_KIND_ANY)),
        text_ends_with(type, "Solid")};

    for (size_t i = 0; i < sizeof GEOMETRY_TYPES / sizeof *GEOMETRY_TYPES; i++) {
        if (strcmp(type, GEOMETRY_TYPES[i].name) == 0) {
            add_level(city, json_required(city->document, node, "boundaries", JSON_KIND_ARRAY),
                      GEOMETRY_TYPES[i].levels, &shape.geometry);
            return shape;
        }
    }
    document_fail(city->document, json_place(city->document, node), HINT_EXPORT_AGAIN,
                  "\"%.80s\" is not a type of geometry that can stand here", type);
}

/* The matrix is stored by rows, and acts before the move to the reference point. */
static CityShape read_instance(const CityJson *city, Arena *arena, const JsonNode *node)
{
    const int32_t index =
        read_index(city, json_required(city->document, node, "template", JSON_KIND_ANY),
                   "the template index", city->templates.count);
    const JsonNode *const anchor =
        json_required(city->document, node, "boundaries", JSON_KIND_ARRAY)->first;
    const JsonNode *const matrix =
        json_optional(city->document, node, "transformationMatrix", JSON_KIND_ARRAY);
    double m[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};
    CityShape shape = city->templates.items[index];

    if (!anchor || anchor->next)
        document_fail(city->document, json_place(city->document, node), HINT_EXPORT_AGAIN,
                      "the boundaries of an instance must be one vertex index");
    if (matrix)
        json_numbers(city->document, matrix, matrix->key, m, 16, 16);
    if (m[12] != 0 || m[13] != 0 || m[14] != 0 || m[15] != 1)
        document_fail(city->document, json_place(city->document, node),
                      "CityJSON stores a matrix row by row.",
                      "the last row of transformationMatrix is not 0, 0, 0, 1");

    const Vec3 origin = read_corner(city, anchor);
    Vec3 *const points = ARENA_ARRAY(arena, Vec3, shape.geometry.points.count);

    for (int32_t i = 0; i < shape.geometry.points.count; i++) {
        arena_poll(arena);
        points[i] = place_by_matrix(m, shape.geometry.points.items[i], origin);
    }
    shape.geometry.points.items = points;
    shape.geometry.arena = arena;
    return shape;
}

CityShape cityjson_shape(const CityJson *city, Arena *arena, const JsonNode *node)
{
    const Document *const document = city->document;
    const JsonNode *const type =
        json_required(document, json_expect(document, node, JSON_KIND_OBJECT, "a geometry"), "type",
                      JSON_KIND_STRING);

    return strcmp(type->string, "GeometryInstance") == 0 ? read_instance(city, arena, node)
                                                         : read_primitive(city, arena, node);
}

/* Their vertices are real numbers, which the file's transform does not touch. */
static void read_templates(CityJson *city, const JsonNode *templates)
{
    Arena *const arena = city->document->arena;
    const JsonNode *const list =
        json_optional(city->document, templates, "templates", JSON_KIND_ARRAY);

    city->templates.count = 0;
    city->vertices = read_vertices(
        city, arena,
        json_optional(city->document, templates, "vertices-templates", JSON_KIND_ARRAY), IDENTITY);
    for (const JsonNode *node = list ? list->first : NULL; node; node = node->next) {
        CityShape shape = read_primitive(
            city, arena, json_expect(city->document, node, JSON_KIND_OBJECT, "a template"));

        if (shape.lod.start)
            shape.lod.start = span_copy(arena, shape.lod);
        ARRAY_PUSH(arena, city->templates, shape);
    }
}

static void read_header(CityJson *city, const JsonNode *root)
{
    const JsonNode *const system = json_optional(
        city->document, json_optional(city->document, root, "metadata", JSON_KIND_OBJECT),
        "referenceSystem", JSON_KIND_ANY);
    const Span version =
        json_label(city->document, json_optional(city->document, root, "version", JSON_KIND_ANY));

    if (version.size > 0 && *version.start != '1' && *version.start != '2')
        document_fail(city->document, json_place(city->document, root),
                      "Convert the file to CityJSON 2.0.", "version \"%.*s\" cannot be read",
                      QUOTED(version));
    city->has_header = true;
    city->srid = system_srid(city->document, json_place(city->document, system ? system : root),
                             span_copy(city->document->arena, json_label(city->document, system)));
    city->transform = transform_of(city, root, IDENTITY);
    if ((span_is(version, "1.1") || span_is(version, "2.0")) &&
        !json_optional(city->document, root, "transform", JSON_KIND_ANY))
        document_notice(city->document, json_place(city->document, root),
                        "the transform is missing, so vertices are taken as they stand");
    read_templates(city,
                   json_optional(city->document, root, "geometry-templates", JSON_KIND_OBJECT));
}

static void read_text(CityJson *city, const JsonNode *root, CityObjectsReader read, void *context)
{
    ARENA_SCRATCH(scratch, city->document->arena);
    const char *const type =
        json_required(city->document,
                      json_expect(city->document, root, JSON_KIND_OBJECT, "the text"), "type",
                      JSON_KIND_STRING)
            ->string;

    if (strcmp(type, "CityJSON") == 0)
        read_header(city, root);
    else if (strcmp(type, "CityJSONFeature") != 0)
        document_fail(city->document, json_place(city->document, root), HINT_FORMAT,
                      "the type is \"%.80s\", not CityJSON or CityJSONFeature", type);
    else if (!city->has_header)
        document_fail(city->document, json_place(city->document, root),
                      "Put the first line of the sequence, which has the transform, before it.",
                      "a CityJSONFeature comes before any CityJSON object");
    city->vertices = read_vertices(city, &scratch,
                                   json_optional(city->document, root, "vertices", JSON_KIND_ARRAY),
                                   transform_of(city, root, city->transform));
    read(context, city, json_required(city->document, root, "CityObjects", JSON_KIND_OBJECT));
    document_set_subject(city->document, NULL, span_of(NULL));
    city->vertices = (Vertices){0};
    arena_free(&scratch);
}

void cityjson_each_text(Document *document, const JsonNode *first, CityObjectsReader read,
                        void *context)
{
    ARENA_SCRATCH(scratch, document->arena);
    const Arena empty = scratch;
    CityJson city = {.document = document};
    Span rest = document->text;

    if (first) {
        rest = span_between(span_end(json_source(document, first)), span_end(rest));
        read_text(&city, first, read, context);
    }
    for (const JsonNode *root; (root = json_take_text(document, &scratch, &rest));) {
        read_text(&city, root, read, context);
        arena_rewind(&scratch, empty);
    }
    if (!city.has_header)
        document_fail(document, document->text.start, HINT_TRUNCATED, "the file is empty");
}
