/* The CityJSON reader. */
#include "fuzz/support/reading.h"
#include "kernel/formats/cityjson.h"

void fuzz_one(Arena *arena, Input input)
{
    fuzz_reader(arena, input, ' ', cityjson_read);
}
