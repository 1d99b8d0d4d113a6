/* The fingerprint of a geometry. Users store it, so the bytes that docs/guarding.md gives are
 * fixed. */
#ifndef CADVAL_PG_GUARD_FINGERPRINT_H
#define CADVAL_PG_GUARD_FINGERPRINT_H

#include "pg/glue.h"

#define FINGERPRINT_SIZE 32

void fingerprint_of(const Geometry *geometry, uint8 digest[FINGERPRINT_SIZE]);

/* Whether the bytes are the fingerprint of the geometry. */
bool fingerprint_matches(const Geometry *geometry, const bytea *bytes);

#endif
