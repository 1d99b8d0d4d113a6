#include "kernel/formats/csdm_lines.h"

#include "kernel/formats/lodged.h"

/* A radius may fall short of half the chord by this share, as it does when both are rounded. */
#define RADIUS_SHORTFALL 0.01

static const CsdmKind SIDES[] = {CSDM_EDGE, CSDM_RING, CSDM_FACE, CSDM_POINT, CSDM_KIND_COUNT};
static const CsdmKind RINGS[] = {CSDM_RING, CSDM_EDGE, CSDM_KIND_COUNT};

static Vec3 place(CsdmPen *pen, const JsonNode *node, Vec3 point)
{
    if (pen->has_z && isnan(point.z))
        document_problem(pen->file->document, json_place(pen->file->document, node),
                         "a corner of a face has no height");
    pen->has_left_out_heights |= !pen->has_z && fabs(point.z) > 0;
    return (Vec3){point.x, point.y, pen->has_z ? point.z : 0};
}

double csdm_measure(const CsdmFile *file, const CsdmFeature *line, const char *key)
{
    const double value = csdm_number(file, line->topology, key);

    return fabs(isnan(value) ? csdm_number(file, line->properties, key) : value);
}

static LineTurn turn_of(const CsdmFile *file, const CsdmFeature *line)
{
    static const char *const anticlockwise[] = {"ccw", "anticlockwise", "counterclockwise", NULL};
    static const char *const clockwise[] = {"cw", "clockwise", NULL};
    const Span own = json_member_label(file->document, line->topology, "orientation");
    const Span turn = lodged_term(
        own.start ? own : json_member_label(file->document, line->properties, "orientation"));

    return span_mentions(turn, anticlockwise) ? TURN_ANTICLOCKWISE
           : span_mentions(turn, clockwise)   ? TURN_CLOCKWISE
                                              : TURN_NONE;
}

/* With no orientation, it is the shorter arc unless the length says otherwise. */
static Vec3 via_about_centre(const CsdmFile *file, const CsdmFeature *line, const Vec3 *points)
{
    const LineTurn given = turn_of(file, line);
    const double leftward = triangle_normal(points[0], points[1], points[2]).z;
    const bool is_longer =
        csdm_measure(file, line, "arcLength") > PI * vec3_distance(points[0], points[2]);
    const double chord = vec3_distance(points[0], points[1]);

    if (given == TURN_NONE && chord > 0 && !(fabs(leftward) > 2 * SAME_CORNER * chord))
        document_problem(file->document, json_place(file->document, line->node),
                         "a half circle has no orientation");
    return arc_midpoint_about(points[0], points[2], points[1],
                              given == TURN_NONE ? (leftward > 0) == is_longer
                                                 : given == TURN_CLOCKWISE);
}

static Vec3 via_by_chord(const CsdmFile *file, const CsdmFeature *line, Vec3 from, Vec3 to)
{
    const LineTurn turn = turn_of(file, line);
    const double radius = csdm_measure(file, line, "radius"), half = vec3_distance(from, to) / 2;
    const Vec3 centre = arc_centre_by_radius(from, to, radius, turn == TURN_CLOCKWISE,
                                             csdm_measure(file, line, "arcLength") > PI * radius);

    if (turn == TURN_NONE || !(half > 0 && radius >= half * (1 - RADIUS_SHORTFALL)))
        document_problem(file->document, json_place(file->document, line->node),
                         "an ArcByChord needs an orientation, and a radius that fits its ends");
    return arc_midpoint_about(from, centre, to, turn == TURN_CLOCKWISE);
}

/* The start, a point on the way, and the end of an arc. What is no such arc is a problem. */
static void find_arc(const CsdmFile *file, const CsdmFeature *line, const Vec3 *points,
                     int32_t count, Vec3 *arc)
{
    const double radius = csdm_measure(file, line, "radius");

    if (span_is(line->type, "Arc") && count == 3) {
        memcpy(arc, points, 3 * sizeof *arc);
    } else if (span_is(line->type, "ArcWithCenter") && count == 3) {
        memcpy(arc, (Vec3[]){points[0], via_about_centre(file, line, points), points[1]},
               3 * sizeof *arc);
    } else if (span_is(line->type, "ArcByChord") && count == 2) {
        memcpy(arc, (Vec3[]){points[0], via_by_chord(file, line, points[0], points[1]), points[1]},
               3 * sizeof *arc);
    } else if (span_is(line->type, "CircleByCenter") && count == 1 && radius > 0) {
        arc[0] = arc[2] = (Vec3){points[0].x + radius, points[0].y, 0};
        arc[1] = (Vec3){points[0].x - radius, points[0].y, 0};
    } else {
        document_problem(file->document, json_place(file->document, line->node),
                         "a boundary with this %.*s of %d points cannot be read",
                         QUOTED(line->type), count);
    }
}

static bool is_straight(const CsdmFeature *line)
{
    return line->type.size == 0 || span_is(line->type, "LineString") || span_is(line->type, "Edge");
}

void csdm_draw_line(CsdmPen *pen, const CsdmFeature *line)
{
    const CsdmFile *const file = pen->file;
    const char *const at = json_place(file->document, line->node);
    const JsonNode *first = json_first(csdm_list(file, line->topology));
    ARRAY_OF(Vec3) points = {0};
    Vec3 arc[3] = {{0, 0, 0}};

    /* An early draft has the list of points inside another. */
    if (first && first->kind == JSON_KIND_ARRAY && !first->next)
        first = first->first;
    for (const JsonNode *item = first; item; item = item->next)
        ARRAY_PUSH(pen->boundary.arena, points, place(pen, item, csdm_point(file, item)));
    if (points.count < (is_straight(line) ? 2 : 1))
        document_problem(file->document, at, "line \"%.*s\" has too few points", QUOTED(line->id));
    if (!is_straight(line) && (pen->has_z || file->is_geographic))
        document_problem(file->document, at,
                         pen->has_z ? "a face of a solid cannot have an arc"
                                    : "an arc cannot be drawn in degrees");
    if (document_has_problem(file->document) || !points.items)
        return;
    for (int32_t i = 1; is_straight(line) && i < points.count; i++)
        boundary_add_line(&pen->boundary, points.items[i - 1], points.items[i]);
    if (!is_straight(line)) {
        find_arc(file, line, points.items, points.count, arc);
        boundary_add_arc(&pen->boundary, arc[0], arc[1], arc[2]);
    }
}

/* A ring may list its corners in place of its sides, with or without the first again. */
static void add_corners(CsdmPen *pen, const Vec3 *corners, int32_t count)
{
    for (int32_t i = 0; i < count; i++)
        if (!vec3_equal(corners[i], corners[(i + 1) % count]))
            boundary_add_line(&pen->boundary, corners[i], corners[(i + 1) % count]);
    boundary_end_stroke(&pen->boundary);
}

static void add_sides(CsdmPen *pen, const JsonNode *list, const CsdmKind *kinds, bool is_reversed,
                      int depth)
{
    const CsdmFile *const file = pen->file;
    Arena *const arena = pen->boundary.arena;
    ARRAY_OF(const JsonNode *) items = {0};
    ARRAY_OF(Vec3) corners = {0};

    if (list && csdm_is_too_deep(file, list, depth))
        return;
    for (const JsonNode *item = json_first(list); item; item = item->next)
        ARRAY_PUSH(arena, items, item);
    boundary_pause(&pen->boundary);
    for (int32_t i = 0; i < items.count && !document_has_problem(file->document); i++) {
        const JsonNode *const item = items.items[is_reversed ? items.count - 1 - i : i];
        const CsdmReference reference = csdm_reference(file, item);
        const CsdmFeature *const side = reference.list ? NULL : csdm_follow(file, kinds, reference);
        const bool is_backwards = is_reversed != reference.is_reversed;

        geometry_check_size(arena, 0, pen->boundary.edges.count);
        if (side && side->kind == CSDM_EDGE) {
            csdm_draw_line(pen, side);
            if (is_backwards)
                boundary_reverse_stroke(&pen->boundary);
            boundary_end_stroke(&pen->boundary);
        } else if (side && side->kind == CSDM_POINT) {
            ARRAY_PUSH(arena, corners, place(pen, item, csdm_point(file, item)));
        } else {
            add_sides(pen, side ? csdm_required_list(file, side) : reference.list,
                      side && side->kind == CSDM_FACE ? RINGS : SIDES, is_backwards, depth + 1);
        }
    }
    add_corners(pen, corners.items, corners.count);
}

/* The rings of a GeoJSON Polygon or MultiPolygon. */
static void add_rings(CsdmPen *pen, const JsonNode *array)
{
    ARRAY_OF(Vec3) corners = {0};

    for (const JsonNode *item = json_first(array); item; item = item->next) {
        if (json_first(json_first(item)))
            add_rings(pen, item);
        else
            ARRAY_PUSH(pen->boundary.arena, corners,
                       place(pen, item, csdm_position(pen->file, item)));
    }
    boundary_pause(&pen->boundary);
    add_corners(pen, corners.items, corners.count);
}

static void add_own_rings(CsdmPen *pen, const CsdmFeature *feature)
{
    Document *const document = pen->file->document;
    const JsonNode *const place = json_optional(document, feature->node, "place", JSON_KIND_OBJECT);
    const JsonNode *const own =
        place ? place : json_optional(document, feature->node, "geometry", JSON_KIND_OBJECT);
    const Span type = json_member_label(document, own, "type");

    if (span_is(type, "Polygon") || span_is(type, "MultiPolygon")) {
        document_spend(document, json_place(document, own), own->size);
        add_rings(pen, csdm_coordinates(pen->file, feature));
    } else if (type.start) {
        document_problem(document, json_place(document, own),
                         "a %.*s with no topology cannot be read", QUOTED(type));
    }
}

void csdm_draw(CsdmPen *pen, const CsdmFeature *feature)
{
    if (!feature->topology) {
        add_own_rings(pen, feature);
    } else if (span_is(feature->type, "LineString") || span_is(feature->type, "CircleByCenter")) {
        csdm_draw_line(pen, feature);
        boundary_end_stroke(&pen->boundary);
    } else {
        add_sides(pen, csdm_required_list(pen->file, feature),
                  span_is(feature->type, "Face") ? RINGS : SIDES, false, 0);
    }
}
