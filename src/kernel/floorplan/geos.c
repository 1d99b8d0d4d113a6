/*
 * An overlay runs in a GEOS context of its own, and touches the arena only before and after. It is
 * short, so it needs no poll inside. But PostGIS's signal handler may interrupt GEOS, which reports
 * that as an error like any other. A poll then ends the call if the signal was a cancel, and
 * otherwise the overlay is tried again.
 */
#include "kernel/floorplan/geos.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include <stdio.h>
#include <string.h>

#define MESSAGE_SIZE 200

static void keep_message(const char *message, void *kept)
{
    snprintf(kept, MESSAGE_SIZE, "%s", message);
}

static GEOSCoordSequence *sequence_of(GEOSContextHandle_t geos, const Vec3 *points, int32_t count)
{
    GEOSCoordSequence *const sequence = GEOSCoordSeq_create_r(geos, (unsigned)count, 2);

    for (int32_t i = 0; sequence && i < count; i++)
        GEOSCoordSeq_setXY_r(geos, sequence, (unsigned)i, points[i].x, points[i].y);
    return sequence;
}

/* Whether all were made. If not, it destroys those that were. */
static bool all_exist(GEOSContextHandle_t geos, GEOSGeometry **members, int32_t count)
{
    bool exist = true;

    for (int32_t i = 0; i < count; i++)
        exist &= members[i] != NULL;
    for (int32_t i = 0; !exist && i < count; i++)
        if (members[i])
            GEOSGeom_destroy_r(geos, members[i]);
    return exist;
}

static GEOSGeometry *collection_of(GEOSContextHandle_t geos, int type, GEOSGeometry **members,
                                   int32_t count)
{
    return all_exist(geos, members, count)
               ? GEOSGeom_createCollection_r(geos, type, members, (unsigned)count)
               : NULL;
}

typedef struct Overlaying {
    const Vec3 *ends;
    int32_t segment_count, capacity;
    GeosNodes nodes;
} Overlaying;

static void copy_nodes(GEOSContextHandle_t geos, const GEOSGeometry *line, Overlaying *overlaying)
{
    const GEOSCoordSequence *const sequence = GEOSGeom_getCoordSeq_r(geos, line);
    GeosNodes *const nodes = &overlaying->nodes;
    unsigned size = 0;

    if (sequence)
        GEOSCoordSeq_getSize_r(geos, sequence, &size);
    for (unsigned i = 0; i < size && nodes->count < overlaying->capacity; i++) {
        Vec3 point = {0, 0, 0};

        GEOSCoordSeq_getXY_r(geos, sequence, i, &point.x, &point.y);
        if (nodes->count == 0 || !vec3_equal(point, nodes->points[nodes->count - 1]))
            nodes->points[nodes->count++] = point;
    }
}

/* Returns false after an error of GEOS. It leaves no object behind, and does not fail or poll. */
static bool overlay_segments(GEOSContextHandle_t geos, Overlaying *overlaying)
{
    GEOSGeometry *lines[GEOS_MOST_SEGMENTS];

    for (int32_t i = 0; i < overlaying->segment_count; i++) {
        GEOSCoordSequence *const sequence = sequence_of(geos, overlaying->ends + 2 * i, 2);

        lines[i] = sequence ? GEOSGeom_createLineString_r(geos, sequence) : NULL;
    }

    GEOSGeometry *const linework =
        collection_of(geos, GEOS_MULTILINESTRING, lines, overlaying->segment_count);

    if (!linework)
        return false;

    GEOSGeometry *const noded = GEOSUnaryUnion_r(geos, linework);

    GEOSGeom_destroy_r(geos, linework);
    if (!noded)
        return false;
    for (int i = 0, count = GEOSGetNumGeometries_r(geos, noded); i < count; i++)
        copy_nodes(geos, GEOSGetGeometryN_r(geos, noded, i), overlaying);
    GEOSGeom_destroy_r(geos, noded);
    return true;
}

static bool try_overlay(Overlaying *overlaying, char *message)
{
    GEOSContextHandle_t geos = GEOS_init_r(); /* which also forgets a stale interrupt */

    message[0] = '\0';
    GEOSContext_setErrorMessageHandler_r(geos, keep_message, message);

    const bool succeeded = overlay_segments(geos, overlaying);

    GEOS_finish_r(geos);
    return succeeded;
}

GeosNodes geos_overlay(Arena *arena, const Vec3 *ends, int32_t segment_count)
{
    /* Each segment is cut into at most as many pieces as there are segments. */
    const int32_t capacity = 2 * segment_count * segment_count;
    Overlaying overlaying = {
        ends, segment_count, capacity, {ARENA_ARRAY(arena, Vec3, capacity), 0}};
    char message[MESSAGE_SIZE];

    while (!try_overlay(&overlaying, message)) {
        arena_poll(arena);
        if (strstr(message, "bad_alloc"))
            arena_fail(arena, FAILURE_MEMORY, NULL, "out of memory in GEOS");
        if (!strstr(message, "Interrupted"))
            arena_fail(arena, FAILURE_INTERNAL, NULL, "GEOS failed: %s", message);
    }
    arena_poll(arena);
    return overlaying.nodes;
}
