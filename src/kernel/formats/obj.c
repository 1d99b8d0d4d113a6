/*
 * The whole file is read before the first row is made, because a face may name a later vertex, and
 * because it takes the whole file to tell whether its objects are marked by "o" or by "g".
 */
#include "kernel/formats/obj.h"

#include "kernel/base/hash.h"
#include "kernel/base/sort.h"
#include "kernel/formats/lines.h"
#include "kernel/formats/names.h"
#include "kernel/formats/systems.h"

static const char HINT_INDEXES[] = "OBJ numbers its vertices from 1, or backwards from -1.";

/* Statements about looks alone, and those that only prepare a free-form element. */
static const char *const IGNORED[] = {
    "vt",     "vn",  "s",        "usemtl",   "mtllib",     "vp",        "vc",    "mg",
    "usemap", "lod", "maplib",   "bevel",    "shadow_obj", "trace_obj", "ctech", "stech",
    "cstype", "deg", "c_interp", "d_interp", "bmat",       "step",      NULL};
static const char *const FREE_FORM[] = {"curv", "curv2", "surf", NULL};

typedef enum Dimension {
    OF_POINTS,
    OF_LINE,
    OF_FACE
} Dimension;

typedef struct Element {
    const char *at;
    Dimension dimension;
    int32_t first, count; /* of its corners */
} Element;

typedef struct Obj {
    Document *document;
    Lines lines;
    ARRAY_OF(Vec3) vertices;
    IndexArray corners;
    ARRAY_OF(Element) elements;
    ARRAY_OF(Span) objects; /* the first, which has no name, is what precedes any "o" */
    Names groups;           /* and likewise */
    int32_t group;
    IndexArray object_of, group_of; /* for each element */
} Obj;

/* Whether what follows a vertex index is nothing, "/vt", "/vt/vn" or "//vn". */
static bool is_index_tail(Span tail)
{
    int64_t unused;

    for (int field = 0; field < 2 && span_take(&tail, "/"); field++) {
        const char *const slash = memchr(tail.start, '/', tail.size);
        const Span index = span_between(tail.start, slash ? slash : span_end(tail));

        if (index.size > 0 && !span_to_integer(index, &unused))
            return false;
        tail = span_between(span_end(index), span_end(tail));
    }
    return tail.size == 0;
}

static int32_t read_corner(const Obj *obj, Span word)
{
    const char *const slash = memchr(word.start, '/', word.size);
    const Span vertex = span_between(word.start, slash ? slash : span_end(word));
    int64_t index;

    if (!span_to_integer(vertex, &index) ||
        !is_index_tail(span_between(span_end(vertex), span_end(word))))
        document_fail(obj->document, word.start, HINT_INDEXES, "\"%.*s\" is not a vertex index",
                      QUOTED(word));
    if (index == 0 || index < -obj->vertices.count || index > INT32_MAX)
        document_fail(obj->document, word.start, HINT_INDEXES,
                      "vertex index %.*s is not among the %d vertices so far", QUOTED(vertex),
                      obj->vertices.count);
    return (int32_t)(index < 0 ? obj->vertices.count + index : index - 1);
}

/* A face of one or two corners is passed on as a fault, unless the file stops in it. */
static void read_element(Obj *obj, const char *at, Dimension dimension)
{
    Arena *const arena = obj->document->arena;
    Element element = {at, dimension, obj->corners.count, 0};

    for (Span word = lines_word(&obj->lines); word.size > 0; word = lines_word(&obj->lines)) {
        ARRAY_PUSH(arena, obj->corners, read_corner(obj, word));
        element.count++;
    }
    if (element.count == 0 || (obj->lines.at == obj->lines.end && element.count <= (int)dimension))
        document_fail(obj->document, at, HINT_TRUNCATED, "an element stops after %d vertices",
                      element.count);
    ARRAY_PUSH(arena, obj->elements, element);
    ARRAY_PUSH(arena, obj->object_of, obj->objects.count - 1);
    ARRAY_PUSH(arena, obj->group_of, obj->group);
}

static void read_statement(Obj *obj, Span keyword)
{
    Document *const document = obj->document;

    if (span_is(keyword, "v")) {
        ARRAY_PUSH(document->arena, obj->vertices,
                   lines_vertex(&obj->lines, lines_word(&obj->lines)));
        lines_skip_numbers(&obj->lines);
    } else if (span_is(keyword, "f") || span_is(keyword, "fo")) {
        read_element(obj, keyword.start, OF_FACE);
    } else if (span_is(keyword, "l") || span_is(keyword, "p")) {
        read_element(obj, keyword.start, span_is(keyword, "l") ? OF_LINE : OF_POINTS);
    } else if (span_is(keyword, "o")) {
        const Span name = lines_name(&obj->lines);

        ARRAY_PUSH(document->arena, obj->objects, name.size > 0 ? name : span_of(NULL));
        document_set_subject(document, "object", obj->objects.items[obj->objects.count - 1]);
    } else if (span_is(keyword, "g")) {
        obj->group = names_add(&obj->groups, lines_name(&obj->lines));
    } else if (span_is_one_of(keyword, FREE_FORM)) {
        document_fail(document, keyword.start, "Export the model as a polygon mesh.",
                      "free-form curves and surfaces cannot be read");
    } else if (!span_is_one_of(keyword, IGNORED)) {
        document_fail(document, keyword.start,
                      "Check that this is an OBJ file, and that it is whole.",
                      "\"%.*s\" is not a statement that can be read", QUOTED(keyword));
    }
}

static void check_indexes(const Obj *obj)
{
    for (int32_t e = 0; e < obj->elements.count; e++) {
        const Element element = obj->elements.items[e];

        arena_poll(obj->document->arena);
        for (int32_t c = element.first; c < element.first + element.count; c++) {
            if (obj->corners.items[c] < obj->vertices.count)
                continue;
            document_set_subject(obj->document, "object",
                                 obj->objects.items[obj->object_of.items[e]]);
            document_fail(obj->document, element.at, HINT_INDEXES,
                          "vertex index %d is not among the file's %d vertices",
                          obj->corners.items[c] + 1, obj->vertices.count);
        }
    }
}

static Vec3 corner_of(const Obj *obj, Element element, int32_t corner)
{
    return obj->vertices.items[obj->corners.items[element.first + corner % element.count]];
}

static uint64_t hash_point(Vec3 point)
{
    return hash_mix(hash_mix(hash_mix(sort_key_of(point.x)) + sort_key_of(point.y)) +
                    sort_key_of(point.z));
}

/* The edges of all the faces, in order of their hashes and then of their groups. */
static SortItem *sort_edges(const Obj *obj, Groups groups, int32_t *count)
{
    Arena *const arena = obj->document->arena;
    SortItem *const edges = ARENA_ARRAY(arena, SortItem, obj->corners.count);

    *count = 0;
    for (int32_t m = 0; m < obj->elements.count; m++) {
        const Element element = obj->elements.items[groups.members[m]];

        for (int32_t c = 0; element.dimension == OF_FACE && c < element.count; c++) {
            arena_poll(arena);
            edges[(*count)++] = (SortItem){hash_point(corner_of(obj, element, c)) +
                                               hash_point(corner_of(obj, element, c + 1)),
                                           obj->group_of.items[groups.members[m]]};
        }
    }
    sort_by_key(arena, edges, *count);
    return edges;
}

/* A group's rim is made of the edges that it uses an odd number of times. */
typedef struct GroupRims {
    int32_t *size_of;      /* by group */
    int32_t joined, loose; /* edges of rims that do, and that do not, meet another group's rim */
    int32_t crowded;       /* edges that more than two faces use, in more than one group */
} GroupRims;

static GroupRims find_rims(const Obj *obj, Groups groups)
{
    GroupRims rims = {.size_of =
                          ARENA_ZEROED(obj->document->arena, int32_t, obj->groups.list.count)};
    int32_t count;
    const SortItem *const edges = sort_edges(obj, groups, &count);

    for (int32_t first = 0, end = 0; first < count; first = end) {
        int32_t rim_count = 0;

        arena_poll(obj->document->arena);
        for (int32_t own = first; end < count && edges[end].key == edges[first].key; own = end) {
            while (end < count && edges[end].key == edges[own].key &&
                   edges[end].index == edges[own].index)
                end++;
            rim_count += (end - own) % 2;
            rims.size_of[edges[own].index] += (end - own) % 2;
        }
        *(rim_count > 1 ? &rims.joined : &rims.loose) += rim_count;
        rims.crowded += end - first > 2 && edges[first].index != edges[end - 1].index;
    }
    return rims;
}

static int32_t count_faces(const Obj *obj, Groups groups, int32_t group)
{
    int32_t count = 0;

    for (int32_t m = groups.start[group]; m < groups.start[group + 1]; m++)
        count += obj->elements.items[groups.members[m]].dimension == OF_FACE;
    return count;
}

/*
 * Some exporters mark each solid with "g", and others each wall of one solid. Walls are joined rim
 * to rim, two at an edge. Solids are closed, or lie apart, or stand against each other.
 */
static bool groups_are_solids(const Obj *obj, Groups groups)
{
    const GroupRims rims = find_rims(obj, groups);
    int32_t used_count = 0, large_count = 0;

    for (int32_t g = 0; g < obj->groups.list.count; g++) {
        const bool could_be_solid = count_faces(obj, groups, g) >= 4;

        if (could_be_solid && rims.size_of[g] == 0)
            return true;
        used_count += groups_size(&groups, g) > 0;
        large_count += could_be_solid;
    }
    if (used_count < 2)
        return false;
    if (rims.joined == 0 || (large_count > 1 && (rims.crowded > 0 || rims.loose > rims.joined)))
        return true;
    document_notice(obj->document, obj->elements.items[0].at,
                    "its %d groups fit together, and are taken as the sides of one object",
                    used_count);
    return false;
}

static void add_element(const Obj *obj, Element element, Geometry *geometry)
{
    if (element.dimension == OF_POINTS) {
        for (int32_t c = 0; c < element.count; c++)
            geometry_add_point(geometry, corner_of(obj, element, c));
        return;
    }
    geometry_begin(geometry, element.dimension == OF_FACE ? GEOMETRY_POLYGON : GEOMETRY_LINESTRING);
    geometry_begin_path(geometry);
    for (int32_t c = 0; c < element.count; c++) {
        arena_poll(geometry->arena);
        geometry_add_vertex(geometry, corner_of(obj, element, c));
    }
    if (element.dimension == OF_FACE)
        geometry_close_path(geometry);
    geometry_end(geometry);
}

/* An object is made of its elements of the highest dimension. */
static void add_object(const Obj *obj, Span name, const int32_t *members, int32_t count)
{
    static const GeometryType types[] = {GEOMETRY_MULTIPOINT, GEOMETRY_MULTILINESTRING,
                                         GEOMETRY_POLYHEDRALSURFACE};
    Document *const document = obj->document;
    ARENA_SCRATCH(scratch, document->arena);
    Geometry geometry = geometry_create(&scratch, system_srid(document, NULL, NULL), true, false);
    Dimension dimension = count > 0 ? OF_POINTS : OF_FACE;
    const char *loose = NULL;
    int64_t point_count = 0;

    document_set_subject(document, "object", name);
    for (int32_t m = 0; m < count; m++) {
        const Element element = obj->elements.items[members[m]];

        dimension = element.dimension > dimension ? element.dimension : dimension;
        point_count += element.count + 1;
    }
    geometry_reserve(&geometry, count, point_count);
    geometry_begin(&geometry, types[dimension]);
    for (int32_t m = 0; m < count; m++) {
        const Element element = obj->elements.items[members[m]];

        if (element.dimension == dimension)
            add_element(obj, element, &geometry);
        else if (!loose)
            loose = element.at;
    }
    geometry_end(&geometry);
    if (loose)
        document_notice(document, loose, "loose lines and points are left out of the object");
    document->receiver.add_row(document->receiver.context, &name, &geometry);
    arena_free(&scratch);
}

void obj_read(Document *document)
{
    Arena *const arena = document->arena;
    Obj obj = {.document = document, .lines = lines_create(document), .groups = {.arena = arena}};

    ARRAY_PUSH(arena, obj.objects, span_of(NULL));
    names_add(&obj.groups, span_of(NULL));
    for (Span word = lines_first(&obj.lines); word.size > 0; word = lines_next(&obj.lines))
        read_statement(&obj, word);
    if (obj.elements.count == 0)
        document_fail(document, span_end(span_trim(document->text)), HINT_TRUNCATED,
                      "the file ends without a face");
    check_indexes(&obj);

    const Groups groups =
        sort_into_groups(arena, obj.group_of.items, obj.elements.count, obj.groups.list.count);
    const bool by_group =
        obj.objects.count == 1 && obj.groups.list.count > 1 && groups_are_solids(&obj, groups);
    const Groups rows = by_group ? groups
                                 : sort_into_groups(arena, obj.object_of.items, obj.elements.count,
                                                    obj.objects.count);
    const Span *const names = by_group ? obj.groups.list.items : obj.objects.items;

    for (int32_t r = 0; r < (by_group ? obj.groups.list.count : obj.objects.count); r++) {
        const int32_t count = groups_size(&rows, r);

        if (count > 0 || (r > 0 && !by_group))
            add_object(&obj, names[r], rows.members + rows.start[r], count);
    }
}
