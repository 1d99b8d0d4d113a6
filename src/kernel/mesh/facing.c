/*
 * One ray from each sheet tells which side of it is inside. A component, the sheets that edges
 * join, is closed, so a ray need only be counted against those whose boxes hold the sheet's own
 * component. That keeps ten thousand cavities from being tested against each other.
 */
#include "kernel/base/rounding.h"
#include "kernel/mesh/surface.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/hash.h"
#include "kernel/base/predicates.h"
#include "kernel/base/sort.h"

#define MAX_RAYS 12
#define FEW_TRIANGLES 48

typedef struct FacingSearch {
    Arena *arena;
    const Surface *surface;
    Components components;
    Groups triangles; /* by component */
    Box3 *boxes;      /* by component */
    BoxTree tree;     /* of those boxes */
    BoxTree **trees;  /* by component, built when first needed */
} FacingSearch;

typedef struct FacingRay {
    FacingSearch *search;
    int32_t source, own; /* the triangle that it leaves, and its component */
    bool skips_own;
    Vec3 from, to;
    double too_near;
    const int32_t *triangles; /* of the component in hand */
    bool is_odd, is_nested;
} FacingRay;

/* False where the ray grazes the triangle or starts on it, and so decides nothing. */
static bool cross_triangle(void *context, int32_t item)
{
    FacingRay *const ray = context;
    const Surface *const surface = ray->search->surface;
    const int32_t *const v = surface->faces.triangles.items[ray->triangles[item]].v;
    const Vec3 *const at = surface->mesh->vertices;
    int least = 1, most = -1;

    if (ray->triangles[item] == ray->source)
        return true;
    for (int i = 0; i < 3 && (least >= 0 || most <= 0); i++) {
        const int side = orient3d(ray->from, ray->to, at[v[i]], at[v[(i + 1) % 3]]);

        least = side < least ? side : least;
        most = side > most ? side : most;
    }
    if (least < 0 && most > 0)
        return true;

    const Vec3 normal = vec3_unit(surface_triangle_normal(surface, ray->triangles[item]));

    if (least == 0 || most == 0 ||
        fabs(vec3_dot(normal, vec3_sub(ray->from, at[v[0]]))) <= ray->too_near)
        return false;
    ray->is_odd ^= orient3d(at[v[0]], at[v[1]], at[v[2]], ray->from) !=
                   orient3d(at[v[0]], at[v[1]], at[v[2]], ray->to);
    return true;
}

static const BoxTree *component_tree(FacingSearch *search, int32_t component)
{
    const int32_t first = search->triangles.start[component];
    const int32_t count = search->triangles.start[component + 1] - first;

    if (!search->trees[component]) {
        Box3 *const boxes = ARENA_ARRAY(search->arena, Box3, count);

        for (int32_t i = 0; i < count; i++)
            boxes[i] = triangle_box(
                search->surface->mesh->vertices,
                &search->surface->faces.triangles.items[search->triangles.members[first + i]]);
        search->trees[component] = ARENA_ARRAY(search->arena, BoxTree, 1);
        *search->trees[component] = boxtree_build(search->arena, boxes, count);
    }
    return search->trees[component];
}

static bool cross_component(void *context, int32_t component)
{
    FacingRay *const ray = context;
    FacingSearch *const search = ray->search;
    const int32_t *const start = search->triangles.start + component;
    const bool was_odd = ray->is_odd;
    bool is_clear = true;

    if (component == ray->own ? ray->skips_own
                              : !box3_covers(search->boxes[component], search->boxes[ray->own]))
        return true;
    ray->triangles = search->triangles.members + start[0];
    if (start[1] - start[0] > FEW_TRIANGLES)
        is_clear = boxtree_search_segment(component_tree(search, component), ray->from, ray->to,
                                          cross_triangle, ray);
    else
        for (int32_t i = 0; i < start[1] - start[0] && is_clear; i++)
            is_clear = cross_triangle(ray, i);
    ray->is_nested |= component != ray->own && ray->is_odd != was_odd;
    return is_clear;
}

static double scatter(uint64_t *state)
{
    return (double)(hash_mix(++*state) >> 11) * 0x1p-53;
}

/* Sends the ray from inside its triangle, roughly along the normal. False if it decides nothing. */
static bool cast(FacingRay *ray, uint64_t *state)
{
    const Surface *const surface = ray->search->surface;
    const int32_t *const v = surface->faces.triangles.items[ray->source].v;
    const Vec3 *const at = surface->mesh->vertices;
    const Box3 box = surface->mesh->box;
    Vec3 direction = vec3_unit(surface_triangle_normal(surface, ray->source));

    direction.x += 0.2 * scatter(state) - 0.1;
    direction.y += 0.2 * scatter(state) - 0.1;
    direction.z += 0.2 * scatter(state) - 0.1;
    ray->from = vec3_lerp(at[v[0]], at[v[1]], 0.25 + 0.5 * scatter(state));
    ray->from = vec3_lerp(ray->from, at[v[2]], 0.15 + 0.4 * scatter(state));
    ray->to = vec3_add(ray->from, vec3_scale(direction, 2 * vec3_length(box3_size(box))));
    ray->too_near = ROUNDING_OF_PROJECTION * box3_magnitude(box);
    ray->is_odd = ray->is_nested = false;
    return boxtree_search(&ray->search->tree, (Box3){ray->from, ray->from}, cross_component, ray);
}

static FacingSearch survey_components(Arena *arena, const Surface *surface)
{
    const int32_t triangle_count = surface->faces.triangles.count;
    int32_t *const group_of = ARENA_ARRAY(arena, int32_t, triangle_count);
    FacingSearch search = {
        .arena = arena, .surface = surface, .components = components_build(arena, surface)};
    const int32_t count = search.components.count;
    const Groups *const faces = &search.components.faces;

    search.boxes = ARENA_ARRAY(arena, Box3, count);
    search.trees = ARENA_ZEROED(arena, BoxTree *, count);
    for (int32_t c = 0; c < count; c++) {
        arena_poll(arena);
        search.boxes[c] = box3_empty();
        for (int32_t i = faces->start[c]; i < faces->start[c + 1]; i++)
            search.boxes[c] =
                box3_union(search.boxes[c], mesh_face_box(surface->mesh, faces->members[i]));
    }
    for (int32_t t = 0; t < triangle_count; t++)
        group_of[t] = search.components.of_face[surface->faces.triangles.items[t].face];
    search.triangles = sort_into_groups(arena, group_of, triangle_count, count);
    search.tree = boxtree_build(arena, search.boxes, count);
    return search;
}

/* The first ray leaves the largest triangle of the sheet, and later rays try other faces. */
static int32_t choose_source(const Surface *surface, const int32_t *faces, int32_t count,
                             int attempt)
{
    const int32_t step = attempt > 0 ? count : 1;
    int32_t best = NONE;
    double best_size = 0;

    for (int32_t i = attempt % count; i < count; i += step) {
        const Face *const face = &surface->faces.faces[faces[i]];

        for (int32_t t = face->first_triangle;
             t < face->first_triangle + face->triangle_count && face->flaw == FACE_SOUND; t++) {
            const Vec3 normal = surface_triangle_normal(surface, t);

            if (vec3_dot(normal, normal) > best_size) {
                best_size = vec3_dot(normal, normal);
                best = t;
            }
        }
    }
    return best;
}

/*
 * Whether the sheet's first face is inward. A sheet that is closed by itself is judged by the sign
 * of its volume, which holds up where it crosses itself. One that no ray can judge, because it lies
 * on another, is left as it is.
 */
static bool sheet_is_inward(FacingSearch *search, int32_t sheet, const Groups *faces,
                            bool *is_nested)
{
    const Surface *const surface = search->surface;
    const int32_t *const members = faces->members + faces->start[sheet];
    const int32_t count = groups_size(faces, sheet), own = search->components.of_face[members[0]];
    const bool is_alone = count == groups_size(&search->components.faces, own);
    const bool *const is_reversed = surface->sheets.is_reversed;
    FacingRay ray = {.search = search, .own = own, .skips_own = is_alone};
    uint64_t state = 0;
    double volume = 0;

    for (int32_t i = 0; i < count && is_alone; i++)
        volume += (is_reversed[members[i]] ? -1 : 1) *
                  surface_face_volume(surface, members[i], search->boxes[ray.own].min);
    for (int attempt = 0; attempt < MAX_RAYS; attempt++) {
        ray.source = choose_source(surface, members, count, attempt);
        if (ray.source == NONE || !cast(&ray, &state))
            continue;
        *is_nested = ray.is_nested;
        return ray.is_odd != (is_alone
                                  ? volume < 0
                                  : is_reversed[surface->faces.triangles.items[ray.source].face]);
    }
    return volume < 0;
}

static void face_sheets(Arena *arena, const Surface *surface, bool *is_inward, bool *is_nested)
{
    const Sheets *const sheets = &surface->sheets;
    FacingSearch search = survey_components(arena, surface);
    const Groups faces =
        sort_into_groups(arena, sheets->of_face, surface->mesh->face_count, sheets->count);

    for (int32_t s = 0; s < sheets->count; s++)
        is_inward[s] = sheet_is_inward(&search, s, &faces, &is_nested[s]);
}

Facing surface_facing(Arena *arena, const Surface *surface)
{
    const Sheets *const sheets = &surface->sheets;
    const Facing facing = {ARENA_ARRAY(arena, bool, surface->mesh->face_count),
                           ARENA_ZEROED(arena, bool, sheets->count)};
    const Arena mark = *arena;
    bool *const is_inward = ARENA_ARRAY(arena, bool, sheets->count);

    if (sheets->count == 1)
        is_inward[0] = surface_volume(surface, sheets->is_reversed) < 0;
    else
        face_sheets(arena, surface, is_inward, facing.is_nested);
    for (int32_t f = 0; f < surface->mesh->face_count; f++)
        facing.is_inward[f] =
            surface_has_face(surface, f) && sheets->is_reversed[f] != is_inward[sheets->of_face[f]];
    arena_rewind(arena, mark);
    return facing;
}
