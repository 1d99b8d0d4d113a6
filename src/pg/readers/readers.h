/* Between the kernel's readers and PostgreSQL's encodings and parsers. */
#ifndef CADVAL_PG_READERS_READERS_H
#define CADVAL_PG_READERS_READERS_H

#include "pg/glue.h"

#include "kernel/formats/cityjson.h"
#include "kernel/formats/xml.h"

/* Raises an error that names the line if `text`, a part of the document, is not in `encoding`. */
void encoding_check(const Document *document, Span text, int encoding);

/* Brings the whole document from `encoding` into that of the database. */
void encoding_convert(Document *document, int encoding);

/* The one that an XML declaration names, or else UTF-8. */
int encoding_declared(const Document *document);

/* Parses each JSON text of the document in turn, and hands it to cityjson_read. */
void json_read_texts(Document *document, CityJson *city);

/* An XmlParser. */
void xml_parse_piece(Document *document, const XmlPiece *piece);

#endif
