#include "kernel/check/options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_QUOTE 60

typedef struct Word {
    const char *text;
    size_t length;
} Word;

static bool is_blank(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

/* Folds ASCII alone, so that the locale has no say. */
static bool word_is(Word word, const char *lower)
{
    if (word.length != strlen(lower))
        return false;
    for (size_t i = 0; i < word.length; i++)
        if ((word.text[i] >= 'A' && word.text[i] <= 'Z' ? word.text[i] + 32 : word.text[i]) !=
            lower[i])
            return false;
    return true;
}

/* How much of a word a message quotes. */
static int quoted(Word word)
{
    return word.length < LONGEST_QUOTE ? (int)word.length : LONGEST_QUOTE;
}

static _Noreturn void refuse(const Arena *arena, Word key, Word value, const char *hint)
{
    arena_fail(arena, FAILURE_ARGUMENT, hint, "invalid value \"%.*s\" for option \"%.*s\"",
               quoted(value), value.text, quoted(key), key.text);
}

static double parse_number(const Arena *arena, Word key, Word value, double most, const char *hint)
{
    char text[64] = {0}, *end = text;

    if (value.length < sizeof text)
        memcpy(text, value.text, value.length);

    const double number = strtod(text, &end);

    if (end == text || end != text + value.length || !isfinite(number) || number < 0 ||
        number > most)
        refuse(arena, key, value, hint);
    return number;
}

static double parse_limit(const Arena *arena, Word key, Word value)
{
    return parse_number(arena, key, value, INFINITY, "Give a number that is zero or more.");
}

static bool parse_boolean(const Arena *arena, Word key, Word value)
{
    static const char *const spellings[] = {"false", "true", "off", "on", "no",
                                            "yes",   "f",    "t",   "0",  "1"};

    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        if (word_is(value, spellings[i]))
            return i % 2;
    refuse(arena, key, value, "Give true or false.");
}

static Profile parse_profile(const Arena *arena, Word key, Word value)
{
    if (word_is(value, "cadastre"))
        return PROFILE_CADASTRE;
    if (word_is(value, "iso19107"))
        return PROFILE_ISO19107;
    if (word_is(value, "surface"))
        return PROFILE_SURFACE;
    refuse(arena, key, value, "The profiles are cadastre, iso19107 and surface.");
}

static void parse_ignore(const Arena *arena, Options *options, Word key, Word value)
{
    const char *const hint = "List codes from cadval.faults(), without spaces: ignore=102,204.";

    if (word_is(value, "none"))
        return;
    for (size_t start = 0, end = 0; start <= value.length; start = ++end) {
        while (end < value.length && value.text[end] != ',')
            end++;

        const Word item = {value.text + start, end - start};
        const double number = parse_number(arena, key, item, FAULT_CODE_LIMIT, hint);
        const int code = (int)number;

        if (code != number || !fault_lookup(code))
            refuse(arena, key, item, hint);
        options->ignored[code / 64] |= UINT64_C(1) << code % 64;
        arena_poll(arena);
    }
}

static void parse_pair(const Arena *arena, Options *options, Word pair)
{
    const char *const equals = memchr(pair.text, '=', pair.length);

    if (!equals)
        arena_fail(arena, FAILURE_ARGUMENT,
                   "Write options as key=value, with spaces only between them.",
                   "option \"%.*s\" has no value", quoted(pair), pair.text);

    const Word key = {pair.text, (size_t)(equals - pair.text)};
    const Word value = {equals + 1, pair.length - key.length - 1};

    if (word_is(key, "profile"))
        options->profile = parse_profile(arena, key, value);
    else if (word_is(key, "flatness"))
        options->flatness = parse_limit(arena, key, value);
    else if (word_is(key, "fold"))
        options->fold = parse_number(arena, key, value, 180, "Give degrees, from 0 to 180.");
    else if (word_is(key, "clearance"))
        options->clearance = parse_limit(arena, key, value);
    else if (word_is(key, "min_area"))
        options->min_area = parse_limit(arena, key, value);
    else if (word_is(key, "unbounded"))
        options->unbounded = parse_boolean(arena, key, value);
    else if (word_is(key, "fill_holes"))
        options->fill_holes = parse_boolean(arena, key, value);
    else if (word_is(key, "ignore"))
        parse_ignore(arena, options, key, value);
    else
        arena_fail(arena, FAILURE_ARGUMENT,
                   "The options are profile, flatness, fold, clearance, min_area, unbounded and "
                   "ignore, and fill_holes for make_valid.",
                   "unknown option \"%.*s\"", quoted(key), key.text);
}

void options_check_limit(const Arena *arena, const char *name, double value)
{
    if (!isfinite(value) || value < 0)
        arena_fail(
            arena, FAILURE_ARGUMENT,
            "Give a distance in the units of the coordinates, such as 0.001 for a millimetre.",
            "%s must be a finite number that is zero or more, not %g", name, value);
}

Options options_parse(const Arena *arena, double tolerance, const char *text, size_t length)
{
    Options options = {.tolerance = tolerance, .flatness = DEFAULT_FLATNESS, .fold = 20};

    options_check_limit(arena, "tolerance", tolerance);
    for (size_t start = 0, end = 0; start < length; start = ++end) {
        arena_poll(arena);
        while (end < length && !is_blank(text[end]))
            end++;
        if (end > start)
            parse_pair(arena, &options, (Word){text + start, end - start});
    }
    return options;
}
