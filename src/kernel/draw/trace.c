#include "kernel/draw/trace.h"

#include <stdlib.h>

#define STRAY 0.8          /* how far, in pixels, an outline may be from the pixels' border */
#define LONGEST_RUN 4096   /* simplified at once, since the worst case is quadratic */
#define SHORTEST_STEP 12   /* on the page: shorter steps of a line are merged */
#define SHORTEST_GLIMPSE 5 /* in pixels: less is only the end of a hidden edge, at a corner */
#define SPECK 70           /* on the page: a highlight smaller than this gets a ring round it */
#define SAMPLE_WORK 4

typedef struct Outliner {
    const Canvas *canvas;
    const uint8_t *layer;
    Arena *scratch;
    uint8_t *is_traced; /* by pixel: its top side */
    ARRAY_OF(Vec2) border;
    IndexArray pending;
    Paths *paths;
} Outliner;

static uint8_t ink_at(const Outliner *outliner, int32_t x, int32_t y)
{
    const Canvas *const canvas = outliner->canvas;

    return x < 0 || y < 0 || x >= canvas->width || y >= canvas->height
               ? 0
               : outliner->layer[y * canvas->width + x];
}

/* Walks from a pixel's top side with its ink on the right, and lists the middle of each side. */
static void follow_border(Outliner *outliner, int32_t start_x, int32_t start_y)
{
    const uint8_t ink = ink_at(outliner, start_x, start_y);
    int32_t x = start_x, y = start_y, dx = 1, dy = 0;

    outliner->border.count = 0;
    do {
        const int32_t left_x = dy, left_y = -dx;

        if (dx == 1)
            outliner->is_traced[y * outliner->canvas->width + x] = true;
        ARRAY_PUSH(outliner->scratch, outliner->border,
                   (Vec2){x + 0.5 * (1 + left_x), y + 0.5 * (1 + left_y)});
        if (ink_at(outliner, x + dx, y + dy) != ink) {
            dx = -left_x;
            dy = -left_y;
        } else if (ink_at(outliner, x + dx + left_x, y + dy + left_y) != ink) {
            x += dx;
            y += dy;
        } else {
            x += dx + left_x;
            y += dy + left_y;
            dx = left_x;
            dy = left_y;
        }
    } while (x != start_x || y != start_y || dx != 1);
}

/* The point between two that is farthest from the segment that joins them, if it strays. */
static int32_t find_stray(const Vec2 *points, int32_t first, int32_t last)
{
    const Vec2 run = {points[last].x - points[first].x, points[last].y - points[first].y};
    const double squared = greater(run.x * run.x + run.y * run.y, 1e-9);
    double farthest = STRAY * STRAY;
    int32_t stray = NONE;

    for (int32_t i = first + 1; i < last; i++) {
        const Vec2 to = {points[i].x - points[first].x, points[i].y - points[first].y};
        const double along = lesser(greater((to.x * run.x + to.y * run.y) / squared, 0), 1);
        const Vec2 off = {to.x - along * run.x, to.y - along * run.y};

        if (off.x * off.x + off.y * off.y > farthest) {
            farthest = off.x * off.x + off.y * off.y;
            stray = i;
        }
    }
    return stray;
}

/* Douglas and Peucker's simplification, with a stack of the ends that are still to be reached. */
static void add_border(Outliner *outliner, uint8_t ink)
{
    const Vec2 *const points = outliner->border.items;
    const int32_t last = outliner->border.count - 1, pixel = outliner->canvas->pixel;
    IndexArray *const pending = &outliner->pending;

    ARRAY_PUSH(outliner->scratch, *pending, 0);
    for (int32_t at = 0; pending->count > 0;) {
        const int32_t end = pending->items[pending->count - 1], stray = find_stray(points, at, end);

        arena_poll(outliner->scratch);
        if (stray != NONE) {
            ARRAY_PUSH(outliner->scratch, *pending, stray);
            continue;
        }
        at = end;
        ARRAY_PUSH(outliner->canvas->arena, *outliner->paths,
                   (PathPoint){(int16_t)(points[at].x * pixel), (int16_t)(points[at].y * pixel),
                               ink, at == 0});
        if (--pending->count == 0 && at < last)
            ARRAY_PUSH(outliner->scratch, *pending,
                       at + LONGEST_RUN < last ? at + LONGEST_RUN : last);
    }
}

bool trace_layer(const Canvas *canvas, const uint8_t *layer, int32_t limit, Paths *paths)
{
    const int32_t width = canvas->width, pixels = width * canvas->height, before = paths->count;
    ARENA_SCRATCH(scratch, canvas->arena);
    Outliner outliner = {canvas, layer, &scratch, ARENA_ZEROED(&scratch, uint8_t, pixels),
                         .paths = paths};
    bool fits = true;

    for (int32_t p = 0; p < pixels && fits; p++) {
        if (layer[p] == 0 || (p >= width && layer[p - width] == layer[p]) || outliner.is_traced[p])
            continue;
        follow_border(&outliner, p % width, p / width);
        add_border(&outliner, layer[p]);
        fits = paths->count <= limit;
    }
    arena_free(&scratch);
    paths->count = fits ? paths->count : before;
    return fits;
}

typedef struct TracePen {
    Canvas *canvas;
    unsigned detail;
    int32_t limit;
    Paths *paths;
} TracePen;

static bool pen_is_spent(const TracePen *pen)
{
    return pen->paths->count > pen->limit || pen->canvas->work_left < 0;
}

static PathPoint path_point(Vec3 place, Stroke stroke, bool starts)
{
    return (PathPoint){(int16_t)(place.x + 0.5), (int16_t)(place.y + 0.5), (uint8_t)stroke, starts};
}

static int steps_between(PathPoint a, PathPoint b)
{
    return abs(a.x - b.x) + abs(a.y - b.y);
}

static void pen_line(TracePen *pen, Vec3 from, Vec3 to, Stroke stroke)
{
    Paths *const paths = pen->paths;
    const PathPoint start = path_point(from, stroke, true), end = path_point(to, stroke, false);
    const PathPoint *const last = paths->count > 0 ? &paths->items[paths->count - 1] : NULL;

    if (!last || last->ink != stroke || steps_between(*last, start) > 0)
        ARRAY_PUSH(pen->canvas->arena, *paths, start);
    else if (!last->starts && steps_between(last[-1], end) < SHORTEST_STEP)
        paths->count--;
    ARRAY_PUSH(pen->canvas->arena, *paths, end);
}

static void pen_segment(TracePen *pen, Vec3 a, Vec3 b, Stroke stroke)
{
    Canvas *const canvas = pen->canvas;
    const Vec3 from = camera_project(&canvas->camera, a), to = camera_project(&canvas->camera, b);
    const int32_t steps = 1 + (int32_t)(hypot(to.x - from.x, to.y - from.y) / canvas->pixel);
    const bool wants_hidden = pen->detail & DETAIL_HIDDEN && stroke != STROKE_SEAM;

    arena_poll(canvas->arena);
    canvas->work_left -= SAMPLE_WORK * steps;
    for (int32_t start = 0, end = 0; start < steps; start = end) {
        const bool shows = canvas_shows(canvas, vec3_lerp(from, to, (start + 0.5) / steps));

        while (++end < steps &&
               canvas_shows(canvas, vec3_lerp(from, to, (end + 0.5) / steps)) == shows)
            ;

        const bool is_seen = shows && (end - start >= SHORTEST_GLIMPSE || end - start == steps);

        if (is_seen || wants_hidden)
            pen_line(pen, vec3_lerp(from, to, (double)start / steps),
                     vec3_lerp(from, to, (double)end / steps), is_seen ? stroke : STROKE_HIDDEN);
    }
}

/* Adds a point for a path that is one, or that is a speck if those are wanted. */
static void pen_point(TracePen *pen, const Geometry *geometry, int32_t path)
{
    const int32_t count = geometry->paths.items[path].count;
    Box3 box = box3_empty();

    arena_poll(pen->canvas->arena);
    for (int32_t i = 0; i < count; i++)
        box = box3_with(
            box, camera_project(&pen->canvas->camera, geometry_path_points(geometry, path)[i]));
    if (count == 0 ||
        greater(box3_size(box).x, box3_size(box).y) > (pen->detail & DETAIL_SPECKS ? SPECK : 1))
        return;
    if (pen->detail & DETAIL_HIDDEN || canvas_shows(pen->canvas, box3_centre(box)))
        ARRAY_PUSH(pen->canvas->arena, *pen->paths,
                   path_point(box3_centre(box), STROKE_POINT, true));
}

bool trace_figure(Canvas *canvas, const Figure *figure, unsigned detail, int32_t limit,
                  Paths *paths)
{
    const Geometry *const geometry = figure->geometry;
    const int32_t before = paths->count;
    Paths own = {0};
    TracePen pen = {canvas, detail, limit - before, &own};

    for (int32_t e = 0; e < figure->edges.count && !pen_is_spent(&pen); e++) {
        const FigureEdge edge = figure->edges.items[e];

        if (detail & (edge.is_sharp ? DETAIL_SHARP_EDGES : DETAIL_SEAMS))
            pen_segment(&pen, figure->mesh.vertices[edge.from], figure->mesh.vertices[edge.to],
                        edge.is_sharp ? STROKE_SHARP : STROKE_SEAM);
    }
    for (int32_t l = 0; detail & DETAIL_LINES && l < figure->lines.count; l++) {
        const int32_t path = figure->lines.items[l];
        const Vec3 *const points = geometry_path_points(geometry, path);

        for (int32_t i = 1; i < geometry->paths.items[path].count && !pen_is_spent(&pen); i++)
            pen_segment(&pen, points[i - 1], points[i], STROKE_SHARP);
        if (!(detail & DETAIL_SPECKS) && !pen_is_spent(&pen))
            pen_point(&pen, geometry, path);
    }
    for (int32_t p = 0; detail & DETAIL_SPECKS && p < geometry->paths.count; p++)
        if (!pen_is_spent(&pen))
            pen_point(&pen, geometry, p);
    if (pen_is_spent(&pen))
        return false;
    for (int32_t i = 0; i < own.count; i++)
        ARRAY_PUSH(canvas->arena, *paths, own.items[i]);
    return true;
}
