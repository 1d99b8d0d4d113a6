/* The things that a file names, so that its references can be followed. */
#ifndef CADVAL_FORMATS_DIRECTORY_H
#define CADVAL_FORMATS_DIRECTORY_H

#include "kernel/formats/names.h"

typedef struct DirectoryEntry {
    void *thing;
    Span content;
    const char *at, *rival; /* where it is defined, and where its name is given to another */
} DirectoryEntry;

/* A name may be given twice, which is a problem only when it is looked up. */
typedef struct Directory {
    const char *kind; /* for messages */
    Names names;
    ARRAY_OF(DirectoryEntry) entries;
} Directory;

static inline Directory directory_create(Arena *arena, const char *kind)
{
    return (Directory){.kind = kind, .names = {.arena = arena}};
}

/*
 * A thing with a null name is left out. One that repeats both the name and the `content` of another
 * is a copy of it, as when a point is listed in two groups. Empty contents are never alike.
 */
void directory_add(Directory *directory, Span name, const void *thing, const char *at,
                   Span content);

/* The first thing of that name, or null. */
void *directory_first(const Directory *directory, Span name);

/* The thing that is referred to at `at`. If there is not just one, this is null and a problem. */
void *directory_follow(const Directory *directory, Document *document, const char *at, Span name);

#endif
