/* The triangles of a LandXML Surface. */
#include "kernel/formats/landxml_geometry.h"

typedef struct SurfacePoints {
    const LandXmlFile *file;
    Directory ids;
    int64_t face_count;
    Geometry tin;
} SurfacePoints;

/* A surface with faces missing would pass for a whole one, so here a problem is an error. */
static void raise_problem(const Document *document)
{
    if (document_has_problem(document))
        document_fail(document, document->problem.at, HINT_EXPORT_AGAIN, "%s",
                      document->problem.message);
}

static void add_terrain_point(SurfacePoints *terrain, const XmlElement *element)
{
    Document *const document = terrain->file->document;
    const LandXmlPoint point = landxml_point(terrain->file, element);
    Vec3 *const copy = ARENA_ARRAY(terrain->tin.arena, Vec3, 1);

    if (!point.has_height)
        document_problem(document, element->at, "a point of the surface has no height");
    raise_problem(document);
    *copy = point.at;
    directory_add(&terrain->ids, span_of(xml_attribute(element, "id")), copy, element->at,
                  span_trim(span_of(element->text)));
}

/* A face of a grid has four corners, and becomes two triangles. */
static void add_terrain_face(SurfacePoints *terrain, const XmlElement *face)
{
    Document *const document = terrain->file->document;
    const Span invisible = span_trim(span_of(xml_attribute(face, "i")));
    Span rest = span_of(face->text);
    Vec3 corners[4];
    int count = 0;

    for (Span id; count < 4 && (id = span_take_word(&rest)).size > 0; count++) {
        const Vec3 *const corner = directory_follow(&terrain->ids, document, face->at, id);

        raise_problem(document);
        corners[count] = *corner;
    }
    if (count < 3 || span_trim(rest).size > 0)
        document_fail(document, face->at, HINT_EXPORT_AGAIN, "F is \"%.80s\", not 3 or 4 points",
                      face->text);
    if (span_is(invisible, "1") || span_is(invisible, "true"))
        return;
    for (int i = 2; i < count; i++) {
        geometry_check_size(terrain->tin.arena, terrain->tin.nodes.count, 0);
        geometry_begin(&terrain->tin, GEOMETRY_TRIANGLE);
        geometry_add_ring(&terrain->tin, (Vec3[]){corners[0], corners[i - 1], corners[i]}, 3);
        geometry_end(&terrain->tin);
    }
}

static void count_terrain_face(SurfacePoints *terrain, const XmlElement *face)
{
    (void)face;
    terrain->face_count += terrain->face_count < GEOMETRY_MAX_FACES;
}

static void add_each(SurfacePoints *terrain, const XmlElement *definition, const char *list_name,
                     const char *item_name, void (*add)(SurfacePoints *, const XmlElement *))
{
    for (const XmlElement *list = definition->first; list; list = list->next)
        for (const XmlElement *item = xml_is(list, list_name) ? list->first : NULL; item;
             item = item->next)
            if (xml_is(item, item_name))
                add(terrain, item);
}

Geometry landxml_tin(const LandXmlFile *file, Arena *arena, const XmlElement *definition)
{
    SurfacePoints terrain = {.file = file,
                             .ids = directory_create(arena, "point"),
                             .tin = geometry_create(arena, file->srid, true, false)};

    add_each(&terrain, definition, "Pnts", "P", add_terrain_point);
    add_each(&terrain, definition, "Faces", "F", count_terrain_face);
    geometry_reserve(&terrain.tin, terrain.face_count, 4 * terrain.face_count);
    geometry_begin(&terrain.tin, GEOMETRY_TIN);
    add_each(&terrain, definition, "Faces", "F", add_terrain_face);
    geometry_end(&terrain.tin);
    return terrain.tin;
}
