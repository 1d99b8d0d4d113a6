/* Text in HTML or SVG, which grows at its end. */
#ifndef CADVAL_BASE_MARKUP_H
#define CADVAL_BASE_MARKUP_H

#include "kernel/base/arena.h"

/* Start with (Markup){.arena = arena}. */
typedef struct Markup {
    Arena *arena;
    ARRAY_OF(char) text;
} Markup;

/* Adds what printf would print. A user's text must first go through markup_escape. */
void markup_add(Markup *markup, const char *format, ...) __attribute__((format(printf, 2, 3)));

static inline const char *markup_text(const Markup *markup)
{
    return markup->text.count > 0 ? markup->text.items : "";
}

/*
 * Markup that reads as this text, in an element or between double quotes. A control character
 * becomes its picture, so that a line break cannot start a false line of a list. Bytes above 127
 * are kept, so it serves for any encoding that extends ASCII. Null gives the empty string.
 */
const char *markup_escape(Arena *arena, const char *plain);

#endif
