/* Storeys whose slabs are fans of rounded triangles, judged with sliver zones and without. */
#include "kernel/pair/balance.h"

#include "kernel/pair/bent_face.h"
#include "kernel/pair/prepared.h"
#include "support/prisms.h"

#define MM 0.001
#define SIDES 240
#define RADIUS 30

typedef struct Storey {
    double bottom, top, slope;
    int hub; /* the corner from which its floor and roof are fanned */
} Storey;

static Vec3 rim_point(const Storey *storey, int corner, double height)
{
    const double angle = 2 * PI * ((corner + storey->hub) % SIDES) / SIDES;

    /* Even a level slab is a little rough, as a rounded sloping one is. */
    const double z = round((height + storey->slope * RADIUS * cos(angle)) / MM) * MM;

    return (Vec3){round(RADIUS * cos(angle + 0.6) / MM) * MM,
                  round(RADIUS * sin(angle + 0.6) / MM) * MM,
                  z + (storey->slope == 0 ? 0.4 * MM * sin(1000 * angle) : 0)};
}

static PreparedParcel *storey_of(Arena *arena, Storey storey, bool general_path_only)
{
    Geometry solid = geometry_create(arena, 0, true, false);

    geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
    for (int i = 0; i < SIDES; i++) {
        const Vec3 wall[4] = {
            rim_point(&storey, i, storey.bottom), rim_point(&storey, i + 1, storey.bottom),
            rim_point(&storey, i + 1, storey.top), rim_point(&storey, i, storey.top)};

        geometry_add_face(&solid, wall, 4);
        if (i > 0 && i + 1 < SIDES) {
            geometry_add_face(&solid,
                              (Vec3[]){rim_point(&storey, 0, storey.bottom), wall[1], wall[0]}, 3);
            geometry_add_face(&solid, (Vec3[]){rim_point(&storey, 0, storey.top), wall[3], wall[2]},
                              3);
        }
    }
    geometry_end(&solid);

    PreparedParcel *const prepared = parcel_prepare(arena, &solid, MM);

    prepared->general_path_only = general_path_only;
    return prepared;
}

/* The upper storey's floor is `lift` above the lower one's roof. `extra` is cancelled too. */
static Balance balance_of(Arena *arena, double slope, double lift, PreparedParcel *extra,
                          bool general_path_only)
{
    PreparedParcel *old[2] = {storey_of(arena, (Storey){0, 6, slope, 0}, general_path_only), extra};
    PreparedParcel *new[2] = {
        storey_of(arena, (Storey){0, 3, slope, 0}, general_path_only),
        storey_of(arena, (Storey){3 + lift, 6, slope, SIDES / 3}, general_path_only)};

    return balance_compute(arena, (PreparedList){"old", old, 2}, (PreparedList){"new", new, 2}, MM);
}

static void slivers_are_estimated_closely_and_add_up(Arena *arena)
{
    const Balance quick = balance_of(arena, 0.05, 0, NULL, false),
                  exact = balance_of(arena, 0.05, 0, NULL, true);

    CHECK(!quick.gap.exists && !quick.clash.exists && !quick.outside.exists);
    CHECK(!exact.gap.exists && !exact.clash.exists && !exact.outside.exists);
    CHECK_THAT(fabs(quick.gap.volume - exact.gap.volume) > 1e-9, "no zone was set aside");
    CHECK_NEAR(quick.gap.volume, exact.gap.volume, 0.1 * exact.gap.volume);
    CHECK_NEAR(quick.clash.volume, exact.clash.volume, 0.1 * exact.gap.volume);
    CHECK_NEAR(quick.gap.volume - quick.clash.volume - quick.outside.volume,
               quick.cancelled_volume - quick.created_volume, 1e-9);
}

static void a_slab_out_of_place_is_found(Arena *arena)
{
    const double area = SIDES * RADIUS * RADIUS * sin(2 * PI / SIDES) / 2;
    const Balance raised = balance_of(arena, 0.05, 4 * MM, NULL, false);
    const Balance sunk = balance_of(arena, 0.05, -4 * MM, NULL, false);

    CHECK(raised.gap.exists && !raised.clash.exists && !raised.outside.exists);
    CHECK(!sunk.gap.exists && sunk.clash.exists && !sunk.outside.exists);
    CHECK_NEAR(raised.gap.volume, 4 * MM * area, 0.5 * MM * area);
}

/* The plate stands beside the round storeys, in the plane of their slab and in its zone. */
static void a_fault_whose_deep_points_are_all_in_a_zone_is_found(Arena *arena)
{
    const Placement placement = placement_identity();

    for (int is_deep = 0; is_deep < 2; is_deep++) {
        const double half = (is_deep ? 1.05 : 0.95) * MM;
        const Geometry plate =
            shape_box(arena, &placement, (Box3){{22, 22, 3 - half}, {23, 23, 3 + half}});

        CHECK(balance_of(arena, 0, 0, parcel_prepare(arena, &plate, MM), false).gap.exists ==
              is_deep);
    }
}

/* A box whose wall at x = 0 has one corner `warp` out of plane, and is cut on either diagonal. */
static PreparedParcel *lot_beside_wall(Arena *arena, double far, double shift, double warp,
                                       int diagonal)
{
    const Vec3 wall[4] = {{shift, 0, 0}, {shift, 8, 0}, {shift + warp, 8, 3}, {shift, 0, 3}};
    Geometry solid = geometry_create(arena, 0, true, false);
    Vec3 back[4];

    for (int i = 0; i < 4; i++)
        back[3 - i] = (Vec3){far, wall[i].y, wall[i].z};
    geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
    geometry_add_face(&solid, back, 4);
    for (int i = 0; i < 4; i++) {
        geometry_add_face(
            &solid, (Vec3[]){wall[(i + 1) % 4], wall[i], back[3 - i], back[3 - (i + 1) % 4]}, 4);
        if (i % 2 == diagonal)
            geometry_add_face(&solid, (Vec3[]){wall[i], wall[(i + 1) % 4], wall[(i + 2) % 4]}, 3);
    }
    geometry_end(&solid);
    return parcel_prepare(arena, &solid, MM);
}

static void a_bent_wall_is_told_from_a_misplaced_one(Arena *arena)
{
    PreparedParcel *const west = lot_beside_wall(arena, -5, 0, 0.02, 0);
    PreparedParcel *const bent = lot_beside_wall(arena, 5, 0, 0.02, 1);
    PreparedParcel *const misplaced = lot_beside_wall(arena, 5, -3 * MM, 0.02, 0);
    Vec3 witness;

    CHECK(!pair_clashes(west, lot_beside_wall(arena, 5, 0, 0.02, 0), NULL));
    CHECK(pair_clashes(west, bent, &witness) && pair_meets_at_bent_face(west, bent, witness));
    CHECK(pair_clashes(west, misplaced, &witness) &&
          !pair_meets_at_bent_face(west, misplaced, witness));
    CHECK(pair_clashes(west, west, &witness) && !pair_meets_at_bent_face(west, west, witness));
}

int main(void)
{
    RUN(slivers_are_estimated_closely_and_add_up);
    RUN(a_slab_out_of_place_is_found);
    RUN(a_fault_whose_deep_points_are_all_in_a_zone_is_found);
    RUN(a_bent_wall_is_told_from_a_misplaced_one);
    return harness_finish();
}
