/*
 * An expression is not parsed here. The scanner knows only enough of SQL's strings, quoted names
 * and comments to find the parenthesis that ends it.
 */
#include "kernel/check/option_text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_QUOTE 60

typedef struct LineWords {
    char text[32];
} LineWords;

static LineWords on_line(const OptionPair *pair)
{
    LineWords words = {""};

    if (pair->line > 0)
        (void)snprintf(words.text, sizeof words.text, " on line %d", pair->line);
    return words;
}

/* How much of a span a message quotes. */
static int quoted(OptionSpan span)
{
    return span.length < LONGEST_QUOTE ? (int)span.length : LONGEST_QUOTE;
}

static bool is_blank(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

/* Only ASCII is folded, so that the locale has no say. */
static char folded(char c)
{
    return c >= 'A' && c <= 'Z' ? (char)(c - 'A' + 'a') : c;
}

static bool begins_name(char c)
{
    return (folded(c) >= 'a' && folded(c) <= 'z') || c == '_' || (c & 0x80);
}

static bool continues_name(char c)
{
    return begins_name(c) || (c >= '0' && c <= '9') || c == '$';
}

bool option_is(OptionSpan span, const char *lower)
{
    if (span.length != strlen(lower))
        return false;
    for (size_t i = 0; i < span.length; i++)
        if (folded(span.text[i]) != lower[i])
            return false;
    return true;
}

OptionScanner option_scanner(const Arena *arena, const char *text, size_t length, bool names_lines)
{
    return (OptionScanner){
        .arena = arena, .at = text, .end = text + length, .line = 1, .names_lines = names_lines};
}

static bool looks_at(const OptionScanner *scanner, const char *text, size_t length)
{
    return (size_t)(scanner->end - scanner->at) >= length && memcmp(scanner->at, text, length) == 0;
}

#define LOOKS_AT(scanner, literal) looks_at(scanner, literal, sizeof(literal) - 1)

static void advance(OptionScanner *scanner, size_t count)
{
    arena_poll(scanner->arena);
    for (; count > 0 && scanner->at < scanner->end; count--)
        scanner->line += *scanner->at++ == '\n';
}

static void skip_blanks_and_comments(OptionScanner *scanner)
{
    for (bool in_comment = false; scanner->at < scanner->end; advance(scanner, 1)) {
        in_comment =
            (in_comment || LOOKS_AT(scanner, "--")) && *scanner->at != '\n' && *scanner->at != '\r';
        if (!in_comment && !is_blank(*scanner->at))
            return;
    }
}

static bool is_at_word_end(const OptionScanner *scanner)
{
    return scanner->at == scanner->end || is_blank(*scanner->at) || LOOKS_AT(scanner, "--");
}

static void require_more(const OptionScanner *scanner, const char *what, const char *hint)
{
    if (scanner->at == scanner->end)
        arena_fail(scanner->arena, FAILURE_ARGUMENT, hint,
                   "the value of option \"%.*s\"%s has %s that is never closed",
                   quoted(scanner->pair.key), scanner->pair.key.text, on_line(&scanner->pair).text,
                   what);
}

static void skip_quoted(OptionScanner *scanner, bool has_escapes)
{
    const char twice[] = {*scanner->at, *scanner->at};

    advance(scanner, 1);
    while (!looks_at(scanner, twice, 1) || looks_at(scanner, twice, 2)) {
        require_more(scanner, "a quote", "Close the quote, and double any quote inside it.");
        advance(scanner, *scanner->at == twice[0] || (has_escapes && *scanner->at == '\\') ? 2 : 1);
    }
    advance(scanner, 1);
}

/* A dollar sign that begins no $tag$ is passed over alone. */
static void skip_dollar_quoted(OptionScanner *scanner)
{
    const char *const tag = scanner->at, *last = tag + 1;

    if (last < scanner->end && begins_name(*last))
        while (last < scanner->end && *last != '$' && continues_name(*last))
            last++;
    if (last == scanner->end || *last != '$') {
        advance(scanner, 1);
        return;
    }

    const size_t length = (size_t)(last - tag) + 1;

    for (advance(scanner, length); !looks_at(scanner, tag, length); advance(scanner, 1))
        require_more(scanner, "a dollar quote", "Close it with the tag that opens it.");
    advance(scanner, length);
}

static void skip_block_comment(OptionScanner *scanner)
{
    int32_t depth = 0;

    do {
        const int step = LOOKS_AT(scanner, "/*") ? 1 : LOOKS_AT(scanner, "*/") ? -1 : 0;

        require_more(scanner, "a comment", "Close the comment with */.");
        depth += step;
        advance(scanner, step != 0 ? 2 : 1);
    } while (depth > 0);
}

/* A name is passed over whole, since it may hold a dollar sign or end in the E of E'...'. */
static void skip_sql_token(OptionScanner *scanner)
{
    if (LOOKS_AT(scanner, "e'") || LOOKS_AT(scanner, "E'")) {
        advance(scanner, 1);
        skip_quoted(scanner, true);
    } else if (begins_name(*scanner->at)) {
        while (scanner->at < scanner->end && continues_name(*scanner->at))
            advance(scanner, 1);
    } else if (*scanner->at == '\'' || *scanner->at == '"') {
        skip_quoted(scanner, false);
    } else if (*scanner->at == '$') {
        skip_dollar_quoted(scanner);
    } else if (LOOKS_AT(scanner, "/*")) {
        skip_block_comment(scanner);
    } else {
        advance(scanner, 1);
    }
}

static void skip_expression(OptionScanner *scanner)
{
    int32_t depth = 0;

    do {
        skip_blanks_and_comments(scanner);
        require_more(scanner, "a parenthesis", "Close each parenthesis of the expression.");
        depth += (*scanner->at == '(') - (*scanner->at == ')');
        skip_sql_token(scanner);
    } while (depth > 0);
}

static OptionForm form_ahead(const OptionScanner *scanner)
{
    return LOOKS_AT(scanner, "(")    ? OPTION_EXPRESSION
           : LOOKS_AT(scanner, "\"") ? OPTION_NAME
           : LOOKS_AT(scanner, "'")  ? OPTION_TEXT
                                     : OPTION_WORD;
}

static _Noreturn void refuse_bare_key(const OptionScanner *scanner)
{
    arena_fail(scanner->arena, FAILURE_ARGUMENT,
               "Write options as key=value, with spaces or new lines between them.",
               "option \"%.*s\"%s has no value", quoted(scanner->pair.key), scanner->pair.key.text,
               on_line(&scanner->pair).text);
}

static _Noreturn void refuse_leftover(const Arena *arena, const OptionPair *pair, OptionSpan rest)
{
    arena_fail(arena, FAILURE_ARGUMENT,
               "Write options as key=value. Put a whole expression in parentheses, and text with "
               "spaces in single quotes.",
               "unexpected \"%.*s\" after the value of option \"%.*s\"%s", quoted(rest), rest.text,
               quoted(pair->key), pair->key.text, on_line(pair).text);
}

static OptionSpan read_word(OptionScanner *scanner, bool ends_at_equals)
{
    const char *const start = scanner->at;

    while (!is_at_word_end(scanner) && !(ends_at_equals && *scanner->at == '='))
        advance(scanner, 1);
    return (OptionSpan){start, (size_t)(scanner->at - start)};
}

/* A word on a later line is the next key, and not a value. */
static void read_value(OptionScanner *scanner)
{
    OptionPair *const pair = &scanner->pair;
    const int32_t line = scanner->line;

    skip_blanks_and_comments(scanner);
    pair->form = form_ahead(scanner);
    if (pair->form == OPTION_WORD) {
        if (scanner->at == scanner->end || scanner->line > line)
            refuse_bare_key(scanner);
        pair->value = read_word(scanner, false);
        return;
    }

    const char *const start = scanner->at;

    if (pair->form == OPTION_EXPRESSION)
        skip_expression(scanner);
    else
        skip_quoted(scanner, false);
    pair->value = (OptionSpan){start + 1, (size_t)(scanner->at - start) - 2};
    if (!is_at_word_end(scanner))
        refuse_leftover(scanner->arena, pair, read_word(scanner, false));
}

bool option_next(OptionScanner *scanner)
{
    const OptionPair previous = scanner->pair;
    const int32_t previous_line = scanner->line;

    skip_blanks_and_comments(scanner);
    if (scanner->at == scanner->end)
        return false;

    const bool shares_line = previous.key.text && scanner->line == previous_line;

    scanner->pair = (OptionPair){.line = scanner->names_lines ? scanner->line : 0};
    scanner->pair.key = read_word(scanner, *scanner->at != '=');
    skip_blanks_and_comments(scanner);
    if (!LOOKS_AT(scanner, "=")) {
        if (shares_line)
            refuse_leftover(scanner->arena, &previous, scanner->pair.key);
        refuse_bare_key(scanner);
    }
    advance(scanner, 1);
    read_value(scanner);
    return true;
}

char *option_string(Arena *arena, const OptionPair *pair)
{
    const bool is_quoted = pair->form == OPTION_NAME || pair->form == OPTION_TEXT;
    const char quote = pair->form == OPTION_NAME ? '"' : '\'';
    char *const string = ARENA_ARRAY(arena, char, pair->value.length + 1);
    size_t length = 0;

    for (size_t i = 0; i < pair->value.length; i++) {
        string[length++] = pair->value.text[i];
        i += is_quoted && pair->value.text[i] == quote;
    }
    string[length] = '\0';
    return string;
}

void option_refuse(const Arena *arena, const OptionPair *pair, const char *hint)
{
    const bool is_expression = pair->form == OPTION_EXPRESSION;

    arena_fail(arena, FAILURE_ARGUMENT, hint, "invalid value \"%s%.*s%s\" for option \"%.*s\"%s",
               is_expression ? "(" : "", quoted(pair->value), pair->value.text,
               is_expression ? ")" : "", quoted(pair->key), pair->key.text, on_line(pair).text);
}

double option_number(const Arena *arena, const OptionPair *pair, double most, const char *hint)
{
    char text[64] = {0}, *end = text;

    if (pair->value.length < sizeof text && pair->form != OPTION_EXPRESSION)
        memcpy(text, pair->value.text, pair->value.length);

    const double number = strtod(text, &end);

    if (end == text || end != text + pair->value.length || is_blank(text[0]) || !isfinite(number) ||
        number < 0 || number > most)
        option_refuse(arena, pair, hint);
    return number;
}

int option_choice(const Arena *arena, const OptionPair *pair, const char *const *words, int count,
                  const char *hint)
{
    for (int i = 0; i < count && pair->form != OPTION_EXPRESSION; i++)
        if (option_is(pair->value, words[i]))
            return i;
    option_refuse(arena, pair, hint);
}

bool option_boolean(const Arena *arena, const OptionPair *pair)
{
    static const char *const spellings[] = {"false", "true", "off", "on", "no",
                                            "yes",   "f",    "t",   "0",  "1"};
    const int count = sizeof spellings / sizeof *spellings;

    return option_choice(arena, pair, spellings, count, "Give true or false.") % 2;
}

/*
 * The cost of the edits that turn what was typed into a key, by the method of Wagner and Fischer.
 * A letter left out costs a third as much as a wrong one, so that "geom" is nearest to
 * "geom_column".
 */
static int edit_cost(OptionSpan typed, const char *key)
{
    const int length = quoted(typed);
    int costs[LONGEST_QUOTE + 1];

    for (int i = 0; i <= length; i++)
        costs[i] = 3 * i;
    for (; *key; key++) {
        int diagonal = costs[0]++;

        for (int i = 1; i <= length; i++) {
            const int replaced = diagonal + (folded(typed.text[i - 1]) == *key ? 0 : 3);
            const int omitted = costs[i] + 1, added = costs[i - 1] + 3;

            diagonal = costs[i];
            costs[i] = replaced < omitted ? replaced : omitted;
            costs[i] = added < costs[i] ? added : costs[i];
        }
    }
    return costs[length];
}

void option_refuse_key(const Arena *arena, const OptionPair *pair, const char *const *keys,
                       int count, const char *more)
{
    const char *nearest = keys[0];
    char hint[512];

    for (int i = 1; i < count; i++)
        if (edit_cost(pair->key, keys[i]) < edit_cost(pair->key, nearest))
            nearest = keys[i];
    (void)snprintf(hint, sizeof hint, "The nearest known key is \"%s\". %s", nearest, more);
    arena_fail(arena, FAILURE_ARGUMENT, hint, "unknown option \"%.*s\"%s", quoted(pair->key),
               pair->key.text, on_line(pair).text);
}
