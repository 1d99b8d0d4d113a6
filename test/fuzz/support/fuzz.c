#include "fuzz/support/fuzz.h"

#include "kernel/base/predicates.h"
#include "kernel/geometry/ewkb.h"
#include "support/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Far more than an input of a few kilobytes can honestly need. */
#define MOST_BYTES ((size_t)1 << 30)

static bool may_refuse;

void fuzz_expect_answers(void)
{
    may_refuse = false;
}

void fuzz_allow_refusal(void)
{
    may_refuse = true;
}

static void attempt_one(Arena *arena, void *input)
{
    fuzz_one(arena, *(const Input *)input);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    Input input = {bytes, size};

    may_refuse = true;

    const Outcome outcome =
        harness_attempt(attempt_one, &input, (Mishaps){.byte_limit = MOST_BYTES});
    const bool is_refusal =
        outcome.failure != FAILURE_MEMORY && outcome.failure != FAILURE_INTERNAL;

    REQUIRE(!outcome.failed || (may_refuse && is_refusal && outcome.message[0]),
            "the kernel failed: %s", outcome.message);
    return 0;
}

int input_below(Input *input, int limit)
{
    if (input->size == 0)
        return 0;
    input->size--;
    return *input->bytes++ % limit;
}

Input input_piece(Input *input)
{
    const size_t low = (size_t)input_below(input, 256);
    const size_t wanted = low + 256 * (size_t)input_below(input, 256);
    const Input piece = {input->bytes, wanted < input->size ? wanted : input->size};

    *input = (Input){input->bytes + piece.size, input->size - piece.size};
    return piece;
}

void fuzz_abort(const char *file, int line, const char *format, ...)
{
    va_list arguments;

    fprintf(stderr, "%s:%d: ", file, line);
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    abort();
}

void fuzz_show(const char *format, ...)
{
    va_list arguments;

    if (!getenv("FUZZ_SHOW"))
        return;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
}

static Input as_ewkb(Arena *arena, const Geometry *geometry)
{
    const size_t size = ewkb_size(geometry);
    uint8_t *const bytes = ARENA_ARRAY(arena, uint8_t, size);

    ewkb_write(geometry, bytes);
    return (Input){bytes, size};
}

void fuzz_show_geometry(Arena *arena, const char *name, const Geometry *geometry)
{
    if (!getenv("FUZZ_SHOW"))
        return;

    const Input ewkb = as_ewkb(arena, geometry);

    fuzz_show("\\set %s ", name);
    for (size_t i = 0; i < ewkb.size; i++)
        fuzz_show("%02X", ewkb.bytes[i]);
    fuzz_show("\n");
}

bool geometries_are_identical(Arena *arena, const Geometry *a, const Geometry *b)
{
    const Input first = as_ewkb(arena, a), second = as_ewkb(arena, b);

    return first.size == second.size && memcmp(first.bytes, second.bytes, first.size) == 0;
}

/* One that the reader takes as zero. */
static bool has_tiny_coordinate(const Geometry *geometry)
{
    for (int32_t i = 0; i < 3 * geometry->points.count; i++) {
        const double size = fabs(vec3_axis(geometry->points.items[i / 3], i % 3));

        if (size > 0 && size < COORDINATE_LEAST)
            return true;
    }
    return false;
}

void require_round_trip(Arena *arena, const Geometry *geometry)
{
    const Input ewkb = as_ewkb(arena, geometry);
    const Geometry again = ewkb_read(arena, ewkb.bytes, ewkb.size);

    REQUIRE(
        again.points.count == geometry->points.count &&
            (has_tiny_coordinate(geometry) || geometries_are_identical(arena, geometry, &again)),
        "the value changes when it is written and read");
}
