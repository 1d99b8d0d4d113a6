/*
 * A TIN written straight in the form that PostGIS 3 stores. Every other result goes through EWKB,
 * but on millions of triangles PostGIS's parser needs more memory than the triangulation, and
 * runs for seconds that cannot be cancelled. Later versions must go on reading this form, since
 * pg_upgrade keeps it on disk. test/tap/tin.sql compares the bytes with PostGIS's own.
 */
#include "pg/glue.h"

#include "miscadmin.h"

#include <float.h>

enum {
    STORED_Z = 0x01,
    STORED_M = 0x02,
    STORED_BOX = 0x04,
    STORED_VERSION_2 = 0x40,
    STORED_TRIANGLE = 14,
    STORED_TIN = 15
};

/* After this come the box, as a least and a greatest float for each axis, and then the nodes. */
typedef struct StoredHeader {
    char size[VARHDRSZ];
    uint8 srid[3]; /* high byte first */
    uint8 flags;
} StoredHeader;

typedef struct StoredNode {
    uint32 type, count;
} StoredNode;

static float float_below(double value)
{
    const float nearest = (float)greater(-FLT_MAX, lesser(FLT_MAX, value));

    return nearest > value ? nextafterf(nearest, -FLT_MAX) : nearest;
}

Datum postgis_write_tin(const Geometry *tin)
{
    const int axes = 3 + tin->has_m;
    const size_t size = sizeof(StoredHeader) + sizeof(float) * 2 * axes + sizeof(StoredNode) +
                        tin->paths.count * (sizeof(StoredNode) + sizeof(double) * 4 * axes);
    StoredHeader *const header = palloc(size);
    float *const box = (float *)(header + 1);
    StoredNode *node = (StoredNode *)(box + 2 * axes);
    double least[4] = {INFINITY, INFINITY, INFINITY, INFINITY};
    double most[4] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};

    *header = (StoredHeader){.srid = {tin->srid >> 16, tin->srid >> 8, tin->srid},
                             .flags = STORED_VERSION_2 | STORED_BOX | STORED_Z |
                                      (tin->has_m ? STORED_M : 0)};
    SET_VARSIZE(header, size);
    *node++ = (StoredNode){STORED_TIN, tin->paths.count};
    for (int32_t t = 0; t < tin->paths.count; t++) {
        double *stored = (double *)(node + 1);

        CHECK_FOR_INTERRUPTS();
        *node = (StoredNode){STORED_TRIANGLE, 4};
        for (int32_t i = 4 * t; i < 4 * t + 4; i++) {
            for (int axis = 0; axis < axes; axis++, stored++) {
                *stored = axis < 3 ? vec3_axis(tin->points.items[i], axis) : tin->measures.items[i];
                least[axis] = lesser(*stored, least[axis]);
                most[axis] = greater(*stored, most[axis]);
            }
        }
        node = (StoredNode *)stored;
    }
    for (int axis = 0; axis < axes; axis++) {
        box[2 * axis] = float_below(least[axis]);
        box[2 * axis + 1] = -float_below(-most[axis]);
    }
    return PointerGetDatum(header);
}
