/* Validation for tests, which also holds each short cut to the general path. */
#ifndef CADVAL_VERDICTS_H
#define CADVAL_VERDICTS_H

#include "kernel/check/validate.h"

/* At the default tolerance. Checks that parcel_is_valid and the general path agree with them. */
Findings findings_of(Arena *arena, const Geometry *geometry, const char *text);

#endif
