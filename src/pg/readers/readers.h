/* Between the kernel's readers and PostgreSQL's encodings and rows. */
#ifndef CADVAL_PG_READERS_READERS_H
#define CADVAL_PG_READERS_READERS_H

#include "pg/glue.h"

#include "kernel/formats/xml.h"

/* One call of a reader. It is the context of its host and of its receiver. */
typedef struct ReaderCall {
    FunctionCallInfo fcinfo;
    Host host;
    Arena arena;
    Document document;
    Cleanup cleanup;
    int encoding;     /* of the document's text */
    bool is_unmarked; /* it came as bytes that show no sign of their encoding */
    MemoryContext outer, whole, row;
} ReaderCall;

/* A message about the document, in the encoding of the database. */
char *reading_legible(const ReaderCall *reading, const char *message);

/* These two are for the document's Receiver. */
void reading_add_row(void *context, const Span *columns, const Geometry *geometry);
void reading_add_parcel(void *context, const LodgedParcel *parcel);

/* Raises an error that names the line if `text`, a part of the document, is not in `encoding`. */
void encoding_check(const Document *document, Span text, int encoding);

/* Brings the whole document from `encoding` into UTF-8. */
void encoding_convert(Document *document, int encoding);

/* The one that an XML declaration names, or else UTF-8. */
int encoding_declared(const Document *document);

/* A message in UTF-8, in the encoding of the database. What that lacks becomes "?". */
char *encoding_legible(const char *message);

#endif
