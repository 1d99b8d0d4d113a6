/* How triangles meet: against whole-number arithmetic, and in fans against testing every pair. */
#include "kernel/intersect/self_intersections.h"
#include "kernel/intersect/triangles.h"
#include "kernel/mesh/parcel.h"
#include "support/harness.h"

#define SIDE 3

/* On so small a grid, floating point is exact. */
static bool axis_separates(Vec3 axis, const Vec3 *at, const int32_t *a, const int32_t *b)
{
    double least = INFINITY, most = -INFINITY;

    for (int i = 0; i < 9; i++) {
        const double gap = vec3_dot(axis, vec3_sub(at[a[i / 3]], at[b[i % 3]]));

        least = lesser(least, gap);
        most = greater(most, gap);
    }
    return least > 0 || most < 0;
}

/* Convex shapes are apart when the cross product of two of their edges and normals parts them. */
static bool are_apart(const Vec3 *at, const int32_t *a, const int32_t *b)
{
    Vec3 ways[8] = {triangle_normal(at[a[0]], at[a[1]], at[a[2]]),
                    triangle_normal(at[b[0]], at[b[1]], at[b[2]])};

    for (int i = 0; i < 3; i++) {
        ways[2 + i] = vec3_sub(at[a[i]], at[a[(i + 1) % 3]]);
        ways[5 + i] = vec3_sub(at[b[i]], at[b[(i + 1) % 3]]);
    }
    for (int i = 0; i < 64; i++)
        if (axis_separates(vec3_cross(ways[i / 8], ways[i % 8]), at, a, b))
            return true;
    return false;
}

/* With one corner shared, they meet elsewhere when the edge opposite it in one meets the other. */
static bool meet_past_corner(const Vec3 *at, const int32_t *a, const int32_t *b)
{
    for (int i = 0; i < 9; i++)
        if (a[i / 3] == b[i % 3]) {
            const int32_t p = a[(i / 3 + 1) % 3], q = a[(i / 3 + 2) % 3];

            return !are_apart(at, (int32_t[]){p, q, q}, b);
        }
    return false;
}

static void triangles_on_a_grid(Arena *arena)
{
    Vec3 *const at = ARENA_ARRAY(arena, Vec3, SIDE * SIDE * SIDE);
    Random random = {1};
    int seen[CONTACT_OVERLAP + 1] = {0};

    for (int x = 0, i = 0; x < SIDE; x++)
        for (int y = 0; y < SIDE; y++)
            for (int z = 0; z < SIDE; z++)
                at[i++] = (Vec3){320000 + x, 5810000 + y, z};
    for (int trial = 0; trial < 100000; trial++) {
        int32_t v[6], shared = 0;
        const int32_t *const a = v, *const b = v + 3;
        Contact contact;

        for (int i = 0; i < 6; i++)
            v[i] = random_below(&random, SIDE * SIDE * (trial % 4 ? SIDE : 1));
        for (int i = 0; i < 9; i++)
            shared += a[i / 3] == b[i % 3];
        if (vec3_length(triangle_normal(at[a[0]], at[a[1]], at[a[2]])) == 0 ||
            vec3_length(triangle_normal(at[b[0]], at[b[1]], at[b[2]])) == 0)
            continue;

        const ContactKind kind = triangles_contact(at, a, b, &contact);
        const bool meet =
            shared == 0 ? !are_apart(at, a, b)
                        : shared > 1 || meet_past_corner(at, a, b) || meet_past_corner(at, b, a);

        seen[kind]++;
        if (!CHECK_THAT((kind != CONTACT_NONE) == meet &&
                            kind == triangles_contact(at, b, a, &contact),
                        "trial %d gives %d", trial, kind))
            return;
    }
    for (int kind = 0; kind <= CONTACT_OVERLAP; kind++)
        CHECK(seen[kind] > 1000);
}

static bool count_intersection(void *context, const Intersection *intersection)
{
    *(int64_t *)context += 1 + intersection->a + 1000 * intersection->b;
    return true;
}

static Vec3 grid_point(Random *random, int reach)
{
    return (Vec3){random_below(random, 2 * reach + 1) - reach,
                  random_below(random, 2 * reach + 1) - reach,
                  random_below(random, 2 * reach + 1) - reach};
}

/* Two fans of any shape, and loose triangles, some of which pass through a hub. */
static void tangled_fans(Arena *arena)
{
    Random random = {2};

    for (int trial = 0; trial < 12; trial++) {
        const Arena mark = *arena;
        const Vec3 hubs[2] = {{0, 0, 0}, grid_point(&random, 4)};
        Geometry soup = geometry_create(arena, 0, true, false);
        int64_t sums[2] = {0, 0};

        geometry_begin(&soup, GEOMETRY_POLYHEDRALSURFACE);
        for (int i = 0; i < 270; i++) {
            const Vec3 a = grid_point(&random, 6),
                       b = vec3_add(a, grid_point(&random, 1 + trial % 3));
            const Vec3 loose = i % 2 ? grid_point(&random, 6) : vec3_scale(a, -1);

            geometry_add_face(&soup, (Vec3[]){a, b, i % 3 < 2 ? hubs[i % 3] : loose}, 3);
        }
        geometry_end(&soup);

        const Surface surface = surface_build(arena, parcel_read(arena, &soup, 0).parts);

        for (int is_general = 0; is_general < 2; is_general++)
            self_intersections_visit(arena, &surface, is_general, count_intersection,
                                     &sums[is_general]);
        CHECK(sums[0] == sums[1] && sums[0] > 0);
        arena_rewind(arena, mark);
    }
}

int main(void)
{
    RUN(triangles_on_a_grid);
    RUN(tangled_fans);
    return harness_finish();
}
