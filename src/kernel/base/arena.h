/*
 * Memory, errors and cancellation: all that the kernel takes from its caller.
 *
 * Kernel code never frees one object and never checks for null. A failure leaves through the
 * host's `fail`, which does not return, and the host then drops every block that it handed out.
 */
#ifndef CADVAL_BASE_ARENA_H
#define CADVAL_BASE_ARENA_H

#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum Failure {
    FAILURE_ARGUMENT, /* the caller asked for something impossible */
    FAILURE_SYNTAX,   /* a document or a binary value is malformed */
    FAILURE_LIMIT,    /* the input is past a stated limit */
    FAILURE_MEMORY,
    FAILURE_INTERNAL
} Failure;

typedef struct Host {
    void *context;
    void *(*allocate)(void *context, size_t size); /* null when there is no memory */
    void (*release)(void *context, void *block);
    void (*fail)(void *context, Failure failure, const char *message, const char *hint);
    const volatile sig_atomic_t *interrupt_pending;
    void (*interrupt)(void *context); /* called while the flag is set; need not return */
    bool block_per_object;            /* lets a sanitizer see the bounds of each object */
} Host;

typedef struct ArenaBlock ArenaBlock;

typedef struct Arena {
    const Host *host;
    char *next;
    size_t room;
    ArenaBlock *blocks; /* newest first */
    size_t block_size;
} Arena;

#define ARENA_ALIGNMENT 16

/* An empty arena. `buffer`, which may be null, is used first, and must be 16-byte aligned. */
Arena arena_create(const Host *host, void *buffer, size_t size);

/* Gives every block back to the host. The arena can be used again. */
void arena_free(Arena *arena);

/* Frees all that was allocated since `mark`, an earlier copy of the arena, was taken. */
void arena_rewind(Arena *arena, Arena mark);

/* Declares an arena for a function's temporaries. End it with arena_free(&name). */
#define ARENA_SCRATCH(name, parent)                                                                \
    _Alignas(ARENA_ALIGNMENT) char name##_buffer[8192];                                            \
    Arena name = arena_create((parent)->host, name##_buffer, sizeof name##_buffer)

void *arena_allocate_block(Arena *arena, size_t count, size_t size)
    __attribute__((returns_nonnull));

/* Uninitialised room for `count` objects. Never null. */
static inline void *arena_allocate(Arena *arena, size_t count, size_t size)
{
    const size_t bytes = (count * size + ARENA_ALIGNMENT - 1) & ~(size_t)(ARENA_ALIGNMENT - 1);

    if (count > INT32_MAX || bytes >= arena->room)
        return arena_allocate_block(arena, count, size);
    arena->next += bytes;
    arena->room -= bytes;
    return arena->next - bytes;
}

/* The same, with every byte set to `byte`. */
void *arena_allocate_filled(Arena *arena, size_t count, size_t size, int byte)
    __attribute__((returns_nonnull));

#define ARENA_ARRAY(arena, Type, count) ((Type *)arena_allocate(arena, count, sizeof(Type)))
#define ARENA_ZEROED(arena, Type, count)                                                           \
    ((Type *)arena_allocate_filled(arena, count, sizeof(Type), 0))

/* The index of nothing. */
#define NONE (-1)

/* An array of indexes, all NONE. */
static inline int32_t *arena_indexes(Arena *arena, size_t count)
{
    return arena_allocate_filled(arena, count, sizeof(int32_t), 0xFF);
}

/* A growing array. A zeroed one is empty. Growth moves `items`. */
#define ARRAY_OF(Type)                                                                             \
    struct {                                                                                       \
        __typeof__(Type) *items;                                                                   \
        int32_t count, capacity;                                                                   \
    }

typedef ARRAY_OF(int32_t) IndexArray;

void *arena_grow(Arena *arena, const void *items, int32_t count, int32_t *capacity, int64_t needed,
                 size_t size) __attribute__((returns_nonnull));

/* Makes room for `extra` more items. These macros evaluate `array` more than once. */
#define ARRAY_RESERVE(arena, array, extra)                                                         \
    ((array).items =                                                                               \
         (array).items && (int64_t)(array).count + (extra) <= (array).capacity                     \
             ? (array).items                                                                       \
             : arena_grow(arena, (array).items, (array).count, &(array).capacity,                  \
                          (int64_t)(array).count + (extra), sizeof(__typeof__(*(array).items))))

#define ARRAY_PUSH(arena, array, ...)                                                              \
    (ARRAY_RESERVE(arena, array, 1), (array).items[(array).count] = (__VA_ARGS__),                 \
     (void)(array).count++)

/* Lets the caller cancel. It costs one load, so call it in every loop that can be long. */
static inline void arena_poll(const Arena *arena)
{
    if (*arena->host->interrupt_pending)
        arena->host->interrupt(arena->host->context);
}

/* Leaves the kernel with an error. `hint` may be null. */
_Noreturn void arena_fail(const Arena *arena, Failure failure, const char *hint, const char *format,
                          ...) __attribute__((format(printf, 4, 5)));

char *arena_format(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
char *arena_vformat(Arena *arena, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

#endif
