/*
 * Building and editing TINs, on random input. The oracles are the empty circle tried against every
 * vertex, sums of areas, the validator, and the TIN from before an edit that is then undone.
 */
#include "kernel/base/hash.h"
#include "kernel/base/predicates.h"
#include "kernel/base/sort.h"
#include "kernel/check/validate.h"
#include "kernel/mesh/weld.h"
#include "kernel/tin/tin.h"
#include "support/harness.h"

static const Vec3 map_origin = {320000, 5810000, 0};

static Geometry points_of(Arena *arena, const Vec3 *points, int32_t count)
{
    Geometry geometry = geometry_create(arena, 0, true, false);

    geometry_begin(&geometry, GEOMETRY_MULTIPOINT);
    for (int32_t i = 0; i < count; i++)
        geometry_add_point(&geometry, points[i]);
    geometry_end(&geometry);
    return geometry;
}

static Geometry tin_of(Arena *arena, const Vec3 *points, int32_t count)
{
    const Geometry geometry = points_of(arena, points, count);

    return tin_triangulate(arena, &geometry);
}

static Vec2 plan(Vec3 point)
{
    return vec3_drop_axis(point, 2);
}

static double label_of(const Geometry *tin, int32_t triangle)
{
    return tin->has_m ? tin->measures.items[4 * triangle] : 0;
}

static Vec3 centre_of(const Geometry *tin, int32_t triangle)
{
    const Vec3 *const p = geometry_path_points(tin, triangle);

    return vec3_lerp(p[0], vec3_lerp(p[1], p[2], 0.5), 2.0 / 3);
}

static uint64_t triangle_hash(const Geometry *tin, int32_t triangle)
{
    const Vec3 *const p = geometry_path_points(tin, triangle);
    uint64_t hash = sort_key_of(label_of(tin, triangle));

    for (int i = 0; i < 9; i++)
        hash = hash_mix(hash) + sort_key_of(vec3_axis(p[i / 3], i % 3));
    return hash_mix(hash);
}

/* Equal for the same triangles, with the same first corners, in any order. */
static uint64_t fingerprint(const Geometry *tin)
{
    uint64_t sum = 0;

    for (int32_t t = 0; t < tin->paths.count; t++)
        sum += triangle_hash(tin, t);
    return sum;
}

static double plan_area(const Geometry *tin, double label)
{
    double area = 0;

    for (int32_t t = 0; t < tin->paths.count; t++) {
        const Vec3 *const p = geometry_path_points(tin, t);

        area += label_of(tin, t) == label ? triangle_normal(p[0], p[1], p[2]).z / 2 : 0;
    }
    return area;
}

static Welding vertices_of(Arena *arena, const Geometry *tin)
{
    return weld_points(arena, tin->points.items, tin->points.count, 0);
}

/* V - E + F */
static int32_t characteristic(Arena *arena, const Geometry *tin)
{
    const Welding welding = vertices_of(arena, tin);
    const int32_t count = welding.vertex_count;
    bool *const is_edge = ARENA_ZEROED(arena, bool, (size_t)count *count);
    int32_t edges = 0;

    for (int32_t corner = 0; corner < 3 * tin->paths.count; corner++) {
        const int32_t *const ends = welding.vertex_of + corner + corner / 3;

        edges += !is_edge[ends[0] * count + ends[1]];
        is_edge[ends[0] * count + ends[1]] = is_edge[ends[1] * count + ends[0]] = true;
    }
    return count - edges + tin->paths.count;
}

static bool is_valid(Arena *arena, const Geometry *tin, const char *text)
{
    const Options options = options_parse(arena, DEFAULT_TOLERANCE, text, strlen(text));
    const Findings findings = validate_parcel(arena, tin, false, &options);

    return CHECK_THAT(findings.count == 0, "%s", findings.count ? findings.items[0].message : "");
}

static bool is_surface(Arena *arena, const Geometry *tin)
{
    return is_valid(arena, tin, "profile=surface");
}

/* Every triangle faces up, and no vertex is inside its circle. */
static bool is_delaunay(Arena *arena, const Geometry *tin)
{
    const Welding welding = vertices_of(arena, tin);

    for (int32_t t = 0; t < tin->paths.count; t++) {
        const Vec3 *const p = geometry_path_points(tin, t);

        if (orient2d(plan(p[0]), plan(p[1]), plan(p[2])) <= 0)
            return false;
        for (int32_t v = 0; v < welding.vertex_count; v++)
            if (incircle(plan(p[0]), plan(p[1]), plan(p[2]), plan(welding.vertices[v])) > 0)
                return false;
    }
    return true;
}

static Vec3 *scatter(Arena *arena, Random *random, int32_t count)
{
    Vec3 *const points = ARENA_ARRAY(arena, Vec3, count);

    for (int32_t i = 0; i < count; i++)
        points[i] = vec3_add(map_origin,
                             (Vec3){random_between(random, 0, 100), random_between(random, 0, 100),
                                    random_between(random, 5, 10)});
    return points;
}

/* The points of a square lattice, shuffled: many are on one line, and on one circle. */
static Vec3 *lattice(Arena *arena, Random *random, int32_t side)
{
    Vec3 *const points = ARENA_ZEROED(arena, Vec3, side * side);

    for (int32_t i = 0; i < side * side; i++) {
        const int32_t place = random_below(random, i + 1), row = i / side;

        points[i] = points[place];
        points[place] = vec3_add(map_origin, (Vec3){i % side, row, random_between(random, 5, 6)});
    }
    return points;
}

typedef enum EditKind {
    EDIT_INSERT,
    EDIT_DELETE,
    EDIT_SWAP,
    EDIT_TUNNEL,
    EDIT_UNTUNNEL,
    EDIT_TO_SOLID,
    EDIT_TRIANGULATE
} EditKind;

typedef struct Edit {
    EditKind kind;
    const Geometry *tin;
    Vec3 a, b;
} Edit;

static Geometry perform(Arena *arena, Edit edit)
{
    const Geometry a = points_of(arena, &edit.a, 1), b = points_of(arena, &edit.b, 1);
    Geometry line = geometry_create(arena, 0, true, false);

    switch (edit.kind) {
    case EDIT_INSERT:
        return tin_insert(arena, edit.tin, &a);
    case EDIT_DELETE:
        return tin_delete(arena, edit.tin, &a);
    case EDIT_SWAP:
        geometry_add_line(&line, (Vec3[]){edit.a, edit.b}, 2);
        return tin_swap(arena, edit.tin, &line);
    case EDIT_TUNNEL:
        return tin_tunnel(arena, edit.tin, &a, &b);
    case EDIT_UNTUNNEL:
        return tin_untunnel(arena, edit.tin, &a);
    case EDIT_TO_SOLID:
        return tin_to_solid(arena, edit.tin, -1000);
    default:
        return tin_of(arena, edit.tin->points.items, edit.tin->points.count);
    }
}

static void attempt_edit(Arena *arena, void *edit)
{
    perform(arena, *(const Edit *)edit);
}

static bool is_refused(Edit edit)
{
    const Outcome outcome = harness_attempt(attempt_edit, &edit, (Mishaps){0});

    CHECK_THAT(!outcome.failed || outcome.failure == FAILURE_ARGUMENT, "%s", outcome.message);
    return outcome.failed;
}

static void a_triangulation_is_delaunay_and_has_every_point(Arena *arena)
{
    Random random = {1};

    for (int trial = 0; trial < 40; trial++) {
        const int32_t count = 13 + random_below(&random, 100);
        const Geometry tin = tin_of(
            arena, trial % 2 ? scatter(arena, &random, count) : lattice(arena, &random, 11), count);

        CHECK(is_delaunay(arena, &tin) && is_surface(arena, &tin));
        CHECK(vertices_of(arena, &tin).vertex_count == count && characteristic(arena, &tin) == 1);
    }
}

static void a_turned_lattice_covers_its_square(Arena *arena)
{
    Random random = {2};

    for (int trial = 0; trial < 20; trial++) {
        Vec3 *const points = lattice(arena, &random, 9);
        const double c = cos(trial), s = sin(trial);

        for (int i = 0; i < 81; i++) {
            const Vec3 p = vec3_sub(points[i], map_origin);

            points[i] = vec3_add(map_origin, (Vec3){c * p.x - s * p.y, s * p.x + c * p.y, p.z});
        }

        const Geometry tin = tin_of(arena, points, 81), solid = tin_to_solid(arena, &tin, 0);

        CHECK(is_delaunay(arena, &tin) && is_surface(arena, &tin) && is_valid(arena, &solid, ""));
        CHECK_NEAR(plan_area(&tin, 0), 64, 1e-6);
    }
}

static void in_general_position_edits_give_the_triangulation_of_the_points(Arena *arena)
{
    Random random = {3};

    for (int trial = 0; trial < 60; trial++) {
        const int32_t count = 4 + random_below(&random, 80);
        const int32_t kept = 3 + random_below(&random, count - 3);
        const Vec3 *const points = scatter(arena, &random, count);
        const Geometry few = tin_of(arena, points, kept), all = tin_of(arena, points, count);
        const Geometry rest = points_of(arena, points + kept, count - kept);
        const Geometry grown = tin_insert(arena, &few, &rest);
        const Geometry shrunk = tin_delete(arena, &all, &rest);

        CHECK(fingerprint(&grown) == fingerprint(&all));
        CHECK(fingerprint(&shrunk) == fingerprint(&few));
    }
}

static void on_a_lattice_edits_keep_the_delaunay_property_and_the_hull(Arena *arena)
{
    Random random = {4};

    for (int trial = 0; trial < 60; trial++) {
        const int32_t kept = 8 + random_below(&random, 40);
        const Vec3 *const points = lattice(arena, &random, 7);
        const Geometry few = tin_of(arena, points, kept);
        const Geometry rest = points_of(arena, points + kept, 49 - kept);
        const Geometry grown = tin_insert(arena, &few, &rest);
        const Geometry shrunk = tin_delete(arena, &grown, &rest);

        CHECK(is_delaunay(arena, &grown) && grown.paths.count == 72 && plan_area(&grown, 0) == 36);
        CHECK(is_delaunay(arena, &shrunk) && shrunk.paths.count == few.paths.count);
        CHECK(plan_area(&shrunk, 0) == plan_area(&few, 0));
    }
}

typedef enum Landform {
    LANDFORM_PLAIN = 0,
    LANDFORM_PATCHES = 1,
    LANDFORM_BAY = 2, /* and a hole */
    LANDFORM_CLOCKWISE = 4,
    LANDFORM_VALLEY = 8,
    LANDFORM_COUNT = 16
} Landform;

#define CELLS 8

/* A ridge or a valley of cells, 10 m wide, in a lattice that is exact or jittered. */
static Geometry land(Arena *arena, Random *random, int form, double jitter)
{
    Geometry tin = geometry_create(arena, 0, true, form & LANDFORM_PATCHES);
    Vec3 grid[CELLS + 1][CELLS + 1];

    for (int x = 0; x <= CELLS; x++) {
        for (int y = 0; y <= CELLS; y++) {
            const double east = 10 * x + jitter * random_between(random, -1, 1);
            const double north = 10 * y + jitter * random_between(random, -1, 1);
            const double rise = (east - 40) * (east - 40) / 30 + random_between(random, 0, 0.3);

            grid[x][y] = vec3_add(map_origin,
                                  (Vec3){east, north, form & LANDFORM_VALLEY ? rise : 60 - rise});
        }
    }
    geometry_begin(&tin, GEOMETRY_TIN);
    for (int i = 0; i < 2 * CELLS * CELLS; i++) {
        const int x = i / 2 % CELLS, y = i / 2 / CELLS;
        const bool is_flipped = (form & LANDFORM_CLOCKWISE) != 0;
        const Vec3 side = i % 2 ? grid[x][y + 1] : grid[x + 1][y], far = grid[x + 1][y + 1];
        const Vec3 ring[3] = {grid[x][y], i % 2 != is_flipped ? far : side,
                              i % 2 != is_flipped ? side : far};
        const int least = vec3_before(ring[1], ring[0]);
        const int first = vec3_before(ring[2], ring[least]) ? 2 : least;

        if (form & LANDFORM_BAY && ((x == 5 && y == 4) || (x >= 2 && x <= 3 && y < 3)))
            continue;
        geometry_begin(&tin, GEOMETRY_TRIANGLE);
        geometry_begin_path(&tin);
        for (int k = 0; k < 4; k++)
            geometry_add_vertex_m(&tin, ring[(first + k) % 3], (x >= 4) + (x >= 4 && y >= 3));
        geometry_end(&tin);
    }
    geometry_end(&tin);
    return tin;
}

static int32_t shared_triangles(const Geometry *a, const Geometry *b)
{
    int32_t shared = 0;

    for (int32_t s = 0; s < a->paths.count; s++)
        for (int32_t t = 0; t < b->paths.count; t++)
            shared += vec3_equal(a->points.items[4 * s], b->points.items[4 * t]) &&
                      triangle_hash(a, s) == triangle_hash(b, t);
    return shared;
}

static int32_t degree_of(const Geometry *tin, Vec3 vertex)
{
    int32_t degree = 0;

    for (int32_t i = 0; i < tin->points.count; i++)
        degree += i % 4 < 3 && vec3_equal(tin->points.items[i], vertex);
    return degree;
}

static Edit random_edit(Random *random, const Geometry *tin, EditKind kind)
{
    const int32_t t = random_below(random, tin->paths.count);
    const Vec3 *const side = geometry_path_points(tin, t) + random_below(random, 3);
    const Vec3 centre = centre_of(tin, t);
    const Vec3 places[] = {vec3_add(centre, (Vec3){0, 0, random_between(random, -1, 1)}),
                           vec3_lerp(side[0], side[1], 0.5), vec3_lerp(centre, side[0], 3)};

    if (kind == EDIT_INSERT)
        return (Edit){kind, tin, places[random_below(random, 3)], centre};
    if (kind == EDIT_TUNNEL || kind == EDIT_UNTUNNEL)
        return (Edit){kind, tin, centre, centre_of(tin, random_below(random, tin->paths.count))};
    return (Edit){kind, tin, side[0], side[1]};
}

/* What an edit must do to V - E + F and to the other triangles. */
static void check_edit(Arena *arena, Edit edit, const Geometry *after)
{
    const int32_t shared = shared_triangles(edit.tin, after);
    const int32_t genus_rise = (edit.kind == EDIT_TUNNEL) - (edit.kind == EDIT_UNTUNNEL);

    is_surface(arena, after);
    CHECK(characteristic(arena, after) == characteristic(arena, edit.tin) - 2 * genus_rise);
    if (edit.kind == EDIT_INSERT && degree_of(edit.tin, edit.a) == 0)
        CHECK(shared == after->paths.count - degree_of(after, edit.a));
    if (edit.kind == EDIT_DELETE)
        CHECK(shared == edit.tin->paths.count - degree_of(edit.tin, edit.a) &&
              degree_of(after, edit.a) == 0);
    if (edit.kind == EDIT_SWAP || edit.kind == EDIT_TUNNEL)
        CHECK(shared == edit.tin->paths.count - 2);
}

static void check_undone(Arena *arena, Edit edit, const Geometry *after)
{
    Edit inverse = {EDIT_UNTUNNEL, after, vec3_lerp(edit.a, edit.b, 0.5), edit.b};

    if (edit.kind == EDIT_SWAP) {
        Vec3 ends[2];
        int count = 0;

        for (int32_t t = 0; t < edit.tin->paths.count; t++) {
            const Vec3 *const p = geometry_path_points(edit.tin, t);

            for (int i = 0; i < 3; i++)
                if ((vec3_equal(p[i], edit.a) && vec3_equal(p[i + 1], edit.b)) ||
                    (vec3_equal(p[i], edit.b) && vec3_equal(p[i + 1], edit.a)))
                    ends[count++ % 2] = p[(i + 2) % 3];
        }
        if (!CHECK(count == 2))
            return;
        inverse = (Edit){EDIT_SWAP, after, ends[0], ends[1]};
    }
    if (CHECK_THAT(!is_refused(inverse), "edit %d cannot be undone: %s", edit.kind,
                   harness_attempt(attempt_edit, &inverse, (Mishaps){0}).message)) {
        const Geometry back = perform(arena, inverse);

        CHECK_THAT(fingerprint(&back) == fingerprint(edit.tin), "edit %d is not undone", edit.kind);
    }
}

static void random_edits_keep_a_manifold_and_can_be_undone(Arena *arena)
{
    Random random = {5};
    int32_t done[EDIT_TO_SOLID] = {0}, refused[EDIT_TO_SOLID] = {0};

    for (int trial = 0; trial < 2 * LANDFORM_COUNT; trial++) {
        const Arena mark = *arena;
        Geometry tin = land(arena, &random, trial, trial < LANDFORM_COUNT ? 0 : 2);

        for (int step = 0; step < 60; step++) {
            const Edit edit =
                random_edit(&random, &tin, (EditKind)random_below(&random, EDIT_TO_SOLID));

            if (is_refused(edit)) {
                refused[edit.kind]++;
                continue;
            }

            const Geometry after = perform(arena, edit);

            done[edit.kind]++;
            check_edit(arena, edit, &after);
            if (edit.kind == EDIT_SWAP || edit.kind == EDIT_TUNNEL)
                check_undone(arena, edit, &after);
            tin = after;
        }
        arena_rewind(arena, mark);
    }
    for (int kind = 0; kind < EDIT_TO_SOLID; kind++)
        CHECK_THAT(done[kind] > 30 && refused[kind] > 0, "edit %d: %d done and %d refused", kind,
                   done[kind], refused[kind]);
}

static bool is_well_inside(Vec3 point)
{
    return fabs(point.x - map_origin.x - 40) < 37 && fabs(point.y - map_origin.y - 40) < 37;
}

static void no_edit_moves_a_border_between_patches(Arena *arena)
{
    Random random = {6};

    for (int trial = 0; trial < 6; trial++) {
        const Geometry start = land(arena, &random, LANDFORM_PATCHES, trial % 2 * 2);
        Geometry tin = start;

        for (int step = 0; step < 150; step++) {
            const Edit edit =
                random_edit(&random, &tin, (EditKind)random_below(&random, EDIT_TUNNEL));

            if (is_well_inside(edit.a) && !is_refused(edit))
                tin = perform(arena, edit);
        }
        CHECK(shared_triangles(&start, &tin) < start.paths.count / 2);
        for (int label = 0; label < 3; label++)
            CHECK_NEAR(plan_area(&tin, label), plan_area(&start, label), 1e-6);
    }
}

static void many_points_go_into_a_tin_with_a_bay_and_come_out_again(Arena *arena)
{
    Random random = {7};
    const Geometry tin = land(arena, &random, LANDFORM_BAY | LANDFORM_PATCHES, 2);
    Vec3 inside[600];

    for (int i = 0; i < 600; i++) {
        const Vec3 *const p = geometry_path_points(&tin, random_below(&random, tin.paths.count));

        inside[i] = vec3_lerp(p[0], vec3_lerp(p[1], p[2], random_between(&random, 0.1, 0.9)),
                              random_between(&random, 0.1, 0.9));
    }

    const Geometry points = points_of(arena, inside, 600), fine = tin_insert(arena, &tin, &points);
    const Geometry coarse = tin_delete(arena, &fine, &points);

    CHECK(is_surface(arena, &fine) && fine.paths.count == tin.paths.count + 1200);
    CHECK(is_surface(arena, &coarse) && coarse.paths.count == tin.paths.count);
    for (int label = 0; label < 3; label++) {
        CHECK_NEAR(plan_area(&fine, label), plan_area(&tin, label), 1e-6);
        CHECK_NEAR(plan_area(&coarse, label), plan_area(&tin, label), 1e-6);
    }
}

static double volume_over(const Geometry *tin, double level)
{
    double volume = 0;

    for (int32_t t = 0; t < tin->paths.count; t++) {
        const Vec3 *const p = geometry_path_points(tin, t);

        volume += triangle_normal(p[0], p[1], p[2]).z / 2 * (centre_of(tin, t).z - level);
    }
    return volume;
}

static Edit tunnel_through(const Geometry *tin)
{
    return (Edit){EDIT_TUNNEL, tin, vec3_add(map_origin, (Vec3){17, 63, 30}),
                  vec3_add(map_origin, (Vec3){63, 67, 30})};
}

static void the_solid_is_the_prisms_under_the_triangles(Arena *arena)
{
    Random random = {8};

    for (int form = 0; form < LANDFORM_COUNT; form++) {
        const Geometry ground = land(arena, &random, form, form % 3 / 2.0);
        const Geometry tin = perform(arena, tunnel_through(&ground));
        const Geometry solid = tin_to_solid(arena, &tin, -5);

        is_valid(arena, &solid, "profile=iso19107");
        CHECK_NEAR(volume_over(&solid, 100), fabs(volume_over(&tin, -5)), 1e-5);
        CHECK(characteristic(arena, &solid) == (form & LANDFORM_BAY ? -2 : 0));
        CHECK((fabs(volume_over(&tin, -5)) > fabs(volume_over(&ground, -5))) ==
              ((form & LANDFORM_VALLEY) != 0));
    }
}

static void a_tunnel_whose_walls_were_edited_can_be_removed(Arena *arena)
{
    Random random = {9};

    for (int form = 0; form < LANDFORM_COUNT; form++) {
        const Geometry ground = land(arena, &random, form, 1);
        const Edit tunnel = tunnel_through(&ground);
        Geometry tin = perform(arena, tunnel);
        int inserted = 0;

        for (int step = 0; step < 12; step++) {
            const int32_t newest = tin.paths.count - 1 - random_below(&random, 4 + 2 * inserted);
            const Edit edit = {EDIT_INSERT, &tin, centre_of(&tin, newest), map_origin};

            if (!is_refused(edit)) {
                tin = perform(arena, edit);
                inserted++;
            }
        }
        tin = perform(arena, (Edit){EDIT_UNTUNNEL, &tin, tunnel.a, map_origin});
        CHECK(inserted > 0 && fingerprint(&tin) == fingerprint(&ground));
    }
}

/* A vertex with very many edges, and points on a parabola, are what makes simple methods slow. */
static void attempt_hard_cases(Arena *arena, void *context)
{
    const int32_t count = *(const int32_t *)context;
    Vec3 *const points = ARENA_ARRAY(arena, Vec3, count + 1);

    for (int32_t i = 0; i < count; i++)
        points[i] = (Vec3){900 * cos(2 * PI * i / count), 899 * sin(2 * PI * i / count), 0};
    points[count] = (Vec3){0, 0, 9};

    const Geometry rim = tin_of(arena, points, count);
    const Geometry fan = perform(arena, (Edit){EDIT_INSERT, &rim, points[count], map_origin});

    CHECK(degree_of(&fan, points[count]) == count);
    CHECK(perform(arena, (Edit){EDIT_DELETE, &fan, points[count], map_origin}).paths.count ==
          count - 2);
    for (int32_t i = 0; i < count; i++)
        points[i] = (Vec3){i, (double)i * i, 0};
    CHECK(tin_of(arena, points, count).paths.count == count - 2);
}

static void work_grows_gently_on_hard_cases(Arena *arena)
{
    const long few = harness_attempt(attempt_hard_cases, &(int32_t){1000}, (Mishaps){0}).polls;
    const long many = harness_attempt(attempt_hard_cases, &(int32_t){10000}, (Mishaps){0}).polls;

    (void)arena;
    CHECK_THAT(few > 1000 && many < 15 * few, "%ld steps, and then %ld", few, many);
}

static void failure_and_cancellation_are_clean(Arena *arena)
{
    Random random = {10};
    const Geometry ground = land(arena, &random, LANDFORM_BAY | LANDFORM_PATCHES, 0);
    const Geometry tin = perform(arena, tunnel_through(&ground));
    const Vec3 *const first = tin.points.items;
    Edit edits[] = {{EDIT_INSERT, &tin, vec3_add(first[0], (Vec3){-5, -5, 0}), map_origin},
                    {EDIT_DELETE, &tin, first[2], map_origin},
                    {EDIT_SWAP, &tin, first[0], first[2]},
                    tunnel_through(&ground),
                    {EDIT_UNTUNNEL, &tin, tunnel_through(&ground).a, map_origin},
                    {EDIT_TO_SOLID, &tin, map_origin, map_origin},
                    {EDIT_TRIANGULATE, &tin, map_origin, map_origin}};

    for (size_t i = 0; i < sizeof edits / sizeof *edits; i++) {
        const Outcome whole = harness_attempt(attempt_edit, &edits[i], (Mishaps){0});

        CHECK_THAT(!whole.failed, "%s", whole.message);
        harness_fail_each_allocation(attempt_edit, &edits[i]);
        for (long poll = 1; poll <= whole.polls; poll += 1 + whole.polls / 20)
            CHECK(harness_attempt(attempt_edit, &edits[i], (Mishaps){.cancelling_poll = poll})
                      .cancelled);
    }
}

int main(void)
{
    RUN(a_triangulation_is_delaunay_and_has_every_point);
    RUN(a_turned_lattice_covers_its_square);
    RUN(in_general_position_edits_give_the_triangulation_of_the_points);
    RUN(on_a_lattice_edits_keep_the_delaunay_property_and_the_hull);
    RUN(random_edits_keep_a_manifold_and_can_be_undone);
    RUN(no_edit_moves_a_border_between_patches);
    RUN(many_points_go_into_a_tin_with_a_bay_and_come_out_again);
    RUN(the_solid_is_the_prisms_under_the_triangles);
    RUN(a_tunnel_whose_walls_were_edited_can_be_removed);
    RUN(work_grows_gently_on_hard_cases);
    RUN(failure_and_cancellation_are_clean);
    return harness_finish();
}
