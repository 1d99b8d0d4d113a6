/*
 * A surface written straight in the form that PostGIS 3 stores. Every other result goes through
 * EWKB, but on millions of triangles PostGIS's parser needs more memory than the triangulation, and
 * runs for seconds that cannot be cancelled. Later versions must go on reading this form, since
 * pg_upgrade keeps it on disk. The tests compare the bytes with PostGIS's own.
 */
#include "pg/postgis_stored.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include <float.h>

#include "kernel/geometry/stored.h"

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

static int axis_count(const Geometry *surface)
{
    return 3 + surface->has_m;
}

/* A polygon takes a second node, for the size of its ring. */
static size_t stored_size(const Geometry *surface)
{
    const size_t axes = axis_count(surface), nodes = geometry_type(surface) == GEOMETRY_TIN ? 1 : 2;

    return sizeof(StoredHeader) + sizeof(float) * 2 * axes +
           sizeof(StoredNode) * (1 + nodes * surface->paths.count) +
           sizeof(double) * axes * surface->points.count;
}

bool postgis_can_store(const Geometry *surface)
{
    const GeometryType type = geometry_type(surface);

    if ((type != GEOMETRY_TIN && type != GEOMETRY_POLYHEDRALSURFACE) || !surface->has_z ||
        surface->paths.count == 0 || stored_size(surface) > MaxAllocSize ||
        geometry_find_non_finite_point(surface) != NONE)
        return false;
    for (int32_t n = 1; n < surface->nodes.count; n++)
        if (surface->nodes.items[n].path_count != 1 || surface->paths.items[n - 1].count == 0)
            return false;
    return true;
}

Datum postgis_write_stored(const Geometry *surface)
{
    const bool is_tin = geometry_type(surface) == GEOMETRY_TIN;
    const int axes = axis_count(surface);
    const size_t size = stored_size(surface);
    StoredHeader *const header = palloc(size);
    float *const box = (float *)(header + 1);
    StoredNode *node = (StoredNode *)(box + 2 * axes);
    double least[4] = {INFINITY, INFINITY, INFINITY, INFINITY};
    double most[4] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};

    *header = (StoredHeader){.srid = {surface->srid >> 16, surface->srid >> 8, surface->srid},
                             .flags = STORED_VERSION_2 | STORED_BOX | STORED_Z |
                                      (surface->has_m ? STORED_M : 0)};
    SET_VARSIZE(header, size);
    *node++ = (StoredNode){is_tin ? STORED_TIN : STORED_POLYHEDRALSURFACE, surface->paths.count};
    for (int32_t t = 0; t < surface->paths.count; t++) {
        const GeometryPath ring = surface->paths.items[t];

        CHECK_FOR_INTERRUPTS();
        if (is_tin) {
            *node++ = (StoredNode){STORED_TRIANGLE, ring.count};
        } else {
            *node++ = (StoredNode){GEOMETRY_POLYGON, 1};
            *node++ = (StoredNode){ring.count, 0}; /* the size of its ring, and padding */
        }

        double *stored = (double *)node;

        for (int32_t i = ring.first; i < ring.first + ring.count; i++) {
            for (int axis = 0; axis < axes; axis++, stored++) {
                *stored = axis < 3 ? vec3_axis(surface->points.items[i], axis)
                                   : surface->measures.items[i];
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
