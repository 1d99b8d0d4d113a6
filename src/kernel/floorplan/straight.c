/*
 * Each end of an edge is joined to the edge that continues it most nearly, which makes chains. A
 * chain is split at its farthest vertex until every piece is within the limit of its chord, as in
 * the simplification of Douglas and Peucker (1973), so small bends cannot add up. A run of bends to
 * one side is a curve that somebody drew, and keeps all of its vertices.
 */
#include "kernel/floorplan/straight.h"

#include "kernel/base/sets.h"
#include "kernel/floorplan/snap.h"
#include "kernel/planar/segment.h"

#include <string.h>

#define FEWEST_BENDS_IN_CURVE 3
#define FLATTENING_PASSES 8

/*
 * The points of a stretch that is parallel to a chord are all equally far from it. A point where
 * the chain bends counts this much farther, so that the split falls on an end of the stretch.
 */
#define WEIGHT_OF_BEND (1 + 0x1p-10)

typedef struct Straightener {
    Arena *arena;
    const Linework *linework;
    double limit, noise;
    int32_t *partner; /* by half-edge: the other half of its joint, or NONE */
    StraightRuns lines;

    /* One chain. Half-edge i runs from point i to point i + 1. */
    int32_t *halves, edge_count;
    Vec3 *points;
    int8_t *bend; /* by point: to the left 1, to the right -1, or 0 within rounding */
    bool *is_corner;
} Straightener;

static Vec3 far_end(const Linework *linework, int32_t half_edge)
{
    return linework->vertices[linework->origin[half_edge ^ 1]];
}

/* The cosine of the turn, or 0 where it is too sharp or too far out to be part of a line. */
static double straightness(const Straightener *s, int32_t a, int32_t b)
{
    const Vec3 before = far_end(s->linework, a), after = far_end(s->linework, b);
    const Vec3 at = far_end(s->linework, a ^ 1);
    const double cosine = vec3_dot(vec3_unit(vec3_sub(at, before)), vec3_unit(vec3_sub(after, at)));

    return cosine > sqrt(0.5) && segment_distance_xy(at, before, after) < 2 * s->limit ? cosine : 0;
}

static void choose_partners(const Straightener *s, const Joint *joints, int32_t count)
{
    const int32_t half_count = 2 * s->linework->edge_count;
    double *const best = ARENA_ZEROED(s->arena, double, half_count);

    for (int32_t j = 0; j < count; j++) {
        const int32_t *const halves = joints[j].halves;
        const double score = straightness(s, halves[0], halves[1]);

        arena_poll(s->arena);
        for (int i = 0; i < 2; i++)
            if (score > best[halves[i]]) {
                best[halves[i]] = score;
                s->partner[halves[i]] = halves[1 - i];
            }
    }
    for (int32_t h = 0; h < half_count; h++)
        if (s->partner[h] != NONE && s->partner[s->partner[h]] != h)
            s->partner[h] = NONE;
}

/* Loads the chain that sets out along a half-edge. */
static void load_chain(Straightener *s, int32_t half, bool *is_loaded)
{
    s->edge_count = 0;
    s->points[0] = far_end(s->linework, half ^ 1);
    for (; half != NONE && !is_loaded[half / 2]; half = s->partner[half ^ 1]) {
        is_loaded[half / 2] = true;
        s->halves[s->edge_count++] = half;
        s->points[s->edge_count] = far_end(s->linework, half);
    }
    for (int32_t i = 1; i < s->edge_count; i++) {
        const Vec3 *const p = s->points + i;

        arena_poll(s->arena);
        s->is_corner[i] = false;
        s->bend[i] = (int8_t)(segment_distance_xy(p[0], p[-1], p[1]) < s->noise
                                  ? 0
                                  : turn_xy(p[-1], p[0], p[1]));
    }
    s->is_corner[s->edge_count] = true;
}

/* The point between two that is farthest from their chord, or NONE if all are within the limit. */
static int32_t farthest_between(const Straightener *s, int32_t first, int32_t last)
{
    int32_t farthest = NONE;
    const double limit = s->limit * snap_slant(s->points[first], s->points[last]);
    double most = limit;

    arena_poll(s->arena);
    for (int32_t i = first + 1; i < last; i++) {
        const double distance =
            segment_distance_xy(s->points[i], s->points[first], s->points[last]);
        const double weighted = s->bend[i] ? distance * WEIGHT_OF_BEND : distance;

        if (distance >= limit && weighted >= most) {
            most = weighted;
            farthest = i;
        }
    }
    return farthest;
}

static void keep_curves(const Straightener *s)
{
    for (int32_t first = 1, end = 1; first < s->edge_count; first = end) {
        int32_t bends = 0;

        for (; end < s->edge_count && s->bend[end] * s->bend[first] >= 0 &&
               (s->bend[first] || !s->bend[end]);
             end++)
            bends += s->bend[end] != 0;
        if (bends >= FEWEST_BENDS_IN_CURVE && farthest_between(s, first - 1, end) != NONE)
            for (int32_t i = first; i < end; i++)
                s->is_corner[i] = s->bend[i] != 0;
    }
}

static int32_t next_corner(const Straightener *s, int32_t point)
{
    while (!s->is_corner[++point])
        ;
    return point;
}

/* Splits the stretch between two corners, then takes back each split that proves needless. */
static void split_stretch(const Straightener *s, int32_t first, int32_t last)
{
    for (int32_t from = first; from < last;) {
        const int32_t to = next_corner(s, from), farthest = farthest_between(s, from, to);

        if (farthest == NONE)
            from = to;
        else
            s->is_corner[farthest] = true;
    }
    for (int32_t from = first, via = next_corner(s, first), to; via < last; via = to) {
        to = next_corner(s, via);
        s->is_corner[via] = farthest_between(s, from, to) != NONE;
        from = s->is_corner[via] ? via : from;
    }
}

static void add_line(Straightener *s, int32_t first, int32_t last)
{
    const int32_t *const origin = s->linework->origin;
    StraightRuns *const lines = &s->lines;

    for (int32_t i = first + 1; i < last; i++) {
        lines->line_of[s->halves[i] / 2] = s->halves[first] / 2;
        lines->waypoints[lines->waypoint_count++] = (Waypoint){
            origin[s->halves[i]], origin[s->halves[first]], origin[s->halves[last - 1] ^ 1]};
        lines->are_exact &= turn_xy(s->points[first], s->points[i], s->points[last]) == 0;
    }
}

static void straighten_chain(Straightener *s)
{
    keep_curves(s);
    for (int32_t first = 0, last; first < s->edge_count; first = last) {
        last = next_corner(s, first);
        split_stretch(s, first, last);
    }
    for (int32_t first = 0, last; first < s->edge_count; first = last) {
        last = next_corner(s, first);
        add_line(s, first, last);
    }
}

StraightRuns lines_find(Arena *arena, const Linework *linework, const Joint *joints,
                        int32_t joint_count, double limit, double noise)
{
    const int32_t count = linework->edge_count;
    const StraightRuns lines = {sets_create(arena, count), ARENA_ARRAY(arena, Waypoint, count), 0,
                                true};
    const Arena mark = *arena;
    bool *const is_loaded = ARENA_ZEROED(arena, bool, count);
    Straightener s = {.arena = arena,
                      .linework = linework,
                      .limit = limit,
                      .noise = noise,
                      .partner = arena_indexes(arena, 2 * (size_t)count),
                      .lines = lines,
                      .halves = ARENA_ARRAY(arena, int32_t, count),
                      .points = ARENA_ARRAY(arena, Vec3, count + 1),
                      .bend = ARENA_ARRAY(arena, int8_t, count + 1),
                      .is_corner = ARENA_ARRAY(arena, bool, count + 1)};

    choose_partners(&s, joints, joint_count);

    /* Chains with ends go first. What is left then is loops, which may start anywhere. */
    for (int is_loop = 0; is_loop < 2; is_loop++)
        for (int32_t h = 0; h < 2 * count; h++)
            if (!is_loaded[h / 2] && (is_loop || s.partner[h] == NONE)) {
                load_chain(&s, h, is_loaded);
                straighten_chain(&s);
            }
    arena_rewind(arena, mark);
    return s.lines;
}

/* A waypoint may be on two lines, or the end of another, so this takes several passes. */
Vec3 *lines_flatten(Arena *arena, const Linework *linework, const StraightRuns *lines)
{
    Vec3 *const vertices = ARENA_ARRAY(arena, Vec3, linework->vertex_count);

    memcpy(vertices, linework->vertices, (size_t)linework->vertex_count * sizeof *vertices);
    for (int pass = 0; pass < FLATTENING_PASSES; pass++)
        for (int32_t i = 0; i < lines->waypoint_count; i++) {
            const Waypoint waypoint = lines->waypoints[i];
            const Vec3 from = vertices[waypoint.from];
            const Vec3 direction = vec3_unit(vec3_sub(vertices[waypoint.to], from));
            const double along = vec3_dot(vec3_sub(vertices[waypoint.vertex], from), direction);

            arena_poll(arena);
            vertices[waypoint.vertex] = vec3_add(from, vec3_scale(direction, along));
        }
    return vertices;
}
