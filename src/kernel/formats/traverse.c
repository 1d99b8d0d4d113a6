/*
 * The coordinates give the order of the sides, and the direction in which each is walked. All that
 * is summed comes from the observations, and an arc is traversed by its chord.
 */
#include "kernel/formats/traverse.h"

#include "kernel/formats/curves.h"
#include "kernel/planar/segment.h"

/* It has no padding, so its bytes can be its name. */
typedef struct SideKey {
    double numbers[5];
} SideKey;

/* The same for both directions. Adding zero makes minus zero plain. */
static SideKey key_of(Vec2 from, Vec2 to, LineTurn turn)
{
    return vec2_before(to, from)
               ? key_of(to, from, -turn)
               : (SideKey){{from.x + 0.0, from.y + 0.0, to.x + 0.0, to.y + 0.0, turn}};
}

void observations_add(Observations *observations, Observation observation)
{
    Arena *const arena = observations->sides.arena;

    if (!isfinite(observation.bearing) || !isfinite(observation.distance))
        return;

    SideKey *const key = ARENA_ARRAY(arena, SideKey, 1);

    *key = key_of(observation.from, observation.to, observation.turn);
    if (names_add(&observations->sides, (Span){(const char *)key, sizeof *key}) ==
        observations->list.count)
        ARRAY_PUSH(arena, observations->list, observation);
}

static const Observation *find(const Observations *observations, Vec3 from, Vec3 to, LineTurn turn)
{
    const SideKey key = key_of(vec3_xy(from), vec3_xy(to), turn);
    const int32_t side = names_find(&observations->sides, (Span){(const char *)&key, sizeof key});

    return side == NONE ? NULL : &observations->list.items[side];
}

/* An arc may have been observed as a chord alone, or with the wrong turn. The chord is the same. */
static const Observation *find_arc(const Observations *observations, const Vec3 *arc)
{
    const LineTurn turn = -turn_xy(arc[0], arc[1], arc[2]);
    const LineTurn choices[] = {turn, TURN_NONE, -turn};
    const Observation *found = NULL;

    for (size_t i = 0; !found && i < sizeof choices / sizeof *choices; i++)
        found = find(observations, arc[0], arc[2], choices[i]);
    return found;
}

/* Adds the sides of one path to the sums, and returns whether all were observed. */
static bool walk_path(const Observations *observations, const Geometry *parcel, int32_t path,
                      bool is_arc, Vec2 *reached, double *perimeter)
{
    const Vec3 *const points = geometry_path_points(parcel, path);
    const int stride = is_arc ? 2 : 1;

    for (int32_t i = 0; i + stride < parcel->paths.items[path].count; i += stride) {
        const Vec3 from = points[i], to = points[i + stride];
        const Observation *const side =
            is_arc ? find_arc(observations, points + i) : find(observations, from, to, TURN_NONE);

        if (!side || vec3_equal(from, to))
            return false;
        *reached =
            vec2_step(*reached, (Vec2){sin(side->bearing), cos(side->bearing)},
                      vec2_equal(side->from, vec3_xy(from)) ? side->distance : -side->distance);
        if (!is_arc)
            *perimeter += side->distance;
        else if (isfinite(side->arc_length))
            *perimeter += side->arc_length;
        else
            *perimeter += side->distance * arc_length_through(from, points[i + 1], to) /
                          vec3_distance(from, to);
    }
    return true;
}

Traverse traverse_parcel(const Observations *observations, const Geometry *parcel)
{
    if (observations->list.count == 0 || parcel->nodes.count == 0 || parcel->has_z ||
        geometry_find_non_finite_point(parcel) != NONE)
        return NO_TRAVERSE;

    Traverse traverse = {0, 0};
    const Vec3 *start = NULL; /* of the ring that is being walked */
    Vec2 reached = {0, 0};

    for (int32_t n = 0; n < parcel->nodes.count; n++) {
        const GeometryNode node = parcel->nodes.items[n];

        for (int32_t p = node.first_path;
             node.member_count == 0 && p < node.first_path + node.path_count; p++) {
            const Vec3 *const points = geometry_path_points(parcel, p);
            const Vec3 last = points[parcel->paths.items[p].count - 1];

            if (start && !vec3_equal(points[-1], points[0]))
                return NO_TRAVERSE;
            start = start ? start : points;
            if (!walk_path(observations, parcel, p, node.type == GEOMETRY_CIRCULARSTRING, &reached,
                           &traverse.perimeter))
                return NO_TRAVERSE;
            if (vec3_equal(last, *start)) {
                traverse.misclose = greater(traverse.misclose, vec2_length(reached));
                start = NULL;
                reached = (Vec2){0, 0};
            }
        }
    }
    return start ? NO_TRAVERSE : traverse;
}
