#include "pg/audit/sandbox.h"

#include "utils/memutils.h"

#define FIRST_BUFFER_SIZE 65536

static void *allocate_block(void *context, size_t size)
{
    return glue_host.allocate(((Sandbox *)context)->memory, size);
}

static void land(void *context, Failure failure, const char *message, const char *hint)
{
    Sandbox *const sandbox = context;

    (void)failure, (void)hint;
    strlcpy(sandbox->reason, message, sizeof sandbox->reason);
    siglongjmp(sandbox->landing, 1);
}

Sandbox *sandbox_create(void)
{
    Sandbox *const sandbox = palloc(sizeof(Sandbox) + ARENA_ALIGNMENT + FIRST_BUFFER_SIZE);

    sandbox->host = glue_host;
    sandbox->host.context = sandbox;
    sandbox->host.allocate = allocate_block;
    sandbox->host.fail = land;
    sandbox->memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval sandbox", ALLOCSET_DEFAULT_SIZES);
    sandbox_clear(sandbox);
    return sandbox;
}

bool sandbox_run(Sandbox *sandbox, void (*work)(void *context), void *context)
{
    MemoryContext caller = MemoryContextSwitchTo(sandbox->memory);

    if (sigsetjmp(sandbox->landing, 0) != 0) {
        MemoryContextSwitchTo(caller);
        sandbox_clear(sandbox);
        return false;
    }
    work(context);
    MemoryContextSwitchTo(caller);
    return true;
}

void sandbox_clear(Sandbox *sandbox)
{
    MemoryContextReset(sandbox->memory);
    sandbox->arena = arena_create(&sandbox->host, (void *)TYPEALIGN(ARENA_ALIGNMENT, sandbox + 1),
                                  FIRST_BUFFER_SIZE);
}
