/* The encodings that a file shows by its first bytes. */
#ifndef CADVAL_FORMATS_UNICODE_H
#define CADVAL_FORMATS_UNICODE_H

#include "kernel/formats/document.h"

/*
 * Turns a text in UTF-16 or UTF-32, of either byte order and with or without a mark, into UTF-8,
 * and drops a byte-order mark. Returns false, and changes nothing, if it sees no sign of Unicode.
 */
bool unicode_decode(Document *document);

/* Whether the code is that of a character. Half of a UTF-16 pair is none. */
static inline bool unicode_is_character(uint32_t code)
{
    return code <= 0x10FFFF && code >> 11 != 0x1B;
}

/* The character of a UTF-16 pair, or `high` again if the two are no pair. */
static inline uint32_t unicode_join_surrogates(uint32_t high, uint32_t low)
{
    return high >> 10 == 0x36 && low >> 10 == 0x37
               ? 0x10000 + ((high & 0x3FF) << 10 | (low & 0x3FF))
               : high;
}

/* Writes up to four bytes, and returns their end. */
char *unicode_put_utf8(char *out, uint32_t code);

#endif
