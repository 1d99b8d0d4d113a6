/* The option parser: what it accepts is in range, and means the same in any letter case. */
#include "fuzz/support/fuzz.h"
#include "kernel/check/options.h"

#include <ctype.h>
#include <string.h>

static bool is_limit(double value)
{
    return isfinite(value) && value >= 0;
}

static bool options_are_equal(const Options *a, const Options *b)
{
    return a->profile == b->profile && a->flatness == b->flatness && a->fold == b->fold &&
           a->clearance == b->clearance && a->min_area == b->min_area &&
           a->unbounded == b->unbounded && a->fill_holes == b->fill_holes &&
           memcmp(a->ignored, b->ignored, sizeof a->ignored) == 0;
}

void fuzz_one(Arena *arena, Input input)
{
    const Options options = options_parse(arena, 0.001, (const char *)input.bytes, input.size);
    char *const twice = ARENA_ARRAY(arena, char, 2 * input.size + 1);

    fuzz_expect_answers();
    REQUIRE(is_limit(options.flatness) && is_limit(options.clearance) &&
                is_limit(options.min_area) && is_limit(options.fold) && options.fold <= 180 &&
                options.tolerance == 0.001 && !options.general_path_only,
            "an option is out of range");
    for (int code = 0; code < FAULT_CODE_LIMIT; code++)
        REQUIRE(!options_ignore(&options, (FaultCode)code) || fault_lookup(code),
                "%d is ignored, and is no code", code);

    twice[input.size] = '\n'; /* which ends any comment */
    for (size_t i = 0; i < input.size; i++) {
        twice[i] = (char)tolower(input.bytes[i]);
        twice[input.size + 1 + i] = (char)toupper(input.bytes[i]);
    }

    const Options again = options_parse(arena, 0.001, twice, 2 * input.size + 1);

    REQUIRE(options_are_equal(&options, &again), "letter case or repetition changes the options");
}
