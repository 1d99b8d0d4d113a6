#include "kernel/check/option_keys.h"

#include "kernel/mesh/plane.h"

#include <math.h>
#include <string.h>

const char *const option_keys[OPTION_KEY_COUNT] = {
    [OPTION_PROFILE] = "profile",   [OPTION_FLATNESS] = "flatness",
    [OPTION_FOLD] = "fold",         [OPTION_CLEARANCE] = "clearance",
    [OPTION_MIN_AREA] = "min_area", [OPTION_UNBOUNDED] = "unbounded",
    [OPTION_IGNORE] = "ignore",     [OPTION_FILL_HOLES] = "fill_holes"};

static double parse_limit(const Arena *arena, const OptionPair *pair)
{
    return option_number(arena, pair, INFINITY, "Give a number that is zero or more.");
}

static Profile parse_profile(const Arena *arena, const OptionPair *pair)
{
    static const char *const names[] = {[PROFILE_CADASTRE] = "cadastre",
                                        [PROFILE_ISO19107] = "iso19107",
                                        [PROFILE_SURFACE] = "surface"};

    return (Profile)option_choice(arena, pair, names, sizeof names / sizeof *names,
                                  "The profiles are cadastre, iso19107 and surface.");
}

/* The codes are added to those of an earlier list, which stored constraints may rely on. */
static void parse_ignore(const Arena *arena, Options *options, const OptionPair *pair)
{
    const char *const hint = "List codes from cadval.faults(), without spaces: ignore=102,204.";
    const OptionSpan list = pair->value;
    OptionPair item = *pair;

    if (option_is(list, "none") && pair->form != OPTION_EXPRESSION)
        return;
    for (size_t start = 0, end = 0; start <= list.length; start = ++end) {
        while (end < list.length && list.text[end] != ',')
            end++;
        item.value = (OptionSpan){list.text + start, end - start};

        const double number = option_number(arena, &item, FAULT_CODE_LIMIT, hint);
        const int code = (int)number;

        if (code != number || !fault_lookup(code))
            option_refuse(arena, &item, hint);
        options->ignored[code / 64] |= UINT64_C(1) << code % 64;
        arena_poll(arena);
    }
}

OptionKey options_apply(const Arena *arena, Options *options, const OptionPair *pair)
{
    OptionKey key = OPTION_PROFILE;

    while (key < OPTION_KEY_COUNT && !option_is(pair->key, option_keys[key]))
        key++;
    switch (key) {
    case OPTION_PROFILE:
        options->profile = parse_profile(arena, pair);
        break;
    case OPTION_FLATNESS:
        options->flatness = parse_limit(arena, pair);
        break;
    case OPTION_FOLD:
        options->fold = option_number(arena, pair, 180, "Give degrees, from 0 to 180.");
        break;
    case OPTION_CLEARANCE:
        options->clearance = parse_limit(arena, pair);
        break;
    case OPTION_MIN_AREA:
        options->min_area = parse_limit(arena, pair);
        break;
    case OPTION_UNBOUNDED:
        options->unbounded = option_boolean(arena, pair);
        break;
    case OPTION_IGNORE:
        parse_ignore(arena, options, pair);
        break;
    case OPTION_FILL_HOLES:
        options->fill_holes = option_boolean(arena, pair);
        break;
    case OPTION_KEY_COUNT:
        break;
    }
    return key;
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
    if (length == 0)
        return options;

    OptionScanner scanner = option_scanner(arena, text, length, memchr(text, '\n', length));

    while (option_next(&scanner))
        if (options_apply(arena, &options, &scanner.pair) == OPTION_KEY_COUNT)
            option_refuse_key(arena, &scanner.pair, option_keys, OPTION_KEY_COUNT,
                              "The options are profile, flatness, fold, clearance, min_area, "
                              "unbounded and ignore, and fill_holes for make_valid. The keys that "
                              "describe a table are for enforce, audit, run_audit and examine.");
    return options;
}
