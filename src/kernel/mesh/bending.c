/*
 * The two measures are those of Ledoux, "On the validation of solids represented with the
 * international standards for geographic information" (2013): the distance from a fitted plane, and
 * the angle between triangles, which finds a small step that the distance misses.
 */
#include "kernel/mesh/bending.h"

#include "kernel/base/rounding.h"
#include "kernel/mesh/corners.h"
#include "kernel/mesh/plane.h"

/* A sliver is this many times as long as it is wide, or is narrower than half the tolerance. */
#define SLIVER_RATIO 100

double face_excess_deviation(const Arena *arena, const Mesh *mesh, const Faces *faces, int32_t face,
                             BendLimits limits)
{
    const int32_t count = mesh_first_corner(mesh, face + 1) - mesh_first_corner(mesh, face);
    const Face *const whole = &faces->faces[face];

    /* The best plane has no greater sum of squares than the one midway through the face. */
    if (whole->thickness * sqrt(count) <= 2 * limits.flatness)
        return 0;

    const double deviation = plane_deviation(mesh, face);
    const double noise = grid_noise(limits.tolerance, mesh->box);

    if (deviation <= limits.flatness ||
        (noise <= 2 * limits.flatness && plane_slab_holds(arena, mesh, face, whole->normal, noise)))
        return 0;
    return deviation;
}

typedef struct FoldSearch {
    const Mesh *mesh;
    const Faces *faces;
    double tolerance;
} FoldSearch;

/*
 * The triangle's normal. For a sliver, the tolerance is first taken off its rise above the face's
 * plane, since a millimetre of noise would stand it on its edge.
 */
static Vec3 surveyed_normal(const FoldSearch *search, int32_t triangle)
{
    const Triangle *const t = &search->faces->triangles.items[triangle];
    const Vec3 *const at = search->mesh->vertices;
    const Vec3 a = at[t->v[0]], b = at[t->v[1]], c = at[t->v[2]], normal = triangle_normal(a, b, c);
    const double length =
        greater(vec3_distance(a, b), greater(vec3_distance(b, c), vec3_distance(c, a)));
    const double tolerance = search->tolerance;

    if (vec3_length(normal) / length > greater(length / SLIVER_RATIO, tolerance / 2))
        return vec3_unit(normal);

    const Vec3 up = search->faces->faces[t->face].normal;
    const double b_rise = vec3_dot(up, vec3_sub(b, a)), c_rise = vec3_dot(up, vec3_sub(c, a));
    const double rise = greater(0, greater(b_rise, c_rise)) - lesser(0, lesser(b_rise, c_rise));

    if (rise <= tolerance)
        return up;
    return vec3_unit(vec3_lerp(vec3_scale(up, vec3_dot(normal, up)), normal, 1 - tolerance / rise));
}

static int32_t most_turned_from(const FoldSearch *search, const Face *face, Vec3 normal)
{
    int32_t worst = face->first_triangle;
    double least = INFINITY;

    for (int32_t t = face->first_triangle; t < face->first_triangle + face->triangle_count; t++) {
        const double agreement = vec3_dot(surveyed_normal(search, t), normal);

        if (agreement < least) {
            least = agreement;
            worst = t;
        }
    }
    return worst;
}

static double degrees_between(Vec3 a, Vec3 b)
{
    return atan2(vec3_length(vec3_cross(a, b)), vec3_dot(a, b)) * 180 / PI;
}

static double fold_angle(const Mesh *mesh, const Faces *faces, int32_t face, double tolerance)
{
    const FoldSearch search = {mesh, faces, tolerance};
    const Face *const whole = &faces->faces[face];

    if (whole->flaw != FACE_SOUND ||
        whole->thickness <= tolerance + ROUNDING_OF_PROJECTION * box3_magnitude(mesh->box))
        return 0;

    const Vec3 first = surveyed_normal(&search, most_turned_from(&search, whole, whole->normal));

    return degrees_between(first,
                           surveyed_normal(&search, most_turned_from(&search, whole, first)));
}

/* Whether the face would pass if it had only its true corners. */
static bool corners_are_unfolded(const Arena *arena, const Mesh *mesh, int32_t face, double noise,
                                 BendLimits limits)
{
    ARENA_SCRATCH(scratch, arena);
    Mesh corners;
    bool is_unfolded = false;

    if (face_keep_corners(&scratch, mesh, face, noise, &corners)) {
        const Faces plain = faces_build(&scratch, &corners);

        is_unfolded = plain.faces[0].flaw == FACE_SOUND &&
                      fold_angle(&corners, &plain, 0, limits.tolerance) <= limits.fold;
    }
    arena_free(&scratch);
    return is_unfolded;
}

double face_excess_fold(const Arena *arena, const Mesh *mesh, const Faces *faces, int32_t face,
                        BendLimits limits)
{
    const double angle =
        isfinite(limits.fold) ? fold_angle(mesh, faces, face, limits.tolerance) : 0;

    if (angle <= limits.fold)
        return 0;

    const double noise = grid_noise(limits.tolerance, mesh->box);

    return plane_slab_holds(arena, mesh, face, faces->faces[face].normal, noise) ||
                   corners_are_unfolded(arena, mesh, face, noise, limits)
               ? 0
               : angle;
}
