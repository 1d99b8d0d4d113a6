/* A point is written northing first, so x and y change places here, and nowhere else. */
#include "kernel/formats/landxml_points.h"

/* The elements whose type is the schema's PointType, and that may therefore have a name. */
static const char *const OTHER_POINTS[] = {"Start",
                                           "End",
                                           "Center",
                                           "PI",
                                           "P",
                                           "InstrumentPoint",
                                           "BacksightPoint",
                                           "TargetPoint",
                                           "Location",
                                           "MapPoint",
                                           "AddressPoint",
                                           "ControlPoint",
                                           NULL};

void landxml_note_point(LandXmlFile *file, const XmlElement *element)
{
    const char *const name = xml_attribute(element, "name");

    if (!name)
        return;

    const Span text = span_trim(span_of(element->text));
    const Span reference = span_of(xml_attribute(element, "pntRef"));
    const Span content = text.size > 0 ? text : reference;

    if (xml_is(element, "CgPoint"))
        directory_add(&file->points, span_of(name), element, element->at, content);
    else if (span_is_one_of(span_of(element->name), OTHER_POINTS) &&
             (text.size > 0 || (reference.start && !span_is(reference, name))))
        directory_add(&file->other_points, span_of(name), element, element->at, content);
}

bool landxml_gives_point(const XmlElement *element)
{
    return element &&
           (span_trim(span_of(element->text)).size > 0 || xml_attribute(element, "pntRef"));
}

static const XmlElement *find_point(const LandXmlFile *file, const XmlElement *referrer, Span name)
{
    const bool is_other = file->other_points.entries.count > 0 &&
                          !directory_first(&file->points, name) &&
                          directory_first(&file->other_points, name);

    return directory_follow(is_other ? &file->other_points : &file->points, file->document,
                            referrer->at, name);
}

int landxml_take_point(const Document *document, const XmlElement *element, Span *rest, int most,
                       LandXmlPoint *point)
{
    double numbers[3] = {0, 0, 0};
    int count = 0;

    for (Span word; count < most && (word = span_take_word(rest)).size > 0; count++)
        numbers[count] = document_number(document, element->at, word);
    *point = (LandXmlPoint){{numbers[1], numbers[0], numbers[2]}, count == 3};
    return count;
}

/* Coordinates that are written out come before a pntRef. */
LandXmlPoint landxml_point(const LandXmlFile *file, const XmlElement *element)
{
    Document *const document = file->document;
    LandXmlPoint point = {0};

    for (int links = 0; element; links++) {
        Span rest = span_of(element->text);

        document_spend(document, element->at, rest.size);

        const int count = landxml_take_point(document, element, &rest, 3, &point);

        if (count == 1 || span_trim(rest).size > 0)
            document_fail(document, element->at, HINT_EXPORT_AGAIN,
                          "%s is \"%.80s\", not a northing, an easting and perhaps a height",
                          element->name, element->text);
        if (count > 0)
            break;

        const char *const name = xml_attribute(element, "pntRef");

        if (!name || links == DOCUMENT_MAX_LINKS) {
            document_problem(document, element->at,
                             "%s has no coordinates, and no pntRef that leads to any",
                             element->name);
            break;
        }
        element = find_point(file, element, span_of(name));
    }
    return point;
}

LandXmlPoint landxml_named_point(const LandXmlFile *file, const XmlElement *referrer, Span name)
{
    return landxml_point(file, find_point(file, referrer, name));
}

LandXmlPoint landxml_child_point(const LandXmlFile *file, const XmlElement *parent,
                                 const char *name)
{
    const XmlElement *const child = xml_child(parent, name);

    if (!child)
        document_problem(file->document, parent->at, "%s has no %s", parent->name, name);
    return landxml_point(file, child);
}
