#include "kernel/draw/canvas.h"

#include "kernel/base/sort.h"

#define MOST_CROSSINGS (1 << 20) /* held at once: a face with more is scanned in bands */
#define CROSSING_WORK 4          /* beside one for a pixel */
#define SORTING_WORK 8
#define MOST_ROWS PAGE_HEIGHT

/* Where an edge crosses the centre line of a row. */
typedef struct Crossing {
    float x, z;   /* x in pixels, counted from the centre of the first */
    int32_t next; /* in the same row */
} Crossing;

typedef struct Scan {
    Canvas *canvas;
    Arena *scratch;
    int32_t first_row, end_row;
    int32_t *row_start;
    ARRAY_OF(Crossing) crossings;
    ARRAY_OF(SortItem) order;
    SpanVisitor visit;
    void *context;
} Scan;

Canvas canvas_create(Arena *arena, Camera camera, int32_t pixel, int64_t work_limit)
{
    Canvas canvas = {arena, camera,    pixel, PAGE_WIDTH / pixel, PAGE_HEIGHT / pixel,
                     NULL,  work_limit};

    canvas.depth = ARENA_ARRAY(arena, float, (size_t)canvas.width *canvas.height);
    for (int32_t i = 0; i < canvas.width * canvas.height; i++)
        canvas.depth[i] = -INFINITY;
    return canvas;
}

uint8_t *canvas_layer(const Canvas *canvas)
{
    return ARENA_ZEROED(canvas->arena, uint8_t, canvas->width * canvas->height);
}

/* The least whole number that is not below the value, kept between two limits. */
static int32_t round_up_within(double value, int32_t low, int32_t high)
{
    const double kept = lesser(greater(value, low), high);

    return (int32_t)kept + ((int32_t)kept < kept);
}

static Vec3 corner_on_grid(const Canvas *canvas, const Mesh *mesh, int32_t corner)
{
    const Vec3 place = camera_project(&canvas->camera, mesh_corner_point(mesh, corner));

    return (Vec3){place.x / canvas->pixel - 0.5, place.y / canvas->pixel - 0.5, place.z};
}

/* Both faces at an edge get the same crossings from it, so no pixel falls between them. */
static void cross_rows(Scan *scan, Vec3 a, Vec3 b)
{
    const Vec3 top = a.y < b.y ? a : b, foot = a.y < b.y ? b : a;
    const int32_t first = round_up_within(top.y, scan->first_row, scan->end_row);
    const int32_t end = round_up_within(foot.y, scan->first_row, scan->end_row);

    arena_poll(scan->scratch);
    scan->canvas->work_left -= 1 + CROSSING_WORK * (end - first);
    ARRAY_RESERVE(scan->scratch, scan->crossings, end - first);
    for (int32_t row = first; row < end; row++) {
        const Vec3 at = vec3_lerp(top, foot, (row - top.y) / (foot.y - top.y));

        scan->crossings.items[scan->crossings.count] =
            (Crossing){(float)at.x, (float)at.z, scan->row_start[row]};
        scan->row_start[row] = scan->crossings.count++;
    }
}

static void visit_between(Scan *scan, int32_t row, Crossing a, Crossing b)
{
    const Crossing left = a.x < b.x ? a : b, right = a.x < b.x ? b : a;
    const int32_t width = scan->canvas->width;
    const int32_t from = round_up_within(left.x, 0, width), to = round_up_within(right.x, 0, width);

    if (from == to)
        return;

    const double slope = ((double)right.z - left.z) / ((double)right.x - left.x);

    scan->canvas->work_left -= to - from;
    scan->visit(scan->context, (PixelRun){row * width + from, row * width + to,
                                          left.z + slope * (from - (double)left.x), slope});
}

/* Rings are closed, so a row has an even number of crossings. */
static void scan_row(Scan *scan, int32_t row)
{
    const Crossing *const crossings = scan->crossings.items;
    const int32_t first = scan->row_start[row];

    if (first == NONE || !crossings)
        return;
    if (crossings[crossings[first].next].next == NONE) {
        visit_between(scan, row, crossings[first], crossings[crossings[first].next]);
        return;
    }
    scan->order.count = 0;
    for (int32_t c = first; c != NONE; c = crossings[c].next)
        ARRAY_PUSH(scan->scratch, scan->order, (SortItem){sort_key_of(crossings[c].x), c});
    scan->canvas->work_left -= SORTING_WORK * scan->order.count;
    sort_by_key(scan->scratch, scan->order.items, scan->order.count);
    for (int32_t i = 0; i + 1 < scan->order.count; i += 2)
        visit_between(scan, row, crossings[scan->order.items[i].index],
                      crossings[scan->order.items[i + 1].index]);
}

static void scan_band(Scan *scan, const Mesh *mesh, int32_t face)
{
    scan->crossings.count = 0;
    for (int32_t row = scan->first_row; row < scan->end_row; row++)
        scan->row_start[row] = NONE;
    for (int32_t r = mesh->face_start[face]; r < mesh->face_start[face + 1]; r++) {
        if (mesh_ring_size(mesh, r) == 0)
            continue;

        Vec3 from = corner_on_grid(scan->canvas, mesh, mesh->ring_start[r + 1] - 1);

        for (int32_t c = mesh->ring_start[r]; c < mesh->ring_start[r + 1]; c++) {
            const Vec3 to = corner_on_grid(scan->canvas, mesh, c);

            cross_rows(scan, from, to);
            from = to;
        }
    }
    for (int32_t row = scan->first_row; row < scan->end_row; row++)
        scan_row(scan, row);
}

void canvas_scan_face(Canvas *canvas, const Mesh *mesh, int32_t face, SpanVisitor visit,
                      void *context)
{
    const int32_t first = mesh_first_corner(mesh, face), end = mesh_first_corner(mesh, face + 1);
    double top = INFINITY, foot = -INFINITY, last = 0, climb = 0;

    arena_poll(canvas->arena);
    for (int32_t c = first; c < end && canvas->work_left >= 0; c++) {
        const double y = corner_on_grid(canvas, mesh, c).y;

        climb += c > first ? fabs(y - last) : 0;
        top = lesser(top, y);
        foot = greater(foot, y);
        last = y;
    }

    ARENA_SCRATCH(scratch, canvas->arena);
    int32_t row_start[MOST_ROWS];
    Scan scan = {canvas, &scratch, .row_start = row_start, .visit = visit, .context = context};
    const int32_t end_row = round_up_within(foot, 0, canvas->height);
    const int32_t band = climb < MOST_CROSSINGS ? MOST_ROWS : 1 + MOST_CROSSINGS / (end - first);

    for (scan.first_row = round_up_within(top, 0, canvas->height);
         scan.first_row < end_row && canvas->work_left >= 0; scan.first_row += band) {
        scan.end_row = scan.first_row + band < end_row ? scan.first_row + band : end_row;
        scan_band(&scan, mesh, face);
    }
    arena_free(&scratch);
}

int32_t canvas_pixel_at(const Canvas *canvas, Vec3 place)
{
    return round_up_within(place.y / canvas->pixel - 1, 1, canvas->height - 2) * canvas->width +
           round_up_within(place.x / canvas->pixel - 1, 1, canvas->width - 2);
}

/*
 * On a plane, one of the pixels around a point is no nearer than the point. In an inside corner
 * all can be, by about a pixel, hence the allowance.
 */
bool canvas_shows(const Canvas *canvas, Vec3 place)
{
    const float *const depth = canvas->depth + canvas_pixel_at(canvas, place);

    for (int32_t row = -canvas->width; row <= canvas->width; row += canvas->width)
        for (int32_t column = -1; column <= 1; column++)
            if (depth[row + column] <= place.z + 1.5 * canvas->pixel)
                return true;
    return false;
}
