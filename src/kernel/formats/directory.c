#include "kernel/formats/directory.h"

void directory_add(Directory *directory, Span name, const void *thing, const char *at, Span content)
{
    if (!name.start)
        return;

    const int32_t index = names_add(&directory->names, span_trim(name));

    if (index == directory->entries.count) {
        ARRAY_PUSH(directory->names.arena, directory->entries,
                   (DirectoryEntry){(void *)thing, content, at, NULL});
        return;
    }

    DirectoryEntry *const entry = &directory->entries.items[index];

    if (!entry->rival && !(content.size > 0 && span_equal(content, entry->content)))
        entry->rival = at;
}

void *directory_first(const Directory *directory, Span name)
{
    const int32_t index = names_find(&directory->names, span_trim(name));

    return index == NONE ? NULL : directory->entries.items[index].thing;
}

void *directory_follow(const Directory *directory, Document *document, const char *at, Span name)
{
    const int32_t index = names_find(&directory->names, span_trim(name));

    if (index == NONE) {
        document_problem(document, at, "there is no %s \"%.*s\"", directory->kind, QUOTED(name));
        return NULL;
    }

    const DirectoryEntry *const entry = &directory->entries.items[index];

    if (!entry->rival)
        return entry->thing;
    document_index_lines(document);
    document_problem(document, at, "%s \"%.*s\" is defined on line %d and again on line %d",
                     directory->kind, QUOTED(name), document_line(document, entry->at),
                     document_line(document, entry->rival));
    return NULL;
}
