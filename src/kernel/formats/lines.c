#include "kernel/formats/lines.h"

Lines lines_create(const Document *document)
{
    return (Lines){document, document->text.start, span_end(document->text)};
}

static bool ends_line(const Lines *lines, const char *at)
{
    return at == lines->end || *at == '\n' || *at == '\r';
}

/* The start of the next line if `at` is a backslash that ends this one, or else null. */
static const char *continuation(const Lines *lines, const char *at)
{
    if (*at++ != '\\')
        return NULL;
    while (!ends_line(lines, at) && is_white_space(*at))
        at++;
    if (at == lines->end || !ends_line(lines, at))
        return NULL;
    return at + (*at == '\r' && at + 1 < lines->end && at[1] == '\n' ? 2 : 1);
}

/* Old Windows programs write NaN as "1.#QNAN", which must not pass for 1. */
static bool starts_comment(const char *word, const char *at)
{
    return *at == '#' && (at == word || at[-1] != '.');
}

Span lines_word(Lines *lines)
{
    const char *at = lines->at;

    arena_poll(lines->document->arena);
    while (!ends_line(lines, at)) {
        const char *const next = is_white_space(*at) ? at + 1 : continuation(lines, at);

        if (!next)
            break;
        at = next;
    }

    const char *const start = at;

    while (at < lines->end && !is_white_space(*at) && !starts_comment(start, at) &&
           !continuation(lines, at))
        at++;
    lines->at = at;
    return span_between(start, at);
}

Span lines_first(Lines *lines)
{
    for (;;) {
        const Span word = lines_word(lines);

        if (word.size > 0)
            return word;
        while (!ends_line(lines, lines->at))
            lines->at++;
        if (lines->at == lines->end)
            return word;
        lines->at++;
    }
}

Span lines_next(Lines *lines)
{
    while (lines_word(lines).size > 0)
        continue;
    return lines_first(lines);
}

Span lines_name(Lines *lines)
{
    const char *const start = lines_word(lines).start, *at = start;

    while (!ends_line(lines, at) && !(*at == '#' && is_white_space(at[-1]) &&
                                      (at + 1 == lines->end || is_white_space(at[1]))))
        at++;
    lines->at = at;
    return span_trim(span_between(start, at));
}

Vec3 lines_vertex(Lines *lines, Span x)
{
    double coordinates[3];

    for (int i = 0; i < 3; i++) {
        const Span word = i == 0 ? x : lines_word(lines);

        if (word.size == 0)
            document_fail(lines->document, word.start, HINT_TRUNCATED,
                          "a vertex has %d of its 3 coordinates", i);
        coordinates[i] = document_number(lines->document, word.start, word);
    }
    return (Vec3){coordinates[0], coordinates[1], coordinates[2]};
}

int32_t lines_skip_numbers(Lines *lines)
{
    int32_t count = 0;

    for (Span word = lines_word(lines); word.size > 0; word = lines_word(lines), count++)
        document_number(lines->document, word.start, word);
    return count;
}
