/*
 * The boxes of the triangles round one vertex all meet, so a large fan would be tested pair by
 * pair. Seen from its hub, though, each triangle is a short arc on the sphere of directions, and
 * the boxes of those arcs are small, whatever the shape of the fan and whatever its faults.
 */
#include "kernel/intersect/fans.h"

/* A triangle that fills nearly half of the view from the hub is tried against the whole fan. */
#define LEAST_DEPTH 0x1p-10

/* More than the rounding of a direction, once it is divided by LEAST_DEPTH. */
#define ARC_MARGIN 0x1p-38

/* The unit directions from the hub to a triangle's corners. The next corner stands for the hub. */
static void view_triangle(const Fan *fan, int32_t triangle, Vec3 directions[3])
{
    const int32_t *const v = fan->surface->faces.triangles.items[triangle].v;
    const Vec3 *const at = fan->surface->mesh->vertices;

    for (int i = 0; i < 3; i++)
        directions[i] = vec3_unit(vec3_sub(at[v[(i + (v[i] == fan->hub)) % 3]], at[fan->hub]));
}

Fan fan_build(Arena *arena, const Surface *surface, int32_t hub, const int32_t *triangles,
              int32_t count)
{
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, count);
    Fan fan = {.surface = surface, .hub = hub};

    for (int32_t i = 0; i < count; i++) {
        Vec3 ends[3];

        arena_poll(arena);
        view_triangle(&fan, triangles[i], ends);

        const Box3 chord = box3_of_triangle(ends[0], ends[1], ends[2]);

        /* An arc strays from its chord by no more than a quarter of the chord's square. */
        boxes[i] = box3_grow(chord, vec3_dot(box3_size(chord), box3_size(chord)) / 4 + ARC_MARGIN);
    }
    fan.arcs = boxtree_build(arena, boxes, count);
    return fan;
}

/* The flat triangle between three directions comes no nearer to the hub than this. */
static double depth_of_view(const Vec3 directions[3])
{
    double depth = 0;

    for (int i = 0; i < 3; i++) {
        const Vec3 middle = vec3_unit(vec3_add(directions[i], directions[(i + 1) % 3]));
        double least = 1;

        for (int k = 0; k < 3; k++)
            least = lesser(least, vec3_dot(middle, directions[k]));
        depth = greater(depth, least);
    }
    return depth;
}

bool fan_search(const Fan *fan, int32_t triangle, BoxVisitor visit, void *context)
{
    Vec3 directions[3];

    view_triangle(fan, triangle, directions);

    const double depth = depth_of_view(directions);

    if (depth < LEAST_DEPTH)
        return boxtree_search(&fan->arcs, fan->arcs.nodes[0].box, visit, context);
    return boxtree_search_frustum(&fan->arcs, directions, 1 / depth, visit, context);
}
