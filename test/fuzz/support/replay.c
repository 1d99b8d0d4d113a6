/*
 * Runs a fuzz target without libFuzzer, on each file that is named, and prints TAP. A finding ends
 * the program, so the last "running" line names the case at fault.
 */
#include "fuzz/support/fuzz.h"

#include <stdio.h>
#include <stdlib.h>

static void replay(const char *path)
{
    FILE *const file = fopen(path, "rb");

    REQUIRE(file && fseek(file, 0, SEEK_END) == 0, "cannot read %s", path);

    /* Of the exact size, so that ASan sees a read past the end. */
    const size_t size = (size_t)ftell(file);
    uint8_t *const bytes = malloc(size ? size : 1);

    rewind(file);
    REQUIRE(bytes && fread(bytes, 1, size, file) == size, "cannot read %s", path);
    fclose(file);
    LLVMFuzzerTestOneInput(bytes, size);
    free(bytes);
}

int main(int count, char **paths)
{
    for (int i = 1; i < count; i++) {
        printf("# running %s\n", paths[i]);
        fflush(stdout);
        replay(paths[i]);
        printf("ok %d - %s\n", i, paths[i]);
    }
    printf("1..%d\n", count - 1);
    return EXIT_SUCCESS;
}
