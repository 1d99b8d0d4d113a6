/*
 * A box tree finds the patches that are near each other, and small ones are then compared triangle
 * by triangle. The triangles of a large patch are long and thin, and their boxes say little, so
 * each is run as a true triangle through a tree of the triangles nearby. The boxes of a large
 * surface are taken along the axes of its largest face, so that turning it costs nothing.
 */
#include "kernel/check/meetings.h"

#include "kernel/base/boxtree.h"
#include "kernel/check/patches.h"

#define FEW_TRIANGLES 512

typedef struct Search {
    Arena *arena;
    const Surface *surface;
    MeetingVisitor visit;
    void *context;
    const Vec3 *placed; /* the vertices, in the axes of the boxes */
    double margin;      /* for what placing them rounded */
    Patches patches;
    int32_t *patch_of_box;
    Box3 *boxes;
} Search;

static int32_t patch_size(const Search *search, int32_t patch)
{
    return groups_size(&search->patches.triangles, patch);
}

static const int32_t *patch_triangles(const Search *search, int32_t patch)
{
    return search->patches.triangles.members + search->patches.triangles.start[patch];
}

static Box3 placed_box(const Search *search, int32_t triangle)
{
    return box3_grow(
        triangle_box(search->placed, &search->surface->faces.triangles.items[triangle]),
        search->margin);
}

/* Whether the edge between the two ends runs through the triangle's face, and is not its border. */
static bool is_diagonal(const Triangle *triangle, const Contact *edge)
{
    int opposite = 0;

    while (triangle->v[opposite] == edge->ends[0].vertex ||
           triangle->v[opposite] == edge->ends[1].vertex)
        opposite++;
    return triangle->diagonals >> opposite & 1;
}

static bool compare_triangles(const Search *search, int32_t first, int32_t second)
{
    Meeting meeting;

    meeting.a = first < second ? first : second;
    meeting.b = first < second ? second : first;

    const Triangle *const a = &search->surface->faces.triangles.items[meeting.a];
    const Triangle *const b = &search->surface->faces.triangles.items[meeting.b];

    if (a->face == b->face)
        return true;
    meeting.kind = triangles_contact(search->surface->mesh->vertices, a->v, b->v, &meeting.contact);
    if (meeting.kind == CONTACT_EDGE &&
        (is_diagonal(a, &meeting.contact) || is_diagonal(b, &meeting.contact)))
        meeting.kind = CONTACT_TOUCH;
    return meeting.kind < CONTACT_TOUCH || search->visit(search->context, &meeting);
}

static bool compare_small_patches(void *context, int32_t a_box, int32_t b_box)
{
    const Search *const search = context;
    const int32_t a = search->patch_of_box[a_box], b = search->patch_of_box[b_box];
    int32_t near[LARGE_PATCH], near_count = 0;
    Box3 near_boxes[LARGE_PATCH];

    if (patch_size(search, a) > LARGE_PATCH || patch_size(search, b) > LARGE_PATCH)
        return true;
    for (int32_t i = 0; i < patch_size(search, b); i++) {
        near[near_count] = patch_triangles(search, b)[i];
        near_boxes[near_count] = placed_box(search, near[near_count]);
        near_count += box3_meets(near_boxes[near_count], search->boxes[a_box]);
    }
    for (int32_t i = 0; i < patch_size(search, a) && near_count > 0; i++) {
        const int32_t triangle = patch_triangles(search, a)[i];
        const Box3 box = placed_box(search, triangle);

        for (int32_t j = 0; j < near_count; j++)
            if (box3_meets(box, near_boxes[j]) && !compare_triangles(search, triangle, near[j]))
                return false;
    }
    return true;
}

typedef struct Neighbourhood {
    const Search *search;
    int32_t own_box;
    IndexArray triangles;
    int32_t in_hand; /* a triangle of the large patch */
} Neighbourhood;

/* Of two large patches, the larger takes the other's triangles in. */
static bool gather_neighbour(void *context, int32_t box)
{
    Neighbourhood *const near = context;
    const Search *const search = near->search;
    const int32_t patch = search->patch_of_box[box], size = patch_size(search, patch);
    const int32_t own_size = patch_size(search, search->patch_of_box[near->own_box]);

    if (size > own_size || (size == own_size && box >= near->own_box))
        return true;
    for (int32_t i = 0; i < size; i++)
        if (box3_meets(placed_box(search, patch_triangles(search, patch)[i]),
                       search->boxes[near->own_box]))
            ARRAY_PUSH(search->arena, near->triangles, patch_triangles(search, patch)[i]);
    return true;
}

static bool compare_with_neighbour(void *context, int32_t item)
{
    const Neighbourhood *const near = context;

    return compare_triangles(near->search, near->in_hand, near->triangles.items[item]);
}

static bool compare_large_patch(const Search *search, const BoxTree *patches, int32_t box)
{
    const Arena mark = *search->arena;
    const int32_t patch = search->patch_of_box[box];
    Neighbourhood near = {.search = search, .own_box = box};
    bool goes_on = true;

    boxtree_search(patches, search->boxes[box], gather_neighbour, &near);

    Box3 *const boxes = ARENA_ARRAY(search->arena, Box3, near.triangles.count);

    for (int32_t i = 0; i < near.triangles.count; i++)
        boxes[i] = placed_box(search, near.triangles.items[i]);

    const BoxTree tree = boxtree_build(search->arena, boxes, near.triangles.count);

    for (int32_t i = 0; i < patch_size(search, patch) && goes_on; i++) {
        near.in_hand = patch_triangles(search, patch)[i];

        const int32_t *const v = search->surface->faces.triangles.items[near.in_hand].v;
        const Vec3 corners[3] = {search->placed[v[0]], search->placed[v[1]], search->placed[v[2]]};

        arena_poll(search->arena);
        goes_on = boxtree_search_triangle(&tree, corners, compare_with_neighbour, &near);
    }
    arena_rewind(search->arena, mark);
    return goes_on;
}

/* Takes the axes from the largest face and the longest side of its outer ring. */
static void place_vertices(Search *search)
{
    const Mesh *const mesh = search->surface->mesh;
    const Faces *const faces = &search->surface->faces;
    Vec3 normal = {0, 0, 1}, side = {0, 0, 0};
    double largest_area = 0;
    int32_t largest = NONE;

    for (int32_t f = 0; f < mesh->face_count; f++) {
        const double area = faces->faces[f].flaw == FACE_SOUND ? faces_area(faces, mesh, f) : 0;

        if (area > largest_area) {
            largest_area = area;
            largest = f;
        }
    }
    if (largest == NONE)
        return;
    normal = faces->faces[largest].normal;
    for (int32_t c = mesh_first_corner(mesh, largest) + 1;
         c < mesh->ring_start[mesh->face_start[largest] + 1]; c++) {
        const Vec3 step = vec3_sub(mesh_corner_point(mesh, c), mesh_corner_point(mesh, c - 1));

        if (vec3_dot(step, step) > vec3_dot(side, side))
            side = step;
    }

    const Vec3 v = vec3_unit(vec3_cross(normal, side)), u = vec3_cross(v, normal);
    Vec3 *const placed = ARENA_ARRAY(search->arena, Vec3, mesh->vertex_count);

    for (int32_t i = 0; i < mesh->vertex_count; i++) {
        const Vec3 offset = vec3_sub(mesh->vertices[i], mesh->box.min);

        placed[i] = (Vec3){vec3_dot(offset, u), vec3_dot(offset, v), vec3_dot(offset, normal)};
    }
    search->placed = placed;
    search->margin = 0x1p-48 * vec3_length(box3_size(mesh->box));
}

static bool compare_patches(Search *search)
{
    int32_t count = 0;

    search->patch_of_box = ARENA_ARRAY(search->arena, int32_t, search->patches.count);
    search->boxes = ARENA_ARRAY(search->arena, Box3, search->patches.count);
    for (int32_t patch = 0; patch < search->patches.count; patch++) {
        arena_poll(search->arena);
        search->patch_of_box[count] = patch;
        search->boxes[count] = box3_empty();
        for (int32_t i = 0; i < patch_size(search, patch); i++)
            search->boxes[count] = box3_union(
                search->boxes[count], placed_box(search, patch_triangles(search, patch)[i]));
        count += patch_size(search, patch) > 0;
    }

    const BoxTree tree = boxtree_build(search->arena, search->boxes, count);

    for (int32_t box = 0; box < count; box++)
        if (patch_size(search, search->patch_of_box[box]) > LARGE_PATCH &&
            !compare_large_patch(search, &tree, box))
            return false;
    return boxtree_self_join(&tree, compare_small_patches, search);
}

/* What the short cuts are checked against. */
static bool compare_every_pair(const Search *search)
{
    const int32_t *const triangles = search->patches.triangles.members;

    for (int32_t i = 0; i < search->patches.triangles.start[search->patches.count]; i++) {
        arena_poll(search->arena);
        for (int32_t j = 0; j < i; j++)
            if (box3_meets(placed_box(search, triangles[i]), placed_box(search, triangles[j])) &&
                !compare_triangles(search, triangles[i], triangles[j]))
                return false;
    }
    return true;
}

bool meetings_visit(const Arena *arena, const Surface *surface, bool general_path_only,
                    MeetingVisitor visit, void *context)
{
    ARENA_SCRATCH(scratch, arena);
    Search search = {.arena = &scratch,
                     .surface = surface,
                     .visit = visit,
                     .context = context,
                     .placed = surface->mesh->vertices,
                     .patches = patches_build(&scratch, surface, !general_path_only)};

    if (!general_path_only && surface->faces.triangles.count > FEW_TRIANGLES)
        place_vertices(&search);

    const bool is_complete =
        general_path_only ? compare_every_pair(&search) : compare_patches(&search);

    arena_free(&scratch);
    return is_complete;
}
