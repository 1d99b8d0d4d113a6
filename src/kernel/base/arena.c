/* A bump allocator over blocks that grow, so that a small value needs no call to the host. */
#include "kernel/base/arena.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_BLOCK_SIZE ((size_t)32 << 10)
#define LARGEST_BLOCK_SIZE ((size_t)8 << 20)

struct ArenaBlock {
    ArenaBlock *older;
};

Arena arena_create(const Host *host, void *buffer, size_t size)
{
    return (Arena){.host = host,
                   .next = buffer,
                   .room = host->block_per_object ? 0 : size,
                   .block_size = FIRST_BLOCK_SIZE};
}

void arena_rewind(Arena *arena, Arena mark)
{
    while (arena->blocks && arena->blocks != mark.blocks) {
        ArenaBlock *const block = arena->blocks;

        arena->blocks = block->older;
        arena->host->release(arena->host->context, block);
    }
    *arena = mark;
}

void arena_free(Arena *arena)
{
    arena_rewind(arena, arena_create(arena->host, NULL, 0));
}

static char *add_block(Arena *arena, size_t bytes)
{
    ArenaBlock *const block = arena->host->allocate(arena->host->context, bytes + ARENA_ALIGNMENT);

    if (!block)
        arena_fail(arena, FAILURE_MEMORY, NULL, "out of memory for a block of %zu bytes", bytes);
    block->older = arena->blocks;
    arena->blocks = block;

    /*
     * The host aligns a block to at least 8 bytes. So rounding up skips the block's header, and
     * uses no more than the extra bytes that were asked for.
     */
    return (char *)block + ARENA_ALIGNMENT - (uintptr_t)block % ARENA_ALIGNMENT;
}

void *arena_allocate_block(Arena *arena, size_t count, size_t size)
{
    if (count > INT32_MAX)
        arena_fail(arena, FAILURE_LIMIT, "Split the value into smaller ones.",
                   "the work needs an array of more than %d items", INT32_MAX);

    const size_t bytes = count * size;

    if (arena->host->block_per_object || bytes > arena->block_size / 4)
        return add_block(arena, bytes);
    arena->next = add_block(arena, arena->block_size);
    arena->room = arena->block_size;
    if (arena->block_size < LARGEST_BLOCK_SIZE)
        arena->block_size *= 2;
    return arena_allocate(arena, count, size);
}

void *arena_allocate_filled(Arena *arena, size_t count, size_t size, int byte)
{
    return memset(arena_allocate(arena, count, size), byte, count * size);
}

void *arena_grow(Arena *arena, const void *items, int32_t count, int32_t *capacity, int64_t needed,
                 size_t size)
{
    const int64_t doubled = *capacity < 4 ? 8 : 2 * (int64_t)*capacity;
    const int64_t wanted = needed > doubled ? needed : doubled;
    void *const grown = arena_allocate(arena, (size_t)wanted, size);

    if (count > 0)
        memcpy(grown, items, (size_t)count * size);
    *capacity = (int32_t)wanted;
    return grown;
}

_Noreturn void arena_fail(const Arena *arena, Failure failure, const char *hint, const char *format,
                          ...)
{
    char message[1024];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    arena->host->fail(arena->host->context, failure, message, hint);
    abort();
}

char *arena_vformat(Arena *arena, const char *format, va_list arguments)
{
    va_list again;

    va_copy(again, arguments);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);

    char *const text = ARENA_ARRAY(arena, char, size);

    vsnprintf(text, size, format, arguments);
    return text;
}

char *arena_format(Arena *arena, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *const text = arena_vformat(arena, format, arguments);
    va_end(arguments);
    return text;
}
