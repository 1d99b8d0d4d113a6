/*
 * Two triangles in different planes each meet the line where the planes cross in an interval. An
 * end of an interval is known by the edge that passes through it, and one orientation test orders
 * two such ends, so no point is computed before the answer is known. The method is that of Guigue
 * and Devillers, "Fast and robust triangle-triangle overlap test using orientation predicates"
 * (2003). Triangles in one plane are apart when an edge of one has the other wholly outside it. The
 * outline of an overlap is clipped as in Sutherland and Hodgman, "Reentrant polygon clipping"
 * (1974).
 */
#include "kernel/intersect/triangles.h"

#include "kernel/base/arena.h"
#include "kernel/base/predicates.h"
#include "kernel/base/rounding.h"

#include <string.h>

typedef struct Corners {
    int32_t v[3];
    Vec3 at[3];
    bool is_shared[3];
    int side[3]; /* of the other triangle's plane */
} Corners;

/* An edge, from its corner that is higher over the other's plane to the lower. */
typedef struct PlaneCrossing {
    const Corners *of;
    int high, low;
} PlaneCrossing;

static Corners corners_of(const Vec3 *vertices, const int32_t own[3], const int32_t other[3])
{
    Corners corners;

    for (int i = 0; i < 3; i++) {
        corners.v[i] = own[i];
        corners.at[i] = vertices[own[i]];
        corners.is_shared[i] = (own[i] == other[0]) | (own[i] == other[1]) | (own[i] == other[2]);
        corners.side[i] = 0;
    }
    return corners;
}

static int shared_count(const Corners *a)
{
    return a->is_shared[0] + a->is_shared[1] + a->is_shared[2];
}

/* Whether all of the corners that are not shared are on one side. */
static bool is_to_one_side(const Corners *a)
{
    const int sum = a->side[0] + a->side[1] + a->side[2];

    return (sum < 0 ? -sum : sum) + shared_count(a) == 3;
}

/* Sets the sides that floating point can tell, and returns whether that is all of them. */
static bool guess_sides(Corners *a, const Corners *b)
{
    const PlaneFilter plane = plane_filter(b->at[0], b->at[1], b->at[2]);
    bool is_sure = true;

    for (int i = 0; i < 3; i++) {
        if (a->is_shared[i])
            continue;
        a->side[i] = plane_filter_side(&plane, a->at[i]);
        is_sure &= a->side[i] != 0;
    }
    return is_sure;
}

static void settle_sides(Corners *a, const Corners *b)
{
    for (int i = 0; i < 3; i++)
        if (a->side[i] == 0 && !a->is_shared[i])
            a->side[i] = orient3d(b->at[0], b->at[1], b->at[2], a->at[i]);
}

static ContactEnd end_at_corner(const Corners *a, int corner)
{
    return (ContactEnd){a->at[corner], a->v[corner]};
}

static ContactKind only_shared(const Corners *a, Contact *contact)
{
    if (shared_count(a) < 2)
        return CONTACT_NONE;
    contact->ends[0] = end_at_corner(a, a->is_shared[0] ? 0 : 1);
    contact->ends[1] = end_at_corner(a, a->is_shared[2] ? 2 : 1);
    return CONTACT_EDGE;
}

static int turn_along(const Corners *a, int axis)
{
    return orient2d(vec3_drop_axis(a->at[0], axis), vec3_drop_axis(a->at[1], axis),
                    vec3_drop_axis(a->at[2], axis));
}

/*
 * Finds what an edge of a has in common with those corners of b that are in line with it, as seen
 * along the axis.
 */
static ContactKind meet_in_line(const Corners *a, int edge, const Corners *b, const int *in_line,
                                int count, int axis, Contact *contact)
{
    const int next = (edge + 1) % 3;
    const int along =
        vec3_axis(a->at[edge], (axis + 1) % 3) != vec3_axis(a->at[next], (axis + 1) % 3)
            ? (axis + 1) % 3
            : (axis + 2) % 3;
    const ContactEnd ends[4] = {end_at_corner(a, edge), end_at_corner(a, next),
                                end_at_corner(b, in_line[0]), end_at_corner(b, in_line[count - 1])};
    double place[4];

    for (int i = 0; i < 4; i++)
        place[i] = vec3_axis(ends[i].at, along);

    const int a_low = place[1] < place[0], b_low = 2 + (place[3] < place[2]);
    const int low = place[b_low] > place[a_low] ? b_low : a_low;
    const int high = place[b_low ^ 1] < place[a_low ^ 1] ? b_low ^ 1 : a_low ^ 1;

    if (place[low] > place[high] || (place[low] == place[high] && shared_count(a) == 1))
        return CONTACT_NONE;
    *contact = (Contact){{ends[low], ends[high]}};
    return shared_count(a) == 2 ? CONTACT_EDGE : CONTACT_TOUCH;
}

/*
 * Looks for an edge of a that, seen along the axis, has no part of b on its inner side. If there is
 * none, it returns CONTACT_OVERLAP.
 */
static ContactKind meet_outside_edges(const Corners *a, const Corners *b, int axis,
                                      Contact *contact)
{
    const int turn = turn_along(a, axis);

    for (int edge = 0; edge < 3; edge++) {
        const Vec2 from = vec3_drop_axis(a->at[edge], axis);
        const Vec2 to = vec3_drop_axis(a->at[(edge + 1) % 3], axis);
        int in_line[3], count = 0, i = 0;

        for (; i < 3; i++) {
            const int side = turn * orient2d(from, to, vec3_drop_axis(b->at[i], axis));

            if (side > 0)
                break;
            if (side == 0)
                in_line[count++] = i;
        }
        if (i == 3)
            return count == 0 ? CONTACT_NONE
                              : meet_in_line(a, edge, b, in_line, count, axis, contact);
    }
    return CONTACT_OVERLAP;
}

/* An axis along which both are seen as triangles, or NONE. */
static int common_axis(const Corners *a, const Corners *b)
{
    const int best = vec3_main_axis(triangle_normal(a->at[0], a->at[1], a->at[2]));

    for (int i = 0; i < 3; i++)
        if (turn_along(a, (best + i) % 3) != 0 && turn_along(b, (best + i) % 3) != 0)
            return (best + i) % 3;
    return NONE;
}

/*
 * Finds how the triangles meet as seen along the axis. If that is nowhere, or only in a shared
 * edge, the same holds in space.
 */
static ContactKind meet_in_shadow(const Corners *a, const Corners *b, int axis, Contact *contact)
{
    const ContactKind kind = meet_outside_edges(a, b, axis, contact);

    return kind != CONTACT_OVERLAP ? kind : meet_outside_edges(b, a, axis, contact);
}

/*
 * Returns the edge by which the border goes down through the other triangle's plane, or up through
 * it if `way` is -1.
 */
static PlaneCrossing passage(const Corners *a, int way)
{
    int i = 0;

    while (i < 2 && !(way * a->side[i] > way * a->side[(i + 1) % 3]))
        i++;
    return way > 0 ? (PlaneCrossing){a, i, (i + 1) % 3} : (PlaneCrossing){a, (i + 1) % 3, i};
}

/* Returns the end of the edge that lies in the other triangle's plane, or NONE. */
static int passage_corner(PlaneCrossing p)
{
    return p.of->side[p.high] == 0 ? p.high : p.of->side[p.low] == 0 ? p.low : NONE;
}

static bool is_one_corner(PlaneCrossing p, PlaneCrossing q)
{
    return passage_corner(p) != NONE && passage_corner(q) != NONE &&
           p.of->v[passage_corner(p)] == q.of->v[passage_corner(q)];
}

/* Positive when a's passage is further along the line than b's. */
static int compare_passages(PlaneCrossing a, PlaneCrossing b)
{
    if (is_one_corner(a, b))
        return 0;
    return -orient3d(a.of->at[a.high], a.of->at[a.low], b.of->at[b.high], b.of->at[b.low]);
}

/* Where p goes through the plane of the other triangle. */
static ContactEnd end_in_plane(PlaneCrossing p, const Corners *other)
{
    const Vec3 normal = triangle_normal(other->at[0], other->at[1], other->at[2]);
    const Vec3 high = p.of->at[p.high], low = p.of->at[p.low];
    const double over = fabs(vec3_dot(normal, vec3_sub(high, other->at[0])));
    const double under = fabs(vec3_dot(normal, vec3_sub(low, other->at[0])));

    return (ContactEnd){vec3_lerp(high, low, over + under > 0 ? over / (over + under) : 0.5), NONE};
}

/* Where p meets the line through two points, which is steadier than where it meets their plane. */
static ContactEnd end_on_line(PlaneCrossing p, Vec3 from, Vec3 to)
{
    const Vec3 high = p.of->at[p.high], low = p.of->at[p.low];
    const double over = vec3_length(triangle_normal(from, to, high));
    const double under = vec3_length(triangle_normal(from, to, low));

    return (ContactEnd){vec3_lerp(high, low, over + under > 0 ? over / (over + under) : 0.5), NONE};
}

/* The end at passage p. `tied` is the other triangle's passage, if that is at the same place. */
static ContactEnd end_at(PlaneCrossing p, const Corners *other, const PlaneCrossing *tied)
{
    if (passage_corner(p) != NONE)
        return end_at_corner(p.of, passage_corner(p));
    if (tied && passage_corner(*tied) != NONE)
        return end_at_corner(other, passage_corner(*tied));
    if (tied)
        return end_on_line(p, other->at[tied->high], other->at[tied->low]);
    for (int i = 0; i < 3; i++)
        if (other->side[i] == 0 && other->side[(i + 1) % 3] == 0)
            return end_on_line(p, other->at[i], other->at[(i + 1) % 3]);
    return end_in_plane(p, other);
}

/* Returns the end that is further along the line, or the nearer one if `way` is -1. */
static ContactEnd further_end(PlaneCrossing a, PlaneCrossing b, int way)
{
    const int order = way * compare_passages(a, b);

    return order >= 0 ? end_at(a, b.of, order == 0 ? &b : NULL) : end_at(b, a.of, NULL);
}

static bool straddles(const Corners *a)
{
    const int *const s = a->side;

    return s[0] * s[1] < 0 || s[1] * s[2] < 0 || s[2] * s[0] < 0;
}

static ContactKind meet_across(const Corners *a, const Corners *b, Contact *contact)
{
    const PlaneCrossing a_first = passage(a, -1), a_last = passage(a, 1);
    const PlaneCrossing b_first = passage(b, 1), b_last = passage(b, -1);
    const int a_reach = compare_passages(a_last, b_first);
    const int b_reach = a_reach < 0 ? 0 : -compare_passages(a_first, b_last);

    if (a_reach < 0 || b_reach < 0)
        return CONTACT_NONE;
    if (a_reach == 0 || b_reach == 0) {
        if (shared_count(a) == 1)
            return CONTACT_NONE;
        contact->ends[0] = contact->ends[1] =
            a_reach == 0 ? end_at(a_last, b, &b_first) : end_at(a_first, b, &b_last);
        return CONTACT_TOUCH;
    }
    *contact = (Contact){{further_end(a_first, b_first, 1), further_end(a_last, b_last, -1)}};
    return straddles(a) && straddles(b) ? CONTACT_CROSS : CONTACT_TOUCH;
}

static bool is_in_plane(const Corners *a)
{
    return a->side[0] == 0 && a->side[1] == 0 && a->side[2] == 0;
}

ContactKind triangles_contact(const Vec3 *vertices, const int32_t a_vertices[3],
                              const int32_t b_vertices[3], Contact *contact)
{
    Corners a = corners_of(vertices, a_vertices, b_vertices);
    Corners b = corners_of(vertices, b_vertices, a_vertices);

    if (shared_count(&a) == 3)
        return CONTACT_OVERLAP;

    bool is_sure = guess_sides(&a, &b);

    if (is_to_one_side(&a))
        return only_shared(&a, contact);
    is_sure &= guess_sides(&b, &a);
    if (is_to_one_side(&b))
        return only_shared(&a, contact);
    if (is_sure)
        return meet_across(&a, &b, contact);

    /* They may be in one plane. Their shadows often settle that without exact arithmetic. */
    const int axis = common_axis(&a, &b);
    const ContactKind shadow = axis == NONE ? CONTACT_NONE : meet_in_shadow(&a, &b, axis, contact);

    if (axis != NONE && shadow <= CONTACT_EDGE)
        return shadow;
    settle_sides(&a, &b);
    settle_sides(&b, &a);
    if (is_in_plane(&a) || is_in_plane(&b))
        return shadow;
    if (is_to_one_side(&a) || is_to_one_side(&b))
        return only_shared(&a, contact);
    return meet_across(&a, &b, contact);
}

int triangles_overlap(const Vec3 *vertices, const int32_t a[3], const int32_t b[3],
                      Vec3 outline[OVERLAP_CORNERS])
{
    const Vec3 normal = vec3_unit(triangle_normal(vertices[b[0]], vertices[b[1]], vertices[b[2]]));
    const double slack =
        ROUNDING_OF_INTERPOLATION *
        box3_magnitude(box3_of_triangle(vertices[a[0]], vertices[a[1]], vertices[a[2]]));
    int count = 3;

    for (int i = 0; i < 3; i++)
        outline[i] = vertices[a[i]];
    for (int edge = 0; edge < 3; edge++) {
        const Vec3 from = vertices[b[edge]];
        const Vec3 inward =
            vec3_unit(vec3_cross(normal, vec3_sub(vertices[b[(edge + 1) % 3]], from)));
        Vec3 kept[OVERLAP_CORNERS];
        int kept_count = 0;

        for (int i = 0; i < count; i++) {
            const Vec3 p = outline[i], q = outline[(i + 1) % count];
            const double p_depth = vec3_dot(inward, vec3_sub(p, from));
            const double q_depth = vec3_dot(inward, vec3_sub(q, from));

            if (p_depth >= -slack)
                kept[kept_count++] = p;
            if ((p_depth > 0 && q_depth < -slack) || (p_depth < -slack && q_depth > 0))
                kept[kept_count++] = vec3_lerp(p, q, p_depth / (p_depth - q_depth));
        }
        if (kept_count > 0) {
            count = kept_count;
            memcpy(outline, kept, (size_t)count * sizeof *kept);
        }
    }
    return count;
}

Vec3 nearest_on_triangle(Vec3 point, const Vec3 corners[3])
{
    const Vec3 normal = vec3_unit(triangle_normal(corners[0], corners[1], corners[2]));
    Vec3 nearest = corners[0];
    bool is_over = true;

    for (int i = 0; i < 3; i++) {
        const Vec3 on_edge = segment_nearest(point, corners[i], corners[(i + 1) % 3]);

        is_over &= vec3_dot(triangle_normal(corners[i], corners[(i + 1) % 3], point), normal) > 0;
        if (vec3_distance(point, on_edge) < vec3_distance(point, nearest))
            nearest = on_edge;
    }
    return is_over
               ? vec3_sub(point, vec3_scale(normal, vec3_dot(vec3_sub(point, corners[0]), normal)))
               : nearest;
}

/* Whether the edge between the two ends runs through the triangle's face, and is not its border. */
static bool is_diagonal(const Triangle *triangle, const Contact *edge)
{
    int opposite = 0;

    while (triangle->v[opposite] == edge->ends[0].vertex ||
           triangle->v[opposite] == edge->ends[1].vertex)
        opposite++;
    return triangle->diagonals >> opposite & 1;
}

ContactKind triangles_of_faces_contact(const Vec3 *vertices, const Triangle *a, const Triangle *b,
                                       Contact *contact)
{
    const ContactKind kind = triangles_contact(vertices, a->v, b->v, contact);

    return kind == CONTACT_EDGE && (is_diagonal(a, contact) || is_diagonal(b, contact))
               ? CONTACT_TOUCH
               : kind;
}
