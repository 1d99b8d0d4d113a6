/* Valid solids of grid cells, broken at random in each way that repair knows, and in others. */
#include "kernel/repair/repair.h"

#include "kernel/check/validate.h"
#include "kernel/mesh/parcel.h"
#include "kernel/mesh/solid.h"
#include "support/cells.h"

#include <string.h>

#define TOLERANCE 0.001
#define MOST_CORNERS 24

typedef struct Ring {
    Vec3 points[MOST_CORNERS];
    int count;
    bool is_open;
} Ring;

typedef struct Victim {
    Arena *arena;
    Random *random;
    ARRAY_OF(Ring) faces;
    int32_t intact; /* faces before this one are still squares of their own */
} Victim;

typedef void (*Damage)(Victim *victim);

static Victim victim_of(Arena *arena, Random *random, const Cells *cells)
{
    const Placement placement = placement_random(random);
    const Geometry boundary = cells_boundary(arena, cells, &placement, random);
    Victim victim = {.arena = arena, .random = random, .intact = boundary.paths.count};

    ARRAY_RESERVE(arena, victim.faces, boundary.paths.count);
    for (int32_t p = 0; p < boundary.paths.count; p++) {
        Ring ring = {.count = 4};

        memcpy(ring.points, geometry_path_points(&boundary, p), 4 * sizeof(Vec3));
        ARRAY_PUSH(arena, victim.faces, ring);
    }
    return victim;
}

static Geometry geometry_of(const Victim *victim)
{
    Geometry geometry = geometry_create(victim->arena, 28355, true, false);

    geometry_begin(&geometry, GEOMETRY_POLYHEDRALSURFACE);
    for (int32_t f = 0; f < victim->faces.count; f++) {
        const Ring *const ring = &victim->faces.items[f];

        geometry_begin(&geometry, GEOMETRY_POLYGON);
        geometry_begin_path(&geometry);
        for (int i = 0; i < ring->count + !ring->is_open && ring->count > 0; i++)
            geometry_add_vertex(&geometry, ring->points[i % ring->count]);
        geometry_end(&geometry);
    }
    geometry_end(&geometry);
    return geometry;
}

/* The faces are shuffled, so the last intact one is as good as any. */
static Ring *take_square(Victim *victim)
{
    return &victim->faces.items[--victim->intact];
}

static Vec3 nudged(Victim *victim, Vec3 point, double distance)
{
    const Vec3 direction = {random_between(victim->random, -1, 1),
                            random_between(victim->random, -1, 1),
                            random_between(victim->random, -1, 1)};

    return vec3_add(point, vec3_scale(vec3_unit(direction), distance));
}

static void insert_point(Ring *ring, int at, Vec3 point)
{
    memmove(ring->points + at + 1, ring->points + at, (size_t)(ring->count++ - at) * sizeof point);
    ring->points[at] = point;
}

static void reverse(Ring *ring)
{
    for (int i = 0, j = ring->count - 1; i < j; i++, j--) {
        const Vec3 point = ring->points[i];

        ring->points[i] = ring->points[j];
        ring->points[j] = point;
    }
}

static void repeat_a_point(Victim *victim)
{
    Ring *const ring = take_square(victim);
    const int at = random_below(victim->random, 4);

    insert_point(ring, at,
                 nudged(victim, ring->points[at], 0.0004 * random_below(victim->random, 2)));
}

static void leave_a_ring_open(Victim *victim)
{
    take_square(victim)->is_open = true;
}

/* Out and back in any direction, perhaps round a bend, or past the end of an edge and back. */
static void add_a_spike(Victim *victim)
{
    Ring *const ring = take_square(victim);
    const int at = random_below(victim->random, 4), kind = random_below(victim->random, 3);
    const Vec3 root = ring->points[at], tip = nudged(victim, root, 0.3);

    if (kind == 0) {
        insert_point(ring, at, vec3_lerp(ring->points[(at + 3) % 4], root, 1.4));
        return;
    }
    insert_point(ring, at, tip);
    if (kind == 1) {
        insert_point(ring, at, nudged(victim, tip, 0.2));
        insert_point(ring, at, tip);
    }
    insert_point(ring, at, nudged(victim, root, 0.0001));
}

/* Along an edge: alone, or as the sliver that closes a T-junction. */
static void add_a_collapsed_face(Victim *victim)
{
    Ring *const ring = take_square(victim);
    const Vec3 a = ring->points[0], b = ring->points[1];
    const int kind = random_below(victim->random, 3);
    const Ring sliver = {{a, b, kind == 0 ? a : vec3_lerp(a, b, 0.5)}, 3, false};

    if (kind == 1)
        insert_point(ring, 1, sliver.points[2]);
    ARRAY_PUSH(victim->arena, victim->faces, sliver);
}

static void duplicate_a_face(Victim *victim)
{
    const Ring original = *take_square(victim);

    for (int copies = 1 + random_below(victim->random, 3); copies > 0; copies--) {
        Ring copy = original;

        for (int i = 0; i < 4; i++)
            copy.points[i] = original.points[(i + copies) % 4];
        if (random_below(victim->random, 2))
            reverse(&copy);
        ARRAY_PUSH(victim->arena, victim->faces, copy);
    }
}

/* Cuts a face in two, and does not tell its neighbours. */
static void open_a_crack(Victim *victim)
{
    Ring *const ring = take_square(victim);
    const Vec3 *const p = ring->points;
    const Vec3 a =
        nudged(victim, vec3_lerp(p[0], p[1], random_between(victim->random, 0.1, 0.9)), 2e-4);
    const Vec3 b =
        nudged(victim, vec3_lerp(p[3], p[2], random_between(victim->random, 0.1, 0.9)), 2e-4);
    const Ring half = {{a, p[1], p[2], b}, 4, false};

    ring->points[1] = a;
    ring->points[2] = b;
    ARRAY_PUSH(victim->arena, victim->faces, half);
}

static void flip_a_face(Victim *victim)
{
    reverse(take_square(victim));
}

static void turn_inside_out(Victim *victim)
{
    for (int32_t f = 0; f < victim->faces.count; f++)
        reverse(&victim->faces.items[f]);
}

static void scatter_copies(Victim *victim, double distance)
{
    for (int32_t f = 0; f < victim->faces.count; f++)
        for (int i = 0; i < victim->faces.items[f].count; i++)
            victim->faces.items[f].points[i] =
                nudged(victim, victim->faces.items[f].points[i], distance);
}

static void bend_at_a_vertex(Victim *victim)
{
    const Vec3 from = take_square(victim)->points[0], to = nudged(victim, from, 0.15);

    for (int32_t f = 0; f < victim->faces.count; f++)
        for (int i = 0; i < 4; i++)
            if (vec3_equal(victim->faces.items[f].points[i], from))
                victim->faces.items[f].points[i] = to;
}

static void remove_a_face(Victim *victim)
{
    *take_square(victim) = victim->faces.items[victim->faces.count - 1];
    victim->faces.count--;
}

static const Damage damages[] = {repeat_a_point,       leave_a_ring_open, add_a_spike,
                                 add_a_collapsed_face, duplicate_a_face,  open_a_crack,
                                 flip_a_face,          turn_inside_out};
#define DAMAGE_KINDS ((int)(sizeof damages / sizeof *damages))

static Options options_of(Arena *arena, const char *text)
{
    return options_parse(arena, TOLERANCE, text, strlen(text));
}

static double volume_of(Arena *arena, const Geometry *geometry)
{
    return solid_build(arena, parcel_read(arena, geometry, TOLERANCE).parts, TOLERANCE).volume;
}

static double distance_to_edges(const Geometry *geometry, Vec3 point)
{
    double least = INFINITY;

    for (int32_t p = 0; p < geometry->paths.count; p++) {
        const Vec3 *const ring = geometry_path_points(geometry, p);

        for (int32_t i = 0, count = geometry->paths.items[p].count; i < count; i++) {
            const Vec3 edge = vec3_sub(ring[(i + 1) % count], ring[i]);
            const Vec3 offset = vec3_sub(point, ring[i]);
            const double along = vec3_dot(offset, edge) / greater(vec3_dot(edge, edge), 1e-30);

            least = lesser(least,
                           vec3_distance(offset, vec3_scale(edge, greater(0, lesser(1, along)))));
        }
    }
    return least;
}

/* The farthest that a corner or the middle of an edge is from the edges of the other. */
static double farthest_stray(const Geometry *from, const Geometry *to)
{
    double most = 0;

    for (int32_t p = 0; p < from->paths.count; p++) {
        const Vec3 *const ring = geometry_path_points(from, p);

        for (int32_t i = 1; i < from->paths.items[p].count; i++)
            most =
                greater(most, greater(distance_to_edges(to, ring[i]),
                                      distance_to_edges(to, vec3_lerp(ring[i - 1], ring[i], 0.5))));
    }
    return most;
}

/* What holds for every input. */
static Repair checked_repair(Arena *arena, const Geometry *broken, const Options *options,
                             int trial)
{
    const Repair repair = repair_parcel(arena, broken, false, options);
    const Repair again = repair_parcel(arena, &repair.geometry, false, options);

    CHECK_THAT(repair.is_valid ==
                   (validate_parcel(arena, &repair.geometry, false, options).count == 0),
               "trial %d misreports its validity", trial);
    CHECK_THAT(again.actions.count == 0, "trial %d is not idempotent", trial);
    CHECK(repair.geometry.srid == broken->srid);
    if (parcel_is_valid(arena, broken, false, options))
        CHECK_THAT(repair.actions.count == 0, "trial %d changes valid input", trial);
    return repair;
}

static void check_mended(Arena *arena, const Victim *victim, const char *text, double volume,
                         int trial)
{
    const Options options = options_of(arena, text);
    const Geometry broken = geometry_of(victim);
    const Repair repair = checked_repair(arena, &broken, &options, trial);

    if (CHECK_THAT(
            repair.is_valid, "trial %d is still invalid: %s", trial,
            repair.is_valid
                ? ""
                : validate_parcel(arena, &repair.geometry, false, &options).items[0].message))
        CHECK_NEAR(volume_of(arena, &repair.geometry), volume, TOLERANCE * victim->faces.count);
}

/* One in four is a hollow block, so that there are cavities. */
static Cells random_cells(Random *random)
{
    if (random_below(random, 4) > 0)
        return cells_grow(random, 3, 2 + random_below(random, 16));

    Cells cells = cells_scatter(random, 3, 2);

    cells.filled[1][1][1] = false;
    return cells;
}

static void each_damage_is_mended(Arena *arena)
{
    Random random = {1};

    for (int trial = 0; trial < 60 * DAMAGE_KINDS; trial++) {
        const Arena mark = *arena;
        const Cells cells = random_cells(&random);
        Victim victim = victim_of(arena, &random, &cells);

        for (int times = 1 + 2 * random_below(&random, 2); times > 0; times--)
            damages[trial % DAMAGE_KINDS](&victim);
        check_mended(arena, &victim, "", cells_count(&cells), trial);
        arena_rewind(arena, mark);
    }
}

static void mixed_damage_is_mended_within_the_tolerance(Arena *arena)
{
    Random random = {2};
    const Options options = options_of(arena, "");

    for (int trial = 0; trial < 300; trial++) {
        const Arena mark = *arena;
        const Cells cells = random_cells(&random);
        Victim victim = victim_of(arena, &random, &cells);

        for (int times = 0; times < 8; times++)
            damages[random_below(&random, DAMAGE_KINDS)](&victim);
        if (trial % 2)
            scatter_copies(&victim, 0.0001);
        check_mended(arena, &victim, "", cells_count(&cells), trial);
        if (trial % 10 < 2) {
            const Geometry broken = geometry_of(&victim);
            const Repair repair = repair_parcel(arena, &broken, false, &options);

            CHECK(farthest_stray(&repair.geometry, &broken) <= TOLERANCE);
        }
        arena_rewind(arena, mark);
    }
}

static void bent_faces_keep_their_volume(Arena *arena)
{
    Random random = {3};
    const Options options = options_of(arena, "");

    for (int trial = 0; trial < 100; trial++) {
        const Arena mark = *arena;
        const Cells cells = random_cells(&random);
        Victim victim = victim_of(arena, &random, &cells);

        bend_at_a_vertex(&victim);

        const Geometry bent = geometry_of(&victim);
        const Repair repair = checked_repair(arena, &bent, &options, trial);

        CHECK_THAT(repair.is_valid, "trial %d", trial);
        CHECK_NEAR(volume_of(arena, &repair.geometry), volume_of(arena, &bent), 1e-9);
        arena_rewind(arena, mark);
    }
}

static void a_hole_is_filled_only_on_request(Arena *arena)
{
    Random random = {4};
    const Options options = options_of(arena, "");

    for (int trial = 0; trial < 200; trial++) {
        const Arena mark = *arena;
        const Cells cells = random_cells(&random);
        Victim victim = victim_of(arena, &random, &cells);

        remove_a_face(&victim);
        if (trial % 2)
            flip_a_face(&victim);

        const Geometry open = geometry_of(&victim);
        const Repair repair = checked_repair(arena, &open, &options, trial);

        CHECK(!repair.is_valid && repair.geometry.paths.count == open.paths.count);
        check_mended(arena, &victim, "fill_holes=true", cells_count(&cells), trial);
        arena_rewind(arena, mark);
    }
}

/* The whole floor of a random building: several holes, with courtyards, that touch at corners. */
static void a_missing_floor_is_laid_around_its_courtyards(Arena *arena)
{
    Random random = {5};

    for (int trial = 0; trial < 150; trial++) {
        const Arena mark = *arena;
        const Placement placement = placement_identity();
        Cells cells = {0};
        Victim victim = {.arena = arena, .random = &random};

        for (int i = 0; i < GRID * GRID; i++) {
            cells.filled[i / GRID][i % GRID][0] = random_below(&random, 10) < 7;
            cells.filled[i / GRID][i % GRID][1] = true;
        }

        const Geometry boundary = cells_boundary(arena, &cells, &placement, &random);

        for (int32_t p = 0; p < boundary.paths.count; p++) {
            Ring ring = {.count = 4};

            memcpy(ring.points, geometry_path_points(&boundary, p), 4 * sizeof(Vec3));
            if (ring.points[0].z + ring.points[2].z > 0)
                ARRAY_PUSH(arena, victim.faces, ring);
        }
        check_mended(arena, &victim, "fill_holes=true", cells_count(&cells), trial);
        arena_rewind(arena, mark);
    }
}

/* Copies of a corner are strewn so widely that they weld in chains, or not at all. */
static void chains_of_close_points_do_not_add_up(Arena *arena)
{
    Random random = {6};
    const Options options = options_of(arena, "ignore=203,204"); /* no new diagonals */
    int changed = 0;

    for (int trial = 0; trial < 150; trial++) {
        const Arena mark = *arena;
        const Cells cells = cells_grow(&random, 2, 3);
        Victim victim = victim_of(arena, &random, &cells);
        Ring *const ring = take_square(&victim);

        for (int i = random_below(&random, 12); i > 0; i--)
            insert_point(ring, 0, nudged(&victim, ring->points[0], 0.0009));
        scatter_copies(&victim, random_between(&random, 0, 0.001));

        const Geometry broken = geometry_of(&victim);
        const Repair repair = checked_repair(arena, &broken, &options, trial);

        changed += repair.actions.count > 0;
        CHECK_THAT(farthest_stray(&repair.geometry, &broken) <= TOLERANCE, "trial %d", trial);
        arena_rewind(arena, mark);
    }
    CHECK_THAT(changed > 30, "only %d were changed, which proves too little", changed);
}

/* Rings of random vertices: seldom mendable, but the promises hold. */
static void nonsense_is_handled(Arena *arena)
{
    Random random = {7};

    for (int trial = 0; trial < 1500; trial++) {
        const Arena mark = *arena;
        Options options = options_of(arena, trial % 2 ? "fill_holes=true" : "profile=surface");
        Victim victim = {.arena = arena, .random = &random};

        options.tolerance = 0.55 * random_below(&random, 4);
        for (int f = 1 + random_below(&random, 10); f > 0; f--) {
            Ring ring = {.count = random_below(&random, 6)};

            for (int i = 0; i < ring.count; i++)
                ring.points[i] = (Vec3){random_below(&random, 3), random_below(&random, 3),
                                        random_below(&random, 2)};
            ARRAY_PUSH(arena, victim.faces, ring);
        }

        const Geometry broken = geometry_of(&victim);

        checked_repair(arena, &broken, &options, trial);
        arena_rewind(arena, mark);
    }
}

static void attempt_repair(Arena *arena, void *context)
{
    const Options options = options_of(arena, "fill_holes=true");

    CHECK(repair_parcel(arena, context, false, &options).is_valid);
}

static void failures_leave_cleanly(Arena *arena)
{
    Random random = {8};
    const Cells cells = cells_grow(&random, 2, 3);
    Victim victim = victim_of(arena, &random, &cells);

    remove_a_face(&victim);
    for (int kind = 0; kind < DAMAGE_KINDS; kind++)
        damages[kind](&victim);

    Geometry broken = geometry_of(&victim);

    harness_fail_each_allocation(attempt_repair, &broken);
    CHECK(harness_attempt(attempt_repair, &broken, (Mishaps){.cancelling_poll = 900}).cancelled);
}

int main(void)
{
    RUN(each_damage_is_mended);
    RUN(mixed_damage_is_mended_within_the_tolerance);
    RUN(bent_faces_keep_their_volume);
    RUN(a_hole_is_filled_only_on_request);
    RUN(a_missing_floor_is_laid_around_its_courtyards);
    RUN(chains_of_close_points_do_not_add_up);
    RUN(nonsense_is_handled);
    RUN(failures_leave_cleanly);
    return harness_finish();
}
