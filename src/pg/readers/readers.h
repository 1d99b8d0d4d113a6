/* Between the kernel's readers and PostgreSQL's encodings. */
#ifndef CADVAL_PG_READERS_READERS_H
#define CADVAL_PG_READERS_READERS_H

#include "pg/glue.h"

#include "kernel/formats/xml.h"

/* Raises an error that names the line if `text`, a part of the document, is not in `encoding`. */
void encoding_check(const Document *document, Span text, int encoding);

/* Brings the whole document from `encoding` into UTF-8. */
void encoding_convert(Document *document, int encoding);

/* The one that an XML declaration names, or else UTF-8. */
int encoding_declared(const Document *document);

/* A message in UTF-8, in the encoding of the database. What that lacks becomes "?". */
char *encoding_legible(const char *message);

#endif
