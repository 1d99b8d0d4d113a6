#include "support/lots.h"

#include "kernel/geometry/arcs.h"
#include "kernel/planar/ring.h"
#include "kernel/planar/segment.h"

Vec2 arc_point(Vec2 a, Vec2 b, double sagitta, double share)
{
    const double half = 2 * atan(2 * sagitta / vec2_distance(a, b)), turn = (share - 1) * half;
    const Vec2 chord = vec2_scale(vec2_sub(b, a), sin(share * half) / sin(half));

    return vec2_step(vec2_step(a, chord, cos(turn)), vec2_left(chord), sin(turn));
}

void lot_add_ring(Geometry *lot, const LotCorner *corners, int32_t count)
{
    geometry_begin(lot, GEOMETRY_COMPOUNDCURVE);
    for (int32_t i = 0; i < count; i++) {
        geometry_begin(lot, corners[i].is_arc ? GEOMETRY_CIRCULARSTRING : GEOMETRY_LINESTRING);
        geometry_begin_path(lot);
        geometry_add_vertex(lot, vec2_at_height(corners[i].at, 0));
        if (corners[i].is_arc)
            geometry_add_vertex(lot, vec2_at_height(corners[i].via, 0));
        geometry_add_vertex(lot, vec2_at_height(corners[(i + 1) % count].at, 0));
        geometry_end(lot);
    }
    geometry_end(lot);
}

Geometry lot_of_ring(Arena *arena, const LotCorner *corners, int32_t count)
{
    Geometry lot = geometry_create(arena, 0, false, false);

    geometry_begin(&lot, GEOMETRY_CURVEPOLYGON);
    lot_add_ring(&lot, corners, count);
    geometry_end(&lot);
    return lot;
}

Geometry lot_of_box(Arena *arena, double x0, double y0, double x1, double y1)
{
    const LotCorner corners[4] = {
        {.at = {x0, y0}}, {.at = {x1, y0}}, {.at = {x1, y1}}, {.at = {x0, y1}}};

    return lot_of_ring(arena, corners, 4);
}

void lot_move(Geometry *lot, double angle, Vec2 step)
{
    for (int32_t i = 0; i < lot->points.count; i++) {
        const Vec3 p = lot->points.items[i];

        lot->points.items[i] = (Vec3){p.x * cos(angle) - p.y * sin(angle) + step.x,
                                      p.x * sin(angle) + p.y * cos(angle) + step.y, 0};
    }
}

static Vec2 grid_point(Random *random, Vec2 least, int32_t size)
{
    const double x = random_below(random, size);

    return (Vec2){least.x + x, least.y + random_below(random, size)};
}

/* Each corner is in a quarter of its own, so that many of the rings are simple. */
static void add_grid_ring(Geometry *lot, Random *random, Vec2 least, int32_t half)
{
    static const Vec2 quarters[4] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    static const double bulges[] = {0.5, -0.5, 0.25, -0.25, 0.125, 1e-7};
    const int32_t count = 1 + random_below(random, 7) % 4 + random_below(random, 2);
    LotCorner corners[4] = {0};

    if (count == 1 || count > 4) {
        const Vec2 centre = grid_point(random, vec2_add(least, (Vec2){half - 1, half - 1}), 2);
        const double radius = (1 + random_below(random, 2 * half)) / 2.0;

        corners[0] =
            (LotCorner){{centre.x - radius, centre.y}, true, {centre.x + radius, centre.y}};
        lot_add_ring(lot, corners, 1);
        return;
    }
    for (int32_t i = 0; i < count; i++)
        corners[i].at = grid_point(random, vec2_step(least, quarters[i], half), half);
    for (int32_t i = 0; i < count; i++) {
        const Vec2 a = corners[i].at, b = corners[(i + 1) % count].at;

        corners[i].is_arc = random_below(random, count) < 2 - (count == 2 && i == 0);
        corners[i].via = vec2_step(vec2_lerp(a, b, 0.5), vec2_left(vec2_sub(a, b)),
                                   bulges[random_below(random, 6)]);
    }
    lot_add_ring(lot, corners, count);
}

Geometry lot_on_grid(Arena *arena, Random *random, int32_t rings)
{
    Geometry lot = geometry_create(arena, 0, false, false);

    geometry_begin(&lot, GEOMETRY_CURVEPOLYGON);
    add_grid_ring(&lot, random, (Vec2){0, 0}, 3);
    for (int32_t r = 1; r < rings; r++)
        add_grid_ring(&lot, random, grid_point(random, (Vec2){1, 1}, 3), 1);
    geometry_end(&lot);
    return lot;
}

Geometry oracle_chords(Arena *arena, const Geometry *lot)
{
    const Geometry chords = geometry_linearise(arena, lot, 20 * ORACLE_ERROR);

    for (int32_t r = 0; r < chords.paths.count; r++) {
        Vec3 *const points = chords.points.items + chords.paths.items[r].first;
        const int32_t count = chords.paths.items[r].count;
        const bool is_backward = (ring_area_xy(points, count) > 0) != (r == 0);

        for (int32_t i = 0, j = count - 1; is_backward && i < j; i++, j--) {
            const Vec3 point = points[i];

            points[i] = points[j];
            points[j] = point;
        }
    }
    return chords;
}

int32_t oracle_winding(const Geometry *chords, Vec2 point)
{
    int32_t winding = 0;

    for (int32_t r = 0; r < chords->paths.count; r++) {
        const Vec3 *const points = geometry_path_points(chords, r);

        for (int32_t i = 1; i < chords->paths.items[r].count; i++)
            winding += segment_winding(vec3_xy(points[i - 1]), vec3_xy(points[i]), point);
    }
    return winding;
}

double oracle_distance(const Geometry *chords, Vec2 point)
{
    double least = INFINITY;

    for (int32_t r = 0; r < chords->paths.count; r++) {
        const Vec3 *const points = geometry_path_points(chords, r);

        for (int32_t i = 1; i < chords->paths.items[r].count; i++)
            if (box2_meets(box2_grow((Box2){point, point}, least),
                           box2_of_segment(vec3_xy(points[i - 1]), vec3_xy(points[i]))))
                least = lesser(
                    least, segment_distance_xy(vec2_at_height(point, 0), points[i - 1], points[i]));
    }
    return least;
}

double oracle_depth(const Geometry *chords, Vec2 point)
{
    return (oracle_winding(chords, point) != 0 ? 1 : -1) * oracle_distance(chords, point);
}
