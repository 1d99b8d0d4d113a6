/* The rows of a GML file, as from_gml and as read_plan give them. */
#include "kernel/formats/gml.h"

#include "kernel/formats/boundary.h"
#include "kernel/formats/gml_attributes.h"
#include "kernel/formats/gml_features.h"
#include "kernel/formats/lodged.h"
#include "kernel/formats/shape_choice.h"

static Span id_of(const GmlFeature *feature)
{
    return span_of(feature ? gml_id(feature->element) : NULL);
}

/* A feature with no row is of no account if it is a collection, or stands in another's attributes.
 */
static bool is_missed(const GmlFeature *feature)
{
    return !feature->is_collection && !gml_is_wrapper(feature) &&
           (feature->element->is_marked || !feature->parent);
}

/* The lines are seen in plan, since a face string stands for the upright faces through it. */
static Geometry read_lines(GmlFile *file, Arena *arena, const GmlShape *shape, ObjectProblem *gap)
{
    Boundary boundary = {.arena = arena};
    int32_t srid = 0;

    for (int32_t i = 0; i < shape->sources.count; i++) {
        const Geometry lines = gml_read_geometry(file, arena, shape->sources.items[i]);

        if (document_has_problem(file->document))
            return lines;
        boundary_add_lines_in_plan(&boundary, &lines);
        srid = lines.srid;
    }

    const JoinedBoundary joined =
        boundary_join(&boundary, file->document, shape->sources.items[0].property->at);

    *gap = joined.gap;
    return boundary_to_geometry(&joined, arena, srid);
}

/* `problem` is set in any case. */
static Geometry read_shape(GmlFile *file, Arena *arena, const GmlShape *shape,
                           ObjectProblem *problem)
{
    const GmlSources *const sources = &shape->sources;
    Geometry geometry;

    *problem = (ObjectProblem){0};
    if (shape->kind == GML_SHAPE_OWN)
        geometry = gml_read_geometry(file, arena, sources->items[0]);
    else if (shape->kind == GML_SHAPE_SURFACES)
        geometry = gml_read_surfaces(file, arena, sources->items, sources->count);
    else
        geometry = read_lines(file, arena, shape, problem);
    if (document_has_problem(file->document))
        *problem = document_take_problem(file->document);
    return geometry;
}

static const char *property_of(const GmlShape *shape)
{
    return shape->kind == GML_SHAPE_OWN ? shape->sources.items[0].property->name : "boundary";
}

/* `own` is the feature's attributes. CityGML's terrain gives its level of detail among them. */
static void add_row(GmlFile *file, const GmlFeature *feature, const GmlShape *shape, Span own,
                    const XmlElement *lod)
{
    Document *const document = file->document;
    ARENA_SCRATCH(scratch, document->arena);
    JsonWriter attributes = json_begin(&scratch);
    ObjectProblem problem;
    const Geometry geometry = read_shape(file, &scratch, shape, &problem);

    document_tell_problem(document, &problem, geometry.nodes.count > 0);
    document_spend(document, feature->element->at, own.size);
    json_put_all_of(&attributes, own);
    if (feature->shapes.count > 1)
        json_put_string(&attributes, "geometry_property", span_of(property_of(shape)));
    lodged_put_problem(&attributes, document, &problem);

    const Span columns[] = {id_of(feature), span_of(feature->element->name),
                            lod && !shape->lod.start ? span_trim(span_of(lod->text)) : shape->lod,
                            id_of(feature->parent), json_finish(&attributes)};

    document->receiver.add_row(document->receiver.context, columns,
                               geometry.nodes.count > 0 ? &geometry : NULL);
    arena_free(&scratch);
}

static void add_rows(GmlFile *file, const GmlFeature *feature)
{
    ARENA_SCRATCH(scratch, file->document->arena);
    const XmlElement *const lod = xml_child(feature->element, "lod");
    JsonWriter attributes = json_begin(&scratch);

    document_set_subject(file->document, "feature", id_of(feature));
    gml_put_attributes(&attributes, file->document, feature->element);

    const Span own = json_finish(&attributes);

    for (int32_t s = 0; s < feature->shapes.count; s++)
        add_row(file, feature, &feature->shapes.items[s], own, lod);
    arena_free(&scratch);
}

static void mention_no_rows(Document *document, const XmlElement *root)
{
    document_notice(document, root->at, "the file has no feature with a geometry that can be read");
}

void gml_read(Document *document)
{
    XmlElement *const root = xml_read(document);
    ShapesLeftOut left_out = {0};
    bool has_rows = false;
    GmlFile file;

    gml_open(&file, document, root);
    if (!file.has_gml && !file.is_city)
        document_fail(document, root->at, "Check that this is a GML or CityGML file.",
                      "the root element is %.80s, and nothing in it is GML", root->name);

    const GmlFeatures features = gml_find_features(&file, root, false);

    for (int32_t f = 0; f < features.count; f++) {
        const GmlFeature *const feature = features.items[f];

        if (feature->shapes.count > 0)
            add_rows(&file, feature);
        has_rows |= feature->shapes.count > 0;
        if (feature->shapes.count == 0 && is_missed(feature) && left_out.objects++ == 0)
            left_out.first_object = feature->element->at;
    }
    document_set_subject(document, NULL, span_of(NULL));
    if (left_out.objects > 0)
        document_notice(document, left_out.first_object,
                        "features without geometry give no row: %d in all, the first here",
                        left_out.objects);
    else if (!has_rows)
        mention_no_rows(document, root);
}

/* Ancestors with no geometry hand their attributes down. The nearest has the last word. */
static void inherit(Document *document, GmlFeature *parent, JsonWriter *attributes)
{
    if (!parent || parent->shapes.count > 0)
        return;
    if (!parent->handed_down.start) {
        JsonWriter own = json_begin(document->arena);

        inherit(document, parent->parent, &own);
        gml_put_attributes(&own, document, parent->element);
        parent->handed_down = json_finish(&own);
    }
    document_spend(document, parent->element->at, parent->handed_down.size);
    json_put_all_of(attributes, parent->handed_down);
}

/* Whether a size with this unit of measure is in the units of the coordinates. */
static bool is_in_map_units(const char *unit, SystemFacts system)
{
    static const char *const metric[] = {"m2", "m3", "M2", "M3", "m²", "m³", NULL};
    const bool is_metric = !unit || span_is_one_of(lodged_term(span_of(unit)), metric);

    return is_metric && !system.is_geographic && (!unit || !system.is_known || system.metres == 1);
}

static void take_attributes(GmlFile *file, const GmlFeature *feature, int32_t srid,
                            LodgedParcel *parcel)
{
    const SystemFacts system = gml_facts_of_srid(file, srid);

    for (const XmlElement *child = feature->element->first; child; child = child->next) {
        const GmlProperty property = gml_property(child);
        const Span text = span_trim(span_of(property.value->text));
        LodgedParcel with_it = *parcel;

        lodged_take_attribute(&with_it, file->document, child->at, property.key, text);
        if (!is_in_map_units(xml_attribute(property.value, "uom"), system)) {
            with_it.declared_area = parcel->declared_area;
            with_it.declared_volume = parcel->declared_volume;
        }
        *parcel = with_it;
        if (!parcel->id.start && xml_is(child, "name") && text.size > 0)
            parcel->id = text;
    }
}

/* The parcels of INSPIRE, and of the German, Polish and Czech cadastres. */
static bool is_land_parcel(const GmlFeature *feature)
{
    static const char *const types[] = {"CadastralParcel", "AX_Flurstueck",
                                        "EGB_DzialkaEwidencyjna", "Parcela", NULL};

    return span_is_one_of(span_of(feature->element->name), types);
}

/* A cadastre's zones, buildings and land uses lie on its parcels, and a storey lies across units.
 */
static bool is_primary(const GmlFeature *feature, const Geometry *geometry, bool is_cadastre)
{
    if (is_cadastre && !geometry->has_z && !is_land_parcel(feature))
        return false;
    return !xml_is(feature->element, "Storey") &&
           !lodged_is_secondary(span_of(feature->element->name));
}

static void add_parcel(GmlFile *file, const GmlFeature *feature, bool is_cadastre, Arena *arena,
                       const Geometry *geometry, ObjectProblem problem)
{
    Document *const document = file->document;
    JsonWriter attributes = json_begin(arena);
    LodgedParcel parcel = {.id = id_of(feature),
                           .is_primary = is_primary(feature, geometry, is_cadastre),
                           .traverse = NO_TRAVERSE};

    if (id_of(feature->parent).start)
        ARRAY_PUSH(arena, parcel.parents, id_of(feature->parent));
    take_attributes(file, feature, geometry->srid, &parcel);
    json_put_string(&attributes, "object_type", span_of(feature->element->name));
    inherit(document, feature->parent, &attributes);
    gml_put_attributes(&attributes, document, feature->element);
    if (feature->parent && feature->parent->shapes.count == 0)
        lodged_put_bare_parents(&attributes, &parcel.parents);
    lodged_add(document, feature->element->at, &parcel, &attributes, geometry, problem);
}

/*
 * Surfaces of one rank are parts only if one property repeats. Under another name they are another
 * view of the same thing, as a generalised boundary is. `chosen` is the property of those kept.
 */
static void offer(GmlFile *file, const GmlShape *shape, const Geometry *geometry,
                  ShapeChoice *choice, const char **chosen)
{
    const GmlSource first = shape->sources.items[0];
    const bool is_solid = gml_is_solid(gml_source_kind(file, first));

    if (!is_solid && choice->kept > 0 && strcmp(*chosen, property_of(shape)) != 0) {
        ShapeChoice alone = shape_choice_begin(choice->whole.arena);

        shape_choice_offer(&alone, file->document, first.property->at, geometry, false, shape->lod);
        if (alone.rank == choice->rank && alone.lod == choice->lod) {
            choice->offered++;
            return;
        }
    }

    const ShapeChoice before = *choice;

    shape_choice_offer(choice, file->document, first.property->at, geometry, is_solid, shape->lod);
    if (choice->rank != before.rank || choice->lod != before.lod)
        *chosen = property_of(shape);
}

/* A surface that cannot be read might have been the parcel, so it costs the others too. */
static bool choose_parcel(GmlFile *file, const GmlFeature *feature, bool is_cadastre,
                          ShapesLeftOut *left_out)
{
    Document *const document = file->document;
    ARENA_SCRATCH(scratch, document->arena);
    ShapeChoice choice = shape_choice_begin(&scratch);
    ObjectProblem problem = {0};
    Geometry geometry = {0};
    const char *chosen = "";

    document_set_subject(document, "feature", id_of(feature));
    for (int32_t s = 0; s < feature->shapes.count && !problem.message; s++) {
        const GmlShape *const shape = &feature->shapes.items[s];

        if (shape->kind == GML_SHAPE_OWN && gml_source_has_no_area(file, shape->sources.items[0])) {
            choice.offered++;
            continue;
        }
        geometry = read_shape(file, &scratch, shape, &problem);
        offer(file, shape, &geometry, &choice, &chosen);
        if (document_has_problem(document)) {
            problem = document_take_problem(document);
            geometry = (Geometry){0};
        }
    }
    if (!problem.message)
        geometry = shape_choice_end(&choice);
    if (!problem.message && (feature->shapes.count > 0 || is_missed(feature)))
        shapes_left_out_count(left_out, &choice, feature->element->at);

    const bool is_parcel = choice.kept > 0 || problem.message;

    if (is_parcel)
        add_parcel(file, feature, is_cadastre, &scratch, &geometry, problem);
    arena_free(&scratch);
    return is_parcel;
}

bool gml_read_plan(Document *document, XmlElement *root)
{
    ShapesLeftOut left_out = {0};
    bool has_rows = false;
    GmlFile file;

    gml_open(&file, document, root);
    if (!file.has_gml && !file.is_city)
        return false;
    document->format = "GML";

    const GmlFeatures features = gml_find_features(&file, root, true);
    bool is_cadastre = false;

    for (int32_t f = 0; f < features.count; f++)
        is_cadastre |= is_land_parcel(features.items[f]);
    for (int32_t f = 0; f < features.count; f++)
        has_rows |= choose_parcel(&file, features.items[f], is_cadastre, &left_out);
    shapes_left_out_tell(&left_out, document);
    if (!has_rows && left_out.objects == 0)
        mention_no_rows(document, root);
    return true;
}
