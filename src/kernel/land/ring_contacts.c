#include "kernel/land/ring_contacts.h"

typedef struct ContactSearch {
    Arena *arena;
    const LandPart *part;
    double tolerance, slack;
    RingContacts contacts;
} ContactSearch;

int32_t part_ring_of_side(const LandPart *part, int32_t side)
{
    int32_t low = 0, high = part->ring_count;

    while (high - low > 1) {
        const int32_t middle = low + (high - low) / 2;

        *(part->ring_start[middle] <= side ? &low : &high) = middle;
    }
    return low;
}

/* Whether the first side leads into the second, and whether the second closes the ring. */
typedef struct SideJoints {
    bool leads, closes;
} SideJoints;

static SideJoints joints_of(const LandPart *part, int32_t first, int32_t second)
{
    const int32_t *const start = part->ring_start + part_ring_of_side(part, first);

    return (SideJoints){second == first + 1 && second < start[1],
                        first == start[0] && second == start[1] - 1};
}

static bool runs_along(const ContactSearch *search, const Curve *a, const Curve *b,
                       const Vec2 *points, int count)
{
    double first = INFINITY, last = -INFINITY;

    for (int i = 0; i < count; i++) {
        first = lesser(first, curve_nearest(a, points[i]));
        last = greater(last, curve_nearest(a, points[i]));
    }
    if (!(last - first > search->tolerance + 4 * search->slack))
        return false;

    const Vec2 middle = curve_point(a, (first + last) / 2);
    const double way =
        vec2_dot(curve_tangent(a, (first + last) / 2), curve_tangent(b, curve_nearest(b, middle)));

    return curve_distance(b, middle) <= search->slack &&
           fabs(a->curvature - (way < 0 ? -1 : 1) * b->curvature) <=
               SLACK_OF_MEASURE * fabs(a->curvature);
}

/* Returns false past the limit, or at the first contact if the search has no arena. */
static bool add_contacts(ContactSearch *search, int32_t first, int32_t second, SideJoints joints)
{
    const Curve *const a = &search->part->sides.curves[first];
    const Curve *const b = &search->part->sides.curves[second];
    Vec2 points[MOST_CONTACTS];

    if ((joints.leads || joints.closes) && curves_part_at_end(a, b, search->slack))
        return true;

    const int count = curves_contacts(a, b, search->slack, points);
    const bool is_along = count > 1 && runs_along(search, a, b, points, count);

    for (int i = 0; i < count; i++) {
        if (!is_along && ((joints.leads && vec2_distance(points[i], a->to) <= search->slack) ||
                          (joints.closes && vec2_distance(points[i], a->from) <= search->slack)))
            continue;
        if (!search->arena)
            return false;
        ARRAY_PUSH(search->arena, search->contacts,
                   (RingContact){{first, second}, points[i], is_along});
    }
    return search->contacts.count <= MOST_RING_CONTACTS;
}

static bool list_contacts(void *context, int32_t first, int32_t second)
{
    ContactSearch *const search = context;

    return add_contacts(search, first, second, joints_of(search->part, first, second));
}

bool ring_contacts_find(Arena *arena, const LandPart *part, double tolerance,
                        RingContacts *contacts)
{
    ContactSearch search = {arena, part, tolerance, contact_slack(part->sides.index.box), {0}};
    const bool is_whole =
        box_runs_self_join(&part->sides.index, search.slack, list_contacts, &search);

    *contacts = search.contacts;
    return is_whole;
}

static bool keep_apart(void *context, int32_t first, int32_t second)
{
    ContactSearch *const search = context;
    const LandPart *const part = search->part;
    const Vec2 step = vec2_sub(part->sides.curves[first].from, part->sides.curves[second].from);
    const double reach = search->tolerance + search->slack;

    if (vec2_dot(step, step) <= reach * reach && part->is_corner[first] && part->is_corner[second])
        return false;
    return add_contacts(search, first, second, joints_of(part, first, second));
}

bool part_is_plainly_sound(const LandPart *part, double tolerance, double welding)
{
    ContactSearch search = {NULL, part, welding, contact_slack(part->sides.index.box), {0}};

    if (!(part->shortest_side > tolerance + 4 * search.slack) ||
        !box_runs_self_join(&part->sides.index, welding + search.slack, keep_apart, &search))
        return false;
    for (int32_t r = 0; r < part->ring_count; r++) {
        const Curve *const side = &part->sides.curves[part->ring_start[r]];
        const int32_t count = part->ring_start[r + 1] - part->ring_start[r];

        if (count < (part->has_arcs ? 2 : 3) ||
            (r > 0 && curve_set_winding(&part->sides, curve_beside_middle(
                                                          side, PROBE_SHARE * search.slack)) != 1))
            return false;
    }
    return true;
}
