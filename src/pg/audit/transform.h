/* Points in another reference system, by way of PostGIS, with failure as a value. */
#ifndef CADVAL_PG_AUDIT_TRANSFORM_H
#define CADVAL_PG_AUDIT_TRANSFORM_H

#include "pg/glue.h"

/* In metres. Datums that PostGIS treats as one, such as GDA94 and GDA2020, differ by about 2. */
#define DATUM_SLACK 5.0

/*
 * Transforms two or more points in plan, in place. It returns false for an unknown SRID, for a
 * point that is off the map, and in parallel mode, where it cannot catch PostGIS's errors.
 */
bool points_transform(Arena *arena, Vec3 *points, int32_t count, int32_t from_srid,
                      int32_t to_srid);

#endif
