#include "kernel/sketch/view_svg.h"

#include "kernel/sketch/labels.h"

#define INK "#1c2733"
#define RED "#d3121f"
#define PINK "#f4a6ab"
#define DIMENSION_STYLE " class=\"dimension\" font-weight=\"bold\""

typedef struct ViewWriter {
    Markup *svg;
    const SketchView *view;
    LengthUnit unit;
    double em;       /* the size of letters, by which all else is sized */
    double least_em; /* for the label of a small lot */
    double marker_radius;
    TakenRoom taken;
} ViewWriter;

typedef struct ShapeStyle {
    const char *fill, *stroke;
    double width, dash; /* in ems */
} ShapeStyle;

/* The fills differ in grey too, for printing. */
static const ShapeStyle shape_styles[SHAPE_FAULT] = {
    [SHAPE_NEIGHBOUR] = {"#eef0f2", "#7c8791", 0.06, 0},
    [SHAPE_FIRST] = {"#c3d7ec", "#274b72", 0.09, 0},
    [SHAPE_SECOND] = {"#f3e3b3", "#7d5f17", 0.09, 0},
    [SHAPE_SECONDARY] = {"none", "#7c8791", 0.06, 0.15},
    [SHAPE_LIMIT] = {"none", INK, 0.12, 0.55}};

static const ShapeStyle storey_style = {"#e3e8ee", "#8d98a3", 0.04, 0};

static void write_path(ViewWriter *writer, const Contours *contours, const char *attributes)
{
    markup_add(writer->svg, "<path %s d=\"", attributes);
    for (int32_t r = 0; r < contours->ends.count; r++) {
        const int32_t first = contours_start(contours, r);

        for (int32_t p = first; p < contours->ends.items[r]; p++) {
            const Vec2 *const at = &contours->points.items[p];

            if (p == first)
                markup_add(writer->svg, "M%.0f %.0f", at->x, at->y);
            else
                markup_add(writer->svg, "l%.0f %.0f", at->x - at[-1].x, at->y - at[-1].y);
        }
        markup_add(writer->svg, "z");
    }
    markup_add(writer->svg, "\"/>");
}

/* The red edge lies under the fill, so seams between rings do not show and a hairline does. */
static void write_fault(ViewWriter *writer, const ViewShape *shape)
{
    Arena *const arena = writer->svg->arena;
    const bool is_close = writer->view->kind < VIEW_PLAN;

    markup_add(writer->svg, "<g stroke=\"" RED "\">");
    write_path(writer, &shape->contours,
               arena_format(arena, "stroke-width=\"%.0f\"", writer->em * (is_close ? 0.28 : 0.32)));
    write_path(writer, &shape->contours,
               is_close ? "fill=\"" PINK "\" stroke=\"" PINK "\" stroke-width=\"5\""
                        : "fill=\"" PINK "\" stroke=\"none\"");
    markup_add(writer->svg, "</g>");
}

static void write_shape(ViewWriter *writer, const ViewShape *shape)
{
    Arena *const arena = writer->svg->arena;

    if (shape->role == SHAPE_FAULT) {
        write_fault(writer, shape);
    } else if (shape->role == SHAPE_MARKER) {
        for (int32_t p = 0; p < shape->contours.points.count; p++)
            markup_add(writer->svg,
                       "<circle cx=\"%.0f\" cy=\"%.0f\" r=\"%.0f\" stroke=\"" RED
                       "\" stroke-width=\"%.0f\"/>",
                       shape->contours.points.items[p].x, shape->contours.points.items[p].y,
                       writer->marker_radius, writer->em * 0.16);
    } else {
        const ShapeStyle style =
            writer->view->kind == VIEW_LOCATOR ? storey_style : shape_styles[shape->role];

        write_path(writer, &shape->contours,
                   arena_format(arena, "fill=\"%s\" stroke=\"%s\" stroke-width=\"%.0f\"%s",
                                style.fill, style.stroke, writer->em * style.width,
                                style.dash > 0 ? arena_format(arena, " stroke-dasharray=\"%.0f\"",
                                                              writer->em * style.dash)
                                               : ""));
    }
}

/* The text is markup. */
static void write_text(ViewWriter *writer, LabelPlace place, const char *attributes,
                       const char *text)
{
    markup_add(writer->svg, "<text x=\"%.0f\" y=\"%.0f\" font-size=\"%.0f\"%s", place.centre.x,
               place.centre.y + 0.35 * place.size, place.size, attributes);
    if (place.is_upright)
        markup_add(writer->svg, " transform=\"rotate(-90 %.0f %.0f)\"", place.centre.x,
                   place.centre.y);
    markup_add(writer->svg, ">%s</text>", text);
}

/* Clears a part of the page to write on. */
static void write_plate(ViewWriter *writer, Box2 box)
{
    markup_add(writer->svg,
               "<rect x=\"%.0f\" y=\"%.0f\" width=\"%.0f\" height=\"%.0f\" rx=\"20\" fill=\"#fff\" "
               "fill-opacity=\".9\"/>",
               box.min.x, box.min.y, box.max.x - box.min.x, box.max.y - box.min.y);
    ARRAY_PUSH(writer->svg->arena, writer->taken, box);
}

static void write_strokes(ViewWriter *writer, const char *colour, const char *path)
{
    markup_add(writer->svg, "<path fill=\"none\" stroke=\"%s\" stroke-width=\"%.0f\" d=\"%s\"/>",
               colour, writer->em * 0.08, path);
}

static const char *line_between(Arena *arena, Vec2 from, Vec2 to)
{
    return arena_format(arena, "M%.0f %.0fL%.0f %.0f", from.x, from.y, to.x, to.y);
}

static void write_arrow(ViewWriter *writer, Vec2 tip, Vec2 way)
{
    const Vec2 back = vec2_step(tip, way, -0.6 * writer->em);
    const Vec2 left = vec2_step(back, vec2_left(way), 0.2 * writer->em);
    const Vec2 right = vec2_step(back, vec2_left(way), -0.2 * writer->em);

    markup_add(writer->svg, "<path d=\"%sL%.0f %.0fz\"/>",
               line_between(writer->svg->arena, tip, left), right.x, right.y);
}

/* The figure is turned to lie along the line, the right way up. */
static void write_figure_along(ViewWriter *writer, ViewDimension dimension, Vec2 half,
                               const char *figure)
{
    const Vec2 way = vec2_unit(vec2_sub(dimension.to, dimension.from));
    const Vec2 centre = vec2_lerp(dimension.from, dimension.to, 0.5);
    const double turn = fmod(atan2(way.y, way.x) * 180 / PI + 360 + 92, 180) - 92;

    markup_add(writer->svg, "<g transform=\"rotate(%.0f %.0f %.0f)\">", round(turn) + 0.0, centre.x,
               centre.y);
    write_plate(writer, (Box2){vec2_sub(centre, half), vec2_add(centre, half)});
    write_text(writer, (LabelPlace){centre, writer->em, false}, DIMENSION_STYLE, figure);
    markup_add(writer->svg, "</g>");

    /* The plate took its room as if it were level. */
    writer->taken.count--;
    for (int i = -2; i <= 2; i++) {
        const Vec2 on = vec2_step(centre, way, i * greater(0, half.x - half.y) / 2);

        ARRAY_PUSH(writer->svg->arena, writer->taken, box2_grow((Box2){on, on}, half.y));
    }
}

/* Where the line is too short to hold the figure, that stands level beyond its end. */
static void write_figure_beyond(ViewWriter *writer, Vec2 end, Vec2 way, Vec2 half,
                                const char *figure)
{
    const double reach =
        lesser(half.x / greater(fabs(way.x), 1e-9), half.y / greater(fabs(way.y), 1e-9));
    const Vec2 wanted = vec2_step(end, way, reach + writer->em);
    const Vec2 centre = {greater(half.x, lesser(VIEW_WIDTH - half.x, wanted.x)),
                         greater(half.y, lesser(VIEW_HEIGHT - half.y, wanted.y))};

    write_strokes(writer, INK,
                  line_between(writer->svg->arena, end, vec2_step(end, way, writer->em)));
    write_plate(writer, (Box2){vec2_sub(centre, half), vec2_add(centre, half)});
    write_text(writer, (LabelPlace){centre, writer->em, false}, DIMENSION_STYLE, figure);
}

static void write_dimension(ViewWriter *writer, ViewDimension dimension)
{
    Arena *const arena = writer->svg->arena;
    const char *const figure = quantity_length(arena, dimension.value, writer->unit);
    const Vec2 half = {writer->em * (0.53 * label_width(figure) + 0.15), writer->em * 0.55};
    const Vec2 way = vec2_unit(vec2_sub(dimension.to, dimension.from));

    write_strokes(writer, INK, line_between(arena, dimension.from, dimension.to));
    write_arrow(writer, dimension.to, way);
    write_arrow(writer, dimension.from, vec2_scale(way, -1));
    if (vec2_distance(dimension.from, dimension.to) > 2 * half.x + 1.1 * writer->em)
        write_figure_along(writer, dimension, half, figure);
    else
        write_figure_beyond(writer, dimension.to, way, half, figure);
    for (int i = 0; i <= 16; i++) {
        const Vec2 on = vec2_lerp(dimension.from, dimension.to, i / 16.0);

        ARRAY_PUSH(arena, writer->taken, box2_grow((Box2){on, on}, 0.1 * writer->em));
    }
}

/*
 * A height stands on its line, since beside it the line would read as a minus sign. It is left out
 * where it would be written over an earlier one.
 */
static void write_level(ViewWriter *writer, ViewLevel level, bool is_fault)
{
    Arena *const arena = writer->svg->arena;
    const char *const text = quantity_height(arena, level.height);
    const double right = (writer->view->kind == VIEW_LOCATOR ? LOCATOR_WIDTH : VIEW_WIDTH) - 30;
    const double size = 0.92 * writer->em, width = size * (label_width(text) + 0.1);
    const Box2 room = {{right - width, level.y - 1.2 * size}, {right, level.y - 0.1 * size}};

    for (int32_t i = 0; i < writer->taken.count; i++)
        if (box2_meets(room, writer->taken.items[i]))
            return;
    write_strokes(writer, is_fault ? RED : INK,
                  line_between(arena, (Vec2){is_fault ? 20 : room.min.x - size, level.y},
                               (Vec2){right, level.y}));
    write_text(writer, (LabelPlace){vec2_lerp(room.min, room.max, 0.5), size, false},
               is_fault ? " class=\"level\" fill=\"" RED "\"" : " class=\"level\"", text);
    ARRAY_PUSH(arena, writer->taken, room);
}

/* The bar is 1, 2 or 5 times a power of ten long. */
static void write_scale_bar(ViewWriter *writer)
{
    Arena *const arena = writer->svg->arena;
    const double em = writer->em, most = writer->view->scale * VIEW_WIDTH / 4;
    const double power = pow(10, floor(log10(most)));
    const double length = power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
    const double bar = length / writer->view->scale, y = VIEW_HEIGHT - 0.9 * em, size = 0.92 * em;
    const char *const text =
        arena_format(arena, "%s%s", quantity_length(arena, length, writer->unit),
                     writer->unit != UNIT_UNKNOWN ? ""
                     : length == 1                ? " unit"
                                                  : " units");
    const double width = size * label_width(text);

    write_plate(writer, (Box2){{0.2 * em, y - 0.65 * em}, {1.3 * em + bar + width, y + 0.65 * em}});
    write_strokes(writer, INK,
                  arena_format(arena, "M%.0f %.0fv%.0fh%.0fv%.0f", 0.6 * em, y - 0.2 * em, 0.5 * em,
                               bar, -0.5 * em));
    write_text(writer, (LabelPlace){{em + bar + width / 2, y}, size, false}, " class=\"scale\"",
               text);
}

static void write_north(ViewWriter *writer)
{
    const double em = writer->em, x = VIEW_WIDTH - 0.9 * em;

    write_plate(writer, (Box2){{x - 0.65 * em, 0.2 * em}, {x + 0.65 * em, 2.9 * em}});
    write_text(writer, (LabelPlace){{x, 0.85 * em}, 0.92 * em, false}, " class=\"north\"", "N");
    markup_add(writer->svg, "<path d=\"M%.0f %.0fl%.0f %.0fl%.0f %.0fl%.0f %.0fz\"/>", x, 1.4 * em,
               0.35 * em, 1.3 * em, -0.35 * em, -0.35 * em, -0.35 * em, 0.35 * em);
}

/* The lots that the finding is about choose their places first. */
static void write_labels(ViewWriter *writer, bool are_named)
{
    for (int32_t i = writer->view->shapes.count - 1; i >= 0; i--) {
        const ViewShape *const shape = &writer->view->shapes.items[i];

        if ((shape->role == SHAPE_FIRST || shape->role == SHAPE_SECOND) != are_named)
            continue;

        const LabelPlace place = label_place(writer->svg->arena, writer->view, i, writer->least_em,
                                             writer->em, &writer->taken);

        if (place.size > 0)
            write_text(writer, place,
                       are_named ? " class=\"lot\" font-weight=\"bold\""
                                 : " class=\"lot\" fill=\"#56616d\"",
                       markup_escape(writer->svg->arena, shape->label));
    }
}

void view_write_svg(Markup *svg, const SketchView *view, LengthUnit unit, bool is_large)
{
    const int width = view->kind == VIEW_LOCATOR ? LOCATOR_WIDTH : VIEW_WIDTH;
    ViewWriter writer = {.svg = svg,
                         .view = view,
                         .unit = unit,
                         .em = is_large ? 56 : 130,
                         .least_em = is_large ? 22 : 80,
                         .marker_radius = is_large ? 36 : 130};

    markup_add(svg,
               "<svg width=\"%d\" height=\"300\" viewBox=\"0 0 %d %d\" role=\"img\">"
               "<rect width=\"%d\" height=\"%d\" fill=\"#fff\"/>"
               "<g fill=\"none\" fill-rule=\"evenodd\" stroke-linejoin=\"round\">",
               width / 8, width, VIEW_HEIGHT, width, VIEW_HEIGHT);
    for (int32_t i = 0; i < view->shapes.count; i++)
        write_shape(&writer, &view->shapes.items[i]);
    markup_add(svg,
               "</g><g fill=\"" INK "\" font-family=\"Arial, sans-serif\" text-anchor=\"middle\">");
    if (view->kind != VIEW_LOCATOR)
        write_scale_bar(&writer);
    if (view->kind == VIEW_PLAN || view->kind == VIEW_CLOSE_PLAN)
        write_north(&writer);
    for (int32_t i = 0; i < view->dimensions.count; i++)
        write_dimension(&writer, view->dimensions.items[i]);
    for (int32_t i = 0; i < view->levels.count; i++)
        write_level(&writer, view->levels.items[i], view->kind == VIEW_LOCATOR && i == 0);
    write_labels(&writer, true);
    write_labels(&writer, false);
    markup_add(svg, "</g></svg>");
}
