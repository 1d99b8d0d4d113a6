#include "kernel/base/markup.h"

#include <stdio.h>

#define CONTROL_PICTURES 0x2400

void markup_add(Markup *markup, const char *format, ...)
{
    arena_poll(markup->arena);
    for (int64_t needed = 64;;) {
        va_list arguments;

        ARRAY_RESERVE(markup->arena, markup->text, needed);

        const int32_t room = markup->text.capacity - markup->text.count;

        va_start(arguments, format);
        const int length =
            vsnprintf(markup->text.items + markup->text.count, (size_t)room, format, arguments);
        va_end(arguments);

        if (length < 0)
            arena_fail(markup->arena, FAILURE_LIMIT, NULL, "the text is too long to write");
        if (length < room) {
            markup->text.count += length;
            return;
        }
        needed = (int64_t)length + 1;
    }
}

static bool is_plain(char letter)
{
    return (unsigned char)letter >= ' ' && letter != '<' && letter != '>' && letter != '&' &&
           letter != '"';
}

const char *markup_escape(Arena *arena, const char *plain)
{
    Markup escaped = {.arena = arena};

    for (const char *at = plain ? plain : "";; at++) {
        const char *const start = at;

        while (is_plain(*at))
            at++;
        if (!*at && start == plain)
            return plain;
        markup_add(&escaped, "%.*s", (int)(at - start), start);
        if (!*at)
            return markup_text(&escaped);
        if ((unsigned char)*at < ' ')
            markup_add(&escaped, "&#%d;", CONTROL_PICTURES + *at);
        else
            markup_add(&escaped, "&%s;",
                       *at == '<'   ? "lt"
                       : *at == '>' ? "gt"
                       : *at == '&' ? "amp"
                                    : "quot");
    }
}
