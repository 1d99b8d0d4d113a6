/* The bounds of one parcel, and the test between two. bounds.h gives the idea. */
#include "kernel/space/bounds.h"

#include "kernel/geometry/arcs.h"

/*
 * The share of the tolerance to shrink by. The rest keeps stored keys true if a later release
 * replaces arcs by other chords, which stray by a twentieth of the tolerance.
 */
#define SHRINK 0.95

/* A float cannot hold the rectangle of a parcel outside these sizes, so it gets only a box. */
#define LEAST_PLAN 1e-20
#define GREATEST_PLAN 1e20

/*
 * An arc is steady if its middle point is further from its ends than this share of the parcel's
 * size. Rounding then bends it far less than the slack allows.
 */
#define STEADY_ARC 1e-6

static bool is_empty(Box3 box)
{
    return !(box.min.x <= box.max.x && box.min.y <= box.max.y && box.min.z <= box.max.z);
}

static Vec2 plan_centre(Box3 box)
{
    return (Vec2){(box.min.x + box.max.x) / 2, (box.min.y + box.max.y) / 2};
}

/*
 * Returns the longest edge in plan. A rectangle in any direction would be correct, but one that
 * follows a wall fits tightly.
 */
static Vec2 longest_edge(const Geometry *geometry)
{
    Vec2 longest = {1, 0};
    double most = 0;

    for (int32_t p = 0; p < geometry->paths.count; p++) {
        const Vec3 *const points = geometry->points.items + geometry->paths.items[p].first;

        arena_poll(geometry->arena);
        for (int32_t i = 1; i < geometry->paths.items[p].count; i++) {
            const Vec2 edge = {points[i].x - points[i - 1].x, points[i].y - points[i - 1].y};
            const double square = edge.x * edge.x + edge.y * edge.y;

            if (square > most) {
                most = square;
                longest = edge;
            }
        }
    }
    return longest;
}

/*
 * Whether each arc is less than a semicircle, and has its middle point well away from its ends.
 * Only then is it sure to stay the same arc when its points are turned and rounded.
 */
static bool has_steady_arcs(const Geometry *geometry, double size)
{
    const double least = STEADY_ARC * size;

    for (int32_t n = 0; n < geometry->nodes.count; n++) {
        const GeometryNode *const node = &geometry->nodes.items[n];

        if (node->type != GEOMETRY_CIRCULARSTRING || node->path_count == 0)
            continue;

        const Vec3 *const points = geometry_path_points(geometry, node->first_path);

        for (int32_t i = 2; i < geometry->paths.items[node->first_path].count; i += 2) {
            const Vec3 back = vec3_sub(points[i - 2], points[i - 1]);
            const Vec3 ahead = vec3_sub(points[i], points[i - 1]);

            if (vec3_dot(back, ahead) > 0 ||
                lesser(vec3_dot(back, back), vec3_dot(ahead, ahead)) < least * least)
                return false;
        }
    }
    return true;
}

/* The box of the parcel in axes that start at `origin`, the first of which runs along `way`. */
static Box3 turned_box(const Geometry *geometry, Vec2 origin, Vec2 way)
{
    Geometry turned = *geometry;
    const bool has_curves = geometry_has_curves(geometry);
    Box3 box = box3_empty();

    if (has_curves)
        turned.points.items = ARENA_ARRAY(geometry->arena, Vec3, geometry->points.count);
    for (int32_t i = 0; i < geometry->points.count; i++) {
        const double x = geometry->points.items[i].x - origin.x;
        const double y = geometry->points.items[i].y - origin.y;
        const Vec3 point = {x * way.x + y * way.y, y * way.x - x * way.y, 0};

        box = box3_with(box, point);
        if (has_curves)
            turned.points.items[i] = point;
    }
    return has_curves ? geometry_box_with_arcs(&turned, box) : box;
}

/* `slack` outweighs every rounding, here and in bounds_are_apart_in_plan. */
static PlanRectangle plan_rectangle(const Geometry *geometry, Box3 box, double shrink)
{
    const double size = box.max.x - box.min.x + box.max.y - box.min.y + 4 * shrink;

    if (size < LEAST_PLAN || size > GREATEST_PLAN || !has_steady_arcs(geometry, size))
        return (PlanRectangle){0};

    const Vec2 edge = longest_edge(geometry), origin = plan_centre(box);
    const double length = hypot(edge.x, edge.y), cosine = edge.x / length, sine = edge.y / length;
    const double slack = 2e-6 * size + 0x1p-48 * (fabs(origin.x) + fabs(origin.y));
    const Box3 turned = turned_box(geometry, origin, (Vec2){cosine, sine});
    const Vec2 centre = plan_centre(turned);

    return (PlanRectangle){(float)(centre.x * cosine - centre.y * sine),
                           (float)(centre.x * sine + centre.y * cosine),
                           (float)cosine,
                           (float)sine,
                           (float)(greater(0, box3_size(turned).x / 2 - shrink) + slack),
                           (float)(greater(0, box3_size(turned).y / 2 - shrink) + slack)};
}

Bounds bounds_of_claim(Claim *claim)
{
    const Geometry *const geometry = &claim->geometry;
    const double tolerance = claim->facts.tolerance;
    PreparedParcel *const prepared = claim_prepared(claim, tolerance);
    Bounds bounds = {.box = box3_grow(prepared_box(prepared), -SHRINK * tolerance),
                     .least_srid = geometry->srid,
                     .greatest_srid = geometry->srid};

    /* An empty key would let the row pass every constraint. */
    if (is_empty(prepared_box(prepared)) && prepared_state(prepared) != PREPARED_EMPTY)
        arena_fail(geometry->arena, FAILURE_ARGUMENT,
                   "cadval.validate() says what is wrong with it.", "%s",
                   prepared_state(prepared) == PREPARED_NOT_FINITE
                       ? "a geometry with a NaN or infinite coordinate has no space"
                       : "a geometry that is neither a solid nor a 2D polygon has no space");
    if (is_empty(bounds.box))
        bounds.box = box3_empty();
    else
        bounds.plan = plan_rectangle(geometry, bounds.box, SHRINK * tolerance);
    return bounds;
}

Bounds bounds_union(const Bounds *a, const Bounds *b)
{
    return (Bounds){.box = box3_union(a->box, b->box),
                    .least_srid = a->least_srid < b->least_srid ? a->least_srid : b->least_srid,
                    .greatest_srid =
                        a->greatest_srid > b->greatest_srid ? a->greatest_srid : b->greatest_srid};
}

/* Whether a side of `a` has all of `b` beyond it. `gap` joins their centres. */
static bool side_separates(const PlanRectangle *a, const PlanRectangle *b, Vec2 gap)
{
    const double along = fabs((double)a->cosine * b->cosine + (double)a->sine * b->sine);
    const double across = fabs((double)a->cosine * b->sine - (double)a->sine * b->cosine);

    return fabs(gap.x * a->cosine + gap.y * a->sine) >
               a->half_length + along * b->half_length + across * b->half_width ||
           fabs(gap.y * a->cosine - gap.x * a->sine) >
               a->half_width + across * b->half_length + along * b->half_width;
}

bool bounds_are_apart_in_plan(const Bounds *a, const Bounds *b)
{
    if (a->plan.half_length == 0 || b->plan.half_length == 0)
        return false;

    const Vec2 from = plan_centre(a->box), to = plan_centre(b->box);
    const Vec2 gap = {to.x - from.x + ((double)b->plan.x - a->plan.x),
                      to.y - from.y + ((double)b->plan.y - a->plan.y)};

    return side_separates(&a->plan, &b->plan, gap) || side_separates(&b->plan, &a->plan, gap);
}
