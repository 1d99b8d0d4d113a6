/*
 * Runs kernel code so that its failure is a value, not an ERROR: one bad row must not stop an
 * audit. A cancel still raises. No subtransaction is needed, so this works in a parallel worker.
 */
#ifndef CADVAL_PG_AUDIT_SANDBOX_H
#define CADVAL_PG_AUDIT_SANDBOX_H

#include "pg/glue.h"

typedef struct Sandbox {
    Host host;
    Arena arena; /* for the work to use */
    MemoryContext memory;
    sigjmp_buf landing;
    char reason[256]; /* of the last failure */
} Sandbox;

/* It lives in the current memory context. */
Sandbox *sandbox_create(void);

/*
 * Returns false if the work failed in an arena of this sandbox's host, and then clears the sandbox.
 * The sandbox's memory is current while the work runs.
 */
bool sandbox_run(Sandbox *sandbox, void (*work)(void *context), void *context);

/* Frees all that any work has allocated. */
void sandbox_clear(Sandbox *sandbox);

#endif
