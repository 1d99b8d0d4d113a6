/*
 * The unit tests' harness. A program calls RUN for each test and returns harness_finish(). It
 * prints TAP, one line for each test. Each test gets a fresh arena.
 */
#ifndef CADVAL_HARNESS_H
#define CADVAL_HARNESS_H

#include "kernel/base/arena.h"

typedef void (*TestBody)(Arena *arena);

#define RUN(test) harness_run(#test, test)
void harness_run(const char *name, TestBody test);
int harness_finish(void);

/* A failed check fails its test, which goes on. Each returns whether it held. */
#define CHECK(condition) harness_check(condition, __FILE__, __LINE__, "%s", #condition)
#define CHECK_THAT(condition, ...) harness_check(condition, __FILE__, __LINE__, __VA_ARGS__)
#define CHECK_NEAR(value, expected, margin)                                                        \
    harness_check_near(value, expected, margin, __FILE__, __LINE__, #value)
bool harness_check(bool holds, const char *file, int line, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
bool harness_check_near(double value, double expected, double margin, const char *file, int line,
                        const char *text);

/* How a call into the kernel ended. */
typedef struct Outcome {
    bool failed, cancelled;
    Failure failure;
    char message[1024];
    long allocations, polls;
    size_t peak_bytes;
} Outcome;

typedef void (*Attempt)(Arena *arena, void *context);

/* What goes wrong on purpose. Zero means never. */
typedef struct Mishaps {
    long failing_allocation; /* from 1 */
    long cancelling_poll;    /* from 1 */
    size_t byte_limit;
} Mishaps;

/* Runs `attempt` in an arena of its own, catches a failure, and frees all that it allocated. */
Outcome harness_attempt(Attempt attempt, void *context, Mishaps mishaps);

/* Checks that `attempt` ends cleanly with each of its allocations failing in turn. */
void harness_fail_each_allocation(Attempt attempt, void *context);

/* A seeded generator: start with (Random){seed}. */
typedef struct Random {
    uint64_t state;
} Random;

int32_t random_below(Random *random, int32_t limit);
double random_between(Random *random, double low, double high);

#endif
