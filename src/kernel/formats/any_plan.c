#include "kernel/formats/any_plan.h"

#include "kernel/formats/cityjson.h"
#include "kernel/formats/csdm.h"
#include "kernel/formats/gml.h"
#include "kernel/formats/landxml.h"

static const char HINT_FORMATS[] = "Pass the content of a LandXML, CSDM, CityJSON or GML file.";

static void read_xml(Document *document)
{
    document->format = "XML";

    XmlElement *const root = xml_read(document);

    if (xml_is(root, "LandXML")) {
        document->format = "LandXML";
        landxml_read_plan(document, root);
    } else if (!gml_read_plan(document, root)) {
        document_fail(document, root->at, HINT_FORMATS,
                      "the root element is %.80s, and the file is neither LandXML nor GML",
                      root->name);
    }
}

static void read_json(Document *document)
{
    Span rest = document->text;

    document->format = "JSON";

    const JsonNode *const root = json_take_text(document, document->arena, &rest);
    Span type = json_member_label(document, root, "type");

    if (span_take(&type, "CityJSON")) {
        document->format = "CityJSON";
        cityjson_read_plan(document, root);
    } else if (!csdm_read_plan(document, root)) {
        document_fail(document, document->text.start, HINT_FORMATS,
                      "the file is neither CityJSON nor CSDM");
    }
}

void any_plan_read(Document *document)
{
    const Span text = span_trim(document->text);

    if (text.size == 0)
        document_fail(document, document->text.start, HINT_TRUNCATED, "the file is empty");
    if (*text.start == '<')
        read_xml(document);
    else if (*text.start == '{' || *text.start == JSON_RECORD_SEPARATOR)
        read_json(document);
    else
        document_fail(document, text.start, HINT_FORMATS, "the file is neither XML nor JSON");
}
