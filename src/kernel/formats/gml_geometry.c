/*
 * Whatever is made of faces is flattened into one list of them, and whatever is made of solids or
 * of other members into one collection. Its type is settled at the end, when the dimension is
 * known.
 */
#include "kernel/formats/gml_geometry.h"

#include "kernel/formats/gml_pen.h"
#include "kernel/formats/parts.h"

static void clear_curves(GmlPen *pen)
{
    pen->curves.points.count = pen->curves.starts.count = 0;
}

/* The compact polygons of GML 3.3 list their corners, and do not repeat the first. */
static void add_simple_ring(GmlPen *pen, const XmlElement *polygon, GmlFrame frame)
{
    curves_begin(&pen->curves);
    gml_add_positions(pen, polygon, frame);
    if (document_has_problem(pen->file->document))
        return;
    curves_add(&pen->curves, pen->curves.points.items[0].at, false);
    if (frame.is_reversed)
        curves_reverse_from(&pen->curves, 0);
}

/* Only its place tells PostGIS that a ring is a hole, so a second exterior would become one. */
static void check_order_of_rings(GmlPen *pen, const XmlElement *polygon)
{
    int32_t count = 0;

    for (const XmlElement *ring = polygon->first; ring; ring = ring->next) {
        const bool is_outer = xml_is(ring, "exterior") || xml_is(ring, "outerBoundaryIs");

        if ((is_outer || xml_is(ring, "interior") || xml_is(ring, "innerBoundaryIs")) &&
            is_outer != (count++ == 0))
            document_problem(pen->file->document, ring->at,
                             "a polygon must have one exterior, before any interior");
    }
}

static void add_polygon(GmlPen *pen, const XmlElement *polygon, GmlFrame frame)
{
    Document *const document = pen->file->document;
    Span name = span_of(polygon->name);

    clear_curves(pen);
    check_order_of_rings(pen, polygon);
    if (span_take(&name, "Simple"))
        add_simple_ring(pen, polygon, frame);
    else
        gml_each_member(pen, polygon, frame, gml_add_curve);
    if (frame.is_in_solid && curves_have_arc(&pen->curves))
        document_problem(document, polygon->at, "a face of a solid cannot have an arc");
    if (frame.is_in_solid && pen->system && !pen->geometry.has_z)
        document_problem(document, polygon->at, "a face of a solid has no heights");
    geometry_check_size(pen->geometry.arena, pen->geometry.nodes.count - 1, 0);
    if (!document_has_problem(document))
        curves_add_face_to(&pen->curves, GEOMETRY_POLYGON, NULL, pen->curves.starts.count,
                           &pen->geometry);
}

static void add_faces(GmlPen *pen, const XmlElement *element, GmlFrame frame)
{
    const GmlKind kind = gml_kind(element);

    frame = gml_enter(pen, element, frame);
    frame.is_reversed ^= text_is_like(xml_attribute(element, "orientation"), "-");
    if (kind == GML_POLYGON)
        add_polygon(pen, element, frame);
    else if (gml_is_surface(kind))
        gml_each_member(pen, element, frame, add_faces);
    else
        document_problem(pen->file->document, element->at, "a surface with a %.80s cannot be read",
                         element->name);
}

static bool is_triangle(const Geometry *geometry, GeometryNode face)
{
    return face.type == GEOMETRY_POLYGON && face.path_count == 1 &&
           geometry->paths.items[face.first_path].count == 4;
}

/* Ends a node of faces that was begun as a collection, and gives it its type. */
static void end_surface(Geometry *geometry, GmlKind kind)
{
    GeometryNode *const nodes = geometry->nodes.items;
    const int32_t surface = geometry->open_node;
    bool is_curved = false, is_tin = kind == GML_TRIANGLES;

    geometry_end(geometry);
    for (int32_t face = surface + 1; face < nodes[surface].end; face = nodes[face].end) {
        is_curved |= nodes[face].type == GEOMETRY_CURVEPOLYGON;
        is_tin &= is_triangle(geometry, nodes[face]);
    }
    for (int32_t face = surface + 1; is_tin && face < nodes[surface].end; face++)
        nodes[face].type = GEOMETRY_TRIANGLE;
    if (is_curved || is_tin)
        nodes[surface].type = is_tin ? GEOMETRY_TIN : GEOMETRY_MULTISURFACE;
    else if (kind == GML_SOLID || (geometry->has_z && kind != GML_MULTI_SURFACE))
        nodes[surface].type = GEOMETRY_POLYHEDRALSURFACE;
    else
        nodes[surface].type = GEOMETRY_MULTIPOLYGON;
}

static void add_point(GmlPen *pen, const XmlElement *point, GmlFrame frame)
{
    clear_curves(pen);
    curves_begin(&pen->curves);
    gml_add_positions(pen, point, gml_enter(pen, point, frame));
    if (pen->curves.points.count != 1)
        document_problem(pen->file->document, point->at, "a Point has %d positions",
                         pen->curves.points.count);
}

/* Members that are collections themselves add their own members. */
static void add_member(GmlPen *pen, const XmlElement *element, GmlFrame frame)
{
    Document *const document = pen->file->document;
    const GmlKind kind = gml_kind(element);

    geometry_check_size(pen->geometry.arena, pen->geometry.nodes.count - 1, 0);
    if (kind == GML_POINT) {
        add_point(pen, element, frame);
        if (!document_has_problem(document))
            geometry_add_point(&pen->geometry, pen->curves.points.items[0].at);
    } else if (kind == GML_CURVE) {
        clear_curves(pen);
        gml_add_curve(pen, element, frame);
        if (!document_has_problem(document))
            curves_add_line_to(&pen->curves, 0, &pen->geometry);
    } else if (kind == GML_POLYGON) {
        add_faces(pen, element, frame);
    } else if (gml_is_surface(kind) || kind == GML_SOLID) {
        frame.is_in_solid = kind == GML_SOLID;
        geometry_begin(&pen->geometry, GEOMETRY_COLLECTION);
        if (kind == GML_SOLID)
            gml_each_member(pen, element, gml_enter(pen, element, frame), add_faces);
        else
            add_faces(pen, element, frame);
        end_surface(&pen->geometry, kind);
    } else if (kind == GML_MULTI_SOLID || kind == GML_MULTI_OTHER) {
        gml_each_member(pen, element, gml_enter(pen, element, frame), add_member);
    } else {
        document_problem(document, element->at, "a %.80s is no geometry that can stand here",
                         element->name);
    }
}

static void add_geometry(GmlPen *pen, const XmlElement *element, GmlFrame frame)
{
    const GmlKind kind = gml_kind(element);
    const bool is_collection = kind == GML_MULTI_SOLID || kind == GML_MULTI_OTHER;

    if (is_collection)
        geometry_begin(&pen->geometry, GEOMETRY_COLLECTION);
    add_member(pen, element, frame);
    if (is_collection)
        geometry_end(&pen->geometry);
    if (kind == GML_MULTI_OTHER)
        collection_narrow(&pen->geometry);

    /* Many schemas wrap each polygon in a Surface of one patch. */
    if (strcmp(gml_type(element), "Surface") == 0 ||
        strcmp(gml_type(element), "OrientableSurface") == 0)
        pen->geometry = parts_unwrap(&pen->geometry);
}

/* What a property holds or links to. If that is nothing, this is null and a problem. */
static const XmlElement *content_of(GmlPen *pen, const XmlElement *owner,
                                    const XmlElement *property, const char *what)
{
    if (property && gml_link(property))
        return gml_follow(pen->file, property);
    if (!property || !property->first)
        document_problem(pen->file->document, owner->at, "%.80s has no %s in this file",
                         owner->name, what);
    return property ? property->first : NULL;
}

/* The matrix is stored by rows, and acts before the move to the reference point. */
static void add_implicit(GmlPen *pen, const XmlElement *implicit, GmlFrame frame)
{
    Document *const document = pen->file->document;
    const XmlElement *const older = xml_child(implicit, "relativeGMLGeometry");
    const XmlElement *const template = content_of(
        pen, implicit, older ? older : xml_child(implicit, "relativeGeometry"), "geometry");
    const XmlElement *const anchor =
        content_of(pen, implicit, xml_child(implicit, "referencePoint"), "referencePoint");
    const XmlElement *const matrix = xml_child(implicit, "transformationMatrix");
    double m[16] = {[0] = 1, [5] = 1, [10] = 1};

    if (matrix) {
        gml_read_numbers(pen, matrix);
        if (pen->numbers.count != 16)
            document_fail(document, matrix->at, HINT_EXPORT_AGAIN,
                          "transformationMatrix is not a list of 16 numbers");
        memcpy(m, pen->numbers.items, sizeof m);
    }
    if (!template || !anchor)
        return;
    add_point(pen, anchor, frame);
    if (document_has_problem(document))
        return;
    if (pen->system->facts.is_geographic)
        document_problem(document, implicit->at, "a template cannot be placed by degrees");

    const Vec3 origin = pen->curves.points.items[0].at;

    add_geometry(pen, template, (GmlFrame){.system = pen->system, .is_template = true});
    for (int32_t i = 0; i < pen->geometry.points.count; i++)
        pen->geometry.points.items[i] = place_by_matrix(m, pen->geometry.points.items[i], origin);
}

static const XmlElement *peek(const GmlFile *file, GmlSource source)
{
    return source.geometry ? source.geometry : gml_target(file, gml_link(source.property));
}

GmlKind gml_source_kind(const GmlFile *file, GmlSource source)
{
    const XmlElement *const geometry = peek(file, source);

    return geometry ? gml_kind(geometry) : GML_NO_GEOMETRY;
}

bool gml_source_has_no_area(const GmlFile *file, GmlSource source)
{
    static const char *const collections[] = {"MultiPoint", "MultiCurve", "MultiLineString", NULL};
    const GmlKind kind = gml_source_kind(file, source);

    return kind == GML_POINT || kind == GML_CURVE ||
           (kind == GML_MULTI_OTHER &&
            span_is_one_of(span_of(peek(file, source)->name), collections));
}

/* A file that names just one system means it for all its geometries. */
static GmlFrame outer_frame(GmlFile *file, GmlSource source)
{
    const XmlElement *const only = file->has_several_systems ? NULL : file->named_system;
    const XmlElement *const usual = file->usual_system ? file->usual_system : only;

    return (GmlFrame){
        .system = gml_system(file, source.setting.envelope ? source.setting.envelope : usual)};
}

static GmlPen pen_create(GmlFile *file, Arena *arena, Arena *scratch, GmlSource source)
{
    return (GmlPen){.file = file,
                    .geometry = geometry_create(arena, 0, file->is_city, false),
                    .curves = {.arena = scratch},
                    .usual_dimension = file->is_city || source.setting.is_spatial ? 3 : 2};
}

static Geometry pen_finish(GmlPen *pen, GmlSource source)
{
    if (document_has_problem(pen->file->document))
        return (Geometry){0};
    pen->geometry.srid = (pen->system ? pen->system : outer_frame(pen->file, source).system)->srid;
    return pen->geometry;
}

static const XmlElement *geometry_of(GmlFile *file, GmlSource source)
{
    return source.geometry ? source.geometry : gml_follow(file, source.property);
}

Geometry gml_read_geometry(GmlFile *file, Arena *arena, GmlSource source)
{
    ARENA_SCRATCH(scratch, arena);
    GmlPen pen = pen_create(file, arena, &scratch, source);
    const XmlElement *const element = geometry_of(file, source);

    if (element)
        (gml_kind(element) == GML_IMPLICIT ? add_implicit : add_geometry)(
            &pen, element, outer_frame(file, source));
    arena_free(&scratch);
    return pen_finish(&pen, source);
}

Geometry gml_read_surfaces(GmlFile *file, Arena *arena, const GmlSource *sources, int32_t count)
{
    ARENA_SCRATCH(scratch, arena);
    GmlPen pen = pen_create(file, arena, &scratch, sources[0]);

    geometry_begin(&pen.geometry, GEOMETRY_COLLECTION);
    for (int32_t i = 0; i < count && !document_has_problem(file->document); i++) {
        const XmlElement *const element = geometry_of(file, sources[i]);

        if (element)
            add_faces(&pen, element, outer_frame(file, sources[i]));
    }
    end_surface(&pen.geometry, GML_SURFACE);
    arena_free(&scratch);
    return pen_finish(&pen, sources[0]);
}
