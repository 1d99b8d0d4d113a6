/* Validation against the grid-cell oracle, whole and broken in known ways. */
#include "kernel/measure/measures.h"
#include "support/cells.h"
#include "support/verdicts.h"

#include <string.h>

static bool is_only(Findings findings, FaultCode code)
{
    return findings.count == 1 && findings.items[0].code == code;
}

static Cells random_cells(Random *random)
{
    const int size = 2 + random_below(random, 3);
    Cells cells = cells_scatter(random, size, random_between(random, 0.4, 0.95));

    cells.filled[0][0][0] = true;
    return cells;
}

static void cells_are_valid_when_face_connected(Arena *arena)
{
    Random random = {1};
    int connected = 0;

    for (int trial = 0; trial < 500; trial++) {
        const Arena mark = *arena;
        const Cells cells = random_cells(&random);
        const Placement placement = placement_random(&random);
        const Geometry boundary = cells_boundary(arena, &cells, &placement, &random);
        const Findings findings = findings_of(arena, &boundary, "");

        CHECK_THAT(findings.count == cells_pieces(&cells) - 1, "trial %d", trial);
        for (int32_t i = 0; i < findings.count; i++)
            CHECK(findings.items[i].code == FAULT_SEPARATE_PIECES ||
                  findings.items[i].code == FAULT_INTERIOR_DISCONNECTED);
        CHECK_NEAR(measure_volume(arena, &boundary, 0.001), cells_count(&cells),
                   placement.is_rounded ? 0.05 : 1e-6);
        connected += findings.count == 0;
        arena_rewind(arena, mark);
    }
    CHECK(connected > 150 && connected < 450);
}

static void placing_changes_no_verdict(Arena *arena)
{
    const Placement plain = placement_identity();
    Random random = {2};
    int valid = 0;

    for (int trial = 0; trial < 300; trial++) {
        const Arena mark = *arena;
        const Cells cells = random_cells(&random);
        const Placement placement = placement_random(&random);
        const Geometry before = cells_boundary(arena, &cells, &plain, NULL);
        const Geometry after = cells_boundary(arena, &cells, &placement, &random);
        const int32_t count = findings_of(arena, &before, "profile=iso19107").count;

        CHECK_THAT(findings_of(arena, &after, "profile=iso19107").count == count, "trial %d",
                   trial);
        valid += count == 0;
        arena_rewind(arena, mark);
    }
    CHECK(valid > 50 && valid < 250);
}

static void add_square(Geometry *geometry, const Vec3 *ring, bool is_reversed)
{
    geometry_add_face(
        geometry, (Vec3[]){ring[0], ring[is_reversed ? 3 : 1], ring[2], ring[is_reversed ? 1 : 3]},
        4);
}

typedef enum Damage {
    FLIP_ONE,
    FLIP_ALL,
    DROP_ONE,
    COPY_ONE,
    SPLIT_EDGE,
    DAMAGE_COUNT
} Damage;

static Geometry damaged(Arena *arena, const Geometry *whole, Damage damage, int32_t face)
{
    const Vec3 *const ring = geometry_path_points(whole, face);
    Geometry broken = geometry_create(arena, 0, true, false);

    geometry_begin(&broken, GEOMETRY_POLYHEDRALSURFACE);
    for (int32_t f = 0; f < whole->paths.count; f++)
        if (f != face || (damage != DROP_ONE && damage != SPLIT_EDGE))
            add_square(&broken, geometry_path_points(whole, f),
                       damage == FLIP_ALL || (damage == FLIP_ONE && f == face));
    if (damage == COPY_ONE)
        add_square(&broken, ring, face % 2);
    if (damage == SPLIT_EDGE) {
        geometry_add_face(
            &broken, (Vec3[]){ring[0], vec3_lerp(ring[0], ring[1], 0.3), ring[1], ring[2], ring[3]},
            5);
    }
    geometry_end(&broken);
    return broken;
}

static void one_cause_gives_one_finding(Arena *arena)
{
    static const FaultCode codes[] = {FAULT_FACE_ORIENTATION, FAULT_INSIDE_OUT, FAULT_NOT_CLOSED,
                                      FAULT_NON_MANIFOLD, FAULT_NOT_CLOSED};
    Random random = {3};

    for (int trial = 0; trial < 800; trial++) {
        const Arena mark = *arena;
        const Damage damage = trial % DAMAGE_COUNT;
        const Cells cells = cells_grow(&random, 4, 1 + random_below(&random, 58));
        const Placement placement = placement_random(&random);
        const Geometry whole = cells_boundary(arena, &cells, &placement, &random);
        const int32_t face = random_below(&random, whole.paths.count);
        const Geometry broken = damaged(arena, &whole, damage, face);
        const Findings findings = findings_of(arena, &broken, "");

        if (CHECK_THAT(is_only(findings, codes[damage]), "trial %d: %d findings: %s", trial,
                       findings.count,
                       findings.count ? findings.items[findings.count - 1].message : "")) {
            CHECK(damage != FLIP_ONE || findings.items[0].face == face + 1);
            CHECK((damage == SPLIT_EDGE) ==
                  (strstr(findings.items[0].message, "T-junction") != NULL));
        }
        arena_rewind(arena, mark);
    }
}

/* At map coordinates, and sheared so that nothing is square but all is exact. */
static Vec3 sheared(double x, double y, double z, double shear)
{
    return (Vec3){320000 + 3 * x + shear * y, 5810000 + y + shear * z, z + shear * x};
}

static void add_box(Geometry *geometry, const int low[3], const int high[3], bool is_cavity,
                    double shear)
{
    for (int side = 0; side < 6; side++) {
        Vec3 ring[4];

        for (int i = 0; i < 4; i++) {
            const int axis = side / 2;
            double p[3];

            p[axis] = side % 2 ? high[axis] : low[axis];
            p[(axis + 1) % 3] = (i == 1 || i == 2 ? high : low)[(axis + 1) % 3];
            p[(axis + 2) % 3] = (i >= 2 ? high : low)[(axis + 2) % 3];
            ring[i] = sheared(p[0], p[1], p[2], shear);
        }
        add_square(geometry, ring, (side % 2 == 0) != is_cavity);
    }
}

/* Takes a random box out of the cells. False if it shares a side or more with one taken before. */
static bool carve(Cells *cells, Random *random, int low[3], int high[3])
{
    Cells carved = *cells;

    for (int axis = 0; axis < 3; axis++) {
        low[axis] = 1 + random_below(random, GRID - 2);
        high[axis] = low[axis] + 1 + random_below(random, GRID - 1 - low[axis]);
    }
    for (int i = 0; i < GRID * GRID * GRID; i++) {
        const int c[3] = {i / GRID / GRID, i / GRID % GRID, i % GRID};
        int distance = 0;

        for (int axis = 0; axis < 3; axis++)
            distance += c[axis] < low[axis]     ? low[axis] - c[axis]
                        : c[axis] >= high[axis] ? c[axis] - high[axis] + 1
                                                : 0;
        if (distance <= 1 && !cells->filled[c[0]][c[1]][c[2]])
            return false;
        carved.filled[c[0]][c[1]][c[2]] &= distance > 0;
    }
    *cells = carved;
    return true;
}

/* Whole boxes as cavities touch in the middle of each other's edges. */
static void cavities_that_touch_between_vertices(Arena *arena)
{
    Random random = {4};

    for (int trial = 0; trial < 150; trial++) {
        const Arena mark = *arena;
        const double shear = trial % 2 * 0.25;
        const int attempts = 1 + random_below(&random, 600);
        Cells cells = cells_scatter(&random, GRID, 1.1);
        Geometry solid = geometry_create(arena, 0, true, false);
        int low[3], high[3];

        geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
        add_box(&solid, (int[]){0, 0, 0}, (int[]){GRID, GRID, GRID}, false, shear);
        for (int i = 0; i < attempts; i++)
            if (carve(&cells, &random, low, high))
                add_box(&solid, low, high, true, shear);
        geometry_end(&solid);

        const Findings findings = findings_of(arena, &solid, "");

        CHECK_THAT(findings.count == cells_pieces(&cells) - 1, "trial %d: %s", trial,
                   findings.count ? findings.items[0].message : "valid");
        CHECK((findings_of(arena, &solid, "profile=iso19107").count == 0) == (findings.count == 0));
        CHECK_NEAR(measure_volume(arena, &solid, 0.001),
                   cells_count(&cells) * (3 + shear * shear * shear), 1e-6);
        arena_rewind(arena, mark);
    }
}

typedef struct Lens {
    Geometry *solid;
    Random *random;
    double shear;
    int count, left_out; /* of rectangles so far, and the one that gets no cavity */
} Lens;

/* Cuts a rectangle at half height into smaller ones, and makes each the waist of a double pyramid.
 */
static void add_lenses(Lens *lens, int x0, int y0, int x1, int y1)
{
    if (x1 - x0 > 1 && random_below(lens->random, 3) == 0) {
        const int x = x0 + 1 + random_below(lens->random, x1 - x0 - 1);

        add_lenses(lens, x0, y0, x, y1);
        add_lenses(lens, x, y0, x1, y1);
    } else if (y1 - y0 > 1 && random_below(lens->random, 2) == 0) {
        const int y = y0 + 1 + random_below(lens->random, y1 - y0 - 1);

        add_lenses(lens, x0, y0, x1, y);
        add_lenses(lens, x0, y, x1, y1);
    } else if (lens->count++ != lens->left_out) {
        const int x[5] = {x0, x1, x1, x0, x0}, y[5] = {y0, y0, y1, y1, y0};

        for (int i = 0; i < 8; i++) {
            const int up = i / 4, from = i % 4 + up, to = i % 4 + !up;

            geometry_add_face(
                lens->solid,
                (Vec3[]){sheared(x[from], y[from], 2, lens->shear),
                         sheared(x[to], y[to], 2, lens->shear),
                         sheared((x0 + x1) / 2.0, (y0 + y1) / 2.0, up ? 3 : 1, lens->shear)},
                3);
        }
    }
}

/* The waists touch the walls in the middle, and each other along parts of their edges. */
static void cavities_that_fill_a_section_cut_the_interior(Arena *arena)
{
    Random random = {6};

    for (int trial = 0; trial < 200; trial++) {
        const Arena mark = *arena;
        Geometry solid = geometry_create(arena, 0, true, false);
        Lens lens = {&solid, &random, trial % 2 * 0.25, 0, random_below(&random, 6)};

        geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
        add_box(&solid, (int[]){0, 0, 0}, (int[]){7, 9, 5}, false, lens.shear);
        add_lenses(&lens, 0, 0, 7, 9);
        geometry_end(&solid);
        for (int i = 0; i < 2; i++) {
            const Findings findings = findings_of(arena, &solid, i ? "profile=iso19107" : "");

            CHECK_THAT(lens.left_out < lens.count ? findings.count == 0
                                                  : is_only(findings, FAULT_INTERIOR_DISCONNECTED),
                       "trial %d: %s", trial, findings.count ? findings.items[0].message : "valid");
        }
        arena_rewind(arena, mark);
    }
}

static void validate_attempt(Arena *arena, void *geometry)
{
    static const char text[] = "profile=iso19107 clearance=0.9 min_area=0.1";
    const Options options = options_parse(arena, 0.001, text, strlen(text));
    Description description;

    validate_parcel(arena, geometry, false, &options);
    measure_description(arena, geometry, 0.001, &description);
}

static void each_allocation_may_fail(Arena *arena)
{
    Random random = {5};
    const Cells cells = cells_scatter(&random, 3, 0.5);
    const Placement placement = placement_random(&random);
    Geometry whole = cells_boundary(arena, &cells, &placement, &random);

    harness_fail_each_allocation(validate_attempt, &whole);
    for (Damage damage = 0; damage < DAMAGE_COUNT; damage++) {
        Geometry broken = damaged(arena, &whole, damage, 0);

        harness_fail_each_allocation(validate_attempt, &broken);
    }
}

int main(void)
{
    RUN(cells_are_valid_when_face_connected);
    RUN(placing_changes_no_verdict);
    RUN(one_cause_gives_one_finding);
    RUN(cavities_that_touch_between_vertices);
    RUN(cavities_that_fill_a_section_cut_the_interior);
    RUN(each_allocation_may_fail);
    return harness_finish();
}
