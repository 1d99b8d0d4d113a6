/*
 * A box tree finds the batches that are near each other, and small ones are then compared triangle
 * by triangle. The triangles of a large face are long and thin, and their boxes say little, so
 * each is run as a true triangle through a tree of the triangles nearby. The boxes of a large
 * surface are taken along the axes of its largest batch, so that turning it costs nothing, or along
 * those of its slivers, if it has many that lie at a slant to that batch.
 */
#include "kernel/intersect/self_intersections.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/hash.h"
#include "kernel/base/rounding.h"
#include "kernel/intersect/batches.h"
#include "kernel/intersect/embedding.h"
#include "kernel/intersect/fans.h"
#include "kernel/intersect/plane_sides.h"

#define FEW_TRIANGLES 512

/* About this many triangles are tried, to see which of two frames gives the tighter boxes. */
#define SAMPLED_TRIANGLES 256

typedef struct IntersectionSearch {
    Arena *arena;
    const Surface *surface;
    IntersectionVisitor visit;
    void *context;
    const Vec3 *placed; /* the vertices, in the axes of the boxes */
    double margin;      /* for what placing them rounded */
    Batches batches;
    int32_t *batch_of_box;
    Box3 *boxes;
    bool *is_flat; /* by batch: it is small, and so is a face, and lies exactly in one plane */
} IntersectionSearch;

static int32_t batch_size(const IntersectionSearch *search, int32_t batch)
{
    return groups_size(&search->batches.triangles, batch);
}

static const int32_t *batch_triangles(const IntersectionSearch *search, int32_t batch)
{
    return search->batches.triangles.members + search->batches.triangles.start[batch];
}

static inline Box3 placed_box(const IntersectionSearch *search, int32_t triangle)
{
    return box3_grow(
        triangle_box(search->placed, &search->surface->faces.triangles.items[triangle]),
        search->margin);
}

static bool compare_triangles(const IntersectionSearch *search, int32_t first, int32_t second)
{
    Intersection intersection;

    intersection.a = first < second ? first : second;
    intersection.b = first < second ? second : first;

    const Triangle *const a = &search->surface->faces.triangles.items[intersection.a];
    const Triangle *const b = &search->surface->faces.triangles.items[intersection.b];

    if (a->face == b->face)
        return true;
    intersection.kind =
        triangles_of_faces_contact(search->surface->mesh->vertices, a, b, &intersection.contact);
    return intersection.kind < CONTACT_TOUCH || search->visit(search->context, &intersection);
}

static bool compare_small_batches(void *context, int32_t a_box, int32_t b_box)
{
    const IntersectionSearch *const search = context;
    const int32_t a = search->batch_of_box[a_box], b = search->batch_of_box[b_box];
    int32_t near[LARGE_BATCH], near_count = 0;
    Box3 near_boxes[LARGE_BATCH];

    if (batch_size(search, a) > LARGE_BATCH || batch_size(search, b) > LARGE_BATCH)
        return true;
    if ((search->is_flat[a] && face_keeps_to_one_side(search->surface, a, b)) ||
        (search->is_flat[b] && face_keeps_to_one_side(search->surface, b, a)))
        return true;
    for (int32_t i = 0; i < batch_size(search, b); i++) {
        near[near_count] = batch_triangles(search, b)[i];
        near_boxes[near_count] = placed_box(search, near[near_count]);
        if (box3_meets(near_boxes[near_count], search->boxes[a_box]))
            near_count++;
    }
    for (int32_t i = 0; i < batch_size(search, a) && near_count > 0; i++) {
        const int32_t triangle = batch_triangles(search, a)[i];
        const Box3 box = placed_box(search, triangle);

        for (int32_t j = 0; j < near_count; j++)
            if (box3_meets(box, near_boxes[j]) && !compare_triangles(search, triangle, near[j]))
                return false;
    }
    return true;
}

/* Axes along a batch: z across it, and x along the longest edge of its border. */
typedef struct Frame {
    Vec3 origin, x, y, z;
    double margin; /* more than the rounding of a point that is put into it */
} Frame;

static Frame frame_of_batch(const IntersectionSearch *search, int32_t batch)
{
    const Surface *const surface = search->surface;
    const Vec3 *const at = surface->mesh->vertices;
    Vec3 normal = {0, 0, 0}, longest = {0, 0, 0};

    for (int32_t i = 0; i < batch_size(search, batch); i++) {
        const Triangle *const t =
            &surface->faces.triangles.items[batch_triangles(search, batch)[i]];

        normal = vec3_add(normal, vec3_scale(triangle_normal(at[t->v[0]], at[t->v[1]], at[t->v[2]]),
                                             surface->sheets.is_reversed[t->face] ? -1 : 1));
        for (int k = 0; k < 3; k++) {
            const Vec3 edge = vec3_sub(at[t->v[(k + 1) % 3]], at[t->v[(k + 2) % 3]]);

            if (!(t->diagonals >> k & 1) && vec3_dot(edge, edge) > vec3_dot(longest, longest))
                longest = edge;
        }
    }

    const Vec3 z = vec3_unit(normal), y = vec3_unit(vec3_cross(z, longest));
    const double margin = ROUNDING_OF_MARGIN * vec3_length(box3_size(surface->mesh->box));

    /* The triangles of a fan may cancel out. */
    if (vec3_length(y) == 0)
        return (Frame){surface->mesh->box.min, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, margin};
    return (Frame){surface->mesh->box.min, vec3_cross(y, z), y, z, margin};
}

static Vec3 in_frame(const Frame *frame, Vec3 point)
{
    const Vec3 offset = vec3_sub(point, frame->origin);

    return (Vec3){vec3_dot(offset, frame->x), vec3_dot(offset, frame->y),
                  vec3_dot(offset, frame->z)};
}

/* The triangles near a large batch, in its frame. */
typedef struct Neighbourhood {
    const IntersectionSearch *search;
    int32_t own_box;
    Frame frame;
    Box3 reach; /* of the batch */
    IndexArray triangles;
    ARRAY_OF(Box3) boxes;
    int32_t in_hand; /* a triangle of the batch */
} Neighbourhood;

static void frame_triangle(const Neighbourhood *near, int32_t triangle, Vec3 corners[3])
{
    const Surface *const surface = near->search->surface;

    for (int i = 0; i < 3; i++)
        corners[i] = in_frame(
            &near->frame, surface->mesh->vertices[surface->faces.triangles.items[triangle].v[i]]);
}

/* The box of as much of a triangle as lies between two heights. */
static Box3 box_between(const Vec3 corners[3], double low, double high)
{
    Box3 box = box3_empty();

    for (int i = 0; i < 3; i++) {
        const Vec3 p = corners[i], q = corners[(i + 1) % 3];

        if (low <= p.z && p.z <= high)
            box = box3_with(box, p);
        if ((p.z < low) != (q.z < low))
            box = box3_with(box, vec3_lerp(p, q, (low - p.z) / (q.z - p.z)));
        if ((p.z > high) != (q.z > high))
            box = box3_with(box, vec3_lerp(p, q, (high - p.z) / (q.z - p.z)));
    }
    return box;
}

/* Each pair of batches is compared once, when the search is at the larger of them. */
static bool takes_in(const IntersectionSearch *search, int32_t own_box, int32_t box)
{
    const int32_t size = batch_size(search, search->batch_of_box[box]);
    const int32_t own_size = batch_size(search, search->batch_of_box[own_box]);

    return size < own_size || (size == own_size && box < own_box);
}

static bool gather_neighbour(void *context, int32_t box)
{
    Neighbourhood *const near = context;
    const IntersectionSearch *const search = near->search;
    const int32_t batch = search->batch_of_box[box], size = batch_size(search, batch);

    if (!takes_in(search, near->own_box, box))
        return true;
    for (int32_t i = 0; i < size; i++) {
        Vec3 corners[3];

        frame_triangle(near, batch_triangles(search, batch)[i], corners);

        const Box3 part = box3_grow(box_between(corners, near->reach.min.z, near->reach.max.z),
                                    near->frame.margin);

        if (box3_meets(part, near->reach)) {
            ARRAY_PUSH(search->arena, near->triangles, batch_triangles(search, batch)[i]);
            ARRAY_PUSH(search->arena, near->boxes, part);
        }
    }
    return true;
}

static bool compare_with_neighbour(void *context, int32_t item)
{
    const Neighbourhood *const near = context;

    return compare_triangles(near->search, near->in_hand, near->triangles.items[item]);
}

static bool compare_large_face(const IntersectionSearch *search, const BoxTree *batches,
                               int32_t box)
{
    const Arena mark = *search->arena;
    const int32_t batch = search->batch_of_box[box], *const own = batch_triangles(search, batch);
    Neighbourhood near = {.search = search,
                          .own_box = box,
                          .frame = frame_of_batch(search, batch),
                          .reach = box3_empty()};
    Vec3 corners[3];
    bool goes_on = true;

    for (int32_t i = 0; i < batch_size(search, batch); i++) {
        frame_triangle(&near, own[i], corners);
        near.reach = box3_union(near.reach, box3_of_triangle(corners[0], corners[1], corners[2]));
    }
    near.reach = box3_grow(near.reach, near.frame.margin);

    /*
     * Generous room costs nothing until it is used, whereas an array that has to grow leaves its
     * old copies in the arena.
     */
    ARRAY_RESERVE(search->arena, near.triangles, 2 * batch_size(search, batch) + LARGE_BATCH);
    ARRAY_RESERVE(search->arena, near.boxes, near.triangles.capacity);
    boxtree_search(batches, search->boxes[box], gather_neighbour, &near);

    const BoxTree tree = boxtree_build(search->arena, near.boxes.items, near.boxes.count);

    for (int32_t i = 0; i < batch_size(search, batch) && goes_on && near.boxes.count > 0; i++) {
        arena_poll(search->arena);
        near.in_hand = own[i];
        frame_triangle(&near, own[i], corners);
        goes_on = boxtree_search_triangle(&tree, corners, compare_with_neighbour, &near);
    }
    arena_rewind(search->arena, mark);
    return goes_on;
}

typedef struct FanSearch {
    const IntersectionSearch *search;
    int32_t own_box;
    const int32_t *own; /* the triangles of the fan */
    Fan fan;
    int32_t in_hand; /* a triangle of another batch */
} FanSearch;

static bool compare_within_fan(void *context, int32_t a, int32_t b)
{
    const FanSearch *const near = context;

    return compare_triangles(near->search, near->own[a], near->own[b]);
}

static bool compare_with_sector(void *context, int32_t item)
{
    const FanSearch *const near = context;

    return compare_triangles(near->search, near->in_hand, near->own[item]);
}

static bool compare_batch_with_fan(void *context, int32_t box)
{
    FanSearch *const near = context;
    const IntersectionSearch *const search = near->search;
    const int32_t batch = search->batch_of_box[box];

    if (!takes_in(search, near->own_box, box))
        return true;
    for (int32_t i = 0; i < batch_size(search, batch); i++) {
        arena_poll(search->arena);
        near->in_hand = batch_triangles(search, batch)[i];
        if (box3_meets(placed_box(search, near->in_hand), search->boxes[near->own_box]) &&
            !fan_search(&near->fan, near->in_hand, compare_with_sector, near))
            return false;
    }
    return true;
}

static bool compare_fan(const IntersectionSearch *search, const BoxTree *batches, int32_t box)
{
    const Arena mark = *search->arena;
    const int32_t batch = search->batch_of_box[box], *const own = batch_triangles(search, batch);
    const int32_t hub = search->batches.hubs.items[batch - search->surface->mesh->face_count];
    FanSearch near = {
        search, box, own,
        fan_build(search->arena, search->surface, hub, own, batch_size(search, batch)), NONE};
    const bool goes_on = boxtree_self_join(&near.fan.arcs, compare_within_fan, &near) &&
                         boxtree_search(batches, search->boxes[box], compare_batch_with_fan, &near);

    arena_rewind(search->arena, mark);
    return goes_on;
}

/* Sums the areas of the boxes of some small faces' triangles, and finds the face with the largest.
 */
static double looseness(const IntersectionSearch *search, const Frame *frame, int32_t *loosest)
{
    const Faces *const faces = &search->surface->faces;
    double sum = 0, largest = 0;

    for (int32_t i = 0; i < SAMPLED_TRIANGLES; i++) {
        const Triangle *const t =
            &faces->triangles.items[hash_mix((uint64_t)i + 1) % (uint32_t)faces->triangles.count];
        Box3 box = box3_empty();

        if (batch_size(search, t->face) == 0 || batch_size(search, t->face) > LARGE_BATCH)
            continue;
        for (int k = 0; k < 3; k++)
            box = box3_with(box, in_frame(frame, search->surface->mesh->vertices[t->v[k]]));

        const Vec3 size = box3_size(box);
        const double area = size.x * size.y + size.y * size.z + size.z * size.x;

        sum += area;
        *loosest = area > largest ? t->face : *loosest;
        largest = greater(area, largest);
    }
    return sum;
}

/* The frame of the loosest face is taken only if it makes the boxes far tighter. */
static Frame tighter_frame(const IntersectionSearch *search, Frame frame)
{
    int32_t loosest = NONE;
    const double loose = looseness(search, &frame, &loosest);

    if (loosest == NONE)
        return frame;

    const Frame other = frame_of_batch(search, loosest);

    return 4 * looseness(search, &other, &loosest) < loose ? other : frame;
}

/* Puts the vertices into the frame of the batch with the most area, or into a tighter one. */
static void place_vertices(IntersectionSearch *search)
{
    const Mesh *const mesh = search->surface->mesh;
    Vec3 *const placed = ARENA_ARRAY(search->arena, Vec3, mesh->vertex_count);
    double largest_area = 0;
    int32_t largest = 0;

    for (int32_t batch = 0; batch < search->batches.count; batch++) {
        double area = 0;

        for (int32_t i = 0; i < batch_size(search, batch); i++)
            area += vec3_length(
                surface_triangle_normal(search->surface, batch_triangles(search, batch)[i]));
        largest = area > largest_area ? batch : largest;
        largest_area = greater(area, largest_area);
    }

    const Frame frame = tighter_frame(search, frame_of_batch(search, largest));

    for (int32_t i = 0; i < mesh->vertex_count; i++)
        placed[i] = in_frame(&frame, mesh->vertices[i]);
    search->placed = placed;
    search->margin = frame.margin;
}

static bool compare_batches(IntersectionSearch *search)
{
    int32_t count = 0;

    search->batch_of_box = ARENA_ARRAY(search->arena, int32_t, search->batches.count);
    search->boxes = ARENA_ARRAY(search->arena, Box3, search->batches.count);
    search->is_flat = ARENA_ARRAY(search->arena, bool, search->batches.count);
    for (int32_t batch = 0; batch < search->batches.count; batch++) {
        Box3 box = box3_empty();

        arena_poll(search->arena);
        if (batch_size(search, batch) == 0)
            continue;
        for (int32_t i = 0; i < batch_size(search, batch); i++)
            box = box3_union(box, placed_box(search, batch_triangles(search, batch)[i]));
        search->is_flat[batch] = batch_size(search, batch) <= LARGE_BATCH &&
                                 mesh_face_is_plainly_flat(search->surface->mesh, batch);
        search->batch_of_box[count] = batch;
        search->boxes[count++] = box;
    }

    const BoxTree tree = boxtree_build(search->arena, search->boxes, count);

    for (int32_t box = 0; box < count; box++) {
        const int32_t batch = search->batch_of_box[box];
        const bool is_fan = batch >= search->surface->mesh->face_count;

        if (batch_size(search, batch) > LARGE_BATCH &&
            !(is_fan ? compare_fan : compare_large_face)(search, &tree, box))
            return false;
    }
    return boxtree_self_join(&tree, compare_small_batches, search);
}

/* This is the plain search that the tests compare the short cuts with. */
static bool compare_every_pair(const IntersectionSearch *search)
{
    const int32_t *const triangles = search->batches.triangles.members;

    for (int32_t i = 0; i < search->batches.triangles.start[search->batches.count]; i++) {
        arena_poll(search->arena);
        for (int32_t j = 0; j < i; j++)
            if (box3_meets(placed_box(search, triangles[i]), placed_box(search, triangles[j])) &&
                !compare_triangles(search, triangles[i], triangles[j]))
                return false;
    }
    return true;
}

bool self_intersections_visit(const Arena *arena, const Surface *surface, bool general_path_only,
                              IntersectionVisitor visit, void *context)
{
    if (!general_path_only && surface_is_plainly_embedded(arena, surface))
        return true;

    ARENA_SCRATCH(scratch, arena);
    IntersectionSearch search = {.arena = &scratch,
                                 .surface = surface,
                                 .visit = visit,
                                 .context = context,
                                 .placed = surface->mesh->vertices,
                                 .batches = batches_build(&scratch, surface, !general_path_only)};

    if (!general_path_only && surface->faces.triangles.count > FEW_TRIANGLES)
        place_vertices(&search);

    const bool is_complete =
        general_path_only ? compare_every_pair(&search) : compare_batches(&search);

    arena_free(&scratch);
    return is_complete;
}

int intersection_points(const Surface *surface, const Intersection *intersection,
                        Vec3 points[OVERLAP_CORNERS])
{
    const Triangle *const triangles = surface->faces.triangles.items;

    if (intersection->kind == CONTACT_OVERLAP)
        return triangles_overlap(surface->mesh->vertices, triangles[intersection->a].v,
                                 triangles[intersection->b].v, points);
    points[0] = intersection->contact.ends[0].at;
    points[1] = intersection->contact.ends[1].at;
    return 2;
}
