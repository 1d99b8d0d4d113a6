/*
 * Capping flat holes.
 *
 * A flat rim that lies inside another, in the same plane, is an inner ring of that one's cap: so a
 * floor is laid around a courtyard and not across it. A rim inside that again starts a cap of its
 * own.
 *
 * No cap is laid on top of a face that is there already, which is all that capping the outline of a
 * flat sheet would do.
 */
#include "kernel/base/boxtree.h"
#include "kernel/base/rounding.h"
#include "kernel/mesh/plane.h"
#include "kernel/mesh/rims.h"
#include "kernel/planar/segment.h"
#include "kernel/repair/draft.h"

/* The cosine of the angle below which a cap counts as lying on a face beside it: one degree. */
#define LYING_ON 0.99985

typedef struct Hole {
    Plane plane; /* its normal is on the side from which the rim runs anticlockwise */
    Rim rim;
    bool has_face_inside, has_face_outside; /* in its own plane, along its rim */
    int32_t container;                      /* the smallest hole that it lies in, or NONE */
    int32_t cap; /* the hole whose cap it is a ring of, which may be itself, or NONE */
} Hole;

typedef struct Filler {
    Rewrite rewrite;
    Edges edges;
    Rims rims;
    ARRAY_OF(Hole) holes;
    ARRAY_OF(Box3) boxes;

    /* The hole whose inside is being searched, seen along an axis */
    int32_t outer;
    int axis;
    BoxTree outline; /* of its edges, built when first needed */
    Vec2 probe;
    bool is_inside;
} Filler;

static const int32_t *hole_vertices(const Filler *filler, const Hole *hole)
{
    return filler->rims.vertices.items + hole->rim.first;
}

static Vec3 hole_point(const Filler *filler, const Hole *hole, int32_t i)
{
    return filler->rewrite.draft->mesh.vertices[hole_vertices(filler, hole)[i % hole->rim.count]];
}

static bool lies_in_plane(const Filler *filler, const Hole *hole, const Plane *plane)
{
    for (int32_t i = 0; i < hole->rim.count; i++) {
        const Vec3 offset =
            vec3_sub(vec3_sub(hole_point(filler, hole, i), plane->origin), plane->centre);

        if (fabs(vec3_dot(offset, plane->normal)) >
            filler->rewrite.draft->options->flatness + SLACK_OF_ANGLE * vec3_length(offset))
            return false;
    }
    return true;
}

/* Twice as long as its area, on the side from which it runs anticlockwise. */
static Vec3 rim_normal(const Filler *filler, Rim rim)
{
    const Mesh ring = {.vertices = filler->rewrite.draft->mesh.vertices,
                       .corners = filler->rims.vertices.items,
                       .ring_start = (int32_t[]){rim.first, rim.first + rim.count}};

    return mesh_ring_normal(&ring, 0);
}

/* Whether the face beside a step of the rim runs the same way as the rim. */
static bool runs_with_rim(const Filler *filler, int32_t step)
{
    return filler->rewrite.draft->mesh.corners[filler->rims.sides.items[step]] ==
           filler->rims.vertices.items[step];
}

static void add_hole_if_flat(Filler *filler, Rim rim, const Vec3 *face_normals)
{
    Hole hole = {.rim = rim, .container = NONE};
    Box3 box = box3_empty();

    hole.plane =
        plane_fit(filler->rewrite.draft->mesh.vertices, hole_vertices(filler, &hole), rim.count);
    if (rim.is_crack || !lies_in_plane(filler, &hole, &hole.plane))
        return;
    if (vec3_dot(rim_normal(filler, rim), hole.plane.normal) < 0)
        hole.plane.normal = vec3_scale(hole.plane.normal, -1);
    for (int32_t i = 0; i < rim.count; i++) {
        const int32_t face = filler->edges.sides[filler->rims.sides.items[rim.first + i]].face;
        const double cosine = vec3_dot(face_normals[face], hole.plane.normal) *
                              (runs_with_rim(filler, rim.first + i) ? 1 : -1);

        hole.has_face_inside |= cosine > LYING_ON;
        hole.has_face_outside |= cosine < -LYING_ON;
        box = box3_with(box, hole_point(filler, &hole, i));
    }
    ARRAY_PUSH(&filler->rewrite.scratch, filler->holes, hole);
    ARRAY_PUSH(&filler->rewrite.scratch, filler->boxes, box);
}

/* Lists the flat holes, largest first. */
static void find_holes(Filler *filler)
{
    const Mesh *const mesh = &filler->rewrite.draft->mesh;
    Arena *const scratch = &filler->rewrite.scratch;
    const Rim *const rims = filler->rims.rims.items;
    const int32_t count = filler->rims.rims.count;
    Vec3 *const face_normals = ARENA_ARRAY(scratch, Vec3, mesh->face_count);
    SortItem *const order = ARENA_ARRAY(scratch, SortItem, count);

    filler->holes.count = filler->boxes.count = 0;
    for (int32_t f = 0; f < mesh->face_count; f++)
        face_normals[f] = vec3_unit(mesh_ring_normal(mesh, mesh->face_start[f]));
    for (int32_t r = 0; r < count; r++)
        order[r] = (SortItem){sort_key_of(-vec3_length(rim_normal(filler, rims[r]))), r};
    sort_by_key(scratch, order, count);
    for (int32_t i = 0; i < count; i++) {
        arena_poll(scratch);
        add_hole_if_flat(filler, rims[order[i].index], face_normals);
    }
}

static Vec2 outline_point(const Filler *filler, int32_t i)
{
    return vec3_drop_axis(hole_point(filler, &filler->holes.items[filler->outer], i), filler->axis);
}

static void build_outline(Filler *filler)
{
    const int32_t size = filler->holes.items[filler->outer].rim.count;
    Box3 *const boxes = ARENA_ARRAY(&filler->rewrite.scratch, Box3, size);

    for (int32_t i = 0; i < size; i++) {
        const Vec2 a = outline_point(filler, i), b = outline_point(filler, i + 1);

        boxes[i] = box2_flat(box2_of_segment(a, b));
    }
    filler->outline = boxtree_build(&filler->rewrite.scratch, boxes, size);
}

static bool cross_outline(void *context, int32_t edge)
{
    Filler *const filler = context;
    const Vec2 a = outline_point(filler, edge), b = outline_point(filler, edge + 1);

    filler->is_inside ^= segment_winding(a, b, filler->probe) != 0;
    return true;
}

/* Rims may touch at vertices, so it is the middle of an edge that is tested. */
static bool consider_inner(void *context, int32_t index)
{
    Filler *const filler = context;
    Hole *const hole = &filler->holes.items[index];

    if (index <= filler->outer || hole->container != NONE ||
        !lies_in_plane(filler, hole, &filler->holes.items[filler->outer].plane))
        return true;
    if (!filler->outline.nodes)
        build_outline(filler);

    const Vec2 probe = vec3_drop_axis(
        vec3_lerp(hole_point(filler, hole, 0), hole_point(filler, hole, 1), 0.5), filler->axis);

    filler->probe = probe;
    filler->is_inside = false;
    boxtree_search(&filler->outline, (Box3){{probe.x, probe.y, 0}, {INFINITY, probe.y, 0}},
                   cross_outline, filler);
    if (filler->is_inside)
        hole->container = filler->outer;
    return true;
}

/* The holes are tried from the smallest up, so the first that holds another is its container. */
static void find_containers(Filler *filler)
{
    const double flatness = filler->rewrite.draft->options->flatness;
    const BoxTree tree =
        boxtree_build(&filler->rewrite.scratch, filler->boxes.items, filler->holes.count);

    for (int32_t h = filler->holes.count - 1; h >= 0; h--) {
        if (filler->holes.items[h].has_face_inside)
            continue;
        filler->outer = h;
        filler->axis = vec3_main_axis(filler->holes.items[h].plane.normal);
        filler->outline = (BoxTree){0};
        boxtree_search(&tree, box3_grow(filler->boxes.items[h], flatness), consider_inner, filler);
    }
}

static void assign_caps(Filler *filler)
{
    find_holes(filler);
    find_containers(filler);
    for (int32_t h = 0; h < filler->holes.count; h++) {
        Hole *const hole = &filler->holes.items[h];

        if (hole->container != NONE && filler->holes.items[hole->container].cap == hole->container)
            hole->cap = hole->has_face_outside ? NONE : hole->container;
        else
            hole->cap = hole->has_face_inside ? NONE : h;
    }
}

/* An outer ring runs against the faces beside it, and an inner ring against the outer. */
static bool cap_runs_against_rim(const Filler *filler, const Hole *hole)
{
    const Hole *const outer = &filler->holes.items[hole->cap];
    const bool is_opposite = hole != outer && vec3_dot(hole->plane.normal, outer->plane.normal) > 0;

    return runs_with_rim(filler, outer->rim.first) != is_opposite;
}

/* How a ring of a cap passes a vertex: the ends of its two edges there. */
typedef struct RimPassage {
    const Hole *cap;
    int32_t in, out;
} RimPassage;

static void pair_ends(int32_t *partner, int32_t a, int32_t b)
{
    partner[a] = b;
    partner[b] = a;
}

/*
 * Rings that touch twice would cut their cap in pieces. Changing from one ring to the other at each
 * touch leads around the pieces instead, each of which then gets its own cap.
 */
static bool part_touching_rings(Filler *filler)
{
    Arena *const scratch = &filler->rewrite.scratch;
    const Draft *const draft = filler->rewrite.draft;
    RimPassage *const latest_at = ARENA_ZEROED(scratch, RimPassage, draft->mesh.vertex_count);
    int32_t *const partner = arena_indexes(scratch, 2 * (size_t)filler->edges.count);
    bool any_touch = false;

    for (int32_t h = 0; h < filler->holes.count; h++) {
        const Hole *const hole = &filler->holes.items[h];
        const int32_t *const sides = filler->rims.sides.items + hole->rim.first;

        arena_poll(scratch);
        for (int32_t i = 0; hole->cap != NONE && i < hole->rim.count; i++) {
            const int32_t vertex = hole_vertices(filler, hole)[i];
            const int32_t ends[2] = {rim_end_at(&draft->mesh, &filler->edges,
                                                sides[(i > 0 ? i : hole->rim.count) - 1], vertex),
                                     rim_end_at(&draft->mesh, &filler->edges, sides[i], vertex)};
            const bool reverse = cap_runs_against_rim(filler, hole);
            const RimPassage here = {&filler->holes.items[hole->cap], ends[reverse],
                                     ends[!reverse]};
            const RimPassage other = latest_at[vertex];

            latest_at[vertex] = here;
            pair_ends(partner, here.in, here.out);
            if (other.cap != here.cap)
                continue;
            pair_ends(partner, here.in, other.out);
            pair_ends(partner, other.in, here.out);
            any_touch = true;
        }
    }
    if (any_touch)
        filler->rims = rims_trace_along(scratch, &draft->mesh, &filler->edges,
                                        draft->options->tolerance, partner);
    return any_touch;
}

static void add_cap_ring(Filler *filler, const Hole *hole)
{
    const Draft *const draft = filler->rewrite.draft;
    const bool reverse = cap_runs_against_rim(filler, hole);

    for (int32_t i = 0; i < hole->rim.count; i++) {
        const int32_t step = hole->rim.first + (reverse ? hole->rim.count - 1 - i : i);
        const int32_t side = filler->rims.sides.items[step];
        const int32_t corner = runs_with_rim(filler, step) ? side : filler->edges.sides[side].next;

        rewrite_add_corner(&filler->rewrite, draft->mesh.corners[corner],
                           draft->corner_notes[corner]);
    }
    rewrite_end_ring(&filler->rewrite);
}

static void add_caps(Filler *filler)
{
    Draft *const draft = filler->rewrite.draft;
    const int32_t count = filler->holes.count;
    int32_t *const cap_of = ARENA_ARRAY(&filler->rewrite.scratch, int32_t, count);

    for (int32_t h = 0; h < count; h++)
        cap_of[h] = filler->holes.items[h].cap;

    const Groups rings = sort_into_groups(&filler->rewrite.scratch, cap_of, count, count);

    for (int32_t h = 0; h < count; h++) {
        const int32_t beside = draft->face_notes[filler->holes.items[h].rim.face].source;

        if (cap_of[h] != h)
            continue;
        for (int32_t i = rings.start[h]; i < rings.start[h + 1]; i++)
            add_cap_ring(filler, &filler->holes.items[rings.members[i]]);
        rewrite_end_face(&filler->rewrite, (FaceNote){.source = beside, .is_cap = true});
        journal_note(&draft->journal, ACTION_FILL, beside);
    }
}

void draft_fill_holes(Draft *draft)
{
    Filler filler = {.rewrite = rewrite_begin(draft)};

    filler.edges = edges_build(&filler.rewrite.scratch, &draft->mesh, NULL);
    filler.rims =
        rims_trace(&filler.rewrite.scratch, &draft->mesh, &filler.edges, draft->options->tolerance);
    for (int32_t f = 0; f < draft->mesh.face_count; f++)
        rewrite_copy_face(&filler.rewrite, f, false);
    assign_caps(&filler);
    if (part_touching_rings(&filler))
        assign_caps(&filler);
    add_caps(&filler);
    rewrite_commit(&filler.rewrite);
}
