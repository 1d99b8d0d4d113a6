#include "kernel/formats/csdm_survey.h"

#include "kernel/formats/csdm_lines.h"
#include "kernel/formats/lodged.h"

/* The bearing and the distance of one line may be the results of two observations. */
typedef struct LineResults {
    const CsdmFeature *line;
    double bearing, distance;
} LineResults;

typedef struct CsdmSurvey {
    const CsdmFile *file;
    Names ids;
    ARRAY_OF(LineResults) results;
} CsdmSurvey;

static double first_number(double first, double second)
{
    return isnan(first) ? second : first;
}

/* What a collection says of the types of its angles and distances holds for each observation. */
typedef struct ResultTypes {
    Span angle, distance;
} ResultTypes;

static ResultTypes types_in(const Document *document, const JsonNode *properties, ResultTypes outer)
{
    const Span angle = json_member_label(document, properties, "angleType");
    const Span distance = json_member_label(document, properties, "distanceType");

    return (ResultTypes){angle.start ? lodged_term(angle) : outer.angle,
                         distance.start ? lodged_term(distance) : outer.distance};
}

/* ICSM's plain "angle" is measured from another line, and its "v-angle" from the horizontal. */
static bool is_bearing(Span type)
{
    static const char *const others[] = {"internal", "subtended", "zenith",
                                         "vertical", "slope",     NULL};

    return !span_is(type, "angle") && !span_is(type, "v-angle") && !span_mentions(type, others);
}

static bool is_level_distance(Span type)
{
    static const char *const others[] = {"vertical", "slope", NULL};

    return !span_is(type, "3d-vector") && !span_mentions(type, others);
}

/* Bearings are decimal degrees, clockwise from north. */
static void add_result(CsdmSurvey *survey, const JsonNode *properties, ResultTypes types)
{
    static const CsdmKind lines[] = {CSDM_EDGE, CSDM_KIND_COUNT};
    const CsdmFile *const file = survey->file;
    const Document *const document = file->document;
    const CsdmFeature *const line =
        csdm_find(file, lines, json_member_label(document, properties, "hasFeatureOfInterest"));
    const JsonNode *const result = json_optional(document, properties, "hasResult", JSON_KIND_ANY);
    const JsonNode *const pose = json_optional(document, result, "pose", JSON_KIND_ANY);

    if (!line)
        return;

    const int32_t index = names_add(&survey->ids, line->id);

    if (index == survey->results.count)
        ARRAY_PUSH(document->arena, survey->results, (LineResults){line, NAN, NAN});

    LineResults *const known = &survey->results.items[index];

    if (is_bearing(types.angle))
        known->bearing = first_number(
            known->bearing,
            first_number(
                csdm_number(file, result, "angle"),
                csdm_number(file, json_optional(document, pose, "angles", JSON_KIND_ANY), "yaw")));
    if (is_level_distance(types.distance))
        known->distance =
            first_number(known->distance, first_number(csdm_number(file, result, "distance"),
                                                       csdm_number(file, pose, "distance")));
}

static void add_results(CsdmSurvey *survey, const JsonNode *node, ResultTypes outer)
{
    const Document *const document = survey->file->document;
    const JsonNode *const list = csdm_features_in(survey->file, node, JSON_KIND_ARRAY);
    const JsonNode *const properties =
        json_optional(document, node, "properties", list ? JSON_KIND_ANY : JSON_KIND_OBJECT);
    const ResultTypes types = types_in(document, properties, outer);

    if (!list)
        add_result(survey, properties, types);
    for (const JsonNode *item = json_first(list); item; item = item->next)
        add_results(survey, item, types);
}

/* Lines have no direction, and real files give the bearing of either. The points tell which. */
static double bearing_along(BoundaryEdge edge, double degrees)
{
    const double bearing = degrees * PI / 180;
    const Vec2 way = {sin(bearing), cos(bearing)};

    return vec2_dot(way, vec3_xy(vec3_sub(edge.to, edge.from))) < 0 ? bearing + PI : bearing;
}

/* The distance of an arc is that of its chord, unless it is the very length that the arc states. */
static Observation observation_of(const CsdmFile *file, LineResults results, BoundaryEdge edge)
{
    Observation observation = {.from = vec3_xy(edge.from),
                               .to = vec3_xy(edge.to),
                               .bearing = bearing_along(edge, results.bearing),
                               .distance = results.distance,
                               .arc_length = NAN};

    if (!edge.is_arc)
        return observation;
    observation.turn =
        triangle_normal(edge.from, edge.via, edge.to).z > 0 ? TURN_ANTICLOCKWISE : TURN_CLOCKWISE;
    observation.arc_length = csdm_measure(file, results.line, "arcLength");
    if (results.distance == observation.arc_length || isnan(results.distance))
        observation.distance =
            chord_of_arc(csdm_measure(file, results.line, "radius"), observation.arc_length);
    return observation;
}

static void add_observation(const CsdmFile *file, LineResults results, Observations *observations)
{
    ARENA_SCRATCH(scratch, file->document->arena);
    CsdmPen pen = {.file = file, .boundary = {.arena = &scratch}};

    csdm_draw_line(&pen, results.line);
    if (!document_take_problem(file->document).message && pen.boundary.edges.count == 1)
        observations_add(observations, observation_of(file, results, pen.boundary.edges.items[0]));
    arena_free(&scratch);
}

Observations csdm_observations(const CsdmFile *file)
{
    static const char *const keys[] = {"vectorObservations", "adoptedObservations", NULL};
    Arena *const arena = file->document->arena;
    CsdmSurvey survey = {.file = file, .ids = {.arena = arena}};
    Observations observations = observations_create(arena);

    for (const char *const *key = keys; *key; key++) {
        const JsonNode *const section =
            json_optional(file->document, file->root, *key, JSON_KIND_ANY);

        if (section)
            add_results(&survey, section, (ResultTypes){0});
    }
    for (int32_t i = 0; i < survey.results.count; i++)
        add_observation(file, survey.results.items[i], &observations);
    return observations;
}
