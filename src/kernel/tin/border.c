/*
 * The border of a TIN, and growing the TIN past it. There is no enclosing triangle of made-up
 * points, which would spoil the hull: a point outside is joined to the run of border edges that
 * face it. Here an edge of the border has the void on its left.
 */
#include "kernel/tin/border.h"

#include "kernel/planar/segment.h"
#include "kernel/tin/flips.h"

static bool faces_point(const Terrain *terrain, QuadEdge edge, Vec3 point)
{
    return view_turn(terrain->ground, brep_origin(&terrain->brep, edge),
                     brep_end(&terrain->brep, edge), point) > 0;
}

static bool meet_in_plan(Vec3 a, Vec3 b, Vec3 c, Vec3 d)
{
    return segments_meet(vec3_xy(a), vec3_xy(b), vec3_xy(c), vec3_xy(d));
}

typedef struct BorderSearch {
    int32_t winding;
    bool is_on_border;
    QuadEdge nearest; /* of the edges that face the point */
    double distance;
} BorderSearch;

static void survey_loop(const Terrain *terrain, QuadEdge first, Vec3 point, BorderSearch *survey)
{
    const Brep *const brep = &terrain->brep;

    for (QuadEdge e = first; e != NONE; e = quad_round_face(&brep->edges, e, first)) {
        const Vec3 a = brep_origin(brep, e), b = brep_end(brep, e);
        const int turn = view_turn(VIEW_ABOVE, a, b, point);

        arena_poll(brep->arena);
        survey->is_on_border |= turn == 0 && meet_in_plan(a, b, point, point);
        survey->winding += segment_winding(vec3_xy(a), vec3_xy(b), vec3_xy(point));
        if (turn * terrain->ground <= 0)
            continue;

        const double distance = segment_distance(in_plan(point), in_plan(a), in_plan(b));

        if (distance < survey->distance) {
            survey->distance = distance;
            survey->nearest = e;
        }
    }
}

/* The void faces come straight after the source's triangles, and no edit renumbers them. */
static BorderSearch survey_border(const Terrain *terrain, Vec3 point)
{
    const Brep *const brep = &terrain->brep;
    BorderSearch survey = {.nearest = NONE, .distance = INFINITY};

    for (int32_t f = terrain->triangle_count;
         f < brep->faces.count && brep_face_is_void(&brep->faces.items[f]); f++)
        survey_loop(terrain, brep->faces.items[f].edge, point, &survey);
    return survey;
}

bool border_surrounds(const Terrain *terrain, Vec3 point)
{
    const BorderSearch survey = survey_border(terrain, point);

    return survey.winding != 0 || survey.is_on_border;
}

/* Whether the line from a point to the origin of an edge misses the rest of that border. */
static bool sees_origin(const Terrain *terrain, QuadEdge edge, Vec3 point)
{
    const Brep *const brep = &terrain->brep;
    const QuadEdge last = quad_lprev(&brep->edges, edge);

    for (QuadEdge e = quad_lnext(&brep->edges, edge); e != last; e = quad_lnext(&brep->edges, e)) {
        arena_poll(brep->arena);
        if (meet_in_plan(point, brep_origin(brep, edge), brep_origin(brep, e), brep_end(brep, e)))
            return false;
    }
    return true;
}

/* Whether new ground can join this edge. At an overhang it cannot, since it would fold back. */
static bool can_join(const Terrain *terrain, QuadEdge edge, Vec3 point)
{
    const Sheet inner = brep_right(&terrain->brep, edge)->sheet;

    return faces_point(terrain, edge, point) &&
           (inner.tunnel != NONE || inner.view != (View)-terrain->ground);
}

static QuadEdge step_along(const QuadEdges *edges, QuadEdge edge, bool forwards, int32_t steps)
{
    for (; steps > 0; steps--)
        edge = forwards ? quad_lnext(edges, edge) : quad_lprev(edges, edge);
    return edge;
}

/*
 * Finds one end of the run of border edges that will be joined to the point. The run goes round the
 * point in one direction, so another part of the border can only get in between by crossing the
 * line to the run's last vertex.
 */
static QuadEdge end_of_run(const Terrain *terrain, QuadEdge seen, bool forwards, Vec3 point)
{
    const QuadEdges *const edges = &terrain->brep.edges;
    int32_t length = 0;

    for (QuadEdge e = step_along(edges, seen, forwards, 1);
         e != seen && can_join(terrain, e, point); e = step_along(edges, e, forwards, 1))
        length++;
    for (;; length /= 2) {
        const QuadEdge end = step_along(edges, seen, forwards, length);

        if (terrain->cover == COVER_CONVEX ||
            sees_origin(terrain, forwards ? quad_lnext(edges, end) : end, point))
            return end;
        if (length == 0)
            return NONE;
    }
}

static QuadEdge nearest_outer_edge(const Terrain *terrain, Vec3 point)
{
    const QuadEdge nearest = survey_border(terrain, point).nearest;
    BorderSearch loop = {.nearest = NONE};

    if (nearest == NONE)
        arena_fail(terrain->brep.arena, FAILURE_ARGUMENT,
                   "Give a point over the surface, or on one of its walls.",
                   "cannot insert the point " PLACE
                   ": it is off the surface, and no border faces it",
                   PLACE_OF(point));
    if (!can_join(terrain, nearest, point))
        return NONE;
    survey_loop(terrain, nearest, point, &loop);
    if (loop.winding != 0)
        arena_fail(terrain->brep.arena, FAILURE_ARGUMENT,
                   "Leave the point out, or triangulate all the points afresh with cadval.tin.",
                   "cannot insert the point " PLACE ": it is in a hole of the TIN",
                   PLACE_OF(point));
    return nearest;
}

/* Turns the face on the left of an edge into ground, in the patch of the face on its right. */
static void claim(Terrain *terrain, QuadEdge edge)
{
    brep_left(&terrain->brep, edge)->sheet =
        (Sheet){brep_right(&terrain->brep, edge)->sheet.label, NONE, terrain->ground};
    ARRAY_PUSH(terrain->brep.arena, terrain->pending, edge);
}

void border_reach(Terrain *terrain, QuadEdge seen, Vec3 point)
{
    Brep *const brep = &terrain->brep;
    const QuadEdges *const edges = &brep->edges;

    if (seen == NONE)
        seen = nearest_outer_edge(terrain, point);

    QuadEdge edge = seen == NONE ? NONE : end_of_run(terrain, seen, false, point);
    const QuadEdge last = seen == NONE ? NONE : end_of_run(terrain, seen, true, point);

    if (edge == NONE || last == NONE)
        arena_fail(brep->arena, FAILURE_ARGUMENT, "Insert points nearer to the border first.",
                   "cannot insert the point " PLACE
                   ": joining it to the border would fold the surface",
                   PLACE_OF(point));

    QuadEdge spoke = euler_mef(brep, quad_lnext(edges, edge), edge);

    euler_semv(brep, spoke, point);
    claim(terrain, edge);
    while (edge != last) {
        arena_poll(brep->arena);
        edge = quad_lnext(edges, quad_sym(spoke));
        spoke = euler_mef(brep, quad_lnext(edges, edge), quad_sym(spoke));
        claim(terrain, edge);
    }
}

bool border_fill_corner(Terrain *terrain, QuadEdge edge)
{
    Brep *const brep = &terrain->brep;
    const QuadEdges *const edges = &brep->edges;
    const Sheet sheet = brep_right(brep, edge)->sheet;
    const QuadEdge after = step_along(edges, edge, true, 2);
    const Vec3 a = brep_origin(brep, edge), b = brep_end(brep, edge), c = brep_origin(brep, after);

    if (terrain_edge_between(terrain, quad_origin(edges, edge), quad_origin(edges, after)) != NONE)
        return false;
    for (QuadEdge e = quad_lnext(edges, after); e != edge; e = quad_lnext(edges, e)) {
        const Vec3 other = brep_origin(brep, e);

        arena_poll(brep->arena);
        if (view_turn(sheet.view, a, b, other) >= 0 && view_turn(sheet.view, b, c, other) >= 0 &&
            view_turn(sheet.view, c, a, other) >= 0)
            return false;
    }
    brep_left(brep, euler_mef(brep, after, edge))->sheet = sheet;
    return true;
}

typedef struct TinBorder {
    const Brep *brep;
    IndexArray edges;
    int32_t outer_count; /* of loops that have the ground inside them */
    bool is_convex;      /* no loop turns away from the ground, or goes round twice */
} TinBorder;

/*
 * Adds one loop of the border. If it is simple, its turn at its least vertex tells which way it
 * runs.
 */
static void add_loop(const Terrain *terrain, QuadEdge first, TinBorder *border)
{
    const Brep *const brep = &terrain->brep;
    Vec3 least = {INFINITY, 0, 0};
    int32_t rounds = 0, turn_at_least = 0;

    for (QuadEdge e = first; e != NONE; e = quad_round_face(&brep->edges, e, first)) {
        const Vec3 a = in_plan(brep_origin(brep, e)), b = in_plan(brep_end(brep, e));
        const Vec3 c = in_plan(brep_end(brep, quad_lnext(&brep->edges, e)));
        const int turn = view_turn(terrain->ground, a, b, c);

        arena_poll(brep->arena);
        ARRAY_PUSH(brep->arena, border->edges, e);
        border->is_convex &= turn <= 0;
        rounds += vec3_before(b, a) && vec3_before(b, c);
        if (vec3_before(b, least)) {
            least = b;
            turn_at_least = turn;
        }
    }
    border->is_convex &= rounds == 1;
    border->outer_count += turn_at_least <= 0;
}

static bool stay_apart(void *context, int32_t first, int32_t second)
{
    const TinBorder *const border = context;
    const Brep *const brep = border->brep;
    const QuadEdge a = border->edges.items[first], b = border->edges.items[second];

    return quad_lnext(&brep->edges, a) == b || quad_lnext(&brep->edges, b) == a ||
           !meet_in_plan(brep_origin(brep, a), brep_end(brep, a), brep_origin(brep, b),
                         brep_end(brep, b));
}

static bool is_simple(TinBorder *border)
{
    const Brep *const brep = border->brep;
    Box3 *const boxes = ARENA_ARRAY(brep->arena, Box3, border->edges.count);

    for (int32_t i = 0; i < border->edges.count; i++)
        boxes[i] = plan_box(brep_origin(brep, border->edges.items[i]),
                            brep_end(brep, border->edges.items[i]));

    const BoxTree tree = boxtree_build(brep->arena, boxes, border->edges.count);

    return boxtree_self_join(&tree, stay_apart, border);
}

/*
 * Since all the triangles face the same way, the number of them above a point is the number of
 * times that the border winds round it.
 */
Cover border_cover(const Terrain *terrain)
{
    const Brep *const brep = &terrain->brep;
    TinBorder border = {.brep = brep, .is_convex = true};

    for (int32_t f = terrain->triangle_count; f < brep->faces.count; f++)
        add_loop(terrain, brep->faces.items[f].edge, &border);
    if (border.outer_count != 1)
        return COVER_ANY;
    return border.is_convex ? COVER_CONVEX : is_simple(&border) ? COVER_ONCE : COVER_ANY;
}
