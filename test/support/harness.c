#include "support/harness.h"

#include "kernel/base/hash.h"

#include <math.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#define MOST_REPORTED_CHECKS 10

/* Blocks are chained, so that they can be dropped after a failure, as a memory context does. */
typedef struct Block {
    _Alignas(ARENA_ALIGNMENT) struct Block *previous;
    struct Block *next;
    size_t size;
} Block;

typedef struct Trial {
    Block blocks;
    size_t bytes;
    Mishaps mishaps;
    Outcome outcome;
    jmp_buf exit;
} Trial;

static int test_count, failed_tests, checks, failed_checks;

static void *allocate_block(void *context, size_t size)
{
    Trial *const trial = context;

    if (++trial->outcome.allocations == trial->mishaps.failing_allocation ||
        (trial->mishaps.byte_limit && trial->bytes + size > trial->mishaps.byte_limit))
        return NULL;

    Block *const block = malloc(sizeof *block + size);

    if (!block)
        return NULL;
    *block = (Block){&trial->blocks, trial->blocks.next, size};
    block->next->previous = trial->blocks.next = block;
    trial->bytes += size;
    if (trial->bytes > trial->outcome.peak_bytes)
        trial->outcome.peak_bytes = trial->bytes;
    return block + 1;
}

static void release_block(void *context, void *memory)
{
    Block *const block = (Block *)memory - 1;

    ((Trial *)context)->bytes -= block->size;
    block->previous->next = block->next;
    block->next->previous = block->previous;
    free(block);
}

static void leave_with_failure(void *context, Failure failure, const char *message,
                               const char *hint)
{
    Trial *const trial = context;

    (void)hint;
    trial->outcome.failed = true;
    trial->outcome.failure = failure;
    snprintf(trial->outcome.message, sizeof trial->outcome.message, "%s", message);
    longjmp(trial->exit, 1);
}

static void count_poll(void *context)
{
    Trial *const trial = context;

    if (++trial->outcome.polls == trial->mishaps.cancelling_poll) {
        trial->outcome.cancelled = true;
        longjmp(trial->exit, 1);
    }
}

static void run_trial(Trial *trial, Attempt attempt, void *context)
{
    static const volatile sig_atomic_t always = 1;
    const Host host = {trial,   allocate_block, release_block, leave_with_failure,
                       &always, count_poll,     true};
    Arena arena = arena_create(&host, NULL, 0);

    if (!setjmp(trial->exit))
        attempt(&arena, context);
}

Outcome harness_attempt(Attempt attempt, void *context, Mishaps mishaps)
{
    Trial trial = {.mishaps = mishaps};

    trial.blocks.previous = trial.blocks.next = &trial.blocks;
    run_trial(&trial, attempt, context);
    for (Block *block = trial.blocks.next, *next; block != &trial.blocks; block = next) {
        next = block->next;
        free(block);
    }
    return trial.outcome;
}

void harness_fail_each_allocation(Attempt attempt, void *context)
{
    const Outcome whole = harness_attempt(attempt, context, (Mishaps){0});

    CHECK_THAT(!whole.failed && whole.allocations > 0, "the whole run: %s", whole.message);
    for (long n = 1; n <= whole.allocations; n++) {
        const Outcome outcome =
            harness_attempt(attempt, context, (Mishaps){.failing_allocation = n});

        CHECK_THAT(outcome.failed && outcome.failure == FAILURE_MEMORY, "allocation %ld", n);
    }
}

bool harness_check(bool holds, const char *file, int line, const char *format, ...)
{
    va_list arguments;

    checks++;
    if (holds || ++failed_checks > MOST_REPORTED_CHECKS)
        return holds;
    printf("# %s:%d: ", file, line);
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    return false;
}

bool harness_check_near(double value, double expected, double margin, const char *file, int line,
                        const char *text)
{
    return harness_check(fabs(value - expected) <= margin, file, line, "%s is %.17g, not %.17g",
                         text, value, expected);
}

static void call_test(Arena *arena, void *context)
{
    (*(TestBody *)context)(arena);
}

void harness_run(const char *name, TestBody test)
{
    checks = failed_checks = 0;

    const Outcome outcome = harness_attempt(call_test, &test, (Mishaps){0});

    CHECK_THAT(checks > 0, "the test checked nothing");
    CHECK_THAT(!outcome.failed, "the kernel failed: %s", outcome.message);
    failed_tests += failed_checks > 0;
    printf("%s %d - %s\n", failed_checks ? "not ok" : "ok", ++test_count, name);
    fflush(stdout);
}

int harness_finish(void)
{
    printf("1..%d\n", test_count);
    return failed_tests ? EXIT_FAILURE : EXIT_SUCCESS;
}

static uint64_t random_bits(Random *random)
{
    return hash_mix(random->state += UINT64_C(0x9E3779B97F4A7C15));
}

int32_t random_below(Random *random, int32_t limit)
{
    return (int32_t)(random_bits(random) % (uint64_t)limit);
}

double random_between(Random *random, double low, double high)
{
    return low + (high - low) * 0x1p-53 * (double)(random_bits(random) >> 11);
}
