#include "kernel/draw/svg.h"

#include "kernel/base/markup.h"
#include "kernel/draw/picture.h"

#define RED "#d3121f"
#define GREY "#66707a"
#define ROUND "stroke-linecap=\"round\" stroke-linejoin=\"round\""

/* Each palette's darkest and lightest red, green and blue. They differ in grey, for printing. */
static const uint8_t palettes[PALETTE_END][2][3] = {
    [PALETTE_PARCEL] = {{70, 104, 140}, {226, 238, 249}},
    [PALETTE_OTHER] = {{166, 124, 44}, {255, 244, 206}},
    [PALETTE_BACK] = {{48, 44, 58}, {150, 144, 162}},
    [PALETTE_LINE] = {{34, 48, 63}, {34, 48, 63}}};

/* One path element for all the points of an ink, if it has any. `ending` follows each run. */
static void write_path(Markup *writer, const Paths *paths, int ink, const char *ending,
                       const char *attributes)
{
    bool is_open = false;

    for (int32_t i = 0; i < paths->count; i++) {
        const PathPoint *const point = &paths->items[i];

        if (point->ink != ink)
            continue;
        if (!is_open)
            markup_add(writer, "<path %s d=\"", attributes);
        is_open = true;
        if (point->starts)
            markup_add(writer, "M%d %d", point->x, point->y);
        else
            markup_add(writer, "l%d %d", point->x - point[-1].x, point->y - point[-1].y);
        if (i + 1 == paths->count || point[1].starts)
            markup_add(writer, "%s", ending);
    }
    if (is_open)
        markup_add(writer, "\"/>");
}

static unsigned colour_of(int ink)
{
    unsigned colour = 0;

    for (int channel = 0; channel < 3; channel++) {
        const int dark = palettes[ink / SHADES][0][channel];
        const int light = palettes[ink / SHADES][1][channel];

        colour = colour << 8 | (unsigned)(dark + (light - dark) * (ink % SHADES) / (SHADES - 1));
    }
    return colour;
}

/* A stroke in the fill's own colour closes the hairlines between neighbours. */
static void write_surfaces(Markup *writer, const Picture *picture)
{
    bool is_used[UINT8_MAX + 1] = {false};

    for (int32_t i = 0; i < picture->surfaces.count; i++)
        is_used[picture->surfaces.items[i].ink] = true;
    markup_add(writer, "<g stroke-width=\"%d\">", picture->pixel * 3 / 2);
    for (int ink = SHADES; ink < PALETTE_END * SHADES; ink++)
        if (is_used[ink])
            write_path(writer, &picture->surfaces, ink, "z",
                       arena_format(writer->arena, "fill=\"#%06x\" stroke=\"#%06x\"",
                                    colour_of(ink), colour_of(ink)));
    markup_add(writer, "</g>");
}

static void write_edges(Markup *writer, const Paths *edges)
{
    markup_add(writer, "<g stroke=\"#22303f\">");
    write_path(writer, edges, STROKE_HIDDEN, "",
               "stroke-width=\"5\" stroke-opacity=\".45\" stroke-dasharray=\"18 24\"");
    write_path(writer, edges, STROKE_SEAM, "", "stroke-width=\"4\" stroke-opacity=\".4\"");
    write_path(writer, edges, STROKE_SHARP, "", "stroke-width=\"9\"");
    write_path(writer, edges, STROKE_POINT, "h0", "stroke-width=\"40\"");
    markup_add(writer, "</g>");
}

static void write_highlight(Markup *writer, const Picture *picture)
{
    const Paths *const strokes = &picture->highlights;

    markup_add(writer, "<g fill=\"" RED "\">");
    write_path(writer, &picture->marks, MARK_HIDDEN, "z", "fill-opacity=\".25\"");
    write_path(writer, &picture->marks, MARK_REGION, "z", "fill-opacity=\".42\"");
    write_path(writer, &picture->marks, MARK_VISIBLE, "z", "fill-opacity=\".5\"");
    markup_add(writer, "</g><g stroke=\"" RED "\">");
    write_path(writer, strokes, STROKE_HIDDEN, "",
               "stroke-width=\"16\" stroke-dasharray=\"30 38\"");
    write_path(writer, strokes, STROKE_SEAM, "", "stroke-width=\"8\"");
    write_path(writer, strokes, STROKE_SHARP, "", "stroke-width=\"22\"");
    write_path(writer, strokes, STROKE_POINT, "h0", "stroke=\"#fff\" stroke-width=\"64\"");
    write_path(writer, strokes, STROKE_POINT, "h0", "stroke-width=\"44\"");
    write_path(writer, strokes, STROKE_POINT, "m-110 0a110 110 0 0 0 220 0a110 110 0 0 0-220 0",
               "stroke-width=\"14\"");
    markup_add(writer, "</g>");
}

const char *svg_compass_point(double angle)
{
    static const char *const points[] = {"east", "north-east", "north", "north-west",
                                         "west", "south-west", "south", "south-east"};

    return points[(int)(angle / (PI / 4) + 16.5) % 8];
}

static const char *describe_view(Arena *arena, const Scene *scene, const Camera *camera)
{
    if (figure_is_empty(&scene->parcel) && figure_is_empty(&scene->other) &&
        figure_is_empty(&scene->highlight))
        return "Nothing to draw";
    if (scene->is_plan)
        return "Plan, with north at the top";
    return arena_format(arena, "From %s, %s", camera->toward.z > 0 ? "above" : "below",
                        svg_compass_point(atan2(camera->toward.y, camera->toward.x)));
}

const char *svg_draw(Arena *arena, const Subject *subject)
{
    const Scene scene = scene_build(arena, subject);
    const Picture picture = picture_draw(arena, &scene);
    const char *caption = describe_view(arena, &scene, &picture.camera);
    Markup writer = {.arena = arena};

    if (scene.non_finite_points > 0)
        caption =
            arena_format(arena, "%s (%d unusable %s left out)", caption, scene.non_finite_points,
                         scene.non_finite_points == 1 ? "point" : "points");
    markup_add(&writer,
               "<svg%s width=\"400\" height=\"300\" "
               "viewBox=\"0 0 %d %d\" role=\"img\"><rect width=\"%d\" height=\"%d\" fill=\"#fff\"/>"
               "<g fill=\"none\" fill-rule=\"evenodd\" " ROUND ">",
               subject->is_inline ? "" : " xmlns=\"http://www.w3.org/2000/svg\"", PAGE_WIDTH,
               PAGE_HEIGHT, PAGE_WIDTH, PAGE_HEIGHT);
    write_surfaces(&writer, &picture);
    write_edges(&writer, &picture.edges);
    if (picture.marks.count > 0 || picture.highlights.count > 0)
        write_highlight(&writer, &picture);
    markup_add(&writer,
               "</g><text x=\"%d\" y=\"%d\" text-anchor=\"middle\" font-family=\"sans-serif\" "
               "font-size=\"116\" fill=\"" GREY "\">%s</text></svg>",
               PAGE_WIDTH / 2, PAGE_HEIGHT - 50, caption);
    return markup_text(&writer);
}
