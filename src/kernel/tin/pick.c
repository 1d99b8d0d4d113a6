/* Which vertex or triangle a user's point stands for, on a surface that may have several layers. */
#include "kernel/tin/pick.h"

#include "kernel/tin/tin.h"

void pick_check_coordinates(const Arena *arena, const Geometry *geometry, const char *argument)
{
    const int32_t non_finite = geometry_find_non_finite_point(geometry);

    if (non_finite != NONE)
        arena_fail(arena, FAILURE_ARGUMENT, "Correct the coordinate.",
                   "point %d of \"%s\" has a coordinate that is NaN or beyond %g", non_finite + 1,
                   argument, COORDINATE_LIMIT);
}

void pick_check_points(const Arena *arena, const Geometry *points, const char *argument)
{
    for (int32_t n = 0; n < points->nodes.count; n++) {
        const GeometryType type = points->nodes.items[n].type;

        if (type != GEOMETRY_POINT && type != GEOMETRY_MULTIPOINT && type != GEOMETRY_COLLECTION)
            arena_fail(arena, FAILURE_ARGUMENT, "ST_Points gives the vertices of any geometry.",
                       "\"%s\" holds a %s, not only points", argument, geometry_type_name(type));
    }
    if (points->points.count > TIN_MAX_POINTS)
        arena_fail(arena, FAILURE_LIMIT, "Split the terrain into tiles.",
                   "\"%s\" has more than %d points", argument, TIN_MAX_POINTS);
    pick_check_coordinates(arena, points, argument);
}

Vec3 pick_only_point(const Arena *arena, const Geometry *point, const char *argument)
{
    pick_check_points(arena, point, argument);
    if (point->points.count != 1)
        arena_fail(arena, FAILURE_ARGUMENT, "Give one Point.", "\"%s\" has %d points, not one",
                   argument, point->points.count);
    return point->points.items[0];
}

BoxTree pick_index_vertices(const Terrain *terrain)
{
    const Brep *const brep = &terrain->brep;
    Box3 *const boxes = ARENA_ARRAY(brep->arena, Box3, brep->vertices.count);

    for (int32_t v = 0; v < brep->vertices.count; v++) {
        arena_poll(brep->arena);
        boxes[v] = plan_box(brep_point(brep, v), brep_point(brep, v));
    }
    return boxtree_build(brep->arena, boxes, brep->vertices.count);
}

static Vec3 corner_of(const Terrain *terrain, int32_t triangle, int corner)
{
    return brep_point(&terrain->brep, terrain->corners[3 * triangle + corner]);
}

BoxTree pick_index_triangles(const Terrain *terrain)
{
    Box3 *const boxes = ARENA_ARRAY(terrain->brep.arena, Box3, terrain->triangle_count);

    for (int32_t t = 0; t < terrain->triangle_count; t++) {
        arena_poll(terrain->brep.arena);
        boxes[t] =
            box3_of_triangle(in_plan(corner_of(terrain, t, 0)), in_plan(corner_of(terrain, t, 1)),
                             in_plan(corner_of(terrain, t, 2)));
    }
    return boxtree_build(terrain->brep.arena, boxes, terrain->triangle_count);
}

typedef struct Contest {
    const Terrain *terrain;
    Vec3 point;
    bool has_z;
    int32_t winner;
    double best, second; /* lower is better */
} Contest;

static Contest hold_contest(const Terrain *terrain, const BoxTree *tree, Vec3 point, bool has_z,
                            BoxVisitor judge)
{
    Contest contest = {terrain, point, has_z, NONE, INFINITY, INFINITY};

    boxtree_search(tree, box3_grow(plan_box(point, point), DEFAULT_TOLERANCE), judge, &contest);
    return contest;
}

static void enter(Contest *contest, int32_t item, double score)
{
    contest->second = lesser(contest->second, greater(contest->best, score));
    if (score < contest->best || contest->winner == NONE) {
        contest->best = score;
        contest->winner = item;
    }
}

static bool is_tied(const Contest *contest)
{
    return contest->second - contest->best <= contest->terrain->rounding;
}

static bool judge_vertex(void *context, int32_t vertex)
{
    Contest *const contest = context;
    const Vec3 gap = vec3_sub(brep_point(&contest->terrain->brep, vertex), contest->point);

    enter(contest, vertex, vec3_length(contest->has_z ? gap : in_plan(gap)));
    return true;
}

int32_t pick_vertex(const Terrain *terrain, const BoxTree *vertices, Vec3 point, bool has_z)
{
    const Arena *const arena = terrain->brep.arena;
    const Contest contest = hold_contest(terrain, vertices, point, has_z, judge_vertex);

    if (contest.winner == NONE)
        arena_fail(arena, FAILURE_ARGUMENT, "ST_DumpPoints lists the vertices.",
                   "the TIN has no vertex at " PLACE, PLACE_OF(point));
    if (contest.best >= strictly_within(DEFAULT_TOLERANCE, (Box3){point, point}))
        arena_fail(arena, FAILURE_ARGUMENT, "A point with no Z matches a vertex in plan alone.",
                   "the TIN has no vertex at " PLACE ": the nearest, at height %.15g, is %.4g away",
                   PLACE_OF(point), brep_point(&terrain->brep, contest.winner).z, contest.best);
    if (!has_z && is_tied(&contest))
        arena_fail(arena, FAILURE_ARGUMENT, "Give the point a Z.",
                   "the TIN has more than one vertex at " PLACE, PLACE_OF(point));
    return contest.winner;
}

/*
 * An edit may have moved the face that has this triangle's number. The face is still in the same
 * sheet, though, and only its sheet is read here.
 */
static bool judge_triangle(void *context, int32_t triangle)
{
    Contest *const contest = context;
    const Terrain *const terrain = contest->terrain;
    const Sheet sheet = terrain->brep.faces.items[triangle].sheet;
    const int axis = abs(sheet.view) - 1;
    const Vec3 a = corner_of(terrain, triangle, 0), b = corner_of(terrain, triangle, 1);
    const Vec3 c = corner_of(terrain, triangle, 2), point = contest->point;

    if (view_turn(sheet.view, a, b, point) < 0 || view_turn(sheet.view, b, c, point) < 0 ||
        view_turn(sheet.view, c, a, point) < 0)
        return true;

    /* How far the triangle is beyond the point, along the axis. A sliver may have no normal. */
    const Vec3 normal = triangle_normal(a, b, c), offset = vec3_sub(a, point);
    const double gap = vec3_axis(normal, axis) == 0
                           ? vec3_axis(offset, axis)
                           : vec3_dot(normal, offset) / vec3_axis(normal, axis);

    if (contest->has_z && (axis == 2 || fabs(gap) < DEFAULT_TOLERANCE))
        enter(contest, triangle, fabs(gap));
    else if (!contest->has_z && axis == 2 && sheet.tunnel == NONE)
        enter(contest, triangle, -gap);
    return true;
}

Pick pick_triangle(const Terrain *terrain, const BoxTree *triangles, Vec3 point, bool has_z)
{
    const Contest contest = hold_contest(terrain, triangles, point, has_z, judge_triangle);

    return (Pick){contest.winner, is_tied(&contest)};
}
