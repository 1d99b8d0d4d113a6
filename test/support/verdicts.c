#include "support/verdicts.h"

#include "support/harness.h"

#include <string.h>

Findings findings_of(Arena *arena, const Geometry *geometry, const char *text)
{
    Options options = options_parse(arena, 0.001, text, strlen(text));
    const Findings findings = validate_parcel(arena, geometry, false, &options);

    CHECK(parcel_is_valid(arena, geometry, false, &options) == (findings.count == 0));
    options.general_path_only = true;

    const Findings general = validate_parcel(arena, geometry, false, &options);

    if (CHECK(general.count == findings.count))
        for (int32_t i = 0; i < findings.count; i++)
            CHECK(strcmp(general.items[i].message, findings.items[i].message) == 0);
    return findings;
}
