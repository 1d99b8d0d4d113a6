/* The OBJ reader. */
#include "fuzz/support/reading.h"
#include "kernel/formats/obj.h"

void fuzz_one(Arena *arena, Input input)
{
    fuzz_reader(arena, input, '\t', obj_read);
}
