/* What must hold for a reader. */
#ifndef CADVAL_FUZZ_READING_H
#define CADVAL_FUZZ_READING_H

#include "fuzz/support/fuzz.h"
#include "kernel/formats/document.h"

/*
 * `read` gives each geometry to the document's receiver. They must be well formed, and the same
 * when the text is saved again with a byte-order mark, CRLF, and `space` for each space.
 */
void fuzz_reader(Arena *arena, Input input, char space, void (*read)(Document *document));

#endif
