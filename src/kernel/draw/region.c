/*
 * Marking the space that two parcels share, or that only one has, with no boolean operation: the
 * line of sight through each pixel counts its way in and out of both.
 */
#include "kernel/draw/paint.h"

#include "kernel/base/sort.h"

#define FRAGMENT_WORK 32 /* which also bounds their memory */

/* Where the line of sight through a pixel passes a face. */
typedef struct Fragment {
    float z;
    int32_t next;  /* at the same pixel */
    int8_t owner;  /* 0 for the parcel, 1 for the other */
    int8_t change; /* in the owner's winding number, on the way to the viewer */
} Fragment;

typedef struct Sightlines {
    Canvas *canvas;
    Arena *arena;
    int32_t *first;  /* by pixel */
    uint8_t *owners; /* by pixel: a bit for each owner that has a face there */
    uint8_t needed;  /* the bits of a pixel that may show the region */
    ARRAY_OF(Fragment) fragments;
    ARRAY_OF(SortItem) order;
    int8_t owner, change;
} Sightlines;

static void add_owner(void *context, PixelRun span)
{
    const Sightlines lines = *(const Sightlines *)context;

    for (int32_t p = span.from; p < span.to; p++)
        lines.owners[p] |= 1 << lines.owner;
}

static void add_fragments(void *context, PixelRun span)
{
    Sightlines *const lines = context;

    for (int32_t p = span.from; p < span.to; p++) {
        if ((lines->owners[p] & lines->needed) != lines->needed)
            continue;
        lines->canvas->work_left -= FRAGMENT_WORK;
        ARRAY_PUSH(lines->arena, lines->fragments,
                   (Fragment){(float)(span.z + span.slope * (p - span.from)), lines->first[p],
                              lines->owner, lines->change});
        lines->first[p] = lines->fragments.count - 1;
    }
}

static void scan_both(Sightlines *lines, const Scene *scene, SpanVisitor visit)
{
    for (lines->owner = 0; lines->owner < 2; lines->owner++) {
        const Figure *const figure = lines->owner ? &scene->other : &scene->parcel;

        for (int32_t f = 0; f < figure->mesh.face_count; f++) {
            lines->change = vec3_dot(figure->normals[f], lines->canvas->camera.toward) > 0 ? -1 : 1;
            canvas_scan_face(lines->canvas, &figure->mesh, f, visit, lines);
        }
    }
}

/*
 * A 2D parcel is entered at its one face and never left. A line that does not leave a solid has
 * met a hole or a flipped face, and proves nothing.
 */
static bool passes_region(Sightlines *lines, const Scene *scene, int32_t pixel)
{
    const Fragment *const fragments = lines->fragments.items;
    const double least = scene->least_thickness * lines->canvas->camera.scale + DEPTH_TIE;
    int32_t winding[2] = {0, 0};
    bool passes = false;

    lines->order.count = 0;
    for (int32_t f = lines->first[pixel]; fragments && f != NONE; f = fragments[f].next)
        ARRAY_PUSH(lines->arena, lines->order, (SortItem){sort_key_of(fragments[f].z), f});
    sort_by_key(lines->arena, lines->order.items, lines->order.count);
    for (int32_t i = 0; i < lines->order.count; i++) {
        const Fragment at = fragments[lines->order.items[i].index];
        const double end =
            i + 1 < lines->order.count ? fragments[lines->order.items[i + 1].index].z : INFINITY;

        winding[at.owner] += at.change;
        passes |= winding[0] != 0 && (winding[1] != 0) == (scene->region == REGION_SHARED) &&
                  end - at.z > least;
    }
    return passes && (winding[0] == 0 || scene->parcel.is_2d) &&
           (winding[1] == 0 || scene->other.is_2d);
}

void paint_region(Canvas *canvas, const Scene *scene, uint8_t *marks)
{
    const int32_t pixels = canvas->width * canvas->height;
    ARENA_SCRATCH(scratch, canvas->arena);
    Sightlines lines = {canvas, &scratch, arena_indexes(&scratch, pixels),
                        ARENA_ZEROED(&scratch, uint8_t, pixels),
                        .needed = scene->region == REGION_SHARED ? 3 : 1};

    scan_both(&lines, scene, add_owner);
    scan_both(&lines, scene, add_fragments);
    for (int32_t p = 0; p < pixels && canvas->work_left >= 0; p++) {
        arena_poll(&scratch);
        if (lines.first[p] != NONE && passes_region(&lines, scene, p))
            marks[p] = MARK_REGION;
    }
    arena_free(&scratch);
}
