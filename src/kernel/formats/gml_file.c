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

/* Germany's surveying authorities have names of their own, with the easting first. */
static const struct {
    const char *name;
    int32_t srid;
} GERMAN_SYSTEMS[] = {{"ETRS89_UTM32", 25832}, {"ETRS89_UTM33", 25833}, {"DE_DHDN_3GK2", 31466},
                      {"DE_DHDN_3GK3", 31467}, {"DE_DHDN_3GK4", 31468}, {"DE_DHDN_3GK5", 31469}};

bool gml_is_own(const XmlElement *element)
{
    Span space = span_of(element->space);

    return span_take(&space, "http://www.opengis.net/gml") || span_is(space, "gml");
}

/* A fragment that was cut from a file may have lost its namespace. */
GmlKind gml_kind(const XmlElement *element)
{
    if (*element->name >= 'a')
        return GML_NO_GEOMETRY;
    if (xml_is(element, "ImplicitGeometry"))
        return GML_IMPLICIT;
    for (size_t i = 0; i < sizeof KINDS / sizeof *KINDS; i++)
        if (*element->name == *KINDS[i].name && xml_is(element, KINDS[i].name))
            return !*element->space || gml_is_own(element) ? KINDS[i].kind : GML_NO_GEOMETRY;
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

static void index_elements(GmlFile *file, const XmlElement *element)
{
    arena_poll(file->document->arena);
    file->has_gml = file->has_gml || gml_is_own(element) || gml_kind(element) != GML_NO_GEOMETRY;
    if (*element->name < 'a')
        file->is_city = file->is_city || strstr(element->space, "citygml");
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

static int32_t german_srid(const char *name)
{
    for (size_t i = 0; i < sizeof GERMAN_SYSTEMS / sizeof *GERMAN_SYSTEMS; i++)
        if (strstr(name, "adv") && strstr(name, GERMAN_SYSTEMS[i].name))
            return GERMAN_SYSTEMS[i].srid;
    return NONE;
}

static GmlSystem read_system(Document *document, const char *at, const char *name)
{
    const int32_t german = german_srid(name), code = german != NONE ? german : system_code(name);
    GmlSystem system = {
        .srid = german != NONE && document->srid == NONE ? german : system_srid(document, at, name),
        .facts = system_look_up(document, code != NONE ? code : document->srid)};

    system.facts.has_height |=
        strstr(name, "crs,crs") || strstr(name, "compound") || strchr(name, '*');
    if (code == NONE || german != NONE || !promises_axis_order(name))
        return system;
    system.swaps_axes = system.facts.is_north_first;
    if (system.swaps_axes)
        document_notice(document, at, "EPSG:%d puts north first, so the first two axes are swapped",
                        code);
    else if (!system.facts.is_known)
        document_notice(document, at,
                        "EPSG:%d is not in spatial_ref_sys, so the axes are taken as they stand",
                        code);
    return system;
}

const GmlSystem *gml_system(GmlFile *file, const XmlElement *element)
{
    const char *const given = xml_attribute(element, "srsName"), *const name = given ? given : "";
    GmlSystem *system = directory_first(&file->systems, span_of(name));

    if (!system) {
        const char *const at = element ? element->at : file->document->text.start;

        system = ARENA_ARRAY(file->document->arena, GmlSystem, 1);
        *system = read_system(file->document, at, name);
        directory_add(&file->systems, span_of(name), system, at, span_of(NULL));
    }
    return system;
}

SystemFacts gml_facts_of_srid(GmlFile *file, int32_t srid)
{
    if (srid != file->last_srid)
        file->last_facts = system_look_up(file->document, srid);
    file->last_srid = srid;
    return file->last_facts;
}
