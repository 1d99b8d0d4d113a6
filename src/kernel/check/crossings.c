/*
 * The rule that faces must not cross or overlap. Crossings whose lines join up have one cause, and
 * are one finding.
 */
#include "kernel/base/boxtree.h"
#include "kernel/base/rounding.h"
#include "kernel/base/sets.h"
#include "kernel/check/validation.h"
#include "kernel/mesh/weld.h"

/* Every face may cross every other, so the search stops at this many pairs of triangles. */
#define MAX_CROSSINGS 100000

/* The limit on pairs that only touch is higher, by this many for each triangle. */
#define MAX_TOUCHES 16

#define PAIRS_NAMED 3

typedef struct Collection {
    Validation *v;
    Intersections crossings, *touches;
    int32_t limit;
    int64_t touch_limit;
    ARRAY_OF(Vec3) crack_ends; /* two for each edge of a crack */
    BoxTree cracks;
    double crack_reach;
    Vec3 point; /* that is being looked for near a crack */
} Collection;

static void index_cracks(Collection *c, const Rims *rims)
{
    Arena *const work = c->v->work;
    const Mesh *const mesh = c->v->surface.mesh;
    ARRAY_OF(Box3) boxes = {0};

    c->crack_reach = 2 * c->v->options->tolerance + ROUNDING_OF_MARGIN * box3_magnitude(mesh->box);
    for (int32_t r = 0; r < rims->rims.count; r++) {
        const Rim *const rim = &rims->rims.items[r];

        for (int32_t i = 0; i < rim->count && rim->is_crack; i++) {
            const Vec3 from = mesh->vertices[rims->vertices.items[rim->first + i]];
            const Vec3 to = mesh->vertices[rims->vertices.items[rim->first + (i + 1) % rim->count]];

            ARRAY_PUSH(work, c->crack_ends, from);
            ARRAY_PUSH(work, c->crack_ends, to);
            ARRAY_PUSH(work, boxes, box3_grow(box3_with((Box3){from, from}, to), c->crack_reach));
        }
    }
    if (boxes.count > 0)
        c->cracks = boxtree_build(work, boxes.items, boxes.count);
}

static bool is_clear_of_crack(void *context, int32_t edge)
{
    const Collection *const c = context;
    const Vec3 *const ends = c->crack_ends.items + 2 * edge;

    return segment_distance(c->point, ends[0], ends[1]) > c->crack_reach;
}

/*
 * The faces on the two sides of a crack touch or cross by a hair. The crack has its own finding, so
 * this gets none.
 */
static bool lies_along_crack(Collection *c, const Intersection *intersection)
{
    Vec3 points[OVERLAP_CORNERS];
    const int count = intersection_points(&c->v->surface, intersection, points);
    Vec3 centre = points[0];

    for (int i = 0; i <= count; i++) {
        c->point = i < count ? points[i] : centre;
        centre = vec3_lerp(centre, c->point, 1.0 / (i + 1));
        if (boxtree_search(&c->cracks, (Box3){c->point, c->point}, is_clear_of_crack, c))
            return false;
    }
    return true;
}

static bool collect_intersection(void *context, const Intersection *intersection)
{
    Collection *const c = context;

    if (c->crack_ends.count > 0 && lies_along_crack(c, intersection))
        return true;
    if (intersection->kind == CONTACT_TOUCH)
        ARRAY_PUSH(c->v->work, *c->touches, *intersection);
    else
        ARRAY_PUSH(c->v->work, c->crossings, *intersection);
    return c->crossings.count < c->limit && c->touches->count < c->touch_limit;
}

typedef struct FacePair {
    int32_t a, b;
} FacePair;

static FacePair faces_of(const Surface *surface, const Intersection *intersection)
{
    return (FacePair){surface->faces.triangles.items[intersection->a].face,
                      surface->faces.triangles.items[intersection->b].face};
}

static bool is_same_pair(FacePair p, FacePair q)
{
    return p.a == q.a && p.b == q.b;
}

/*
 * Sorts by pair of faces and then of triangles, so that the findings do not depend on the order of
 * the search.
 */
static void sort_intersections(const Validation *v, Intersections *intersections)
{
    const int32_t count = intersections->count;

    if (count < 2)
        return;

    SortItem *const order = ARENA_ARRAY(v->work, SortItem, count);
    Intersection *const sorted = ARENA_ARRAY(v->work, Intersection, count);

    for (int32_t i = 0; i < count; i++)
        order[i] =
            (SortItem){(uint64_t)intersections->items[i].a << 32 | intersections->items[i].b, i};
    sort_by_key(v->work, order, count);
    for (int32_t i = 0; i < count; i++) {
        const FacePair pair = faces_of(&v->surface, &intersections->items[order[i].index]);

        order[i].key = (uint64_t)pair.a << 32 | pair.b;
    }
    sort_by_key(v->work, order, count);
    for (int32_t i = 0; i < count; i++)
        sorted[i] = intersections->items[order[i].index];
    *intersections = (Intersections){sorted, count, count};
}

/* Groups the crossings that have the same two faces, or a point in common. */
static Groups group_crossings(const Collection *c, int32_t *group_count)
{
    Arena *const work = c->v->work;
    const Surface *const surface = &c->v->surface;
    int32_t *const sets = sets_create(work, c->crossings.count);
    ARRAY_OF(Vec3) points = {0};
    IndexArray owners = {0};

    for (int32_t i = 0; i < c->crossings.count; i++) {
        const Intersection *const intersection = &c->crossings.items[i];

        arena_poll(work);
        ARRAY_RESERVE(work, points, OVERLAP_CORNERS);
        points.count += intersection_points(surface, intersection, points.items + points.count);
        while (owners.count < points.count)
            ARRAY_PUSH(work, owners, i);
        if (i > 0 &&
            is_same_pair(faces_of(surface, intersection), faces_of(surface, intersection - 1)))
            sets_join(sets, i, i - 1);
    }

    const Welding joints = weld_points(work, points.items, points.count, c->crack_reach);
    int32_t *const owner_of = arena_indexes(work, joints.vertex_count);

    for (int32_t i = 0; i < points.count; i++) {
        if (owner_of[joints.vertex_of[i]] != NONE)
            sets_join(sets, owner_of[joints.vertex_of[i]], owners.items[i]);
        owner_of[joints.vertex_of[i]] = owners.items[i];
    }
    *group_count = sets_number(sets, c->crossings.count);
    return sort_into_groups(work, sets, c->crossings.count, *group_count);
}

/* Draws the lines of a group. Returns the length of those where faces cross. */
static double draw_group(const Collection *c, const int32_t *members, int32_t count,
                         Geometry *lines)
{
    double length = 0;

    for (int32_t i = 0; i < count; i++) {
        const Intersection *const intersection = &c->crossings.items[members[i]];
        Vec3 points[OVERLAP_CORNERS + 1];
        int point_count = intersection_points(&c->v->surface, intersection, points);

        if (intersection->kind == CONTACT_OVERLAP)
            points[point_count++] = points[0];
        else
            length += vec3_distance(points[0], points[1]);
        if (point_count > 2 || !vec3_equal(points[0], points[1]))
            geometry_add_line(lines, points, point_count);
    }
    geometry_end(lines);
    return length;
}

/* Whether two faces have the very same triangle, as the two sides of a fin with no thickness do. */
static bool is_doubled(const Surface *surface, const Intersection *intersection)
{
    const int32_t *const a = surface->faces.triangles.items[intersection->a].v;
    const int32_t *const b = surface->faces.triangles.items[intersection->b].v;

    for (int i = 0; i < 3; i++)
        if (a[i] != b[0] && a[i] != b[1] && a[i] != b[2])
            return false;
    return true;
}

static FaultCode code_of_group(const Collection *c, const Components *components,
                               const int32_t *members, int32_t count)
{
    bool are_shells = c->v->options->profile != PROFILE_SURFACE,
         is_fin = wants(c->v, FAULT_NON_MANIFOLD);

    for (int32_t i = 0; i < count; i++) {
        const Intersection *const intersection = &c->crossings.items[members[i]];
        const FacePair pair = faces_of(&c->v->surface, intersection);
        const int32_t a = components->of_face[pair.a], b = components->of_face[pair.b];

        are_shells &= a != b && !components->is_open[a] && !components->is_open[b];
        is_fin &= is_doubled(&c->v->surface, intersection);
    }
    return are_shells ? FAULT_SHELLS_INTERSECT
           : is_fin   ? FAULT_NON_MANIFOLD
                      : FAULT_SELF_INTERSECTION;
}

static void report_group(const Collection *c, const Components *components, const int32_t *members,
                         int32_t count)
{
    Validation *const v = c->v;
    const Intersection *const first = &c->crossings.items[members[0]];
    const FacePair named = faces_of(&v->surface, first);
    const FaultCode code = code_of_group(c, components, members, count);
    const char *others = "";
    int32_t pair_count = 0;

    for (int32_t i = 0; i < count; i++) {
        const Intersection *const intersection = &c->crossings.items[members[i]];
        const FacePair pair = faces_of(&v->surface, intersection);

        if (i > 0 && is_same_pair(pair, faces_of(&v->surface, intersection - 1)))
            continue;
        if (++pair_count > 1 && pair_count <= PAIRS_NAMED)
            others =
                arena_format(v->work, "%s, as do faces %d and %d", others, pair.a + 1, pair.b + 1);
    }
    if (!wants(v, code))
        return;
    if (pair_count > PAIRS_NAMED)
        others = arena_format(v->work, "%s, and more: %d pairs in all", others, pair_count);

    Geometry *const lines = location_begin(v, GEOMETRY_MULTILINESTRING);
    const double length = draw_group(c, members, count, lines);

    report(v, code,
           lines->points.count > 0 ? (Place){named.a, lines}
                                   : at_point(v, named.a, first->contact.ends[0].at),
           length > 0 ? length : NO_MEASURE, "Faces %d and %d %s%s.", named.a + 1, named.b + 1,
           first->kind == CONTACT_OVERLAP ? "overlap" : "cross", others);
}

static void report_cap(Validation *v, int32_t cap)
{
    report(v, FAULT_NOT_CHECKED, (Place){NONE, NULL}, cap,
           "The search for faces that meet stopped at its cap of %d pairs of triangles, so there "
           "may be more.",
           cap);
}

bool check_crossings(Validation *v, Intersections *touches)
{
    const bool wants_own = wants(v, FAULT_SELF_INTERSECTION),
               wants_other = wants(v, FAULT_SHELLS_INTERSECT);
    const bool one_will_do =
        wants_own ? wants_other && v->limit == 1
                  : !wants(v, FAULT_NON_MANIFOLD) && (!wants_other || v->surface.sheets.count == 1);
    Collection c = {.v = v,
                    .touches = touches,
                    .limit = one_will_do ? 1 : MAX_CROSSINGS,
                    .touch_limit =
                        MAX_CROSSINGS + (int64_t)MAX_TOUCHES * v->surface.faces.triangles.count};
    int32_t group_count;

    index_cracks(&c, &v->rims);
    self_intersections_visit(v->work, &v->surface, v->options->general_path_only,
                             collect_intersection, &c);
    if (touches->count == c.touch_limit)
        report_cap(v, touches->count);
    if (c.crossings.count == 0) {
        sort_intersections(v, touches);
        return touches->count < c.touch_limit;
    }
    sort_intersections(v, &c.crossings);

    const Groups groups = group_crossings(&c, &group_count);
    const Components components = components_build(v->work, &v->surface);

    for (int32_t g = 0; g < group_count && !v->is_done; g++)
        report_group(&c, &components, groups.members + groups.start[g], groups_size(&groups, g));
    if (c.crossings.count == MAX_CROSSINGS)
        report_cap(v, MAX_CROSSINGS);
    return false;
}
