/*
 * An XML document as a tree, and its division into pieces for the caller's parser.
 *
 * PostgreSQL's parser cannot be interrupted, needs many times its input in memory, and does not say
 * on which line an element stands. So the text is cut between tags, and each piece is wrapped in
 * the tags that are open around it. The cutter finds only where the elements are. Their names,
 * attributes and text, and the verdict on whether they are well formed, come from the parser.
 */
#ifndef CADVAL_FORMATS_XML_H
#define CADVAL_FORMATS_XML_H

#include "kernel/formats/document.h"

#define XML_MAX_ATTRIBUTES 256    /* of an element, with its namespace declarations */
#define XML_MAX_RUN_BYTES 9000000 /* from one start tag to the next; libxml2 stops at 10 MB */

typedef struct XmlAttribute {
    const char *name, *value;
} XmlAttribute;

typedef struct XmlElement {
    const char *at; /* its start tag in the document */
    struct XmlElement *first, *next;
    int32_t attribute_count;
    bool has_text; /* it has content, and no child element */

    /* For the parser to fill in. */
    const char *name; /* without its prefix */
    const char *text; /* empty without has_text */
    XmlAttribute *attributes;
} XmlElement;

typedef struct XmlPiece {
    Span text;                       /* a whole XML document, on the lines of `source` */
    Span source;                     /* the part of the file that it wraps */
    int32_t wrapper_count;           /* its first elements, which an earlier piece has given */
    ARRAY_OF(XmlElement *) elements; /* the others, in order */
} XmlPiece;

typedef void (*XmlParser)(Document *document, const XmlPiece *piece);

/* Gives `parse` pieces of about `piece_size` bytes, and returns the root. Refuses entities. */
const XmlElement *xml_read(Document *document, size_t piece_size, XmlParser parse);

/* The encoding that the XML declaration names, or null. */
Span xml_declared_encoding(Span text);

static inline bool xml_is(const XmlElement *element, const char *name)
{
    return strcmp(element->name, name) == 0;
}

/* These give null for none, and for a null element. */
const char *xml_attribute(const XmlElement *element, const char *name);
const XmlElement *xml_child(const XmlElement *element, const char *name);

#endif
