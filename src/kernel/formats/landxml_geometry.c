#include "kernel/formats/landxml_geometry.h"

#include "kernel/formats/landxml_curve.h"

typedef struct CoordGeomPen {
    const LandXmlFile *file;
    bool has_z;
    Boundary boundary;
    double lowest, highest;
} CoordGeomPen;

static CoordGeomPen pen_create(const LandXmlFile *file, Arena *arena, bool has_z)
{
    return (CoordGeomPen){file, has_z, {.arena = arena}, INFINITY, -INFINITY};
}

/* The point as the pen draws it, with or without its height. */
static Vec3 place(CoordGeomPen *pen, const XmlElement *element, LandXmlPoint point)
{
    if (pen->has_z && !point.has_height)
        document_problem(pen->file->document, element->at, "a corner of a face has no height");
    if (point.has_height) {
        pen->lowest = lesser(pen->lowest, point.at.z);
        pen->highest = greater(pen->highest, point.at.z);
    }
    return (Vec3){point.at.x, point.at.y, pen->has_z ? point.at.z : 0};
}

/* The list of points may or may not repeat the ends. */
static void draw_irregular_line(CoordGeomPen *pen, const XmlElement *line, Vec3 start, Vec3 end)
{
    const Document *const document = pen->file->document;
    const XmlElement *const spatial = xml_child(line, "PntList3D");
    const XmlElement *const list = spatial ? spatial : xml_child(line, "PntList2D");
    const int size = spatial ? 3 : 2;
    Span rest = span_of(list ? list->text : "");
    ARRAY_OF(Vec3) points = {0};
    LandXmlPoint point;

    for (int count;
         list && (count = landxml_take_point(document, list, &rest, size, &point)) > 0;) {
        if (count < size)
            document_fail(document, list->at, HINT_EXPORT_AGAIN,
                          "%s has a point with %d coordinates", list->name, count);
        ARRAY_PUSH(pen->boundary.arena, points, place(pen, list, point));
    }
    boundary_add_polyline(&pen->boundary, start, points.items, points.count, end);
}

/* A Chain is a list of the names of points. */
static void draw_chain(CoordGeomPen *pen, const XmlElement *chain)
{
    Span rest = span_of(chain->text);
    Vec3 last = {0, 0, 0};
    int32_t count = 0;

    for (Span name; (name = span_take_word(&rest)).size > 0; count++) {
        const Vec3 point = place(pen, chain, landxml_named_point(pen->file, chain, name));

        if (count > 0)
            boundary_add_line(&pen->boundary, last, point);
        last = point;
    }
    if (count < 2)
        document_problem(pen->file->document, chain->at, "Chain has fewer than 2 points");
}

static void draw_side(CoordGeomPen *pen, const XmlElement *side)
{
    Document *const document = pen->file->document;

    if (pen->has_z && xml_is(side, "Curve"))
        document_problem(document, side->at, "a face of a solid cannot have a Curve");

    const Vec3 start = place(pen, side, landxml_child_point(pen->file, side, "Start"));
    const Vec3 end = place(pen, side, landxml_child_point(pen->file, side, "End"));

    if (document_has_problem(document))
        return;
    if (xml_is(side, "Line"))
        boundary_add_line(&pen->boundary, start, end);
    else if (xml_is(side, "Curve"))
        landxml_add_curve(pen->file, side, start, end, &pen->boundary);
    else
        draw_irregular_line(pen, side, start, end);
}

static void draw(CoordGeomPen *pen, const XmlElement *coord_geom)
{
    boundary_pause(&pen->boundary);
    for (const XmlElement *child = coord_geom->first; child; child = child->next) {
        if (xml_is(child, "Line") || xml_is(child, "Curve") || xml_is(child, "IrregularLine"))
            draw_side(pen, child);
        else if (xml_is(child, "Chain"))
            draw_chain(pen, child);
        else if (!xml_is(child, "Feature"))
            document_problem(pen->file->document, child->at,
                             "a boundary with a %.80s cannot be read", child->name);
        boundary_end_stroke(&pen->boundary);
    }
}

/* Joins what the pen has drawn, unless some of that is wrong. */
static JoinedBoundary join(CoordGeomPen *pen, const XmlElement *element)
{
    Document *const document = pen->file->document;

    return document_has_problem(document)
               ? (JoinedBoundary){.curves = {.arena = pen->boundary.arena}}
               : boundary_join(&pen->boundary, document, element->at);
}

/* Each CoordGeom of the element is a face. One that does not close is left for validate to find. */
static void add_solid(const LandXmlFile *file, const XmlElement *solid, Geometry *geometry)
{
    geometry_begin(geometry, GEOMETRY_POLYHEDRALSURFACE);
    for (const XmlElement *face = solid->first; face; face = face->next) {
        if (xml_is(face, "CoordGeom")) {
            ARENA_SCRATCH(scratch, geometry->arena);
            CoordGeomPen pen = pen_create(file, &scratch, true);

            draw(&pen, face);

            const JoinedBoundary rings = join(&pen, face);

            boundary_add_face_to(&rings, geometry);
            arena_free(&scratch);
        } else if (xml_is(solid, "VolumeGeom") && !xml_is(face, "Feature")) {
            document_problem(file->document, face->at, "a VolumeGeom with a %.80s cannot be read",
                             face->name);
        }
    }
    geometry_end(geometry);
}

static int32_t count_children(const XmlElement *element, const char *name)
{
    int32_t count = 0;

    for (const XmlElement *child = element->first; child; child = child->next)
        count += xml_is(child, name);
    return count;
}

static void add_solids(const LandXmlFile *file, const XmlElement *parcel, Geometry *geometry)
{
    const bool has_several = count_children(parcel, "VolumeGeom") > 1;

    if (has_several)
        geometry_begin(geometry, GEOMETRY_COLLECTION);
    for (const XmlElement *child = parcel->first; child; child = child->next) {
        if (xml_is(child, "VolumeGeom"))
            add_solid(file, child, geometry);
        else if (xml_is(child, "CoordGeom"))
            document_notice(file->document, child->at,
                            "the VolumeGeom is returned, and not the CoordGeom beside it");
    }
    if (has_several)
        geometry_end(geometry);
}

static void draw_boundary(const LandXmlFile *file, const XmlElement *parcel, bool is_face,
                          DrawnParcel *drawn)
{
    Arena *const arena = drawn->geometry.arena;
    ARENA_SCRATCH(scratch, arena);
    CoordGeomPen pen = pen_create(file, &scratch, is_face);

    for (const XmlElement *child = parcel->first; child; child = child->next)
        if (xml_is(child, "CoordGeom"))
            draw(&pen, child);

    const JoinedBoundary joined = join(&pen, parcel);

    drawn->problem = joined.gap;
    if (!is_face)
        drawn->geometry = boundary_to_geometry(&joined, arena, file->srid);
    else if (joined.curves.starts.count > 0)
        boundary_add_face_to(&joined, &drawn->geometry);
    if (!is_face && pen.lowest <= pen.highest) {
        drawn->lowest = pen.lowest;
        drawn->highest = pen.highest;
    }
    arena_free(&scratch);
}

DrawnParcel landxml_draw(const LandXmlFile *file, Arena *arena, const XmlElement *parcel,
                         bool is_face)
{
    DrawnParcel drawn = {.geometry = geometry_create(arena, file->srid, true, false)};

    if (xml_child(parcel, "VolumeGeom"))
        add_solids(file, parcel, &drawn.geometry);
    else if (!is_face && text_is_like(xml_attribute(parcel, "parcelFormat"), "Volumetric") &&
             count_children(parcel, "CoordGeom") >= LEAST_FACES)
        add_solid(file, parcel, &drawn.geometry);
    else
        draw_boundary(file, parcel, is_face, &drawn);
    if (document_has_problem(file->document))
        return (DrawnParcel){.problem = document_take_problem(file->document)};
    return drawn;
}
