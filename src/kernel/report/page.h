/*
 * What all reports have in common. A page has no script and nothing to fetch, and it is also
 * well-formed XML.
 */
#ifndef CADVAL_REPORT_PAGE_H
#define CADVAL_REPORT_PAGE_H

#include "kernel/base/markup.h"

/* Writes all up to the heading, and leaves the header open. Both texts are plain. */
void page_begin(Markup *page, const char *title, const char *heading);

/* Adds a term and its plain text to an open dl element, unless the text is null or empty. */
void page_add_fact(Markup *page, const char *term, const char *fact);

/* Writes the footer, whose last paragraph is the markup `origin`, and ends the page. */
const char *page_end(Markup *page, bool has_pictures, const char *origin);

#endif
