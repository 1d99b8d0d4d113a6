/* The CSDM reader, for its own rows and for those of a lodged plan. */
#include "fuzz/support/reading.h"
#include "kernel/formats/any_plan.h"
#include "kernel/formats/csdm.h"

static void read_both_ways(Document *document)
{
    csdm_read(document);
    any_plan_read(document);
}

void fuzz_one(Arena *arena, Input input)
{
    fuzz_reader(arena, input, ' ', read_both_ways);
}
