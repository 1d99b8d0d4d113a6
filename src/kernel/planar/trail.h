/*
 * Cutting a walk into loops that pass no vertex twice. The trail holds the steps that belong to no
 * loop yet. At each vertex the walker first asks for a loop, and then says how it leaves:
 *
 *     const TrailLoop loop = trail_cut_loop(&trail, vertex);
 *
 *     if (loop.count > 0)
 *         use(loop);
 *     trail_leave(&trail, vertex, edge);
 */
#ifndef CADVAL_PLANAR_TRAIL_H
#define CADVAL_PLANAR_TRAIL_H

#include "kernel/base/arena.h"

typedef struct Trail {
    int32_t *place_of; /* by vertex: where it is on the trail, or NONE */
    int32_t *vertices, *steps;
    int32_t count;
} Trail;

/* The arrays belong to the trail, and hold until its next step. */
typedef struct TrailLoop {
    const int32_t *vertices;
    const int32_t *steps; /* what the walker gave as it left each vertex */
    int32_t count;
} TrailLoop;

static inline Trail trail_create(Arena *arena, int32_t vertex_count)
{
    return (Trail){arena_indexes(arena, vertex_count), ARENA_ARRAY(arena, int32_t, vertex_count),
                   ARENA_ARRAY(arena, int32_t, vertex_count), 0};
}

/* Takes the end of the trail off it, from this place on. Place 0 takes all that is left. */
static inline TrailLoop trail_cut_from(Trail *trail, int32_t place)
{
    const TrailLoop loop = {trail->vertices + place, trail->steps + place, trail->count - place};

    while (trail->count > place)
        trail->place_of[trail->vertices[--trail->count]] = NONE;
    return loop;
}

/* The loop that the walk closes by arriving at this vertex. It is empty if the vertex is new. */
static inline TrailLoop trail_cut_loop(Trail *trail, int32_t vertex)
{
    const int32_t place = trail->place_of[vertex];

    return trail_cut_from(trail, place == NONE ? trail->count : place);
}

/* The vertex must not be on the trail. `step` is the walker's own name for the way out of it. */
static inline void trail_leave(Trail *trail, int32_t vertex, int32_t step)
{
    trail->place_of[vertex] = trail->count;
    trail->vertices[trail->count] = vertex;
    trail->steps[trail->count++] = step;
}

#endif
