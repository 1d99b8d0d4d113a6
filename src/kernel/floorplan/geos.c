/*
 * A task runs in a GEOS context of its own, and touches the arena only before and after. GEOS
 * reports an interrupt as an error like any other. PostGIS's signal handler asks for one, and so
 * does our callback, so it is followed by a poll, and by a second try if the poll returns.
 */
#include "kernel/floorplan/geos.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include <stdio.h>
#include <string.h>

#define MESSAGE_SIZE 200

/* Returns false after an error of GEOS. It leaves no object behind, and does not fail or poll. */
typedef bool (*Task)(GEOSContextHandle_t geos, void *context);

/* GEOS has one interrupt callback for the whole process, and passes it no argument. */
static const volatile sig_atomic_t *watched_flag;
static GEOSInterruptCallback *other_callback;

static void watch_flag(void)
{
    if (*watched_flag)
        GEOS_interruptRequest();
    if (other_callback)
        other_callback();
}

static void keep_message(const char *message, void *kept)
{
    snprintf(kept, MESSAGE_SIZE, "%s", message);
}

static bool try_task(const Arena *arena, Task task, void *context, bool is_watched, char *message)
{
    GEOSContextHandle_t geos = GEOS_init_r(); /* which also forgets a stale interrupt */

    message[0] = '\0';
    GEOSContext_setErrorMessageHandler_r(geos, keep_message, message);
    if (is_watched) {
        watched_flag = arena->host->interrupt_pending;
        other_callback = GEOS_interruptRegisterCallback(watch_flag);
    }

    const bool succeeded = task(geos, context);

    if (is_watched)
        GEOS_interruptRegisterCallback(other_callback);
    GEOS_finish_r(geos);
    return succeeded;
}

/*
 * The host's flag is also raised for things that are no cancel, perhaps again and again, so only
 * the first try of a long task watches it.
 */
static void run_task(const Arena *arena, Task task, void *context, bool is_long)
{
    char message[MESSAGE_SIZE];

    for (bool is_watched = is_long; !try_task(arena, task, context, is_watched, message);
         is_watched = false) {
        arena_poll(arena);
        if (strstr(message, "bad_alloc"))
            arena_fail(arena, FAILURE_MEMORY, NULL, "out of memory in GEOS");
        if (!strstr(message, "Interrupted"))
            arena_fail(arena, FAILURE_INTERNAL, NULL, "GEOS failed: %s", message);
    }
    arena_poll(arena);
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

typedef struct FlawSearch {
    const Geometry *geometry;
    GEOSGeometry **rings, **polygons; /* room for one for each path */
    char reason[MESSAGE_SIZE];
    Vec2 at;
} FlawSearch;

static GEOSGeometry *polygon_of(GEOSContextHandle_t geos, const FlawSearch *search,
                                const GeometryNode *node)
{
    for (int32_t r = 0; r < node->path_count; r++) {
        const GeometryPath path = search->geometry->paths.items[node->first_path + r];
        GEOSCoordSequence *const sequence =
            sequence_of(geos, search->geometry->points.items + path.first, path.count);

        search->rings[r] = sequence ? GEOSGeom_createLinearRing_r(geos, sequence) : NULL;
    }
    if (!all_exist(geos, search->rings, node->path_count))
        return NULL;
    return GEOSGeom_createPolygon_r(geos, search->rings[0], search->rings + 1,
                                    (unsigned)node->path_count - 1);
}

static bool search_for_flaw(GEOSContextHandle_t geos, void *context)
{
    FlawSearch *const search = context;
    GEOSGeometry *location = NULL;
    char *reason = NULL;
    int32_t count = 0;

    for (int32_t n = 0; n < search->geometry->nodes.count; n++) {
        const GeometryNode *const node = &search->geometry->nodes.items[n];

        if (geometry_type_is_face(node->type) && node->path_count > 0)
            search->polygons[count++] = polygon_of(geos, search, node);
    }

    GEOSGeometry *const whole = collection_of(geos, GEOS_MULTIPOLYGON, search->polygons, count);

    if (!whole)
        return false;

    const char verdict = GEOSisValidDetail_r(geos, whole, 0, &reason, &location);

    if (reason) {
        keep_message(reason, search->reason);
        GEOSFree_r(geos, reason);
    }
    if (location) {
        GEOSGeomGetX_r(geos, location, &search->at.x);
        GEOSGeomGetY_r(geos, location, &search->at.y);
        GEOSGeom_destroy_r(geos, location);
    }
    GEOSGeom_destroy_r(geos, whole);
    return verdict != 2;
}

GeosFlaw geos_find_flaw(Arena *arena, const Geometry *geometry)
{
    const Arena mark = *arena;
    FlawSearch search = {.geometry = geometry,
                         .rings = ARENA_ARRAY(arena, GEOSGeometry *, geometry->paths.count),
                         .polygons = ARENA_ARRAY(arena, GEOSGeometry *, geometry->paths.count)};

    run_task(arena, search_for_flaw, &search, true);
    arena_rewind(arena, mark);
    for (char *letter = search.reason; *letter; letter++)
        *letter = *letter >= 'A' && *letter <= 'Z' ? (char)(*letter - 'A' + 'a') : *letter;
    return (GeosFlaw){search.reason[0] ? arena_format(arena, "%s", search.reason) : NULL,
                      search.at};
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

static bool overlay_segments(GEOSContextHandle_t geos, void *context)
{
    Overlaying *const overlaying = context;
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

GeosNodes geos_overlay(Arena *arena, const Vec3 *ends, int32_t segment_count)
{
    /* Each segment is cut into at most as many pieces as there are segments. */
    const int32_t capacity = 2 * segment_count * segment_count;
    Overlaying overlaying = {
        ends, segment_count, capacity, {ARENA_ARRAY(arena, Vec3, capacity), 0}};

    run_task(arena, overlay_segments, &overlaying, false);
    return overlaying.nodes;
}
