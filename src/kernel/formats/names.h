/* A hash table that numbers names from 0, in the order in which they are first added. */
#ifndef CADVAL_FORMATS_NAMES_H
#define CADVAL_FORMATS_NAMES_H

#include "kernel/formats/document.h"

/* Start with (Names){.arena = arena}. The names' text must outlive it. */
typedef struct Names {
    Arena *arena;
    ARRAY_OF(Span) list;
    int32_t *slots;
    uint32_t mask;
} Names;

/* The name's number, whether it is new or not. */
int32_t names_add(Names *names, Span name);

/* The name's number, or NONE. */
int32_t names_find(const Names *names, Span name);

#endif
