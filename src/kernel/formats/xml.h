/* An XML document as a tree of elements, each of which knows where it stands in the text. */
#ifndef CADVAL_FORMATS_XML_H
#define CADVAL_FORMATS_XML_H

#include "kernel/formats/document.h"

#define XML_MAX_ATTRIBUTES 256    /* of an element, with its namespace declarations */
#define XML_MAX_RUN_BYTES 9000000 /* from one start tag to the next; libxml2 stops at 10 MB */

typedef struct XmlAttribute {
    const char *name; /* with its prefix, if it has one */
    const char *value;
} XmlAttribute;

typedef struct XmlElement {
    const char *at; /* its start tag in the document */
    struct XmlElement *first, *next;
    const char *name;  /* without its prefix */
    const char *space; /* its namespace, or else a prefix that is not declared, or else empty */
    const char *text;  /* empty if it has a child element */
    XmlAttribute *attributes;
    int32_t attribute_count;
    bool is_marked; /* for a reader's own use */
} XmlElement;

/* Parses the document, which must be in UTF-8, and returns its root. No entity can be declared. */
XmlElement *xml_read(Document *document);

/* The encoding that the XML declaration names, or null. */
Span xml_declared_encoding(Span text);

static inline bool xml_is(const XmlElement *element, const char *name)
{
    return strcmp(element->name, name) == 0;
}

/* These give null for none, and for a null element. The second passes over any prefix. */
const char *xml_attribute(const XmlElement *element, const char *name);
const char *xml_local_attribute(const XmlElement *element, const char *name);
const XmlElement *xml_child(const XmlElement *element, const char *name);

#endif
