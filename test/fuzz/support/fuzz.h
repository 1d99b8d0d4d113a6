/*
 * What the fuzz targets share. Each test/fuzz/NAME.c defines fuzz_one, which libFuzzer drives in
 * `make fuzz`, and replay.c in `make test`.
 */
#ifndef CADVAL_FUZZ_H
#define CADVAL_FUZZ_H

#include "kernel/geometry/geometry.h"

/* What is left of an input. */
typedef struct Input {
    const uint8_t *bytes;
    size_t size;
} Input;

/*
 * Runs one input. The kernel may refuse it, as malformed or too large, until fuzz_expect_answers is
 * called. Any other failure is a finding.
 */
void fuzz_one(Arena *arena, Input input);
void fuzz_expect_answers(void);
void fuzz_allow_refusal(void); /* undoes that */

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* Takes a byte, as a number below `limit`. A spent input gives zeros. */
int input_below(Input *input, int limit);

/* Takes two bytes of length, and then up to that many bytes. */
Input input_piece(Input *input);

/* Ends the program, as a finding, unless the condition holds. */
#define REQUIRE(condition, ...)                                                                    \
    ((condition) ? (void)0 : fuzz_abort(__FILE__, __LINE__, __VA_ARGS__))
_Noreturn void fuzz_abort(const char *file, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* With FUZZ_SHOW set, these print what an input stands for, in a form that psql takes. */
void fuzz_show(const char *format, ...) __attribute__((format(printf, 1, 2)));
void fuzz_show_geometry(Arena *arena, const char *name, const Geometry *geometry);

bool geometries_are_identical(Arena *arena, const Geometry *a, const Geometry *b);

/* Requires that the geometry can be written as EWKB, and comes back the same. */
void require_round_trip(Arena *arena, const Geometry *geometry);

#endif
