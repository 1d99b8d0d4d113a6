/*
 * No schema is read, so features are told by their form: they have an id, or stand in a member
 * property, or have a level of detail. A geometry belongs to the nearest feature round it.
 * CityGML's boundary surfaces are features too, but here they are only the faces of the feature
 * that they bound.
 */
#include "kernel/formats/gml_features.h"

/* A wall has doors and windows, which have no surfaces in turn. This also ends a circle of links.
 */
#define MOST_NESTED_BOUNDARIES 2

typedef struct FeatureFinder {
    GmlFile *file;
    bool as_parcels;
    GmlFeatures features;
    int32_t left_out; /* geometries of boundaries that are in no shape */
    const char *first_left_out;
} FeatureFinder;

/* The digit in a name such as "lod2Solid", or a null span. */
static Span lod_in(const XmlElement *property)
{
    Span name = span_of(property->name);

    return span_take(&name, "lod") && is_digit(*name.start) ? (Span){name.start, 1} : span_of(NULL);
}

static const XmlElement *envelope_in(const XmlElement *property)
{
    const XmlElement *const first = property->first;

    return xml_is(property, "boundedBy") && first && gml_is_own(first) ? first : NULL;
}

bool gml_is_passed_over(const XmlElement *element)
{
    return xml_is(element, "appearance") || xml_is(element, "appearanceMember") ||
           envelope_in(element);
}

static bool is_member_property(const XmlElement *element)
{
    return text_ends_with(element->name, "Member") || text_ends_with(element->name, "Members") ||
           xml_is(element, "member") || xml_is(element, "members");
}

static bool is_boundary(const FeatureFinder *finder, const XmlElement *property,
                        const XmlElement *object)
{
    static const char *const properties[] = {"boundedBy", "boundary", "fillingSurface", NULL};

    if (gml_kind(object) != GML_NO_GEOMETRY)
        return false;
    if (finder->as_parcels && strstr(object->name, "BoundaryFace") && !is_member_property(property))
        return true;
    if (xml_is(property, "opening"))
        return xml_is(object, "Door") || xml_is(object, "Window");
    return span_is_one_of(span_of(property->name), properties) &&
           text_ends_with(object->name, "Surface");
}

/* A link that leads nowhere is taken for a geometry only if its property sounds like one. */
static bool links_to_geometry(const GmlFile *file, const XmlElement *property)
{
    static const char *const endings[] = {"geometry", "Geometry",     "geom",         "solid",
                                          "Solid",    "multiSurface", "MultiSurface", NULL};
    const XmlElement *const target = gml_target(file, gml_link(property));

    if (target)
        return gml_kind(target) != GML_NO_GEOMETRY;
    for (const char *const *ending = endings; *ending; ending++)
        if (text_ends_with(property->name, *ending))
            return true;
    return lod_in(property).start != NULL;
}

/* Where no feature has shown itself by an id, whatever has a geometry property is one. */
static bool is_feature(const GmlFeature *outer, const XmlElement *property,
                       const XmlElement *element)
{
    const bool is_loose = outer->is_collection || gml_is_wrapper(outer);

    if (gml_id(element) || is_member_property(property))
        return !element->first || !gml_kind(element->first) || *element->name < 'a';
    for (const XmlElement *child = element->first; child; child = child->next)
        if (lod_in(child).start || xml_is(child, "boundedBy") || xml_is(child, "boundary") ||
            (is_loose && child->first && gml_kind(child->first)))
            return true;
    return false;
}

static GmlFeature *add_feature(FeatureFinder *finder, const XmlElement *element, GmlFeature *outer)
{
    Arena *const arena = finder->file->document->arena;
    GmlFeature *const feature = ARENA_ARRAY(arena, GmlFeature, 1);

    *feature = (GmlFeature){.element = element,
                            .setting = outer ? outer->setting : (GmlSetting){0},
                            .parent = outer && outer->is_collection ? outer->parent : outer,
                            .is_root = !outer,
                            .is_collection = text_ends_with(element->name, "Collection") ||
                                             xml_is(element, "CityModel")};
    for (const XmlElement *child = element->first; child; child = child->next) {
        const XmlElement *const envelope = envelope_in(child);

        if (xml_attribute(envelope, "srsName"))
            feature->setting.envelope = envelope;
        if (xml_attribute(envelope, "srsDimension"))
            feature->setting.is_spatial =
                text_is_like(xml_attribute(envelope, "srsDimension"), "3");
        feature->is_collection |= !outer && is_member_property(child) && !gml_kind(element);
    }
    ARRAY_PUSH(arena, finder->features, feature);
    return feature;
}

static void add_own(FeatureFinder *finder, GmlFeature *feature, const XmlElement *property,
                    const XmlElement *geometry)
{
    Arena *const arena = finder->file->document->arena;
    GmlSource *const source = ARENA_ARRAY(arena, GmlSource, 1);

    *source = (GmlSource){property, geometry, feature->setting};
    ARRAY_PUSH(arena, feature->shapes, (GmlShape){GML_SHAPE_OWN, lod_in(property), {source, 1, 1}});
}

/* Lists the geometries of a boundary surface, with those of its doors and windows. */
static void add_boundary(FeatureFinder *finder, GmlFeature *feature, const XmlElement *surface,
                         int depth)
{
    Document *const document = finder->file->document;

    for (const XmlElement *property = surface->first; property; property = property->next) {
        const char *const link = gml_link(property);
        const XmlElement *const object = link ? gml_target(finder->file, link) : property->first;

        document_spend(document, property->at, sizeof(GmlSource));
        if (link ? links_to_geometry(finder->file, property) : object && gml_kind(object))
            ARRAY_PUSH(document->arena, feature->boundaries,
                       (GmlSource){property, property->first, feature->setting});
        else if (object && depth < MOST_NESTED_BOUNDARIES && is_boundary(finder, property, object))
            add_boundary(finder, feature, object, depth + 1);
    }
}

static void add_linked(FeatureFinder *finder, GmlFeature *feature, const XmlElement *property)
{
    const XmlElement *const target = gml_target(finder->file, gml_link(property));

    if (links_to_geometry(finder->file, property))
        add_own(finder, feature, property, NULL);
    else if (target && is_boundary(finder, property, target))
        add_boundary(finder, feature, target, 0);
    else if (!target && (xml_is(property, "boundedBy") || xml_is(property, "boundary") ||
                         is_member_property(property)))
        document_notice(finder->file->document, property->at,
                        "the link \"%.80s\" leads to nothing in this file, and is not followed",
                        gml_link(property));
}

/* Whether anything in the element links to a geometry, or is linked to. */
static bool is_shared(const GmlFile *file, const XmlElement *element)
{
    const char *const id = gml_id(element);

    document_spend(file->document, element->at, 0);
    if (gml_link(element) || (id && names_find(&file->linked, span_of(id)) != NONE))
        return true;
    for (const XmlElement *child = element->first; child; child = child->next)
        if (is_shared(file, child))
            return true;
    return false;
}

static void leave_out(FeatureFinder *finder, GmlSource source)
{
    if (finder->left_out++ == 0)
        finder->first_left_out = source.property->at;
}

/* The surfaces make a shape unless the feature has a solid, or a surface that is made of them. */
static void add_surfaces(FeatureFinder *finder, GmlFeature *feature, GmlShape surfaces)
{
    const GmlFile *const file = finder->file;
    bool has_solid = false, has_surface = false, any_shared = false;

    for (int32_t i = 0; i < feature->shapes.count; i++) {
        const GmlShape *const own = &feature->shapes.items[i];
        const GmlKind kind = gml_source_kind(file, own->sources.items[0]);

        has_solid |= span_equal(own->lod, surfaces.lod) && gml_is_solid(kind);
        has_surface |= span_equal(own->lod, surfaces.lod) && gml_is_surface(kind);
    }
    for (int32_t i = 0; has_surface && !any_shared && i < surfaces.sources.count; i++)
        any_shared = is_shared(file, surfaces.sources.items[i].property);
    if (!has_solid && !any_shared) {
        ARRAY_PUSH(file->document->arena, feature->shapes, surfaces);
        return;
    }
    for (int32_t i = 0; i < surfaces.sources.count; i++)
        if (!is_shared(file, surfaces.sources.items[i].property))
            leave_out(finder, surfaces.sources.items[i]);
}

static void add_boundary_shapes(FeatureFinder *finder, GmlFeature *feature)
{
    Arena *const arena = finder->file->document->arena;
    GmlShape by_lod[11] = {0}, lines = {.kind = GML_SHAPE_LINES};

    for (int32_t i = 0; i < feature->boundaries.count; i++) {
        const GmlSource source = feature->boundaries.items[i];
        const GmlKind kind = gml_source_kind(finder->file, source);
        const Span lod = lod_in(source.property);
        GmlShape *const shape = &by_lod[lod.start ? *lod.start - '0' : 10];

        if (kind == GML_NO_GEOMETRY || gml_is_surface(kind)) {
            *shape = (GmlShape){GML_SHAPE_SURFACES, lod, shape->sources};
            ARRAY_PUSH(arena, shape->sources, source);
        } else if (finder->as_parcels && !lod.start &&
                   (kind == GML_CURVE || kind == GML_MULTI_OTHER)) {
            ARRAY_PUSH(arena, lines.sources, source);
        } else {
            leave_out(finder, source);
        }
    }
    for (size_t i = 0; i < sizeof by_lod / sizeof *by_lod; i++)
        if (by_lod[i].sources.count > 0)
            add_surfaces(finder, feature, by_lod[i]);
    if (lines.sources.count > 0)
        ARRAY_PUSH(arena, feature->shapes, lines);
}

static bool walk_feature(FeatureFinder *finder, XmlElement *element, GmlFeature *outer);

/* Walks what is inside an element of the feature, and returns whether there is a geometry in it. */
static bool walk(FeatureFinder *finder, GmlFeature *feature, XmlElement *element)
{
    bool has_geometry = false;

    for (XmlElement *child = element->first; child; child = child->next) {
        const int32_t before = feature->shapes.count + feature->boundaries.count;

        arena_poll(finder->file->document->arena);
        if (gml_is_passed_over(child) || xml_is(child, "Address"))
            continue;
        if (gml_kind(child)) {
            add_own(finder, feature->is_collection ? add_feature(finder, child, feature) : feature,
                    element, child);
        } else if (gml_link(child)) {
            add_linked(finder, feature, child);
            child->is_marked = feature->shapes.count + feature->boundaries.count > before;
        } else if (!feature->is_collection && is_boundary(finder, element, child)) {
            add_boundary(finder, feature, child, 0);
            child->is_marked = true;
        } else if (is_feature(feature, element, child)) {
            has_geometry |= child->is_marked = walk_feature(finder, child, feature);
            child->is_marked |= gml_is_wrapper(feature);
        } else {
            has_geometry |= walk(finder, feature, child);
        }
        has_geometry |= feature->shapes.count + feature->boundaries.count > before;
    }
    return has_geometry;
}

static bool walk_feature(FeatureFinder *finder, XmlElement *element, GmlFeature *outer)
{
    GmlFeature *const feature = add_feature(finder, element, outer);
    const bool has_geometry = walk(finder, feature, element);

    if (feature->boundaries.count > 0)
        add_boundary_shapes(finder, feature);
    return has_geometry;
}

GmlFeatures gml_find_features(GmlFile *file, XmlElement *root, bool as_parcels)
{
    FeatureFinder finder = {.file = file, .as_parcels = as_parcels};

    if (gml_kind(root))
        add_own(&finder, add_feature(&finder, root, NULL), root, root);
    else
        root->is_marked = walk_feature(&finder, root, NULL);
    if (finder.left_out > 0)
        document_notice(
            file->document, finder.first_left_out,
            "geometries of boundary surfaces are left out where they are no surface, or "
            "lie beside a geometry that does not link to them: %d in all, the first here",
            finder.left_out);
    return finder.features;
}
