/* A point is written northing first, so x and y change places here, and nowhere else. */
#include "kernel/formats/landxml_geometry.h"

#include "kernel/formats/boundary.h"

#define MOST_REFERENCES 32 /* from one point to another */

/* A centre whose distances from the two ends differ by more than this share is remarked on. */
#define RADIUS_MISMATCH 0.01

/* The same element written twice, as when a point is listed in two groups. */
static bool is_copy(const XmlElement *a, const XmlElement *b)
{
    const Span text = span_trim(span_of(a->text));

    return text.size > 0 && span_equal(text, span_trim(span_of(b->text)));
}

void directory_add(Directory *directory, const char *name, const XmlElement *element)
{
    if (!name)
        return;

    const int32_t entry = names_add(&directory->names, span_trim(span_of(name)));

    if (entry == directory->entries.count)
        ARRAY_PUSH(directory->names.arena, directory->entries, (DirectoryEntry){element, NULL});
    else if (!directory->entries.items[entry].rival &&
             !is_copy(element, directory->entries.items[entry].element))
        directory->entries.items[entry].rival = element;
}

int32_t directory_find(const Directory *directory, const Document *document,
                       const XmlElement *referrer, Span name)
{
    const int32_t entry = names_find(&directory->names, span_trim(name));

    if (entry == NONE)
        document_fail(document, referrer->at, HINT_EXPORT_AGAIN, "there is no %s \"%.*s\"",
                      directory->kind, QUOTED(name));

    const DirectoryEntry found = directory->entries.items[entry];

    if (found.rival)
        document_fail(document, referrer->at, "Give each a name of its own.",
                      "%s \"%.*s\" is defined on line %d and again on line %d", directory->kind,
                      QUOTED(name), document_line(document, found.element->at),
                      document_line(document, found.rival->at));
    return entry;
}

static const XmlElement *find_point(const Drawing *drawing, const XmlElement *referrer, Span name)
{
    const int32_t entry = directory_find(&drawing->points, drawing->document, referrer, name);

    return drawing->points.entries.items[entry].element;
}

/* Reads up to three numbers, and returns how many there were. */
static int take_point(const Document *document, const XmlElement *element, Span *rest, int most,
                      Vec3 *point)
{
    double numbers[3] = {0, 0, 0};
    int count = 0;

    for (Span word; count < most && (word = span_take_word(rest)).size > 0; count++)
        numbers[count] = document_number(document, element->at, word);
    *point = (Vec3){numbers[1], numbers[0], numbers[2]};
    return count;
}

/* Coordinates that are written out come before a pntRef. */
static Vec3 read_point(const Drawing *drawing, const XmlElement *element, bool has_z)
{
    const Document *const document = drawing->document;
    Vec3 point;

    for (int hops = 0; span_trim(span_of(element->text)).size == 0; hops++) {
        const char *const name = xml_attribute(element, "pntRef");

        if (!name || hops == MOST_REFERENCES)
            document_fail(document, element->at, HINT_EXPORT_AGAIN,
                          "%s has no coordinates, and no pntRef that leads to any", element->name);
        element = find_point(drawing, element, span_of(name));
    }

    Span rest = span_of(element->text);
    const int count = take_point(document, element, &rest, 3, &point);

    if (count < 2 + has_z || span_trim(rest).size > 0)
        document_fail(document, element->at, HINT_EXPORT_AGAIN,
                      "%s is \"%.80s\", not a northing, an easting and %s height", element->name,
                      element->text, has_z ? "a" : "perhaps a");
    return has_z ? point : (Vec3){point.x, point.y, 0};
}

typedef struct Pen {
    const Drawing *drawing;
    bool has_z;
    Boundary boundary;
} Pen;

static Vec3 child_point(const Pen *pen, const XmlElement *parent, const char *name)
{
    const XmlElement *const child = xml_child(parent, name);

    if (!child)
        document_fail(pen->drawing->document, parent->at, HINT_EXPORT_AGAIN, "%s has no %s",
                      parent->name, name);
    return read_point(pen->drawing, child, pen->has_z);
}

/* The size of a numeric attribute, or NaN if it is absent. */
static double magnitude_of(const Pen *pen, const XmlElement *element, const char *name)
{
    const Span value = span_trim(span_of(xml_attribute(element, name)));

    return value.size > 0 ? fabs(document_number(pen->drawing->document, element->at, value)) : NAN;
}

/* Without a Center, the radius leaves two arcs, and the length says if it is the longer. */
static Vec3 centre_of(const Pen *pen, const XmlElement *curve, Vec3 from, Vec3 to,
                      bool is_clockwise)
{
    if (xml_child(curve, "Center"))
        return child_point(pen, curve, "Center");

    const Vec3 chord = vec3_sub(to, from), left = vec3_unit((Vec3){-chord.y, chord.x, 0});
    const double radius = magnitude_of(pen, curve, "radius"), half = vec3_length(chord) / 2;

    if (!(half > 0 && radius >= half * (1 - RADIUS_MISMATCH)))
        document_fail(pen->drawing->document, curve->at, HINT_EXPORT_AGAIN,
                      "Curve has no Center, and no radius that fits its ends");

    const double depth = sqrt(greater(0, (radius - half) * (radius + half)));
    const bool is_longer = magnitude_of(pen, curve, "length") > PI * radius;

    return vec3_add(vec3_lerp(from, to, 0.5),
                    vec3_scale(left, is_clockwise == is_longer ? depth : -depth));
}

static void draw_curve(Pen *pen, const XmlElement *curve)
{
    Document *const document = pen->drawing->document;
    const Span turn = span_trim(span_of(xml_attribute(curve, "rot")));
    const bool is_clockwise = span_is(turn, "cw") || span_is(turn, "CW");

    if (pen->has_z)
        document_fail(document, curve->at, "Export the curved boundary as flat faces.",
                      "a face of a solid cannot have a Curve");
    if (!is_clockwise && !span_is(turn, "ccw") && !span_is(turn, "CCW"))
        document_fail(document, curve->at, HINT_EXPORT_AGAIN, "Curve has no rot of cw or ccw");

    const Vec3 from = child_point(pen, curve, "Start"), to = child_point(pen, curve, "End");
    const Vec3 centre = centre_of(pen, curve, from, to, is_clockwise);
    const double first = vec3_distance(centre, from), second = vec3_distance(centre, to);

    if (fabs(first - second) > RADIUS_MISMATCH * first)
        document_notice(document, curve->at,
                        "the Center of a Curve is %.6g from its Start but %.6g from its End", first,
                        second);
    if (vec3_equal(from, to) && magnitude_of(pen, curve, "length") < first)
        boundary_add_line(&pen->boundary, from, to);
    else
        boundary_add_arc(&pen->boundary, from, centre, to, is_clockwise);
}

/* The list of points may or may not repeat the ends. */
static void draw_irregular_line(Pen *pen, const XmlElement *line)
{
    const Document *const document = pen->drawing->document;
    const XmlElement *const spatial = xml_child(line, "PntList3D");
    const XmlElement *const list = spatial ? spatial : xml_child(line, "PntList2D");
    const int size = spatial ? 3 : 2;
    const Vec3 start = child_point(pen, line, "Start"), end = child_point(pen, line, "End");
    Span rest = span_of(list ? list->text : "");
    ARRAY_OF(Vec3) points = {0};
    Vec3 point;

    for (int count; list && (count = take_point(document, list, &rest, size, &point)) > 0;) {
        if (count < size || (pen->has_z && !spatial))
            document_fail(document, list->at, HINT_EXPORT_AGAIN,
                          "%s has a point with %d coordinates", list->name, count);
        ARRAY_PUSH(pen->boundary.arena, points, (Vec3){point.x, point.y, pen->has_z ? point.z : 0});
    }
    boundary_add_polyline(&pen->boundary, start, points.items, points.count, end);
}

/* A Chain is a list of the names of points. */
static void draw_chain(Pen *pen, const XmlElement *chain)
{
    Span rest = span_of(chain->text);
    Vec3 last = {0, 0, 0};
    int32_t count = 0;

    for (Span name; (name = span_take_word(&rest)).size > 0; count++) {
        const Vec3 point =
            read_point(pen->drawing, find_point(pen->drawing, chain, name), pen->has_z);

        if (count > 0)
            boundary_add_line(&pen->boundary, last, point);
        last = point;
    }
    if (count < 2)
        document_fail(pen->drawing->document, chain->at, HINT_EXPORT_AGAIN,
                      "Chain has fewer than 2 points");
}

static void draw(Pen *pen, const XmlElement *coord_geom)
{
    const Document *const document = pen->drawing->document;

    boundary_pause(&pen->boundary);
    for (const XmlElement *child = coord_geom->first; child; child = child->next) {
        if (xml_is(child, "Line")) {
            const Vec3 start = child_point(pen, child, "Start");

            boundary_add_line(&pen->boundary, start, child_point(pen, child, "End"));
        } else if (xml_is(child, "Curve")) {
            draw_curve(pen, child);
        } else if (xml_is(child, "IrregularLine")) {
            draw_irregular_line(pen, child);
        } else if (xml_is(child, "Chain")) {
            draw_chain(pen, child);
        } else if (!xml_is(child, "Feature")) {
            document_fail(document, child->at, "Export the boundary as lines and circular arcs.",
                          "a boundary with a %.80s cannot be read", child->name);
        }
        boundary_end_stroke(&pen->boundary);
        if (pen->boundary.runs.count > OUTLINE_MAX_RINGS)
            document_exceed(document, child->at, OUTLINE_MAX_RINGS, "separate rings or lines");
    }
}

static void add_solid(const Drawing *drawing, const XmlElement *volume, Geometry *geometry)
{
    geometry_begin(geometry, GEOMETRY_POLYHEDRALSURFACE);
    for (const XmlElement *face = volume->first; face; face = face->next) {
        ARENA_SCRATCH(scratch, geometry->arena);
        Pen pen = {drawing, true, {.arena = &scratch}};

        if (xml_is(face, "Feature"))
            continue;
        if (!xml_is(face, "CoordGeom"))
            document_fail(drawing->document, face->at, "Give each face as one CoordGeom.",
                          "a VolumeGeom with a %.80s cannot be read", face->name);
        draw(&pen, face);
        geometry_check_size(geometry->arena, geometry->nodes.count, 0);
        boundary_add_face(&pen.boundary, geometry);
        arena_free(&scratch);
    }
    geometry_end(geometry);
}

static Geometry read_solids(const Drawing *drawing, Arena *arena, const XmlElement *parcel)
{
    Geometry geometry = geometry_create(arena, drawing->srid, true, false);
    int32_t count = 0;

    for (const XmlElement *child = parcel->first; child; child = child->next)
        count += xml_is(child, "VolumeGeom");
    if (count > 1)
        geometry_begin(&geometry, GEOMETRY_COLLECTION);
    for (const XmlElement *child = parcel->first; child; child = child->next) {
        if (xml_is(child, "VolumeGeom"))
            add_solid(drawing, child, &geometry);
        else if (xml_is(child, "CoordGeom"))
            document_notice(drawing->document, child->at,
                            "the VolumeGeom is returned, and not the CoordGeom beside it");
    }
    if (count > 1)
        geometry_end(&geometry);
    return geometry;
}

Geometry landxml_parcel(const Drawing *drawing, Arena *arena, const XmlElement *parcel)
{
    if (xml_child(parcel, "VolumeGeom"))
        return read_solids(drawing, arena, parcel);

    ARENA_SCRATCH(scratch, arena);
    Pen pen = {drawing, false, {.arena = &scratch}};

    for (const XmlElement *child = parcel->first; child; child = child->next)
        if (xml_is(child, "CoordGeom"))
            draw(&pen, child);

    const Geometry geometry = pen.boundary.runs.count > 0
                                  ? boundary_to_geometry(&pen.boundary, arena, drawing->srid)
                                  : geometry_create(arena, drawing->srid, false, false);

    arena_free(&scratch);
    return geometry;
}

typedef struct SurfacePoints {
    const Drawing *drawing;
    Directory ids;
    ARRAY_OF(Vec3) points; /* for each entry */
    int64_t face_count;
    Geometry tin;
} SurfacePoints;

static void add_terrain_point(SurfacePoints *terrain, const XmlElement *element)
{
    const Vec3 point = read_point(terrain->drawing, element, true);

    directory_add(&terrain->ids, xml_attribute(element, "id"), element);
    if (terrain->points.count < terrain->ids.entries.count)
        ARRAY_PUSH(terrain->tin.arena, terrain->points, point);
}

/* A face of a grid has four corners, and becomes two triangles. */
static void add_terrain_face(SurfacePoints *terrain, const XmlElement *face)
{
    const Document *const document = terrain->drawing->document;
    const Span invisible = span_trim(span_of(xml_attribute(face, "i")));
    Span rest = span_of(face->text);
    Vec3 corners[4];
    int count = 0;

    for (Span id; count < 4 && (id = span_take_word(&rest)).size > 0; count++) {
        const int32_t entry = directory_find(&terrain->ids, document, face, id);

        corners[count] = terrain->points.items[entry];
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

Geometry landxml_tin(const Drawing *drawing, Arena *arena, const XmlElement *definition)
{
    SurfacePoints terrain = {.drawing = drawing,
                             .ids = {.kind = "point", .names = {.arena = arena}},
                             .tin = geometry_create(arena, drawing->srid, true, false)};

    add_each(&terrain, definition, "Pnts", "P", add_terrain_point);
    add_each(&terrain, definition, "Faces", "F", count_terrain_face);
    geometry_reserve(&terrain.tin, terrain.face_count, 4 * terrain.face_count);
    geometry_begin(&terrain.tin, GEOMETRY_TIN);
    add_each(&terrain, definition, "Faces", "F", add_terrain_face);
    geometry_end(&terrain.tin);
    return terrain.tin;
}
