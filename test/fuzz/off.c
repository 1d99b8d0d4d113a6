/* The OFF reader. */
#include "fuzz/support/reading.h"
#include "kernel/formats/off.h"

static void read_as_row(Document *document)
{
    const Geometry surface = off_read(document);

    document->receiver.add_row(document->receiver.context, NULL, &surface);
}

void fuzz_one(Arena *arena, Input input)
{
    fuzz_reader(arena, input, '\t', read_as_row);
}
