#include "fuzz/support/shapes.h"

#include "kernel/geometry/ewkb.h"

#include <string.h>

#define MOST_CORNERS 16

typedef struct Loop {
    Vec3 corners[MOST_CORNERS];
    int count;
    int member;
    bool is_hole; /* of the nearest loop before it that is none */
} Loop;

typedef struct Recipe {
    Arena *arena;
    Input *input;
    ARRAY_OF(Loop) loops;
    int member;
    bool is_column;
} Recipe;

static int take(Recipe *recipe, int limit)
{
    return input_below(recipe->input, limit);
}

static Vec3 take_point(Recipe *recipe)
{
    const int plan = take(recipe, SHAPE_GRID * SHAPE_GRID), row = plan / SHAPE_GRID;

    return (Vec3){plan % SHAPE_GRID, row, take(recipe, SHAPE_GRID)};
}

/* A step along one axis: about the tolerance, about the limit of flatness, or plain to see. */
static Vec3 take_step(Recipe *recipe)
{
    static const double sizes[] = {1,      0.5,   0.1,    0.02,   0.009, 0.0021,
                                   0.0019, 0.001, 0.0009, 0.0001, 1e-9,  2};
    const int direction = take(recipe, 6), axis = direction / 2;
    const double size = sizes[take(recipe, sizeof sizes / sizeof *sizes)];

    return vec3_scale((Vec3){axis == 0, axis == 1, axis == 2}, direction % 2 ? -size : size);
}

static Loop take_loop(Recipe *recipe)
{
    Loop loop = {.count = 3 + take(recipe, 8)};

    for (int i = 0; i < loop.count; i++)
        loop.corners[i] = take_point(recipe);
    return loop;
}

static Loop take_rectangle(Recipe *recipe)
{
    const Vec3 a = take_point(recipe), b = take_point(recipe);
    const double x0 = lesser(a.x, b.x), x1 = greater(a.x, b.x) + (a.x == b.x);
    const double y0 = lesser(a.y, b.y), y1 = greater(a.y, b.y) + (a.y == b.y);

    return (Loop){.corners = {{x0, y0, 0}, {x1, y0, 0}, {x1, y1, 0}, {x0, y1, 0}}, .count = 4};
}

static Loop reversed(Loop loop)
{
    Loop result = loop;

    for (int i = 0; i < loop.count; i++)
        result.corners[i] = loop.corners[loop.count - 1 - i];
    return result;
}

/* Anticlockwise from above, or clockwise for a hole. */
static Loop take_outline(Recipe *recipe, bool is_hole)
{
    Loop loop = take(recipe, 2) ? take_loop(recipe) : take_rectangle(recipe);
    double area = 0;

    for (int i = 0; i < loop.count; i++)
        area += vec3_cross(loop.corners[i], loop.corners[(i + 1) % loop.count]).z;
    loop.is_hole = is_hole;
    return (area < 0) != is_hole ? reversed(loop) : loop;
}

static Loop raised(Loop loop, double height, double slope)
{
    for (int i = 0; i < loop.count; i++)
        loop.corners[i].z = height + slope * loop.corners[i].x;
    return loop;
}

static void add(Recipe *recipe, Loop loop)
{
    loop.member = recipe->member;
    ARRAY_PUSH(recipe->arena, recipe->loops, loop);
}

static void add_prism(Recipe *recipe)
{
    const int bottom = take(recipe, SHAPE_GRID - 1);
    const int top = bottom + 1 + take(recipe, SHAPE_GRID - 1 - bottom);
    const int style = take(recipe, 16), rings = 1 + (style % 4 == 3) + (style % 8 == 7);
    const double slope = style >= 12 ? -0.25 : 0;
    Loop floors[3], roofs[3];

    for (int r = 0; r < rings; r++) {
        floors[r] = raised(take_outline(recipe, r > 0), bottom, 0);
        roofs[r] = raised(floors[r], top, slope);
        add(recipe, roofs[r]);
    }
    if (recipe->is_column)
        return;
    for (int r = 0; r < rings; r++)
        add(recipe, reversed(floors[r]));
    for (int r = 0; r < rings; r++)
        for (int i = 0; i < floors[r].count; i++) {
            const int next = (i + 1) % floors[r].count;

            add(recipe, (Loop){.corners = {floors[r].corners[i], floors[r].corners[next],
                                           roofs[r].corners[next], roofs[r].corners[i]},
                               .count = 4});
        }
}

static void add_cone(Recipe *recipe, const Loop *base, Vec3 apex)
{
    for (int i = 0; i < base->count; i++)
        add(recipe,
            (Loop){.corners = {base->corners[i], base->corners[(i + 1) % base->count], apex},
                   .count = 3});
}

/* On a level base, or with a second apex in place of the base. */
static void add_pyramid(Recipe *recipe)
{
    const int height = take(recipe, SHAPE_GRID);
    const Loop base = raised(take_outline(recipe, false), height, 0), under = reversed(base);

    add_cone(recipe, &base, take_point(recipe));
    if (take(recipe, 2))
        add_cone(recipe, &under, take_point(recipe));
    else
        add(recipe, under);
}

static void add_tetrahedron(Recipe *recipe)
{
    Loop base = {.count = 3};

    for (int i = 0; i < 3; i++)
        base.corners[i] = take_point(recipe);
    add_cone(recipe, &base, take_point(recipe));
    add(recipe, reversed(base));
}

static const Cells *add_cells(Recipe *recipe)
{
    Cells *const cells = ARENA_ZEROED(recipe->arena, Cells, 1);
    const Placement identity = placement_identity();
    const int size = 2 + take(recipe, 3);

    for (int column = 0; column < size * size; column++) {
        const int bits = take(recipe, 256);

        for (int z = 0; z < size; z++)
            cells->filled[column / size][column % size][z] = bits >> z & 1;
    }

    const Geometry boundary = cells_boundary(recipe->arena, cells, &identity, NULL);

    for (int32_t path = 0; path < boundary.paths.count; path++) {
        Loop square = {.count = 4};

        memcpy(square.corners, geometry_path_points(&boundary, path), 4 * sizeof(Vec3));
        add(recipe, square);
    }
    return cells;
}

/* Returns its cells, if it is the outward boundary of some. */
static const Cells *add_piece(Recipe *recipe)
{
    const int first = recipe->loops.count, choice = take(recipe, 24);
    const Cells *cells = NULL;

    if (recipe->is_column || choice % 6 < 2)
        add_prism(recipe);
    else if (choice % 6 == 2)
        add_pyramid(recipe);
    else if (choice % 6 == 3)
        add_tetrahedron(recipe);
    else if (choice % 6 == 4)
        cells = add_cells(recipe);
    else
        add(recipe, take_loop(recipe));
    if (choice < 18)
        return cells;
    for (int i = first; i < recipe->loops.count; i++)
        recipe->loops.items[i] = reversed(recipe->loops.items[i]);
    return NULL;
}

static void insert_corner(Loop *loop, int after, Vec3 corner)
{
    if (loop->count == MOST_CORNERS)
        return;
    for (int i = loop->count++; i > after + 1; i--)
        loop->corners[i] = loop->corners[i - 1];
    loop->corners[after + 1] = corner;
}

typedef enum Reach {
    REACH_VERTEX, /* every copy of the vertex */
    REACH_WALL,   /* all that has the vertex's coordinate on the axis of the step */
    REACH_ALL
} Reach;

static void move(Recipe *recipe, Vec3 vertex, Reach reach)
{
    const Vec3 step = take_step(recipe);

    for (int i = 0; i < recipe->loops.count; i++)
        for (int k = 0; k < recipe->loops.items[i].count; k++) {
            Vec3 *const corner = &recipe->loops.items[i].corners[k];

            if (reach == REACH_ALL || vec3_equal(*corner, vertex) ||
                (reach == REACH_WALL && vec3_dot(vec3_sub(*corner, vertex), step) == 0))
                *corner = vec3_add(*corner, step);
        }
}

static void damage(Recipe *recipe)
{
    Loop *const loop = &recipe->loops.items[take(recipe, recipe->loops.count)];

    if (loop->count == 0)
        return;

    const Loop old = *loop;
    const int k = take(recipe, old.count);
    const Vec3 corner = old.corners[k], next = old.corners[(k + 1) % old.count];

    recipe->member = old.member;
    switch (take(recipe, 13)) {
    case 0: /* a missing face */
        loop->count = 0;
        break;
    case 1:
        *loop = reversed(old);
        break;
    case 2:
        add(recipe, take(recipe, 2) ? old : reversed(old));
        break;
    case 3:
        loop->corners[k] = vec3_add(corner, take_step(recipe));
        break;
    case 4:
        move(recipe, corner, REACH_VERTEX);
        break;
    case 5:
        move(recipe, corner, REACH_WALL);
        break;
    case 6:
        move(recipe, corner, REACH_ALL);
        break;
    case 7: /* a T-junction */
        insert_corner(loop, k, vec3_lerp(corner, next, 0.5));
        break;
    case 8:
        insert_corner(loop, k, corner);
        break;
    case 9: /* a spike */
        insert_corner(loop, k, corner);
        insert_corner(loop, k, take_point(recipe));
        break;
    case 10: /* a bump or a dent in place of the face */
        loop->count = 0;
        add_cone(recipe, &old, take_point(recipe));
        break;
    case 11:
        loop->is_hole = !old.is_hole;
        break;
    default: /* the last corner is cut off, as a triangle of its own */
        if (--loop->count >= 3)
            add(recipe, (Loop){.corners = {old.corners[old.count - 2], old.corners[old.count - 1],
                                           old.corners[0]},
                               .count = 3});
    }
}

static void write_face(const Recipe *recipe, int first, const Placement *placement, Geometry *out)
{
    geometry_begin(out, GEOMETRY_POLYGON);
    for (int i = first; i < recipe->loops.count; i++) {
        Loop loop = recipe->loops.items[i];

        if (i > first && !loop.is_hole)
            break;
        for (int k = 0; k < loop.count; k++) {
            loop.corners[k].z *= !recipe->is_column;
            loop.corners[k] = placement_apply(placement, loop.corners[k]);
            loop.corners[k].z *= !recipe->is_column;
        }
        if (loop.count > 0)
            geometry_add_ring(out, loop.corners, loop.count);
    }
    geometry_end(out);
}

static Geometry write_recipe(const Recipe *recipe, int members, const Placement *placement,
                             bool is_backwards)
{
    Geometry out = geometry_create(recipe->arena, 0, !recipe->is_column, false);

    if (members > 1)
        geometry_begin(&out, GEOMETRY_COLLECTION);
    for (int member = 0; member < members; member++) {
        geometry_begin(&out, out.has_z ? GEOMETRY_POLYHEDRALSURFACE : GEOMETRY_MULTIPOLYGON);
        for (int n = 0; n < recipe->loops.count; n++) {
            const int i = is_backwards ? recipe->loops.count - 1 - n : n;
            const Loop *const loop = &recipe->loops.items[i];

            if (loop->member == member && loop->count > 0 && !loop->is_hole)
                write_face(recipe, i, placement, &out);
        }
        geometry_end(&out);
    }
    if (members > 1)
        geometry_end(&out);
    return out;
}

Shape input_shape(Arena *arena, Input *input, const Placement *placement)
{
    const int form = input_below(input, 8);

    if (form == 7) {
        const Input ewkb = input_piece(input);
        const Geometry geometry = ewkb_read(arena, ewkb.bytes, ewkb.size);

        return (Shape){.geometry = geometry, .reordered = geometry};
    }

    Recipe recipe = {.arena = arena, .input = input, .is_column = form == 6};
    const int pieces = 1 + input_below(input, 4), members = form == 5 ? pieces : 1;
    const int damages = input_below(input, 6);
    const Cells *cells = NULL;

    for (int piece = 0; piece < pieces; piece++) {
        recipe.member = piece % members;
        cells = add_piece(&recipe);
    }
    for (int i = 0; i < damages && recipe.loops.count > 0; i++)
        damage(&recipe);
    return (Shape){write_recipe(&recipe, members, placement, false),
                   write_recipe(&recipe, members, placement, true), true,
                   pieces == 1 && damages == 0 ? cells : NULL};
}

Placement input_placement(Input *input)
{
    const int seed = input_below(input, 256);

    return seed % 2 ? placement_random(&(Random){(uint64_t)seed}) : placement_identity();
}

double input_tolerance(Input *input)
{
    static const double tolerances[] = {0.001, 0.001, 0.001, 0.001, 0, 0.05, 1, 100};

    return tolerances[input_below(input, sizeof tolerances / sizeof *tolerances)];
}

Options input_options(const Arena *arena, Input *input)
{
    static const char *const texts[] = {"unbounded=true",
                                        "",
                                        "profile=iso19107 unbounded=true",
                                        "profile=surface",
                                        "ignore=102,204",
                                        "ignore=104,203,204,302,307",
                                        "flatness=0 fold=0",
                                        "flatness=9 fold=180",
                                        "clearance=0.6 min_area=0.6 unbounded=true"};
    const double tolerance = input_tolerance(input);
    const char *const text = texts[input_below(input, sizeof texts / sizeof *texts)];

    fuzz_show("\\set tolerance %g\n\\set options '%s'\n", tolerance, text);
    return options_parse(arena, tolerance, text, strlen(text));
}
