#include "kernel/sketch/frame.h"

#include "kernel/base/sort.h"
#include "kernel/planar/segment.h"

#define MARGIN 120
#define SCALE_BAR_ROOM 180

/* Shapes are clipped this far outside the page, so that the cut does not show. */
#define BLEED 60

#define MOST_SHAPE_POINTS 600

ViewFrame frame_create(Arena *arena, ViewKind kind, CuttingPlane plane, Box2 window,
                       int32_t most_points)
{
    const Vec2 size = vec2_sub(window.max, window.min),
               middle = vec2_lerp(window.min, window.max, 0.5);
    const double scale = greater(greater(size.x / (VIEW_WIDTH - 2 * MARGIN), 1e-12),
                                 size.y / (VIEW_HEIGHT - 2 * MARGIN - SCALE_BAR_ROOM));

    return (ViewFrame){
        .arena = arena,
        .plane = plane,
        .centre = {middle.x, middle.y - scale * SCALE_BAR_ROOM / 2},
        .view = {.kind = kind,
                 .scale = scale,
                 .height = plane.origin.z,
                 .angle = plane.is_section ? atan2(plane.along.y, plane.along.x) : 0},
        .points_left = most_points};
}

Vec2 frame_place(const ViewFrame *frame, Vec2 point)
{
    return (Vec2){VIEW_WIDTH / 2.0 + (point.x - frame->centre.x) / frame->view.scale,
                  VIEW_HEIGHT / 2.0 - (point.y - frame->centre.y) / frame->view.scale};
}

static Box2 page_with_bleed(void)
{
    return box2_grow((Box2){{0, 0}, {VIEW_WIDTH, VIEW_HEIGHT}}, BLEED);
}

/* One step of Sutherland and Hodgman's clipping. It keeps what is at most `limit` along `way`. */
static Contours clip_side(Arena *arena, const Contours *contours, Vec2 way, double limit)
{
    Contours kept = {0};

    ARRAY_RESERVE(arena, kept.points, contours->points.count);
    for (int32_t r = 0; r < contours->ends.count; r++) {
        arena_poll(arena);
        for (int32_t p = contours_start(contours, r); p < contours->ends.items[r]; p++) {
            const Vec2 a = contours->points.items[p], b = contours_next(contours, r, p);
            const double from = vec2_dot(a, way) - limit, to = vec2_dot(b, way) - limit;

            if (from <= 0)
                ARRAY_PUSH(arena, kept.points, a);
            if ((from <= 0) != (to <= 0))
                ARRAY_PUSH(arena, kept.points, vec2_lerp(a, b, from / (from - to)));
        }
        contours_close(arena, &kept);
    }
    return kept;
}

static Contours onto_page(Arena *arena, const ViewFrame *frame, const Contours *contours)
{
    const Box2 page = page_with_bleed();
    Contours placed = {.ends = contours->ends};

    ARRAY_RESERVE(arena, placed.points, contours->points.count);
    for (int32_t p = 0; p < contours->points.count; p++)
        ARRAY_PUSH(arena, placed.points, frame_place(frame, contours->points.items[p]));
    placed = clip_side(arena, &placed, (Vec2){1, 0}, page.max.x);
    placed = clip_side(arena, &placed, (Vec2){-1, 0}, -page.min.x);
    placed = clip_side(arena, &placed, (Vec2){0, 1}, page.max.y);
    return clip_side(arena, &placed, (Vec2){0, -1}, -page.min.y);
}

/* Douglas and Peucker's thinning, which drops the points that stray by at most `error`. */
static void thin_ring(Arena *arena, const Vec2 *points, int32_t count, double error, Contours *kept)
{
    IndexArray ends = {0};

    ARRAY_PUSH(arena, ends, count);
    for (int32_t from = 0; ends.count > 0;) {
        const int32_t to = ends.items[ends.count - 1];
        int32_t farthest = NONE;
        double most = error;

        arena_poll(arena);
        for (int32_t i = from + 1; i < to; i++) {
            const double distance =
                segment_distance_xy(vec2_at_height(points[i], 0), vec2_at_height(points[from], 0),
                                    vec2_at_height(points[to % count], 0));

            if (distance > most) {
                most = distance;
                farthest = i;
            }
        }
        if (farthest != NONE) {
            ARRAY_PUSH(arena, ends, farthest);
            continue;
        }
        ARRAY_PUSH(arena, kept->points, points[from]);
        from = ends.items[--ends.count];
    }
    contours_close(arena, kept);
}

/* Thins more and more until the shape is small enough. As a last resort it drops rings. */
static Contours thinned(Arena *arena, const Contours *contours)
{
    Contours kept = {0};

    for (int error = 1;; error *= 4) {
        const bool is_last_try = error > VIEW_WIDTH / 100;

        kept.points.count = kept.ends.count = 0;
        for (int32_t r = 0; r < contours->ends.count && kept.points.count <= MOST_SHAPE_POINTS; r++)
            thin_ring(arena, contours->points.items + contours_start(contours, r),
                      contours->ends.items[r] - contours_start(contours, r), error, &kept);
        if (kept.points.count <= MOST_SHAPE_POINTS)
            return kept;
        if (is_last_try) {
            kept.points.count = contours_start(&kept, --kept.ends.count);
            return kept;
        }
    }
}

static Vec2 rounded(Vec2 place)
{
    return (Vec2){round(place.x), round(place.y)};
}

static void add_labelled(ViewFrame *frame, ShapeRole role, const char *label,
                         const Contours *contours)
{
    ARENA_SCRATCH(scratch, frame->arena);
    const Contours placed = onto_page(&scratch, frame, contours);
    const Contours kept = thinned(&scratch, &placed);
    ViewShape shape = {.role = role, .label = label ? label : ""};

    for (int32_t r = 0; r < kept.ends.count; r++) {
        for (int32_t p = contours_start(&kept, r); p < kept.ends.items[r]; p++)
            ARRAY_PUSH(frame->arena, shape.contours.points, rounded(kept.points.items[p]));
        contours_close(frame->arena, &shape.contours);
    }
    if (shape.contours.ends.count > 0)
        ARRAY_PUSH(frame->arena, frame->view.shapes, shape);
    frame->points_left -= kept.points.count;
    arena_free(&scratch);
}

void frame_add_shape(ViewFrame *frame, ShapeRole role, const Contours *contours)
{
    add_labelled(frame, role, NULL, contours);
}

void frame_add_marker(ViewFrame *frame, Vec2 point)
{
    const Contours marker = {.points = {&point, 1, 1}, .ends = {(int32_t[]){1}, 1, 1}};

    frame_add_shape(frame, SHAPE_MARKER, &marker);
}

void frame_add_dimension(ViewFrame *frame, const Vec2 *ends, double offset)
{
    const Vec2 left = vec2_left(vec2_unit(vec2_sub(ends[1], ends[0])));
    const Vec2 from = frame_place(frame, vec2_step(ends[0], left, offset * frame->view.scale));
    const Vec2 to = frame_place(frame, vec2_step(ends[1], left, offset * frame->view.scale));

    if (box2_meets(page_with_bleed(), (Box2){from, from}) &&
        box2_meets(page_with_bleed(), (Box2){to, to}))
        ARRAY_PUSH(frame->arena, frame->view.dimensions,
                   (ViewDimension){vec2_distance(ends[0], ends[1]), rounded(from), rounded(to)});
}

/* How far a lot is from the middle of the page, in plan and in units of the page. */
static double distance_from_middle(const ViewFrame *frame, const SketchLot *lot)
{
    const Vec2 offset =
        frame->plane.is_section ? vec2_scale(frame->plane.along, frame->centre.x) : frame->centre;
    const Vec2 middle = vec2_add(vec3_xy(frame->plane.origin), offset);

    return hypot(greater(0, greater(lot->box.min.x - middle.x, middle.x - lot->box.max.x)),
                 greater(0, greater(lot->box.min.y - middle.y, middle.y - lot->box.max.y))) /
           frame->view.scale;
}

static double covered_area(const ViewShape *shape)
{
    Box2 box = box2_empty();

    for (int32_t p = 0; p < shape->contours.points.count; p++)
        box = box2_with(box, shape->contours.points.items[p]);
    return (box.max.x - box.min.x) * (box.max.y - box.min.y);
}

/* Outlines go above all that is filled. */
static void stack_shapes(ViewFrame *frame)
{
    const int32_t count = frame->view.shapes.count;
    SortItem *const order = ARENA_ARRAY(frame->arena, SortItem, count);
    const ViewShape *const shapes = frame->view.shapes.items;

    for (int32_t i = 0; i < count; i++)
        order[i] = (SortItem){sort_key_of(shapes[i].role >= SHAPE_SECONDARY
                                              ? (double)shapes[i].role
                                              : shapes[i].role / 10.0 - covered_area(&shapes[i])),
                              i};
    sort_by_key(frame->arena, order, count);
    frame->view.shapes.items = NULL;
    frame->view.shapes.count = frame->view.shapes.capacity = 0;
    for (int32_t i = 0; i < count; i++)
        ARRAY_PUSH(frame->arena, frame->view.shapes, shapes[order[i].index]);
}

void frame_add_lots(ViewFrame *frame, Cast cast, double tolerance)
{
    const double corner = hypot(VIEW_WIDTH, VIEW_HEIGHT) / 2;
    ARRAY_OF(SortItem) order = {0};

    for (int32_t i = 0; i < cast.count; i++) {
        const double distance = distance_from_middle(frame, cast.items[i].lot);
        const bool is_named =
            cast.items[i].role == SHAPE_FIRST || cast.items[i].role == SHAPE_SECOND;

        if (distance < corner)
            ARRAY_PUSH(frame->arena, order,
                       (SortItem){sort_key_of(is_named ? distance - corner : distance), i});
    }
    sort_by_key(frame->arena, order.items, order.count);
    for (int32_t i = 0; i < order.count && frame->points_left > 0; i++) {
        const CastLot member = cast.items[order.items[i].index];
        ARENA_SCRATCH(scratch, frame->arena);

        /* Chords then stray from their arcs by half a unit of the page. */
        const double detail = member.lot->is_solid ? 0 : 10 * frame->view.scale;
        const Contours contours =
            lot_cut(&scratch, member.lot, frame->plane, greater(tolerance, detail));

        add_labelled(frame, member.role,
                     member.role == SHAPE_LIMIT && member.lot->cancelled_by ? NULL
                                                                            : member.lot->label,
                     &contours);
        arena_free(&scratch);
    }
    stack_shapes(frame);
}
