/* Lines of words, as in OBJ and OFF: "#" starts a comment, and a final "\" joins two lines. */
#ifndef CADVAL_FORMATS_LINES_H
#define CADVAL_FORMATS_LINES_H

#include "kernel/formats/document.h"

typedef struct Lines {
    const Document *document;
    const char *at, *end;
} Lines;

Lines lines_create(const Document *document);

/* Leaves the rest of this line, and gives the first word of the next line that has one. */
Span lines_next(Lines *lines);

/* The first word of the text, on whichever line. */
Span lines_first(Lines *lines);

/* The next word of this line. Like the two above, it is empty when there is none. */
Span lines_word(Lines *lines);

/* The rest of this line as a name, which may hold spaces and, as in "Lot #1", a "#". */
Span lines_name(Lines *lines);

/* The vertex that starts with the word `x`. */
Vec3 lines_vertex(Lines *lines, Span x);

/* Passes the numbers that remain on this line, such as a colour, and counts them. */
int32_t lines_skip_numbers(Lines *lines);

#endif
