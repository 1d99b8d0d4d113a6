#include "kernel/formats/unicode.h"

typedef struct Units {
    size_t width; /* in bytes */
    bool is_big_endian;
} Units;

static uint32_t unit_at(const char *at, Units units)
{
    uint32_t unit = 0;

    for (size_t i = 0; i < units.width; i++)
        unit = unit << 8 | (uint8_t)at[units.is_big_endian ? i : units.width - 1 - i];
    return unit;
}

/* Every format starts with a mark or an ASCII character, which only the right units show. */
static Units detect_units(Span text)
{
    static const Units candidates[] = {{4, false}, {4, true}, {2, false}, {2, true}};

    for (size_t i = 0; i < sizeof candidates / sizeof *candidates; i++) {
        const uint32_t first =
            text.size >= candidates[i].width ? unit_at(text.start, candidates[i]) : 0;

        if (first == 0xFEFF || (first > 0 && first < 0x80))
            return candidates[i];
    }
    return (Units){1, false};
}

char *unicode_put_utf8(char *out, uint32_t code)
{
    static const uint8_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    const int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

    *out++ = (char)(leads[tail] | code >> 6 * tail);
    for (int i = tail - 1; i >= 0; i--)
        *out++ = (char)(0x80 | (code >> 6 * i & 0x3F));
    return out;
}

static void widen_to_utf8(Document *document, Units units)
{
    const char *at = document->text.start, *const end = span_end(document->text);
    char *const start = ARENA_ARRAY(document->arena, char, document->text.size / 2 * 3 + 1);
    char *out = start;

    while ((size_t)(end - at) >= units.width) {
        uint32_t code = unit_at(at, units);
        size_t width = units.width;

        arena_poll(document->arena);
        if (width == 2 && end - at >= 4) {
            code = unicode_join_surrogates(code, unit_at(at + 2, units));
            width = code > 0xFFFF ? 4 : 2;
        }
        if (!unicode_is_character(code))
            break;
        out = unicode_put_utf8(out, code);
        at += width;
    }
    document->text = span_between(start, out);
    if (at < end)
        document_fail(document, out, HINT_TRUNCATED, "a character is not valid UTF-%zu",
                      8 * units.width);
}

bool unicode_decode(Document *document)
{
    const Units units = detect_units(document->text);
    bool is_unicode = units.width > 1;

    if (is_unicode)
        widen_to_utf8(document, units);
    while (span_take(&document->text, "\xEF\xBB\xBF"))
        is_unicode = true;
    return is_unicode;
}
