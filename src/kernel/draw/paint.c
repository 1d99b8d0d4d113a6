#include "kernel/draw/paint.h"

#define SAMPLE_WORK 8

typedef struct Brush {
    Canvas *canvas;
    uint8_t *layer;
    uint8_t ink, hidden_ink;
    double lift;
} Brush;

static void paint_nearest(void *context, PixelRun span)
{
    const Brush brush = *(const Brush *)context;
    float *const depth = brush.canvas->depth;

    for (int32_t p = span.from; p < span.to; p++) {
        const double z = span.z + span.slope * (p - span.from) + brush.lift;

        if (z > depth[p] + DEPTH_TIE) {
            depth[p] = (float)z;
            brush.layer[p] = brush.ink;
        }
    }
}

/* The light is over the viewer's left shoulder, so the three sides of a box always differ. */
static int shade_of(const Camera *camera, Vec3 normal)
{
    const double light = -0.35 * vec3_dot(normal, camera->right) -
                         0.65 * vec3_dot(normal, camera->down) +
                         0.67 * vec3_dot(normal, camera->toward);

    return (int)((1 + light) / 2 * (SHADES - 1) + 0.5);
}

static void paint_figure(Brush *brush, const Figure *figure, Palette palette)
{
    const Camera *const camera = &brush->canvas->camera;

    for (int32_t f = 0; f < figure->mesh.face_count; f++) {
        const bool is_front = vec3_dot(figure->normals[f], camera->toward) >= 0;

        brush->ink = (uint8_t)((is_front ? palette : PALETTE_BACK) * SHADES +
                               shade_of(camera, vec3_scale(figure->normals[f], is_front ? 1 : -1)));
        brush->lift = is_front ? 0 : -2 * DEPTH_TIE;
        canvas_scan_face(brush->canvas, &figure->mesh, f, paint_nearest, brush);
    }
}

uint8_t *paint_surfaces(Canvas *canvas, const Scene *scene)
{
    Brush brush = {.canvas = canvas, .layer = canvas_layer(canvas)};

    paint_figure(&brush, &scene->parcel, PALETTE_PARCEL);
    paint_figure(&brush, &scene->other, PALETTE_OTHER);
    return brush.layer;
}

static void raise_ink(uint8_t *pixel, uint8_t ink)
{
    *pixel = *pixel > ink ? *pixel : ink;
}

static void mark_span(void *context, PixelRun span)
{
    const Brush *const brush = context;

    for (int32_t p = span.from; p < span.to; p++) {
        const double z = span.z + span.slope * (p - span.from) + brush->canvas->pixel;

        raise_ink(&brush->layer[p], z >= brush->canvas->depth[p] ? MARK_VISIBLE : MARK_HIDDEN);
    }
}

void paint_face_marks(Canvas *canvas, const Figure *figure, uint8_t *marks)
{
    Brush brush = {.canvas = canvas};

    brush.layer = marks;
    for (int32_t f = 0; f < figure->mesh.face_count; f++)
        canvas_scan_face(canvas, &figure->mesh, f, mark_span, &brush);
}

static void paint_segment(const Brush *brush, Vec3 a, Vec3 b)
{
    Canvas *const canvas = brush->canvas;
    const Vec3 from = camera_project(&canvas->camera, a), to = camera_project(&canvas->camera, b);
    const int32_t steps = 1 + (int32_t)(hypot(to.x - from.x, to.y - from.y) / canvas->pixel);

    arena_poll(canvas->arena);
    canvas->work_left -= SAMPLE_WORK * steps;
    for (int32_t i = 0; i <= steps && canvas->work_left >= 0; i++) {
        const Vec3 place = vec3_lerp(from, to, (double)i / steps);
        const uint8_t ink = canvas_shows(canvas, place) ? brush->ink : brush->hidden_ink;
        uint8_t *const pixel = brush->layer + canvas_pixel_at(canvas, place);

        raise_ink(pixel, ink);
        raise_ink(pixel + 1, ink);
        raise_ink(pixel + canvas->width, ink);
        raise_ink(pixel + canvas->width + 1, ink);
    }
}

void paint_lines(Canvas *canvas, const Figure *figure, bool with_edges, uint8_t visible,
                 uint8_t hidden, uint8_t *layer)
{
    Brush brush = {.canvas = canvas, .ink = visible, .hidden_ink = hidden};

    brush.layer = layer;
    for (int32_t e = 0; with_edges && e < figure->edges.count; e++)
        paint_segment(&brush, figure->mesh.vertices[figure->edges.items[e].from],
                      figure->mesh.vertices[figure->edges.items[e].to]);
    for (int32_t l = 0; l < figure->lines.count; l++) {
        const int32_t path = figure->lines.items[l];
        const Vec3 *const points = geometry_path_points(figure->geometry, path);

        for (int32_t i = 0; i < figure->geometry->paths.items[path].count; i++)
            paint_segment(&brush, points[i > 0 ? i - 1 : 0], points[i]);
    }
}
