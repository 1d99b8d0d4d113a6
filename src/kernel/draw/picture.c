#include "kernel/draw/picture.h"

#include "kernel/draw/viewpoint.h"

#define WORK_LIMIT 200000000
#define MOST_FILL_POINTS 5000
#define MOST_STROKE_POINTS 3000
#define MOST_GHOST_POINTS 800 /* more hidden edges than this only confuse */
#define MOST_HIGHLIGHT_POINTS 1000

/* Sides of a pixel. The last canvas has too few pixels to go over any limit by much. */
static const int32_t pixel_sizes[] = {4, 8, 16, 32, 80};

static bool has_hidden_ink(const Paths *paths)
{
    for (int32_t i = 0; i < paths->count; i++)
        if (paths->items[i].ink == STROKE_HIDDEN)
            return true;
    return false;
}

/* Whether the parcels' hidden edges are needed to see where the highlight is. */
static bool is_highlight_hidden(const Canvas *canvas, const Scene *scene, const Picture *picture)
{
    const Geometry *const geometry = scene->highlight.geometry;

    for (int32_t i = 0; i < geometry->points.count && i < MOST_HIGHLIGHT_POINTS; i++)
        if (!canvas_shows(canvas, camera_project(&canvas->camera, geometry->points.items[i])))
            return true;
    return has_hidden_ink(&picture->highlights);
}

static void draw_highlight(Canvas *canvas, const Figure *highlight, uint8_t *marks, Paths *paths)
{
    const unsigned detail = DETAIL_LINES | DETAIL_SHARP_EDGES | DETAIL_HIDDEN | DETAIL_SPECKS;

    paint_face_marks(canvas, highlight, marks);
    if (!trace_figure(canvas, highlight, detail | DETAIL_SEAMS, MOST_HIGHLIGHT_POINTS, paths))
        paint_lines(canvas, highlight, true, MARK_VISIBLE, MARK_REGION, marks);
}

static void draw_edges(Canvas *canvas, const Figure *figure, bool is_glass, uint8_t *surfaces,
                       Paths *paths)
{
    const unsigned sharp = DETAIL_LINES | DETAIL_SHARP_EDGES;
    const int32_t limit = paths->count + MOST_STROKE_POINTS;

    if (is_glass && trace_figure(canvas, figure, sharp | DETAIL_SEAMS | DETAIL_HIDDEN,
                                 paths->count + MOST_GHOST_POINTS, paths))
        return;
    if (!trace_figure(canvas, figure, sharp | DETAIL_SEAMS, limit, paths) &&
        !trace_figure(canvas, figure, sharp, limit, paths) &&
        !trace_figure(canvas, figure, DETAIL_LINES, limit, paths))
        paint_lines(canvas, figure, false, PALETTE_LINE * SHADES, 0, surfaces);
}

static bool try_drawing(Arena *arena, const Scene *scene, bool is_last_try, Picture *picture)
{
    Canvas canvas =
        canvas_create(arena, picture->camera, picture->pixel, is_last_try ? INT64_MAX : WORK_LIMIT);
    const int32_t limit = is_last_try ? INT32_MAX : MOST_FILL_POINTS;
    const bool is_pair = !figure_is_empty(&scene->other);
    uint8_t *const surfaces = paint_surfaces(&canvas, scene), *const marks = canvas_layer(&canvas);

    if (is_pair && !is_last_try)
        paint_region(&canvas, scene, marks);
    draw_highlight(&canvas, &scene->highlight, marks, &picture->highlights);

    const bool is_glass = is_pair || is_highlight_hidden(&canvas, scene, picture);

    draw_edges(&canvas, &scene->parcel, is_glass, surfaces, &picture->edges);
    draw_edges(&canvas, &scene->other, is_glass, surfaces, &picture->edges);
    return canvas.work_left >= 0 && trace_layer(&canvas, surfaces, limit, &picture->surfaces) &&
           trace_layer(&canvas, marks, limit, &picture->marks);
}

Picture picture_draw(Arena *arena, const Scene *scene)
{
    const size_t last = sizeof pixel_sizes / sizeof *pixel_sizes - 1;
    const Camera camera = viewpoint_choose(arena, scene);

    for (size_t i = 0;; i++) {
        const Arena mark = *arena;
        Picture picture = {.camera = camera, .pixel = pixel_sizes[i]};

        if (try_drawing(arena, scene, i == last, &picture) || i == last)
            return picture;
        arena_rewind(arena, mark);
    }
}
