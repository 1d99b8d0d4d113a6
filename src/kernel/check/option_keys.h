/* The keys of validation, one by one, for a text that holds other keys as well. */
#ifndef CADVAL_CHECK_OPTION_KEYS_H
#define CADVAL_CHECK_OPTION_KEYS_H

#include "kernel/check/option_text.h"
#include "kernel/check/options.h"

typedef enum OptionKey {
    OPTION_PROFILE,
    OPTION_FLATNESS,
    OPTION_FOLD,
    OPTION_CLEARANCE,
    OPTION_MIN_AREA,
    OPTION_UNBOUNDED,
    OPTION_IGNORE,
    OPTION_FILL_HOLES,
    OPTION_KEY_COUNT
} OptionKey;

extern const char *const option_keys[OPTION_KEY_COUNT];

/* Applies the pair and returns its key, or OPTION_KEY_COUNT if it is not one of these. */
OptionKey options_apply(const Arena *arena, Options *options, const OptionPair *pair);

#endif
