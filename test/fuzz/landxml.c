/* The LandXML reader. */
#include "fuzz/support/reading.h"
#include "kernel/formats/landxml.h"

void fuzz_one(Arena *arena, Input input)
{
    fuzz_reader(arena, input, ' ', landxml_read);
}
