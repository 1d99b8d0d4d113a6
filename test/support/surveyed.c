#include "support/surveyed.h"

#include "kernel/base/hash.h"
#include "kernel/base/sort.h"
#include "kernel/mesh/weld.h"

#define MOST_POINTS 96
#define MOST_EXTRA 5
#define TERRAIN_SIDE 7

/* Points that were computed twice, in two ways, are closer than this. */
#define SAME_POINT 1e-9

typedef struct Outline {
    Vec3 points[MOST_POINTS];
    int count;
} Outline;

typedef struct Model {
    Arena *arena;
    Random *random;
    ARRAY_OF(Outline) faces;
} Model;

/* It keeps the points for which the dot product with the normal is at most the level. */
typedef struct Cut {
    Vec3 normal;
    double level;
} Cut;

static void add_face(Model *model, Outline face)
{
    if (face.count >= 3)
        ARRAY_PUSH(model->arena, model->faces, face);
}

/* The section is in the plane y = 0, and runs anticlockwise when x is right and z is up. */
static void add_prism(Model *model, Outline section, double length)
{
    const Vec3 along = {0, length, 0};
    Outline back = {.count = section.count};

    for (int i = 0; i < section.count; i++) {
        const Vec3 a = section.points[i], b = section.points[(i + 1) % section.count];

        back.points[section.count - 1 - i] = vec3_add(a, along);
        add_face(model, (Outline){{b, a, vec3_add(a, along), vec3_add(b, along)}, 4});
    }
    add_face(model, section);
    add_face(model, back);
}

static Outline clipped(const Outline *face, Cut cut)
{
    Outline kept = {.count = 0};

    for (int i = 0; i < face->count; i++) {
        const Vec3 p = face->points[i], q = face->points[(i + 1) % face->count];
        const double p_height = vec3_dot(p, cut.normal) - cut.level;
        const double q_height = vec3_dot(q, cut.normal) - cut.level;

        if (p_height <= 0)
            kept.points[kept.count++] = p;
        if ((p_height <= 0) != (q_height <= 0))
            kept.points[kept.count++] = vec3_lerp(p, q, p_height / (p_height - q_height));
    }
    return kept;
}

/* Returns the points of the faces that lie in the plane of the cut, each once. */
static Outline points_on(const Model *model, int32_t face_count, Cut cut)
{
    Outline found = {.count = 0};

    for (int32_t f = 0; f < face_count; f++) {
        for (int i = 0; i < model->faces.items[f].count; i++) {
            const Vec3 point = model->faces.items[f].points[i];
            bool is_new = fabs(vec3_dot(point, cut.normal) - cut.level) < SAME_POINT;

            for (int j = 0; j < found.count && is_new; j++)
                is_new = vec3_distance(point, found.points[j]) > SAME_POINT;
            if (is_new)
                found.points[found.count++] = point;
        }
    }
    return found;
}

/* Orders the points anticlockwise about the normal, round a centre that sees them all. */
static Outline sorted_round(Arena *arena, Outline points, Vec3 centre, Vec3 normal)
{
    const Vec3 u = vec3_perpendicular(normal), v = vec3_cross(normal, u);
    SortItem order[MOST_POINTS];
    Outline sorted = {.count = points.count};

    for (int i = 0; i < points.count; i++) {
        const Vec3 offset = vec3_sub(points.points[i], centre);

        order[i] = (SortItem){sort_key_of(atan2(vec3_dot(offset, v), vec3_dot(offset, u))), i};
    }
    sort_by_key(arena, order, points.count);
    for (int i = 0; i < points.count; i++)
        sorted.points[i] = points.points[order[i].index];
    return sorted;
}

static Vec3 random_direction(Random *random)
{
    return vec3_unit((Vec3){random_between(random, -1, 1), random_between(random, -1, 1),
                            random_between(random, -1, 1)});
}

static void cut_convex_model(Model *model, Cut cut)
{
    const int32_t count = model->faces.count;
    Vec3 centre = {0, 0, 0};

    model->faces.count = 0;
    for (int32_t f = 0; f < count; f++)
        add_face(model, clipped(&model->faces.items[f], cut));

    const Outline cap = points_on(model, model->faces.count, cut);

    for (int i = 0; i < cap.count; i++)
        centre = vec3_add(centre, vec3_scale(cap.points[i], 1.0 / cap.count));
    add_face(model, sorted_round(model->arena, cap, centre, cut.normal));
}

static Cut plumb_cut(Vec3 from, Vec3 to)
{
    const Vec3 normal = vec3_unit((Vec3){to.y - from.y, from.x - to.x, 0});

    return (Cut){normal, vec3_dot(normal, from)};
}

static void add_ground_within(Model *model, Outline triangle, const Vec3 lot[4])
{
    for (int i = 0; i < 4; i++)
        triangle = clipped(&triangle, plumb_cut(lot[i], lot[(i + 1) % 4]));
    add_face(model, triangle);
}

static void add_ground(Model *model, const Vec3 lot[4], double height, double slope, double bumps)
{
    Vec3 posts[TERRAIN_SIDE][TERRAIN_SIDE];

    for (int i = 0; i < TERRAIN_SIDE; i++) {
        for (int j = 0; j < TERRAIN_SIDE; j++) {
            Vec3 *const post = &posts[i][j];

            post->x = 8 * i - 24 + random_between(model->random, -1.5, 1.5);
            post->y = 8 * j - 24 + random_between(model->random, -1.5, 1.5);
            post->z = height + slope * post->x + random_between(model->random, -bumps, bumps);
            if (i == 0 || j == 0)
                continue;
            add_ground_within(model, (Outline){{posts[i - 1][j - 1], posts[i][j - 1], *post}, 3},
                              lot);
            add_ground_within(model, (Outline){{posts[i - 1][j - 1], *post, posts[i - 1][j]}, 3},
                              lot);
        }
    }
}

static void add_lot_under_ground(Model *model, bool is_plane)
{
    const double slope = random_between(model->random, 0.02, 0.3);
    Vec3 lot[4];

    for (int i = 0; i < 4; i++) {
        lot[i].x = (i == 1 || i == 2 ? 1 : -1) * random_between(model->random, 10, 18);
        lot[i].y = (i >= 2 ? 1 : -1) * random_between(model->random, 10, 18);
        lot[i].z = 0;
    }
    add_ground(model, lot, 18 * slope + (is_plane ? 0.1 : 8), slope, is_plane ? 0 : 1);

    const int32_t ground_count = model->faces.count;

    for (int i = 0; i < 4; i++) {
        const Vec3 from = lot[i], to = lot[(i + 1) % 4];
        const Cut cut = plumb_cut(from, to);
        const Outline top = points_on(model, ground_count, cut);
        SortItem order[MOST_POINTS];
        Outline wall = {{from, to}, 2};

        for (int k = 0; k < top.count; k++)
            order[k] = (SortItem){sort_key_of(vec3_dot(top.points[k], vec3_sub(from, to))), k};
        sort_by_key(model->arena, order, top.count);
        for (int k = 0; k < top.count; k++)
            wall.points[wall.count++] = top.points[order[k].index];
        add_face(model, wall);
    }
    add_face(model, (Outline){{lot[3], lot[2], lot[1], lot[0]}, 4});
}

static void add_shape(Model *model, LotShape shape)
{
    Random *const random = model->random;
    const double width = random_between(random, 6, 30), length = random_between(random, 4, 30);
    const double height = random_between(random, 2, 6), share = random_between(random, 0.2, 0.8);
    const Vec3 origin = {0, 0, 0}, foot = {width, 0, 0}, eaves = {width, 0, height};
    const Vec3 top = {0, 0, height};

    if (shape == LOT_TERRAIN || shape == LOT_SLOPE)
        add_lot_under_ground(model, shape == LOT_SLOPE);
    else if (shape == LOT_HOUSE)
        add_prism(model, (Outline){{origin, foot, eaves, {share * width, 0, 1.5 * height}, top}, 5},
                  length);
    else if (shape == LOT_WEDGE)
        add_prism(model, (Outline){{origin, foot, {share * width, 0, 2 * height}}, 3}, length);
    else if (shape == LOT_RAMP)
        add_prism(model, (Outline){{origin, foot, {width, 0, height / 2}}, 3}, length);
    else
        add_prism(model, (Outline){{origin, foot, eaves, top}, 4}, length);
    for (int cuts = 0; cuts < 4 && shape == LOT_CUT; cuts++) {
        const Vec3 normal = random_direction(random), centre = {width / 2, length / 2, height / 2};

        cut_convex_model(model,
                         (Cut){normal, vec3_dot(normal, centre) + random_between(random, 1, 4)});
    }
}

static void measure_model(const Model *model, SurveyedLot *lot)
{
    lot->finest = INFINITY;
    for (int32_t f = 0; f < model->faces.count; f++) {
        const Vec3 *const p = model->faces.items[f].points;
        const int count = model->faces.items[f].count;
        Vec3 normal = {0, 0, 0};

        for (int i = 0; i < count; i++) {
            normal = vec3_add(normal, vec3_cross(p[i], p[(i + 1) % count]));
            for (int j = i + 2; j < i + count; j++)
                lot->finest =
                    lesser(lot->finest, segment_distance(p[j % count], p[i], p[(i + 1) % count]));
        }
        lot->area += vec3_length(normal) / 2;
        lot->volume += vec3_dot(normal, p[0]) / 6;
    }
}

/*
 * Adds the extra vertices of an edge, which its two ends and the seed decide. They are from 3 to
 * 300 cells of the grid apart. Half of the runs start beside a corner, where two edges come close.
 */
static void add_extra_vertices(Geometry *geometry, const Vec3 *at, int32_t from, int32_t to,
                               uint64_t seed, double grid)
{
    const int32_t low = from < to ? from : to, high = from + to - low;
    Random random = {hash_mix(seed + ((uint64_t)low << 32 | (uint64_t)high))};
    const double length = vec3_distance(at[low], at[high]), margin = 4 * grid;
    const int wanted = random_below(&random, MOST_EXTRA + 1);
    double places[MOST_EXTRA],
        place = margin + greater(0, random_between(&random, -1, 1)) * (length - 2 * margin);
    int count = 0;

    while (count < wanted && place >= margin && place < length - margin) {
        places[count++] = place;
        place += 3 * grid * pow(100, random_between(&random, 0, 1));
    }
    for (int i = 0; i < count; i++)
        geometry_add_vertex(geometry, vec3_lerp(at[low], at[high],
                                                places[from == low ? i : count - 1 - i] / length));
}

static void write_model(const Model *model, SurveyRecipe recipe, Geometry *geometry)
{
    const uint64_t seed = (uint64_t)random_below(model->random, INT32_MAX);
    ARRAY_OF(Vec3) points = {0};

    for (int32_t f = 0; f < model->faces.count; f++)
        for (int i = 0; i < model->faces.items[f].count; i++)
            ARRAY_PUSH(model->arena, points, model->faces.items[f].points[i]);

    const Welding welding = weld_points(model->arena, points.items, points.count, SAME_POINT);
    const int32_t *ring = welding.vertex_of;

    geometry_begin(geometry, GEOMETRY_POLYHEDRALSURFACE);
    for (int32_t f = 0; f < model->faces.count; f++) {
        const int count = model->faces.items[f].count;

        geometry_begin(geometry, GEOMETRY_POLYGON);
        geometry_begin_path(geometry);
        for (int i = 0; i < count; i++) {
            geometry_add_vertex(geometry, welding.vertices[ring[i]]);
            if (recipe.has_extra_vertices)
                add_extra_vertices(geometry, welding.vertices, ring[i], ring[(i + 1) % count], seed,
                                   recipe.grid);
        }
        geometry_close_path(geometry);
        geometry_end(geometry);
        ring += count;
    }
    geometry_end(geometry);
}

static void place_on_map(Random *random, SurveyRecipe recipe, Geometry *geometry)
{
    const Vec3 z = recipe.is_tilted ? random_direction(random) : (Vec3){0, 0, 1};
    const Vec3 x = vec3_unit(vec3_cross(random_direction(random), z)), y = vec3_cross(z, x);
    const double cells = round(1 / recipe.grid);

    for (int32_t i = 0; i < geometry->points.count; i++) {
        const Vec3 p = geometry->points.items[i];

        geometry->points.items[i] = (Vec3){round((321000 + vec3_dot(p, x)) * cells) / cells,
                                           round((5812000 + vec3_dot(p, y)) * cells) / cells,
                                           round((30 + vec3_dot(p, z)) * cells) / cells};
    }
}

SurveyedLot surveyed_lot(Arena *arena, Random *random, SurveyRecipe recipe)
{
    Model model = {.arena = arena, .random = random};
    SurveyedLot lot = {.geometry = geometry_create(arena, 7855, true, false)};

    add_shape(&model, recipe.shape);
    measure_model(&model, &lot);
    write_model(&model, recipe, &lot.geometry);
    place_on_map(random, recipe, &lot.geometry);
    return lot;
}
