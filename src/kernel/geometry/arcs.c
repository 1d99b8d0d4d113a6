#include "kernel/geometry/arcs.h"

#include "kernel/base/predicates.h"
#include "kernel/base/rounding.h"

/* This bounds the work when the tolerance is zero. The chords then stray by 2e-8 of the radius. */
#define MOST_CHORDS_IN_CIRCLE 16384

typedef struct Lineariser {
    const Geometry *curved;
    Geometry straight;
    double tolerance;
} Lineariser;

typedef struct Arc {
    Vec3 from, to;
    Vec2 spoke;   /* from the centre to `from` */
    double sweep; /* anticlockwise, in radians */
} Arc;

static GeometryType straight_type(GeometryType type)
{
    switch (type) {
    case GEOMETRY_CIRCULARSTRING:
    case GEOMETRY_COMPOUNDCURVE:
        return GEOMETRY_LINESTRING;
    case GEOMETRY_CURVEPOLYGON:
        return GEOMETRY_POLYGON;
    case GEOMETRY_MULTICURVE:
        return GEOMETRY_MULTILINESTRING;
    case GEOMETRY_MULTISURFACE:
        return GEOMETRY_MULTIPOLYGON;
    default:
        return type;
    }
}

bool geometry_has_curves(const Geometry *geometry)
{
    for (int32_t n = 0; n < geometry->nodes.count; n++)
        if (straight_type(geometry->nodes.items[n].type) != geometry->nodes.items[n].type)
            return true;
    return false;
}

/* The sweep is zero where the three points define no circle. */
static Arc arc_through(Vec3 from, Vec3 via, Vec3 to)
{
    const Vec2 u = {via.x - from.x, via.y - from.y}, v = {to.x - from.x, to.y - from.y};
    const double uu = u.x * u.x + u.y * u.y, vv = v.x * v.x + v.y * v.y;
    const double cross = u.x * v.y - u.y * v.x;

    if (vv == 0)
        return (Arc){from, to, {-u.x / 2, -u.y / 2}, uu > 0 ? 2 * PI : 0};
    if (fabs(cross) <= SLACK_OF_ANGLE * (uu + vv))
        return (Arc){from, to, {0, 0}, 0};

    /* The path turns at `via` by half of the angle that the arc sweeps. */
    return (Arc){from,
                 to,
                 {(u.y * vv - v.y * uu) / (2 * cross), (v.x * uu - u.x * vv) / (2 * cross)},
                 2 * atan2(cross, u.x * v.x + u.y * v.y - uu)};
}

static int32_t chord_count(Arc arc, double tolerance)
{
    const double radius = hypot(arc.spoke.x, arc.spoke.y), sweep = fabs(arc.sweep);
    const double for_accuracy = tolerance > 0 ? sweep * sqrt(2.5 * radius / tolerance) : INFINITY;
    const double for_welding = tolerance > 0 ? sweep * radius / (2.5 * tolerance) : INFINITY;
    const double for_work = greater(64, sweep / (2 * PI) * MOST_CHORDS_IN_CIRCLE);

    return (int32_t)greater(ceil(sweep / PI * 2),
                            lesser(ceil(lesser(for_accuracy, for_work)), floor(for_welding)));
}

/* Marks the points that were added since the last call. */
static void mark_points(Geometry *straight, bool is_inside_arc)
{
    while (straight->is_inside_arc.count < straight->points.count)
        ARRAY_PUSH(straight->arena, straight->is_inside_arc, is_inside_arc);
}

/* Adds the points after `from`. */
static void add_arc(Lineariser *lineariser, Vec3 from, Vec3 via, Vec3 to)
{
    Geometry *const straight = &lineariser->straight;
    const bool backwards = vec3_before(to, from);
    const Arc arc = backwards ? arc_through(to, via, from) : arc_through(from, via, to);
    const int32_t chords = arc.sweep == 0 ? 0 : chord_count(arc, lineariser->tolerance);

    arena_poll(straight->arena);
    geometry_check_size(straight->arena, 0, (int64_t)straight->points.count + chords);
    mark_points(straight, false);
    if (chords == 0)
        geometry_add_vertex(straight, via);
    for (int32_t i = 1; i < chords; i++) {
        const double share = (double)(backwards ? chords - i : i) / chords;
        const double half_sine = sin(share * arc.sweep / 2), sine = sin(share * arc.sweep);
        const double versine = 2 * half_sine * half_sine;

        geometry_add_vertex(straight,
                            (Vec3){arc.from.x - (arc.spoke.x * versine + arc.spoke.y * sine),
                                   arc.from.y - (arc.spoke.y * versine - arc.spoke.x * sine),
                                   arc.from.z + share * (arc.to.z - arc.from.z)});
    }
    mark_points(straight, true);
    geometry_add_vertex(straight, to);
}

/* Continues the newest path with a path of the input. */
static void continue_path(Lineariser *lineariser, int32_t path, bool is_circular)
{
    Geometry *const straight = &lineariser->straight;
    const Vec3 *const points = geometry_path_points(lineariser->curved, path);
    const int32_t count = lineariser->curved->paths.items[path].count;
    int32_t i = 1;

    if (count == 0)
        return;
    if (straight->paths.items[straight->paths.count - 1].count == 0 ||
        !vec3_equal(points[0], straight->points.items[straight->points.count - 1]))
        geometry_add_vertex(straight, points[0]);
    for (; is_circular && i + 1 < count; i += 2)
        add_arc(lineariser, points[i - 1], points[i], points[i + 1]);
    for (; i < count; i++)
        geometry_add_vertex(straight, points[i]);
}

/* Adds a line, a circular string or a compound curve as one path. */
static void add_curve(Lineariser *lineariser, int32_t curve)
{
    const GeometryNode *const nodes = lineariser->curved->nodes.items;

    geometry_begin_path(&lineariser->straight);
    for (int32_t n = curve; n < nodes[curve].end; n++)
        if (geometry_type_is_path(nodes[n].type) && nodes[n].path_count > 0)
            continue_path(lineariser, nodes[n].first_path,
                          nodes[n].type == GEOMETRY_CIRCULARSTRING);
}

static void add_node(Lineariser *lineariser, int32_t index)
{
    const GeometryNode *const nodes = lineariser->curved->nodes.items;
    const GeometryNode node = nodes[index];

    geometry_begin(&lineariser->straight, straight_type(node.type));
    if (geometry_type_is_path(straight_type(node.type))) {
        add_curve(lineariser, index);
    } else if (geometry_type_is_face(node.type)) {
        for (int32_t p = node.first_path; p < node.first_path + node.path_count; p++) {
            geometry_begin_path(&lineariser->straight);
            continue_path(lineariser, p, false);
        }
    } else {
        for (int32_t member = index + 1; member < node.end; member = nodes[member].end)
            (node.type == GEOMETRY_CURVEPOLYGON ? add_curve : add_node)(lineariser, member);
    }
    geometry_end(&lineariser->straight);
}

Geometry geometry_linearise(Arena *arena, const Geometry *geometry, double tolerance)
{
    Lineariser lineariser = {
        geometry, geometry_create(arena, geometry->srid, geometry->has_z, false), tolerance};

    add_node(&lineariser, 0);
    mark_points(&lineariser.straight, false);
    return lineariser.straight;
}

static Box3 box_with_arc(Box3 box, Arc arc)
{
    static const Vec2 ways[4] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    const double radius = hypot(arc.spoke.x, arc.spoke.y);

    for (int i = 0; i < 4 && arc.sweep != 0; i++) {
        const double along = arc.spoke.x * ways[i].x + arc.spoke.y * ways[i].y;
        const double across = arc.spoke.x * ways[i].y - arc.spoke.y * ways[i].x;
        const double turn = atan2(arc.sweep > 0 ? across : -across, along);
        const double rise = along > 0 ? across * across / (radius + along) : radius - along;

        if ((turn < 0 ? turn + 2 * PI : turn) < fabs(arc.sweep))
            box = box3_with(box, vec3_add(arc.from, (Vec3){rise * ways[i].x, rise * ways[i].y, 0}));
    }
    return box;
}

typedef struct ArcSurvey {
    Box3 box;
    double tolerance, error;
} ArcSurvey;

static void widen_box(ArcSurvey *survey, Arc arc)
{
    survey->box = box_with_arc(survey->box, arc);
}

static void add_chord_error(ArcSurvey *survey, Arc arc)
{
    if (arc.sweep == 0)
        return;

    const double sine = sin(arc.sweep / chord_count(arc, survey->tolerance) / 4);

    survey->error = greater(survey->error, 2 * hypot(arc.spoke.x, arc.spoke.y) * sine * sine);
}

static ArcSurvey survey_arcs(const Geometry *geometry, ArcSurvey survey,
                             void (*visit)(ArcSurvey *, Arc))
{
    for (int32_t n = 0; n < geometry->nodes.count; n++) {
        const GeometryNode *const node = &geometry->nodes.items[n];

        if (node->type != GEOMETRY_CIRCULARSTRING || node->path_count == 0)
            continue;
        for (int32_t i = 2; i < geometry->paths.items[node->first_path].count; i += 2) {
            const Vec3 *const points = geometry_path_points(geometry, node->first_path) + i - 2;

            arena_poll(geometry->arena);
            visit(&survey, arc_through(points[0], points[1], points[2]));
        }
    }
    return survey;
}

double geometry_chord_error(const Geometry *geometry, double tolerance)
{
    return survey_arcs(geometry, (ArcSurvey){.tolerance = tolerance}, add_chord_error).error;
}

Box3 geometry_box_with_arcs(const Geometry *geometry, Box3 box)
{
    return survey_arcs(geometry, (ArcSurvey){.box = box}, widen_box).box;
}
