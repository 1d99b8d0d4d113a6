/* The readers' kernel: numbers, files cut at every byte, failing allocations and cancellation. */
#include "support/harness.h"

#include "kernel/formats/any_plan.h"
#include "kernel/formats/cityjson.h"
#include "kernel/formats/gml.h"
#include "kernel/formats/landxml.h"
#include "kernel/formats/lodged.h"
#include "kernel/formats/obj.h"
#include "kernel/formats/off.h"
#include "kernel/formats/unicode.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct Sample {
    void (*read)(Document *document);
    const char *text;
    int rows, points;
} Sample;

typedef struct Trial {
    const Sample *sample;
    size_t size;
    int rows, points;
} Trial;

static void count_row(void *context, const Span *columns, const Geometry *geometry)
{
    Trial *const trial = context;

    (void)columns;
    trial->rows++;
    trial->points += geometry ? geometry->points.count : 0;
}

static void count_parcel(void *context, const LodgedParcel *parcel)
{
    count_row(context, NULL, parcel->geometry);
}

static void ignore_notice(void *context, const char *message)
{
    (void)context, (void)message;
}

static void read_off(Document *document)
{
    const Geometry surface = off_read(document);

    count_row(document->receiver.context, NULL, &surface);
}

static const Sample OFF = {read_off, "OFF # a\n3 2 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2 9\n3 2 1 0", 1,
                           8};
static const Sample OBJ = {obj_read,
                           "g a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1/1 2/1 \\\r\n4/1\n"
                           "f 1 4 3\nf -3 -2 -1\np 1\ng b # c\nl 1 2\n",
                           2, 16 + 2};
static const Sample CITYJSON = {
    cityjson_read,
    "{\"type\":\"CityJSON\",\"vertices\":[[0,0,0],[1,0,0],[0,1,0]],\"geometry-templates\":{"
    "\"vertices-templates\":[[1,1,1]],\"templates\":[{\"type\":\"MultiPoint\",\"lod\":1,"
    "\"boundaries\":[0]}]},\"CityObjects\":{\"a\":{\"geometry\":[{\"type\":\"MultiSolid\","
    "\"boundaries\":[[[[[0,1,2]]]]]},{\"type\":\"GeometryInstance\",\"template\":0,"
    "\"boundaries\":[1]}]}}}",
    2, 4 + 1};
static const Sample LANDXML = {
    landxml_read,
    "<?xml version='1.0'?><!DOCTYPE a><LandXML><!-- b --><CgPoint name='a'>0 0 0</CgPoint>"
    "<CgPoint name='b'>0 9 0</CgPoint><CgPoint name='c'>9 0 0</CgPoint>"
    "<Parcel name='1'><Title name='t'/><Parcels><Parcel pclRef='2'/></Parcels></Parcel>"
    "<Parcel name='2'><CoordGeom><Chain>a b c a</Chain><Curve rot='cw'><Start>1 2</Start>"
    "<Center>2 2</Center><End>1 2</End></Curve></CoordGeom></Parcel>"
    "<Parcel><VolumeGeom><CoordGeom><IrregularLine><Start pntRef='a'/><End pntRef='a'/>"
    "<PntList3D>1 0 0 0 1 0</PntList3D></IrregularLine></CoordGeom></VolumeGeom></Parcel>"
    "<Surface><Definition><Pnts><P id='1'>0 0 0</P></Pnts><Faces><F>1 1 1</F></Faces>"
    "</Definition></Surface></LandXML>",
    4, 7 + 7 + 4 + 4};
static const Sample GML = {
    gml_read,
    "<A><member><B id='b'><n>1</n><lod1Solid><Solid><exterior><Shell><surfaceMember href='#p'/>"
    "</Shell></exterior></Solid></lod1Solid><boundary><WallSurface><lod2MultiSurface>"
    "<Polygon id='p'><exterior><LinearRing><posList>1 0 0 2 0 0 1 1 1 1 0 0</posList></LinearRing>"
    "</exterior></Polygon></lod2MultiSurface></WallSurface></boundary></B></member></A>",
    2, 4 + 4};
static const Sample CSDM_PLAN = {
    any_plan_read,
    "{\"points\":[{\"id\":1,\"place\":{\"coordinates\":[0,0]}}],\"edges\":[{\"id\":1,\"topology\":"
    "{\"type\":\"CircleByCenter\",\"references\":[1],\"radius\":2}}],\"parcels\":[{\"topology\":"
    "{\"type\":\"Polygon\",\"references\":[[1]]},\"properties\":{\"name\":\"\\u00e9\",\"area\":12."
    "57}}]}",
    1, 3};
static const Sample *const SAMPLES[] = {&OFF, &OBJ, &CITYJSON, &LANDXML, &GML, &CSDM_PLAN, NULL};

/* As the server does, each trial frees what the one before it left. LeakSanitizer checks that. */
static Cleanup cleanup;

/* The text is copied with no zero byte after it, so that reading past its end is caught. */
static void try_sample(Arena *arena, void *context)
{
    Trial *const trial = context;
    Document document = {
        .arena = arena,
        .format = "sample",
        .text = {memcpy(ARENA_ARRAY(arena, char, trial->size), trial->sample->text, trial->size),
                 trial->size},
        .srid = NONE,
        .receiver = {trial, count_row, ignore_notice, count_parcel, NULL},
        .cleanup = &cleanup};

    cleanup_run(&cleanup);
    trial->rows = trial->points = 0;
    unicode_decode(&document);
    trial->sample->read(&document);
}

static void samples_survive_failed_allocations_and_cancels(Arena *arena)
{
    (void)arena;
    for (const Sample *const *sample = SAMPLES; *sample; sample++) {
        Trial trial = {.sample = *sample, .size = strlen((*sample)->text)};
        const Outcome whole = harness_attempt(try_sample, &trial, (Mishaps){0});

        CHECK_THAT(!whole.failed, "%s", whole.message);
        CHECK(trial.rows == (*sample)->rows && trial.points == (*sample)->points);
        harness_fail_each_allocation(try_sample, &trial);
        for (long poll = 1; poll <= whole.polls; poll++)
            CHECK(
                harness_attempt(try_sample, &trial, (Mishaps){.cancelling_poll = poll}).cancelled);
    }
}

/* OBJ has neither counts nor an end, so a cut between its statements cannot be seen. */
static void a_file_cut_at_any_byte_is_refused(Arena *arena)
{
    (void)arena;
    for (const Sample *const *sample = SAMPLES; *sample; sample++) {
        for (size_t size = 0; size < strlen((*sample)->text); size++) {
            Trial trial = {.sample = *sample, .size = size};
            const Outcome outcome = harness_attempt(try_sample, &trial, (Mishaps){0});

            CHECK_THAT(outcome.failed ? outcome.failure == FAILURE_ARGUMENT : *sample == &OBJ,
                       "the first %zu bytes of %.10s", size, (*sample)->text);
        }
    }
}

static void decimals_round_as_strtod_does(Arena *arena)
{
    Random random = {8};

    (void)arena;
    for (int i = 0; i < 100000; i++) {
        const double size = pow(10, random_below(&random, 12));
        const int decimals = random_below(&random, 14);
        char text[64];
        double value;

        snprintf(text, sizeof text, "%.*f", decimals, random_between(&random, -size, size));
        CHECK_THAT(span_to_double(span_of(text), &value) && value == strtod(text, NULL), "%s",
                   text);
    }
    for (const char *const *text =
             (const char *[]){"", "-", ".", "1.2.3", "+-1", "1e", "0x10", NULL};
         *text; text++)
        CHECK_THAT(!span_to_double(span_of(*text), &(double){0}), "%s", *text);
}

int main(void)
{
    RUN(samples_survive_failed_allocations_and_cancels);
    RUN(a_file_cut_at_any_byte_is_refused);
    RUN(decimals_round_as_strtod_does);
    return harness_finish();
}
