#include "kernel/draw/viewpoint.h"

#include "kernel/draw/paint.h"

#define DEGREE (PI / 180)
#define ELEVATION (28 * DEGREE)
#define OFF_SQUARE (33 * DEGREE) /* not 45, which would line up the corners of a square room */
#define TRIAL_PIXEL 20
#define TRIAL_WORK 20000000

/* The direction that most walls follow or cross squarely, within 45 degrees of east. */
static double wall_direction(const Figure *figure)
{
    Vec2 sum = {0, 0};

    for (int32_t e = 0; e < figure->edges.count; e++) {
        const FigureEdge edge = figure->edges.items[e];
        const Vec3 run = vec3_sub(figure->mesh.vertices[edge.to], figure->mesh.vertices[edge.from]);
        const double squared = run.x * run.x + run.y * run.y;

        /* Four times the angle, by doubling it twice, is the same for all four directions. */
        if (edge.is_sharp && squared > 1e-12) {
            const Vec2 twice = {run.x * run.x - run.y * run.y, 2 * run.x * run.y};

            sum.x += (twice.x * twice.x - twice.y * twice.y) / squared;
            sum.y += 2 * twice.x * twice.y / squared;
        }
    }
    return atan2(sum.y, sum.x) / 4;
}

static double score_view(Arena *arena, const Scene *scene, Camera camera)
{
    const Arena mark = *arena;
    Canvas canvas = canvas_create(arena, camera, TRIAL_PIXEL, TRIAL_WORK);
    const uint8_t *const surfaces = paint_surfaces(&canvas, scene);
    uint8_t *const marks = canvas_layer(&canvas);
    int32_t by_palette[PALETTE_END] = {0}, by_mark[MARK_END] = {0};

    paint_face_marks(&canvas, &scene->highlight, marks);
    paint_lines(&canvas, &scene->highlight, true, MARK_VISIBLE, MARK_HIDDEN, marks);
    for (int32_t p = 0; p < canvas.width * canvas.height; p++) {
        by_palette[surfaces[p] / SHADES]++;
        by_mark[marks[p]]++;
    }
    arena_rewind(arena, mark);
    return by_mark[MARK_VISIBLE] + 0.1 * by_mark[MARK_HIDDEN] +
           0.01 * lesser(by_palette[PALETTE_PARCEL], by_palette[PALETTE_OTHER]);
}

Camera viewpoint_choose(Arena *arena, const Scene *scene)
{
    if (scene->is_plan)
        return camera_aim(scene, -PI / 2, PI / 2);

    const double first = wall_direction(&scene->parcel) - PI / 2 + OFF_SQUARE;
    Camera best = camera_aim(scene, first, ELEVATION);

    if (figure_is_empty(&scene->highlight) && figure_is_empty(&scene->other))
        return best;

    /* People expect to look down, and from the south, so another view must be clearly better. */
    double best_score = 1.1 * score_view(arena, scene, best);

    for (int i = 1; i < 8; i++) {
        const bool is_below = i >= 4;
        const Camera camera =
            camera_aim(scene, first - i * PI / 2, is_below ? -ELEVATION : ELEVATION);
        const double score = score_view(arena, scene, camera) * (is_below ? 0.7 : 1);

        if (score > best_score) {
            best = camera;
            best_score = score;
        }
    }
    return best;
}
