/*
 * An observation names two InstrumentSetups, and each of those stands on a point. The ePlan
 * protocol measures bearings clockwise from north, and the LandXML schema anticlockwise. The one
 * traverse is the mirror image of the other, so the length of the misclosure is the same.
 */
#include "kernel/formats/landxml_survey.h"

#include "kernel/formats/landxml_curve.h"
#include "kernel/formats/landxml_units.h"

typedef struct SurveyLine {
    const XmlElement *element;
    const XmlElement *setup; /* the InstrumentSetup that it stands in, or null */
} SurveyLine;

typedef struct LandXmlSurvey {
    const LandXmlFile *file;
    Directory setups;
    ARRAY_OF(SurveyLine) lines;
} LandXmlSurvey;

static bool is_arc(const XmlElement *line)
{
    return xml_is(line, "ReducedArcObservation");
}

static const char *bearing_attribute(const XmlElement *line)
{
    return is_arc(line) ? "chordAzimuth" : "azimuth";
}

static void list_lines(LandXmlSurvey *survey, const XmlElement *parent, const XmlElement *setup)
{
    Arena *const arena = survey->file->document->arena;

    for (const XmlElement *child = parent->first; child; child = child->next) {
        const bool is_setup = xml_is(child, "InstrumentSetup");

        arena_poll(arena);
        if (is_setup)
            directory_add(&survey->setups, span_of(xml_attribute(child, "id")), child, child->at,
                          span_of(NULL));
        if (xml_is(child, "ReducedObservation") || is_arc(child))
            ARRAY_PUSH(arena, survey->lines, (SurveyLine){child, setup});
        else
            list_lines(survey, child, is_setup ? child : setup);
    }
}

/*
 * The schema's default is radians. A file whose bearings cannot be that means its angularUnit. If
 * that is no help, the lines are dropped, since a guess would make every traverse fail.
 */
static const char *unit_of_bearings(LandXmlSurvey *survey)
{
    Document *const document = survey->file->document;
    const char *const given = xml_attribute(survey->file->units, "directionUnit");
    const char *const angular = xml_attribute(survey->file->units, "angularUnit");

    for (int32_t i = 0; !given && i < survey->lines.count; i++) {
        const XmlElement *const line = survey->lines.items[i].element;

        if (fabs(landxml_number(document, line, bearing_attribute(line))) > 2 * PI + 0.001) {
            const bool is_known = angular && !text_is_like(angular, "radians");

            document_notice(document, line->at,
                            "the file has no directionUnit, and this bearing is more than a full "
                            "turn in radians; %s%.80s",
                            is_known ? "bearings are read as " : "the observations are left out",
                            is_known ? angular : "");
            survey->lines.count = is_known ? survey->lines.count : 0;
            return angular;
        }
    }
    return given;
}

static Vec2 station_of(const LandXmlSurvey *survey, const XmlElement *line, const char *attribute,
                       const XmlElement *otherwise)
{
    const LandXmlFile *const file = survey->file;
    const char *const id = xml_attribute(line, attribute);
    const XmlElement *const setup =
        id ? directory_follow(&survey->setups, file->document, line->at, span_of(id)) : otherwise;

    if (!setup) {
        document_problem(file->document, line->at, "%s has no %s", line->name, attribute);
        return (Vec2){0, 0};
    }

    const char *const station = xml_attribute(setup, "stationName");

    if (station && !xml_child(setup, "InstrumentPoint"))
        return vec3_xy(landxml_named_point(file, setup, span_of(station)).at);
    return vec3_xy(landxml_child_point(file, setup, "InstrumentPoint").at);
}

static Observation read_line(const LandXmlSurvey *survey, SurveyLine line, const char *unit)
{
    Document *const document = survey->file->document;
    const XmlElement *const element = line.element, *const target =
                                                        xml_child(element, "TargetPoint");
    Observation observation = {
        .bearing = landxml_angle(document, element, bearing_attribute(element), unit),
        .distance = landxml_number(document, element, "horizDistance"),
        .arc_length = NAN};

    if (is_arc(element)) {
        observation.turn = landxml_turn(element);
        observation.arc_length = fabs(landxml_number(document, element, "length"));
        observation.distance =
            chord_of_arc(fabs(landxml_number(document, element, "radius")), observation.arc_length);
    }
    observation.from = station_of(survey, element, "setupID", line.setup);
    observation.to = landxml_gives_point(target) && !xml_attribute(element, "targetSetupID")
                         ? vec3_xy(landxml_point(survey->file, target).at)
                         : station_of(survey, element, "targetSetupID", NULL);
    return observation;
}

Observations landxml_observations(const LandXmlFile *file)
{
    Document *const document = file->document;
    LandXmlSurvey survey = {.file = file,
                            .setups = directory_create(document->arena, "InstrumentSetup")};
    Observations observations = observations_create(document->arena);
    ObjectProblem first = {0};
    int32_t left_out = 0;

    document_set_subject(document, NULL, span_of(NULL));
    list_lines(&survey, file->root, NULL);

    const char *const unit = unit_of_bearings(&survey);

    for (int32_t i = 0; i < survey.lines.count; i++) {
        const Observation observation = read_line(&survey, survey.lines.items[i], unit);
        const ObjectProblem problem = document_take_problem(document);

        if (!problem.message)
            observations_add(&observations, observation);
        else if (left_out++ == 0)
            first = problem;
    }
    if (left_out > 0)
        document_notice(document, first.at, "%s, so the observation is left out: %d in all",
                        first.message, left_out);
    return observations;
}
