/*
 * Invariants of the kernel's data structures. The unit tests and the fuzzers define CADVAL_ASSERT,
 * and a broken invariant then aborts the program. The extension is built without it, so that no
 * mistake of ours can stop a server.
 */
#ifndef CADVAL_BASE_INVARIANT_H
#define CADVAL_BASE_INVARIANT_H

#ifdef CADVAL_ASSERT
#include <assert.h>

#define CHECKS_INVARIANTS 1
#define INVARIANT(condition) assert(condition)
#else
/* Write `if (CHECKS_INVARIANTS)` round a loop that only checks, so that it is always compiled. */
#define CHECKS_INVARIANTS 0
#define INVARIANT(condition) ((void)sizeof(condition))
#endif

#endif
