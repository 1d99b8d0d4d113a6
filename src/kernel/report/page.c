#include "kernel/report/page.h"

#include "kernel/report/style.h"

#include <string.h>

void page_begin(Markup *page, const char *title, const char *heading)
{
    markup_add(page,
               "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"/>\n"
               "<meta http-equiv=\"Content-Security-Policy\" "
               "content=\"default-src 'none'; style-src 'unsafe-inline'\"/>\n"
               "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n"
               "<title>%s</title>\n<style>\n%s</style></head><body>\n<header><h1>%s</h1>\n",
               markup_escape(page->arena, title), report_style,
               markup_escape(page->arena, heading));
}

void page_add_fact(Markup *page, const char *term, const char *fact)
{
    if (!fact || !*fact)
        return;
    markup_add(page, "<dt>%s</dt><dd>", markup_escape(page->arena, term));

    /* Rules are written on several lines, and may be aligned with tabs. */
    for (const char *at = fact + strspn(fact, "\r\n"); *at;) {
        const int length = (int)strcspn(at, "\t\r\n");
        const size_t gap = strspn(at + length, "\t\r\n");
        const bool is_break = memchr(at + length, '\n', gap) && at[length + gap];

        markup_add(page, "%s%s%s",
                   markup_escape(page->arena, arena_format(page->arena, "%.*s", length, at)),
                   gap > 0 ? " " : "", is_break ? "<br/>" : "");
        at += length + gap;
    }
    markup_add(page, "</dd>\n");
}

const char *page_end(Markup *page, bool has_pictures, const char *origin)
{
    markup_add(page, "<footer>");
    if (has_pictures)
        markup_add(
            page, "<p>In the pictures, red marks the fault, and coordinates are those of one point "
                  "on it. "
                  "A width is the greatest in the plan that is drawn. North is that of the grid. "
                  "In a 3D picture, dashed lines are behind a face, and dark grey is the side of a "
                  "face that belongs inside, seen through a hole or turned the wrong way.</p>");
    markup_add(page, "<p>%s</p></footer></body></html>", origin);
    return markup_text(page);
}
