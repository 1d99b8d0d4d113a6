/*
 * Splitting a ring that passes a vertex twice. Formats with no inner rings reach a hole that way,
 * directly or along a bridge of no width. The face keeps its shape: the ring is cut into loops, and
 * those that run backwards become inner rings.
 */
#include "kernel/planar/trail.h"
#include "kernel/repair/draft.h"

typedef struct Loop {
    int32_t first, count; /* in Splitter.corners */
    bool is_outer;
} Loop;

typedef struct Splitter {
    Rewrite rewrite;
    Trail trail; /* its steps are corners */

    /* The face at hand */
    IndexArray corners;
    ARRAY_OF(Loop) loops;
    int32_t outer_count;
} Splitter;

/* Keeps the loop unless it is a bridge. `up` is zero for an inner ring. */
static void keep_loop(Splitter *s, TrailLoop closed, Vec3 up)
{
    const Mesh *const mesh = &s->rewrite.draft->mesh;
    const int32_t *const corners = closed.steps;
    Loop loop = {s->corners.count, closed.count, false};
    double turn = 0;

    for (int32_t i = 0; i < loop.count; i++) {
        ARRAY_PUSH(&s->rewrite.scratch, s->corners, corners[i]);
        if (i >= 2)
            turn += vec3_dot(up, triangle_normal(mesh_corner_point(mesh, corners[0]),
                                                 mesh_corner_point(mesh, corners[i - 1]),
                                                 mesh_corner_point(mesh, corners[i])));
    }
    loop.is_outer = turn > 0;
    s->outer_count += loop.is_outer;
    if (loop.count >= 3)
        ARRAY_PUSH(&s->rewrite.scratch, s->loops, loop);
}

/* Returns whether the ring passes any vertex twice. */
static bool cut_ring(Splitter *s, int32_t ring, Vec3 up)
{
    const Mesh *const mesh = &s->rewrite.draft->mesh;
    bool is_pinched = false;

    for (int32_t c = mesh->ring_start[ring]; c < mesh->ring_start[ring + 1]; c++) {
        const TrailLoop loop = trail_cut_loop(&s->trail, mesh->corners[c]);

        arena_poll(&s->rewrite.scratch);
        if (loop.count > 0)
            keep_loop(s, loop, up);
        is_pinched |= loop.count > 0;
        trail_leave(&s->trail, mesh->corners[c], c);
    }
    keep_loop(s, trail_cut_from(&s->trail, 0), up);
    return is_pinched;
}

static void add_loop(Splitter *s, Loop loop)
{
    const Draft *const draft = s->rewrite.draft;

    for (int32_t i = loop.first; i < loop.first + loop.count; i++)
        rewrite_add_corner(&s->rewrite, draft->mesh.corners[s->corners.items[i]],
                           draft->corner_notes[s->corners.items[i]]);
    rewrite_end_ring(&s->rewrite);
}

/*
 * Several outer loops become several faces, unless there are inner rings too, as it is not known
 * which face would hold them.
 */
static void add_face(Splitter *s, int32_t face)
{
    Draft *const draft = s->rewrite.draft;
    const int32_t outer = draft->mesh.face_start[face];

    s->corners.count = s->loops.count = s->outer_count = 0;

    bool is_pinched = cut_ring(s, outer, mesh_ring_normal(&draft->mesh, outer));

    for (int32_t r = outer + 1; r < draft->mesh.face_start[face + 1]; r++)
        is_pinched |= cut_ring(s, r, (Vec3){0, 0, 0});
    if (!is_pinched || s->outer_count == 0 ||
        (s->outer_count > 1 && s->outer_count < s->loops.count)) {
        rewrite_copy_face(&s->rewrite, face, false);
        return;
    }
    for (int32_t i = 0; i < s->loops.count; i++) {
        if (!s->loops.items[i].is_outer)
            continue;
        add_loop(s, s->loops.items[i]);
        for (int32_t j = 0; s->outer_count == 1 && j < s->loops.count; j++)
            if (j != i)
                add_loop(s, s->loops.items[j]);
        rewrite_end_face(&s->rewrite, draft->face_notes[face]);
    }
    journal_note(&draft->journal, ACTION_PINCH, draft->face_notes[face].source);
}

void draft_split_pinches(Draft *draft)
{
    Splitter splitter = {.rewrite = rewrite_begin(draft)};

    splitter.trail = trail_create(&splitter.rewrite.scratch, draft->mesh.vertex_count);
    for (int32_t f = 0; f < draft->mesh.face_count; f++)
        add_face(&splitter, f);
    rewrite_commit(&splitter.rewrite);
}
