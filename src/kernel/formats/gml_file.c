/* The names are those of GML 2.1 to 3.3 (OGC 07-036 and 10-129r1), which share their meanings. */
#include "kernel/formats/gml_file.h"

static const struct {
    const char *name;
    GmlKind kind;
} KINDS[] = {{"Polygon", GML_POLYGON},
             {"LinearRing", GML_CURVE},
             {"MultiSurface", GML_MULTI_SURFACE},
             {"Surface", GML_SURFACE},
             {"PolygonPatch", GML_POLYGON},
             {"Triangle", GML_POLYGON},
             {"Rectangle", GML_POLYGON},
             {"SimplePolygon", GML_POLYGON},
             {"SimpleRectangle", GML_POLYGON},
             {"SimpleTriangle", GML_POLYGON},
             {"Point", GML_POINT},
             {"LineString", GML_CURVE},
             {"Curve", GML_CURVE},
             {"Ring", GML_CURVE},
             {"CompositeCurve", GML_CURVE},
             {"OrientableCurve", GML_CURVE},
             {"CompositeSurface", GML_SURFACE},
             {"OrientableSurface", GML_SURFACE},
             {"PolyhedralSurface", GML_SURFACE},
             {"Shell", GML_SURFACE},
             {"TriangulatedSurface", GML_TRIANGLES},
             {"Tin", GML_TRIANGLES},
             {"TIN", GML_TRIANGLES},
             {"MultiPolygon", GML_MULTI_SURFACE},
             {"Solid", GML_SOLID},
             {"CompositeSolid", GML_MULTI_SOLID},
             {"MultiSolid", GML_MULTI_SOLID},
             {"MultiPoint", GML_MULTI_OTHER},
             {"MultiCurve", GML_MULTI_OTHER},
             {"MultiLineString", GML_MULTI_OTHER},
             {"MultiGeometry", GML_MULTI_OTHER},
             {"GeometricComplex", GML_MULTI_OTHER}};

/* A geometry of another schema, such as CityGML's TexturedSurface, begins as its base type does. */
static const struct {
    const char *property, *base;
} DERIVED[] = {{"baseSurface", "OrientableSurface"},
               {"exterior", "Polygon"},
               {"patches", "Surface"},
               {"segments", "Curve"},
               {"posList", "LineString"},
               {"pos", "Point"}};

/* Germany's and Britain's surveying authorities have names of their own, with the easting first. */
static const struct {
    const char *name;
    int32_t srid;
} NATIONAL_SYSTEMS[] = {{"ETRS89_UTM32", 25832}, {"ETRS89_UTM33", 25833}, {"DE_DHDN_3GK2", 31466},
                        {"DE_DHDN_3GK3", 31467}, {"DE_DHDN_3GK4", 31468}, {"DE_DHDN_3GK5", 31469},
                        {"osgb:BNG", 27700}};

bool gml_is_own(const XmlElement *element)
{
    Span space = span_of(element->space);

    return span_take(&space, "http://www.opengis.net/gml") || span_is(space, "gml");
}

/* Null unless the element is of another schema, and has the content of a GML geometry. */
static const char *base_of(const XmlElement *element)
{
    const XmlElement *const first = element->first;

    if (*element->name >= 'a' || !first || gml_is_own(element) || !gml_is_own(first))
        return NULL;

    const bool has_more = first->next && xml_is(first->next, "pos");

    for (size_t i = 0; i < sizeof DERIVED / sizeof *DERIVED; i++)
        if (xml_is(first, DERIVED[i].property))
            return has_more ? "LineString" : DERIVED[i].base;
    return NULL;
}

const char *gml_type(const XmlElement *element)
{
    const char *const base = *element->space ? base_of(element) : NULL;

    return base ? base : element->name;
}

/* A fragment that was cut from a file may have lost its namespace. */
GmlKind gml_kind(const XmlElement *element)
{
    if (*element->name >= 'a')
        return GML_NO_GEOMETRY;
    if (xml_is(element, "ImplicitGeometry"))
        return GML_IMPLICIT;

    const char *const type =
        !*element->space || gml_is_own(element) ? element->name : base_of(element);

    for (size_t i = 0; type && i < sizeof KINDS / sizeof *KINDS; i++)
        if (*type == *KINDS[i].name && strcmp(type, KINDS[i].name) == 0)
            return KINDS[i].kind;
    return GML_NO_GEOMETRY;
}

const char *gml_id(const XmlElement *element)
{
    const char *const id = xml_attribute(element, "gml:id");
    const char *const other = id ? id : xml_local_attribute(element, "id");

    return other ? other : xml_attribute(element, "fid");
}

const char *gml_link(const XmlElement *property)
{
    return property->first ? NULL : xml_local_attribute(property, "href");
}

/* Some writers leave out the "#", and GML 2 had XPointers. */
static Span id_in_link(const char *link)
{
    Span id = span_trim(span_of(link));

    span_take(&id, "#");
    if (span_take(&id, "xpointer(id('") && id.size >= 3)
        id.size -= 3;
    return id;
}

/* NAS lists its reference systems once, and a geometry in the standard one need not name it. */
static const XmlElement *standard_system_in(const XmlElement *element)
{
    if (!xml_is(element, "AA_Koordinatenreferenzsystemangaben"))
        return NULL;

    const XmlElement *const standard = xml_child(element, "standard");
    const Span flag = span_trim(span_of(standard ? standard->text : NULL));

    return span_is(flag, "true") || span_is(flag, "1") ? xml_child(element, "crs") : NULL;
}

static void index_elements(GmlFile *file, const XmlElement *element)
{
    arena_poll(file->document->arena);
    file->has_gml = file->has_gml || gml_is_own(element) || gml_kind(element) != GML_NO_GEOMETRY;
    if (*element->name < 'a')
        file->is_city = file->is_city || strstr(element->space, "citygml");
    if (!file->usual_system && *element->name == 'A')
        file->usual_system = standard_system_in(element);
    if (element->attribute_count > 0) {
        const char *const system = xml_attribute(element, "srsName");

        directory_add(&file->ids, span_of(gml_id(element)), element, element->at, span_of(NULL));
        if (gml_link(element))
            names_add(&file->linked, id_in_link(gml_link(element)));
        if (system && !file->named_system)
            file->named_system = element;
        else if (system)
            file->has_several_systems |=
                strcmp(system, xml_attribute(file->named_system, "srsName")) != 0;
    }
    for (const XmlElement *child = element->first; child; child = child->next)
        index_elements(file, child);
}

void gml_open(GmlFile *file, Document *document, const XmlElement *root)
{
    *file = (GmlFile){.document = document,
                      .ids = directory_create(document->arena, "gml:id"),
                      .linked = {.arena = document->arena},
                      .systems = directory_create(document->arena, "system")};
    index_elements(file, root);
}

const XmlElement *gml_target(const GmlFile *file, const char *link)
{
    return directory_first(&file->ids, id_in_link(link));
}

const XmlElement *gml_follow(GmlFile *file, const XmlElement *property)
{
    const char *const link = gml_link(property);

    if (*link == '#' || gml_target(file, link))
        return directory_follow(&file->ids, file->document, property->at, id_in_link(link));
    document_problem(file->document, property->at,
                     "the link \"%.80s\" leads out of the file, and is not followed", link);
    return NULL;
}

/* Only the URNs and URLs of the OGC promise EPSG's order. The older names have the easting first.
 */
static bool promises_axis_order(const char *name)
{
    return (strstr(name, "def:crs") || strstr(name, "def/crs")) && !strstr(name, "CRS84");
}

static int32_t national_srid(const char *name)
{
    if (!strstr(name, "adv") && !strstr(name, "osgb"))
        return NONE;
    for (size_t i = 0; i < sizeof NATIONAL_SYSTEMS / sizeof *NATIONAL_SYSTEMS; i++)
        if (strstr(name, NATIONAL_SYSTEMS[i].name))
            return NATIONAL_SYSTEMS[i].srid;
    return NONE;
}

static GmlSystem read_system(Document *document, const char *at, const char *name)
{
    const int32_t national = national_srid(name);
    const int32_t code = national != NONE ? national : system_code(name);
    GmlSystem system = {.srid = national != NONE && document->srid == NONE
                                    ? national
                                    : system_srid(document, at, name),
                        .code = code,
                        .at = at,
                        .facts = system_look_up(document, code != NONE ? code : document->srid)};

    system.facts.has_height |=
        strstr(name, "crs,crs") || strstr(name, "compound") || strchr(name, '*');
    if (code == NONE || national != NONE || !promises_axis_order(name))
        return system;
    system.swaps_axes = system.facts.is_north_first;
    if (!system.facts.is_known)
        document_notice(document, at,
                        "EPSG:%d is not in spatial_ref_sys, so the axes are taken as they stand",
                        code);
    return system;
}

GmlSystem *gml_system(GmlFile *file, const XmlElement *element)
{
    const char *const given = element && element == file->usual_system
                                  ? gml_link(element)
                                  : xml_attribute(element, "srsName");
    const char *const name = given ? given : "";
    GmlSystem *system = directory_first(&file->systems, span_of(name));

    if (!system) {
        const char *const at = element ? element->at : file->document->text.start;

        system = ARENA_ARRAY(file->document->arena, GmlSystem, 1);
        *system = read_system(file->document, at, name);
        directory_add(&file->systems, span_of(name), system, at, span_of(NULL));
    }
    return system;
}

bool gml_swaps_axes(GmlFile *file, GmlSystem *system, const double *position)
{
    if (!system->swaps_axes || system->is_settled)
        return system->swaps_axes;
    system->is_settled = true;
    system->swaps_axes = system_may_hold(system->facts, position[1], position[0]) ||
                         !system_may_hold(system->facts, position[0], position[1]);
    document_notice(file->document, system->at, "EPSG:%d puts north first, %s", system->code,
                    system->swaps_axes
                        ? "so the first two axes are swapped"
                        : "but the positions fit it only with east first, and are taken so");
    return system->swaps_axes;
}

SystemFacts gml_facts_of_srid(GmlFile *file, int32_t srid)
{
    if (srid != file->last_srid)
        file->last_facts = system_look_up(file->document, srid);
    file->last_srid = srid;
    return file->last_facts;
}
