/* The options of validation and repair, and their one parser. */
#ifndef CADVAL_CHECK_OPTIONS_H
#define CADVAL_CHECK_OPTIONS_H

#include "kernel/base/arena.h"
#include "kernel/check/faults.h"

typedef enum Profile {
    PROFILE_CADASTRE,
    PROFILE_ISO19107,
    PROFILE_SURFACE
} Profile;

typedef struct Options {
    double tolerance;
    Profile profile;
    double flatness;
    double fold; /* degrees */
    double clearance;
    double min_area;
    bool unbounded;
    bool fill_holes;                             /* for repair alone */
    uint64_t ignored[FAULT_CODE_LIMIT / 64 + 1]; /* a bit for each code */
    bool general_path_only; /* no SQL option sets it: tests use it to check the short cuts */
} Options;

/* Parses space-separated key=value pairs. Raises FAILURE_ARGUMENT, for the tolerance too. */
Options options_parse(const Arena *arena, double tolerance, const char *text, size_t length);

/* Raises FAILURE_ARGUMENT unless the value is finite and not negative. */
void options_check_limit(const Arena *arena, const char *name, double value);

static inline bool options_ignore(const Options *options, FaultCode code)
{
    return options->ignored[code / 64] >> code % 64 & 1;
}

#endif
