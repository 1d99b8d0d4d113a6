/*
 * Floor plans of boxes and triangles on a small grid, where sides often touch, overlap and cross.
 * Each unit's solid is valid, and holds just the points that its footprints hold.
 */
#include "fuzz/support/winding.h"
#include "support/plans.h"

#define MOST_FOOTPRINTS 8
#define UNIT_COUNT 3
#define PLAN_GRID 8
#define LEVELS 4
#define TOLERANCE 0.001

/* A convex footprint that runs anticlockwise. */
typedef struct DrawnRoom {
    int unit, count;
    Vec3 ring[4];
    double bottom, top;
} DrawnRoom;

/* The nudge is below the tolerance, so it must be snapped away. */
static Vec3 input_corner(Input *input, Vec3 origin)
{
    const int place = input_below(input, 256);
    const int x = place % PLAN_GRID, y = place / PLAN_GRID % PLAN_GRID;
    const double nudge = place >= 3 * PLAN_GRID * PLAN_GRID ? 0.3 * TOLERANCE : 0;

    return (Vec3){origin.x + x + nudge, origin.y + y - nudge, 0};
}

/* False for a room with next to no area. */
static bool input_room(Input *input, Vec3 origin, DrawnRoom *room)
{
    const int kind = input_below(input, 2 * UNIT_COUNT), bottom = input_below(input, LEVELS);
    const Vec3 a = input_corner(input, origin), b = input_corner(input, origin);

    *room = (DrawnRoom){kind / 2,
                        4,
                        {a, {b.x, a.y, 0}, b, {a.x, b.y, 0}},
                        bottom,
                        bottom + 1 + input_below(input, LEVELS - bottom)};
    if (kind % 2) {
        room->ring[1] = input_corner(input, origin);
        room->count = 3;
    }

    const double turn = triangle_normal(room->ring[0], room->ring[1], room->ring[2]).z;

    if (turn < 0) {
        room->ring[0] = b;
        room->ring[2] = a;
    }
    return fabs(turn) > 0.5;
}

static bool room_holds(const DrawnRoom *room, Vec3 point)
{
    for (int i = 0; i < room->count; i++)
        if (triangle_normal(room->ring[i], room->ring[(i + 1) % room->count], point).z <= 0)
            return false;
    return room->bottom < point.z && point.z < room->top;
}

static bool is_near_a_wall(const DrawnRoom *rooms, int count, Vec3 point)
{
    for (int r = 0; r < count; r++)
        for (int i = 0; i < rooms[r].count; i++)
            if (segment_distance((Vec3){point.x, point.y, 0}, rooms[r].ring[i],
                                 rooms[r].ring[(i + 1) % rooms[r].count]) < CLEAR_DISTANCE)
                return true;
    return false;
}

static void check_solid(Arena *arena, const KeptRow *row, const DrawnRoom *rooms, int count,
                        Vec3 origin)
{
    const char *const fault = plans_fault(arena, &row->geometry, TOLERANCE);
    Random random = {1};

    fuzz_show_geometry(arena, "solid", &row->geometry);
    REQUIRE(!fault, "a solid is invalid: %s", fault);
    for (int i = 0; i < SAMPLE_COUNT; i++) {
        const Vec3 point = {origin.x + random_between(&random, 0, PLAN_GRID - 1),
                            origin.y + random_between(&random, 0, PLAN_GRID - 1), i % LEVELS + 0.5};
        bool is_held = false;

        for (int r = 0; r < count; r++)
            is_held |= row->units == 1U << rooms[r].unit && room_holds(&rooms[r], point);
        REQUIRE(is_near_a_wall(rooms, count, point) ||
                    winding_at(&row->geometry, point).number == is_held,
                "the solid and its footprints disagree at %.17g %.17g %g", point.x, point.y,
                point.z);
    }
}

void fuzz_one(Arena *arena, Input input)
{
    const Vec3 origin = input_below(&input, 2) ? (Vec3){321000, 5812000, 0} : (Vec3){0, 0, 0};
    DrawnRoom rooms[MOST_FOOTPRINTS];
    Footprints footprints = {0};
    unsigned units = 0;

    while (footprints.count < MOST_FOOTPRINTS && input.size > 0) {
        DrawnRoom *const room = &rooms[footprints.count];

        if (!input_room(&input, origin, room))
            continue;
        plans_add(arena, &footprints, room->unit, room->ring, room->count, room->bottom, room->top);
        units |= 1U << room->unit;
        fuzz_show("-- unit %d, from %g to %g\n", room->unit, room->bottom, room->top);
        fuzz_show_geometry(arena, "footprint", &footprints.items[footprints.count - 1].geometry);
    }
    if (footprints.count == 0)
        return;

    const KeptRows solids = plans_run(arena, plan_build_solids, &footprints, TOLERANCE);

    fuzz_expect_answers();
    REQUIRE(solids.count == __builtin_popcount(units), "there are %d solids", solids.count);
    for (int32_t i = 0; i < solids.count; i++)
        check_solid(arena, &solids.items[i], rooms, footprints.count, origin);
    REQUIRE(plans_run(arena, plan_partition, &footprints, TOLERANCE).count > 0, "no pieces");
    REQUIRE(plans_run(arena, plan_build_topology, &footprints, TOLERANCE).count > 0, "no faces");
}
