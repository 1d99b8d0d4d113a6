/*
 * Most files list the sides in order, so each stroke is first tried on the end of the run before
 * it. Runs that stay open are then joined wherever their ends meet. Last, a closed run that passes
 * a corner twice is cut into loops there, since a format with one list of sides has no other way to
 * draw a hole than to walk out to it and back.
 */
#include "kernel/formats/boundary.h"

#include "kernel/base/predicates.h"
#include "kernel/base/sort.h"
#include "kernel/mesh/weld.h"
#include "kernel/planar/trail.h"

/* Far below any survey's precision, in any unit, and enough for the welder to work with. */
#define LEAST_REACH 1e-12

/* A line of several points that spans less than this is in degrees, whatever the file says. */
#define LEAST_SPAN_IN_METRES 0.1

typedef struct Run {
    BoundaryEdge *edges;
    int32_t count;
} Run;

void boundary_add_line(Boundary *boundary, Vec3 from, Vec3 to)
{
    arena_poll(boundary->arena);
    ARRAY_PUSH(boundary->arena, boundary->edges, (BoundaryEdge){from, to, false, from});
}

static bool is_same_corner(Vec3 a, Vec3 b)
{
    return vec3_distance(a, b) < SAME_CORNER;
}

/* How near to an end of the line a point must be to repeat it. */
static double reach_of_ends(Vec3 from, const Vec3 *points, int32_t count, Vec3 to)
{
    double span = vec3_distance(from, to);

    for (int32_t i = 0; i < count && span < LEAST_SPAN_IN_METRES; i++)
        span = vec3_distance(from, points[i]);
    return span < LEAST_SPAN_IN_METRES ? SAME_CORNER_IN_DEGREES : SAME_CORNER;
}

void boundary_add_polyline(Boundary *boundary, Vec3 from, const Vec3 *points, int32_t count,
                           Vec3 to)
{
    const double reach = reach_of_ends(from, points, count, to);
    const bool is_backwards = count > 1 && vec3_distance(points[0], from) >= reach &&
                              vec3_distance(points[0], to) < reach &&
                              vec3_distance(points[count - 1], from) < reach;

    for (int32_t i = 0; i < count; i++) {
        const Vec3 point = points[is_backwards ? count - 1 - i : i];

        if ((i == 0 && vec3_distance(point, from) < reach) ||
            (i == count - 1 && vec3_distance(point, to) < reach))
            continue;
        boundary_add_line(boundary, from, point);
        from = point;
    }
    boundary_add_line(boundary, from, to);
}

void boundary_add_arc(Boundary *boundary, Vec3 from, Vec3 via, Vec3 to)
{
    ARRAY_PUSH(boundary->arena, boundary->edges, (BoundaryEdge){from, to, true, via});
}

static Run run_at(const Boundary *boundary, int32_t run)
{
    const int32_t first = boundary->runs.items[run];
    const int32_t end =
        run + 1 < boundary->runs.count ? boundary->runs.items[run + 1] : boundary->joined;

    return (Run){boundary->edges.items + first, end - first};
}

/* The gap must also be slight beside the edge, whatever the units are. */
static bool is_near(const BoundaryEdge *edge, Vec3 end, Vec3 corner)
{
    const double gap = vec3_distance(end, corner);

    return gap < SAME_CORNER &&
           100 * gap <= vec3_distance(edge->from, edge->via) + vec3_distance(edge->via, edge->to);
}

static bool starts_at(Run run, Vec3 corner)
{
    return is_near(run.edges, run.edges->from, corner);
}

static bool ends_at(Run run, Vec3 corner)
{
    return is_near(&run.edges[run.count - 1], run.edges[run.count - 1].to, corner);
}

static bool is_closed(Run run)
{
    return (run.count > 1 || run.edges->is_arc) && ends_at(run, run.edges->from);
}

static BoundaryEdge reversed(BoundaryEdge edge)
{
    return (BoundaryEdge){edge.to, edge.from, edge.is_arc, edge.via};
}

static void reverse(Run run)
{
    for (int32_t i = 0, j = run.count - 1; i <= j; i++, j--) {
        const BoundaryEdge edge = run.edges[i];

        run.edges[i] = reversed(run.edges[j]);
        run.edges[j] = reversed(edge);
    }
}

static bool attach(Run stroke, Vec3 tip, bool may_reverse)
{
    if (!starts_at(stroke, tip)) {
        if (!may_reverse || !ends_at(stroke, tip))
            return false;
        reverse(stroke);
    }
    stroke.edges->from = tip;
    return true;
}

static bool continue_run(const Boundary *boundary, Run stroke)
{
    const Run run = run_at(boundary, boundary->runs.count - 1);
    const Vec3 tip = run.edges[run.count - 1].to;

    if (is_closed(run))
        return !boundary->is_paused && attach(stroke, tip, false);
    if (attach(stroke, tip, true))
        return true;
    if (boundary->stroke_count > 1 || !attach(stroke, run.edges->from, true))
        return false;
    reverse(run);
    return true;
}

void boundary_end_stroke(Boundary *boundary)
{
    if (boundary->edges.count == boundary->joined)
        return;

    const Run stroke = {boundary->edges.items + boundary->joined,
                        boundary->edges.count - boundary->joined};

    if (boundary->runs.count == 0 || !continue_run(boundary, stroke)) {
        ARRAY_PUSH(boundary->arena, boundary->runs, boundary->joined);
        boundary->stroke_count = 0;
    }
    boundary->stroke_count++;
    boundary->joined = boundary->edges.count;
    boundary->is_paused = false;
}

void boundary_reverse_stroke(Boundary *boundary)
{
    if (boundary->edges.count > boundary->joined)
        reverse((Run){boundary->edges.items + boundary->joined,
                      boundary->edges.count - boundary->joined});
}

void boundary_add_lines_in_plan(Boundary *boundary, const Geometry *lines)
{
    for (int32_t n = 0; n < lines->nodes.count; n++) {
        const GeometryNode node = lines->nodes.items[n];
        const int stride = node.type == GEOMETRY_CIRCULARSTRING ? 2 : 1;

        if (!geometry_type_is_path(node.type))
            continue;

        const Vec3 *const points = geometry_path_points(lines, node.first_path);

        for (int32_t i = 0; i + stride < lines->paths.items[node.first_path].count; i += stride) {
            const Vec3 from = {points[i].x, points[i].y, 0},
                       next = {points[i + 1].x, points[i + 1].y, 0};

            if (stride == 2)
                boundary_add_arc(boundary, from, next, (Vec3){points[i + 2].x, points[i + 2].y, 0});
            else
                boundary_add_line(boundary, from, next);
        }
        boundary_end_stroke(boundary);
    }
}

void boundary_pause(Boundary *boundary)
{
    boundary->is_paused = true;
}

/* Ends are one corner only if they are also near each other beside the shortest edge. */
static Welding weld_ends(const Boundary *boundary)
{
    const int32_t count = boundary->edges.count;
    Vec3 *const ends = ARENA_ARRAY(boundary->arena, Vec3, 2 * (size_t)count);
    double reach = SAME_CORNER;

    for (int32_t e = 0; e < count; e++) {
        const BoundaryEdge *const edge = &boundary->edges.items[e];
        const double length =
            vec3_distance(edge->from, edge->via) + vec3_distance(edge->via, edge->to);

        ends[2 * e] = edge->from;
        ends[2 * e + 1] = edge->to;
        reach = length > 0 ? lesser(reach, length / 100) : reach;
    }
    return weld_points(boundary->arena, ends, 2 * count, greater(reach, LEAST_REACH));
}

/* A step is an edge with a direction: twice its number, plus one if it is walked backwards. */
typedef struct Joiner {
    const Boundary *boundary;
    const int32_t *corner_of; /* by step: the corner where it starts */
    int32_t *first_end;       /* by corner: the first end of an open run there, or NONE */
    int32_t *next_end;        /* by end, which is twice its run, plus one for the run's tip */
    bool *is_taken;           /* by run */
    IndexArray steps;         /* of all the chains */
    IndexArray starts;        /* the first step of each chain, and at last their number */
} Joiner;

static BoundaryEdge edge_of_step(const Joiner *joiner, int32_t step)
{
    const BoundaryEdge edge = joiner->boundary->edges.items[step / 2];

    return step % 2 ? reversed(edge) : edge;
}

/* The step by which a run is entered at one of its ends. */
static int32_t step_into(const Boundary *boundary, int32_t end)
{
    const int32_t first = boundary->runs.items[end / 2];

    return end % 2 ? 2 * (first + run_at(boundary, end / 2).count) - 1 : 2 * first;
}

static void take_run(Joiner *joiner, int32_t end)
{
    const Boundary *const boundary = joiner->boundary;
    const int32_t first = step_into(boundary, end);

    joiner->is_taken[end / 2] = true;
    for (int32_t i = 0; i < run_at(boundary, end / 2).count; i++)
        ARRAY_PUSH(boundary->arena, joiner->steps, end % 2 ? first - 2 * i : first + 2 * i);
}

static bool is_ring(const Joiner *joiner, const int32_t *steps, int32_t count)
{
    return (count > 1 || edge_of_step(joiner, steps[0]).is_arc) &&
           joiner->corner_of[steps[0]] == joiner->corner_of[steps[count - 1] ^ 1];
}

/* Adds runs to the chain that begins at step `first`, and returns whether it comes to be closed. */
static bool extend_chain(Joiner *joiner, int32_t first)
{
    while (!is_ring(joiner, joiner->steps.items + first, joiner->steps.count - first)) {
        const int32_t last = joiner->steps.items[joiner->steps.count - 1];
        int32_t *const end = &joiner->first_end[joiner->corner_of[last ^ 1]];

        arena_poll(joiner->boundary->arena);
        while (*end != NONE && joiner->is_taken[*end / 2])
            *end = joiner->next_end[*end];
        if (*end == NONE)
            return false;
        take_run(joiner, *end);
    }
    return true;
}

static void reverse_chain(Joiner *joiner, int32_t first)
{
    indexes_reverse(joiner->steps.items + first, joiner->steps.count - first);
    for (int32_t i = first; i < joiner->steps.count; i++)
        joiner->steps.items[i] ^= 1;
}

/* Joins the runs into chains, and returns whether all of those are closed. */
static bool make_chains(Joiner *joiner)
{
    const Boundary *const boundary = joiner->boundary;
    bool all_closed = true;

    for (int32_t end = 2 * boundary->runs.count - 1; end >= 0; end--) {
        int32_t *const first = &joiner->first_end[joiner->corner_of[step_into(boundary, end)]];

        if (!is_closed(run_at(boundary, end / 2))) {
            joiner->next_end[end] = *first;
            *first = end;
        }
    }
    for (int32_t run = 0; run < boundary->runs.count; run++) {
        const int32_t first = joiner->steps.count;

        if (joiner->is_taken[run])
            continue;
        ARRAY_PUSH(boundary->arena, joiner->starts, first);
        take_run(joiner, 2 * run);
        if (!extend_chain(joiner, first)) {
            reverse_chain(joiner, first);
            all_closed &= extend_chain(joiner, first);
            reverse_chain(joiner, first);
        }
    }
    ARRAY_PUSH(boundary->arena, joiner->starts, joiner->steps.count);
    return all_closed;
}

static void add_steps(const Joiner *joiner, const int32_t *steps, int32_t count, Curves *curves)
{
    const Vec3 start = edge_of_step(joiner, steps[0]).from;
    const bool is_closed_here = is_ring(joiner, steps, count);

    curves_begin(curves);
    curves_add(curves, start, false);
    for (int32_t i = 0; i < count; i++) {
        const BoundaryEdge edge = edge_of_step(joiner, steps[i]);

        if (edge.is_arc)
            curves_add(curves, edge.via, true);
        curves_add(curves, is_closed_here && i == count - 1 ? start : edge.to, false);
    }
}

static bool is_out_and_back(const Joiner *joiner, TrailLoop loop)
{
    const BoundaryEdge out = edge_of_step(joiner, loop.steps[0]);
    const BoundaryEdge back = edge_of_step(joiner, loop.steps[loop.count - 1]);

    return loop.count == 2 && out.is_arc == back.is_arc &&
           (!out.is_arc || is_same_corner(out.via, back.via));
}

/* Adds the loops of all the chains, which are closed, and returns how many lines it leaves out. */
static int32_t add_loops(const Joiner *joiner, int32_t corner_count, Curves *rings)
{
    Trail trail = trail_create(rings->arena, corner_count);
    int32_t left_out = 0;

    for (int32_t i = 0; i < joiner->steps.count; i++) {
        const int32_t step = joiner->steps.items[i];

        trail_leave(&trail, joiner->corner_of[step], step);

        const TrailLoop loop = trail_cut_loop(&trail, joiner->corner_of[step ^ 1]);

        if (loop.count == 0 || !is_ring(joiner, loop.steps, loop.count))
            continue;
        if (is_out_and_back(joiner, loop))
            left_out++;
        else
            add_steps(joiner, loop.steps, loop.count, rings);
    }
    return left_out;
}

ObjectProblem gap_problem(Document *document, const char *at, Vec3 from, Vec3 to,
                          const char *remark)
{
    const double width = vec3_distance(from, to);

    return (ObjectProblem){
        .message = arena_format(document->arena,
                                "its boundary does not close: there is a gap of %.4g between "
                                "(%.12g %.12g) and (%.12g %.12g)%s",
                                width, from.x, from.y, to.x, to.y, remark),
        .at = at,
        .has_location = true,
        .location = vec3_lerp(from, to, 0.5),
        .gap = width};
}

/* The narrowest gap between two loose ends. Those of one line count only if there is no other. */
static ObjectProblem find_gap(const Joiner *joiner, Document *document, const char *at)
{
    ARRAY_OF(Vec3) ends = {0};
    Vec3 from = {0, 0, 0}, to = from;
    double width = INFINITY;

    for (int32_t c = 0; c + 1 < joiner->starts.count; c++) {
        const int32_t *const steps = joiner->steps.items + joiner->starts.items[c];
        const int32_t count = joiner->starts.items[c + 1] - joiner->starts.items[c];

        if (!is_ring(joiner, steps, count)) {
            ARRAY_PUSH(joiner->boundary->arena, ends, edge_of_step(joiner, steps[0]).from);
            ARRAY_PUSH(joiner->boundary->arena, ends, edge_of_step(joiner, steps[count - 1]).to);
        }
    }
    for (int32_t i = 0; i < ends.count; i++) {
        arena_poll(document->arena);
        for (int32_t j = ends.count == 2 ? i + 1 : (i | 1) + 1; j < ends.count; j++) {
            if (vec3_distance(ends.items[i], ends.items[j]) < width) {
                from = ends.items[i];
                to = ends.items[j];
                width = vec3_distance(from, to);
            }
        }
    }
    return gap_problem(document, at, from, to,
                       ends.count > 2 ? ", and it is not the only one" : "");
}

static bool is_finite(const Boundary *boundary)
{
    for (int32_t e = 0; e < boundary->edges.count; e++)
        if (point_is_not_finite(boundary->edges.items[e].from) ||
            point_is_not_finite(boundary->edges.items[e].to))
            return false;
    return true;
}

JoinedBoundary boundary_join(Boundary *boundary, Document *document, const char *at)
{
    Arena *const arena = boundary->arena;
    JoinedBoundary joined = {.curves = {.arena = arena}};

    if (boundary->runs.count == 0)
        return joined;
    if (!is_finite(boundary)) {
        document_problem(document, at, "a coordinate of its boundary is not finite");
        return joined;
    }
    for (int32_t r = 0; r < boundary->runs.count; r++) {
        const Run run = run_at(boundary, r);

        if (is_closed(run))
            run.edges[run.count - 1].to = run.edges->from;
    }

    const Welding corners = weld_ends(boundary);
    Joiner joiner = {.boundary = boundary,
                     .corner_of = corners.vertex_of,
                     .first_end = arena_indexes(arena, corners.vertex_count),
                     .next_end = arena_indexes(arena, 2 * (size_t)boundary->runs.count),
                     .is_taken = ARENA_ZEROED(arena, bool, boundary->runs.count)};
    const bool all_closed = make_chains(&joiner);
    const int32_t chain_count = joiner.starts.count - 1, *const starts = joiner.starts.items;
    const int32_t left_out =
        all_closed ? add_loops(&joiner, corners.vertex_count, &joined.curves) : 0;

    if (joined.curves.starts.count == 0)
        for (int32_t c = 0; c < chain_count; c++)
            add_steps(&joiner, joiner.steps.items + starts[c], starts[c + 1] - starts[c],
                      &joined.curves);
    else if (left_out > 0)
        document_notice(document, at, "lines that are walked out and back are no boundary: %d here",
                        left_out);
    else if (joined.curves.starts.count > chain_count)
        document_notice(document, at,
                        "the boundary passes a corner twice, and is cut into rings there");
    if (joined.curves.starts.count > BOUNDARY_MAX_RINGS)
        document_exceed(document, at, BOUNDARY_MAX_RINGS, "separate rings or lines");
    if (!all_closed)
        joined.gap = find_gap(&joiner, document, at);
    return joined;
}

Geometry boundary_to_geometry(const JoinedBoundary *joined, Arena *arena, int32_t srid)
{
    if (joined->curves.starts.count == 0)
        return geometry_create(arena, srid, false, false);
    return (joined->gap.message ? curves_to_lines : curves_to_polygons)(&joined->curves, arena,
                                                                        srid);
}

static double area_of_ring(const Curves *rings, int32_t ring)
{
    const CurveView view = curves_view(rings, ring);
    const CurvePoint *const points = view.points;
    Vec3 normal = {0, 0, 0};

    for (int32_t i = 2; i < view.count; i++)
        normal = vec3_add(normal, triangle_normal(points[0].at, points[i - 1].at, points[i].at));
    return vec3_length(normal) / 2;
}

void boundary_add_face_to(const JoinedBoundary *joined, Geometry *geometry)
{
    const Curves *const curves = &joined->curves;
    const int32_t count = curves->starts.count;
    int32_t *const rings = ARENA_ARRAY(curves->arena, int32_t, count);
    double largest = -1;

    for (int32_t r = 0; r < count; r++) {
        const double area = count > 1 ? area_of_ring(curves, r) : 0;

        rings[r] = area > largest && r > 0 ? rings[0] : r;
        if (area > largest) {
            rings[0] = r;
            largest = area;
        }
    }
    curves_add_face_to(curves, GEOMETRY_POLYGON, rings, count, geometry);
}
