/*
 * The syntax of an options text: key = value pairs, with blanks and "--" comments between them.
 * A value is a word, a "quoted name", 'quoted text' or an SQL expression in parentheses. What the
 * keys mean is for the caller to say.
 */
#ifndef CADVAL_CHECK_OPTION_TEXT_H
#define CADVAL_CHECK_OPTION_TEXT_H

#include "kernel/base/arena.h"

typedef struct OptionSpan {
    const char *text;
    size_t length;
} OptionSpan;

typedef enum OptionForm {
    OPTION_WORD,
    OPTION_NAME,
    OPTION_TEXT,
    OPTION_EXPRESSION
} OptionForm;

typedef struct OptionPair {
    OptionSpan key;
    OptionSpan value; /* without its outer quotes or parentheses */
    OptionForm form;
    int32_t line; /* of the key, from 1; or 0 if messages should name no line */
} OptionPair;

typedef struct OptionScanner {
    const Arena *arena;
    const char *at, *end;
    int32_t line;
    bool names_lines;
    OptionPair pair; /* the one that was read last */
} OptionScanner;

OptionScanner option_scanner(const Arena *arena, const char *text, size_t length, bool names_lines);

/* Reads the next pair, or returns false at the end. Raises FAILURE_ARGUMENT for bad syntax. */
bool option_next(OptionScanner *scanner);

/* Compares with a lower-case word, ignoring the case of ASCII letters. */
bool option_is(OptionSpan span, const char *lower);

/* The value as a C string, with doubled quotes made single. */
char *option_string(Arena *arena, const OptionPair *pair);

/* These raise FAILURE_ARGUMENT with the key, its line and the hint. */
_Noreturn void option_refuse(const Arena *arena, const OptionPair *pair, const char *hint);
double option_number(const Arena *arena, const OptionPair *pair, double most, const char *hint);
bool option_boolean(const Arena *arena, const OptionPair *pair);

/* The index of the value among lower-case words. */
int option_choice(const Arena *arena, const OptionPair *pair, const char *const *words, int count,
                  const char *hint);

/* Raises FAILURE_ARGUMENT for an unknown key. The hint names the nearest key and ends in `more`. */
_Noreturn void option_refuse_key(const Arena *arena, const OptionPair *pair,
                                 const char *const *keys, int count, const char *more);

#endif
