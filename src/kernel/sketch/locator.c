#include "kernel/sketch/locator.h"

#define MOST_PASSES 200

/* The building stands in this part of the page, and the heights are written to its right. */
#define LEFT 110
#define RIGHT 800
#define TOP 170
#define BOTTOM (VIEW_HEIGHT - 170)

/* Floors that are closer than this on the page are one. */
#define ROW 10
#define ROWS (VIEW_HEIGHT / ROW)

SketchLots locator_find_building(Arena *arena, Cast cast, Box3 fault, double tolerance)
{
    bool *const is_taken = ARENA_ZEROED(arena, bool, cast.count);
    SketchLots building = {0};
    Box3 whole = fault;

    for (int32_t pass = 0, before = NONE; pass < MOST_PASSES && before < building.count; pass++) {
        arena_poll(arena);
        before = building.count;
        for (int32_t i = 0; i < cast.count; i++) {
            const SketchLot *const lot = cast.items[i].lot;

            /* Walls and slabs that belong to no lot are much thinner than the lots are high. */
            const double reach = greater(2 * tolerance, lesser(box3_size(lot->box).z / 4, 1));

            if (is_taken[i] || !lot->is_solid || !box3_meets(box3_grow(lot->box, reach), whole))
                continue;
            is_taken[i] = true;
            whole = box3_union(whole, lot->box);
            ARRAY_PUSH(arena, building, lot);
        }
    }
    return building;
}

typedef struct Elevation {
    Vec3 centre;
    double scale;
} Elevation;

static Box2 on_page(Elevation elevation, Box3 box)
{
    const Vec3 low = vec3_scale(vec3_sub(box.min, elevation.centre), 1 / elevation.scale);
    const Vec3 high = vec3_scale(vec3_sub(box.max, elevation.centre), 1 / elevation.scale);
    const Vec2 middle = {(LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0};

    return box2_common((Box2){{round(middle.x + low.x), round(middle.y - high.z)},
                              {round(middle.x + high.x), round(middle.y - low.z)}},
                       (Box2){{0, 0}, {LOCATOR_WIDTH, VIEW_HEIGHT}});
}

static void add_rectangle(Arena *arena, Contours *contours, Box2 box)
{
    const Vec2 corners[] = {box.min, {box.max.x, box.min.y}, box.max, {box.min.x, box.max.y}};

    for (int c = 0; c < 4; c++)
        ARRAY_PUSH(arena, contours->points, corners[c]);
    contours_close(arena, contours);
}

static Contours draw_storeys(Arena *arena, SketchLots building, Elevation elevation)
{
    Box2 rows[ROWS];
    bool is_floor[ROWS + 1] = {false};
    Contours storeys = {0};

    for (int row = 0; row < ROWS; row++)
        rows[row] = box2_empty();
    for (int32_t i = 0; i < building.count; i++) {
        const Box2 box = on_page(elevation, building.items[i]->box);
        const int first = (int)round(box.min.y / ROW);
        const int end = (int)greater(first + 1, round(box.max.y / ROW));

        arena_poll(arena);
        is_floor[first] = is_floor[end] = true;
        for (int row = first; row < end; row++)
            rows[row] = box2_union(rows[row], box);
    }
    for (int row = 0, first = 0; row < ROWS; row++) {
        if (!is_floor[row + 1])
            continue;
        if (rows[row].min.x <= rows[row].max.x)
            add_rectangle(
                arena, &storeys,
                (Box2){{rows[row].min.x, first * ROW}, {rows[row].max.x, (row + 1) * ROW}});
        first = row + 1;
    }
    return storeys;
}

SketchView locator_draw(Arena *arena, SketchLots building, Box3 fault, double height)
{
    Box3 solids = box3_empty();

    for (int32_t i = 0; i < building.count; i++)
        solids = box3_union(solids, building.items[i]->box);

    const Box3 whole = box3_with(box3_with(solids, (Vec3){fault.min.x, fault.min.y, height}),
                                 (Vec3){fault.max.x, fault.max.y, height});
    const Vec3 size = box3_size(whole);
    const Elevation elevation = {
        box3_centre(whole),
        greater(1e-12, greater(size.x / (RIGHT - LEFT), size.z / (BOTTOM - TOP)))};
    const Box2 outline = on_page(elevation, solids), mark = on_page(elevation, fault);
    const Vec3 middle = {(fault.min.x + fault.max.x) / 2, 0, height};
    const Vec2 place = on_page(elevation, (Box3){middle, middle}).min;
    SketchView view = {.kind = VIEW_LOCATOR, .scale = elevation.scale, .height = height};
    ViewShape patch = {.role = SHAPE_FAULT, .label = ""},
              marker = {.role = SHAPE_MARKER, .label = ""};

    add_rectangle(arena, &patch.contours, mark);
    ARRAY_PUSH(arena, marker.contours.points, place);
    contours_close(arena, &marker.contours);
    ARRAY_PUSH(arena, view.shapes,
               (ViewShape){SHAPE_NEIGHBOUR, "", draw_storeys(arena, building, elevation)});
    ARRAY_PUSH(arena, view.shapes, patch);
    if (greater(mark.max.x - mark.min.x, mark.max.y - mark.min.y) < 150)
        ARRAY_PUSH(arena, view.shapes, marker);
    ARRAY_PUSH(arena, view.levels, (ViewLevel){height, place.y});
    ARRAY_PUSH(arena, view.levels, (ViewLevel){solids.max.z, outline.min.y});
    ARRAY_PUSH(arena, view.levels, (ViewLevel){solids.min.z, outline.max.y});
    return view;
}
