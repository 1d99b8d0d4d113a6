#include "kernel/sketch/sketch.h"

#include <stdlib.h>
#include <string.h>

#define SKETCH_VERSION 1

/* No place that was written lies this far from the page. */
#define FARTHEST_PLACE 100000

static void write_shape(Markup *text, const ViewShape *shape)
{
    const Contours *const contours = &shape->contours;

    markup_add(text, "shape %d ", (int)shape->role);
    for (const char *letter = shape->label; *letter; letter++)
        markup_add(text, "%c", *letter == '\n' ? ' ' : *letter);
    for (int32_t r = 0; r < contours->ends.count; r++) {
        Vec2 last = {0, 0};

        markup_add(text, "\nring");
        for (int32_t p = contours_start(contours, r); p < contours->ends.items[r]; p++) {
            const Vec2 step = vec2_sub(contours->points.items[p], last);

            markup_add(text, " %d %d", (int)step.x, (int)step.y);
            last = contours->points.items[p];
        }
    }
    markup_add(text, "\n");
}

static void write_view(Markup *text, const SketchView *view)
{
    markup_add(text, "view %d %.9g %.12g %.6g\n", (int)view->kind, view->scale, view->height,
               view->angle);
    for (int32_t i = 0; i < view->shapes.count; i++)
        write_shape(text, &view->shapes.items[i]);
    for (int32_t i = 0; i < view->dimensions.count; i++) {
        const ViewDimension dimension = view->dimensions.items[i];

        markup_add(text, "dimension %.9g %.0f %.0f %.0f %.0f\n", dimension.value, dimension.from.x,
                   dimension.from.y, dimension.to.x, dimension.to.y);
    }
    for (int32_t i = 0; i < view->levels.count; i++)
        markup_add(text, "level %.12g %.0f\n", view->levels.items[i].height,
                   view->levels.items[i].y);
}

void sketch_write_head(Markup *text, int64_t piece_count)
{
    markup_add(text, "sketch %d %lld\n", SKETCH_VERSION, (long long)piece_count);
}

void sketch_write_piece(Markup *text, const SketchPiece *piece)
{
    markup_add(text, "piece %.9g %d %.9g %.9g %.12g %.12g %.9g %.15g %.15g %.15g\n", piece->size,
               piece->is_area, piece->width, piece->length, piece->bottom, piece->top,
               piece->height, piece->at.x, piece->at.y, piece->at.z);
    for (int32_t v = 0; v < piece->views.count; v++)
        write_view(text, &piece->views.items[v]);
}

typedef struct SketchReader {
    Arena *arena;
    const char *at;
    Sketch sketch;
    SketchPiece *piece; /* these three are the last of their kind, or null */
    SketchView *view;
    ViewShape *shape;
} SketchReader;

static _Noreturn void refuse(const SketchReader *reader)
{
    arena_fail(reader->arena, FAILURE_SYNTAX, NULL, "the stored sketch is malformed");
}

static bool take_word(SketchReader *reader, const char *word)
{
    const bool matches = strncmp(reader->at, word, strlen(word)) == 0;

    reader->at += matches ? strlen(word) : 0;
    return matches;
}

static double take_number(SketchReader *reader)
{
    char *end = NULL;
    const double number = *reader->at == ' ' ? strtod(reader->at, &end) : 0;

    if (!end || end == reader->at)
        refuse(reader);
    reader->at = end;
    return number;
}

static double take_between(SketchReader *reader, double least, double most)
{
    const double number = take_number(reader);

    if (!(number >= least && number <= most))
        refuse(reader);
    return number;
}

/* Reads a place that is given as a step from another. */
static Vec2 take_place(SketchReader *reader, Vec2 from)
{
    const double x = take_between(reader, -FARTHEST_PLACE - from.x, FARTHEST_PLACE - from.x);
    const double y = take_between(reader, -FARTHEST_PLACE - from.y, FARTHEST_PLACE - from.y);

    return (Vec2){from.x + x, from.y + y};
}

static void read_piece(SketchReader *reader)
{
    SketchPiece piece = {.size = take_number(reader)};

    piece.is_area = take_number(reader) != 0;

    double *const numbers[] = {&piece.width,  &piece.length, &piece.bottom, &piece.top,
                               &piece.height, &piece.at.x,   &piece.at.y,   &piece.at.z};

    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        *numbers[i] = take_number(reader);
    ARRAY_PUSH(reader->arena, reader->sketch.pieces, piece);
    reader->piece = &reader->sketch.pieces.items[reader->sketch.pieces.count - 1];
    reader->view = NULL;
    reader->shape = NULL;
}

static void read_view(SketchReader *reader)
{
    SketchView view = {.kind = (ViewKind)take_between(reader, 0, VIEW_KIND_END - 1)};

    view.scale = take_between(reader, 1e-200, 1e200);
    view.height = take_number(reader);
    view.angle = take_between(reader, -2 * PI, 2 * PI);
    ARRAY_PUSH(reader->arena, reader->piece->views, view);
    reader->view = &reader->piece->views.items[reader->piece->views.count - 1];
    reader->shape = NULL;
}

static void read_shape(SketchReader *reader)
{
    ViewShape shape = {.role = (ShapeRole)take_between(reader, 0, SHAPE_ROLE_END - 1)};

    take_word(reader, " ");

    const size_t length = strcspn(reader->at, "\n");
    char *const label = ARENA_ZEROED(reader->arena, char, length + 1);

    shape.label = memcpy(label, reader->at, length);
    reader->at += length;
    ARRAY_PUSH(reader->arena, reader->view->shapes, shape);
    reader->shape = &reader->view->shapes.items[reader->view->shapes.count - 1];
}

static void read_ring(SketchReader *reader)
{
    Contours *const contours = &reader->shape->contours;

    for (Vec2 place = {0, 0}; *reader->at == ' ';) {
        arena_poll(reader->arena);
        place = take_place(reader, place);
        ARRAY_PUSH(reader->arena, contours->points, place);
    }
    contours_close(reader->arena, contours);
}

static void read_dimension(SketchReader *reader)
{
    ViewDimension dimension = {.value = take_number(reader)};

    dimension.from = take_place(reader, (Vec2){0, 0});
    dimension.to = take_place(reader, (Vec2){0, 0});
    ARRAY_PUSH(reader->arena, reader->view->dimensions, dimension);
}

static void read_level(SketchReader *reader)
{
    ViewLevel level = {.height = take_number(reader)};

    level.y = take_between(reader, -FARTHEST_PLACE, FARTHEST_PLACE);
    ARRAY_PUSH(reader->arena, reader->view->levels, level);
}

Sketch sketch_read(Arena *arena, const char *text)
{
    SketchReader reader = {.arena = arena, .at = text};

    if (!take_word(&reader, "sketch"))
        refuse(&reader);
    if (take_number(&reader) != SKETCH_VERSION)
        arena_fail(arena, FAILURE_SYNTAX, NULL, "the stored sketch is of a later version");
    reader.sketch.piece_count = (int64_t)take_between(&reader, 0, 1e15);
    while (take_word(&reader, "\n") && *reader.at) {
        arena_poll(arena);
        if (take_word(&reader, "piece"))
            read_piece(&reader);
        else if (reader.piece && take_word(&reader, "view"))
            read_view(&reader);
        else if (reader.view && take_word(&reader, "shape"))
            read_shape(&reader);
        else if (reader.shape && take_word(&reader, "ring"))
            read_ring(&reader);
        else if (reader.view && take_word(&reader, "dimension"))
            read_dimension(&reader);
        else if (reader.view && take_word(&reader, "level"))
            read_level(&reader);
        else
            refuse(&reader);
    }
    if (*reader.at)
        refuse(&reader);
    return reader.sketch;
}
