/* The encodings that a file shows by its first bytes. */
#ifndef CADVAL_FORMATS_UNICODE_H
#define CADVAL_FORMATS_UNICODE_H

#include "kernel/formats/document.h"

/*
 * Turns a text in UTF-16 or UTF-32, of either byte order and with or without a mark, into UTF-8,
 * and drops a byte-order mark. Returns false, and changes nothing, if it sees no sign of Unicode.
 */
bool unicode_decode(Document *document);

#endif
