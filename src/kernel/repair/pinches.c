/*
 * Splitting a ring that passes a vertex twice. Formats with no inner rings reach a hole that way,
 * directly or along a bridge of no width. The face keeps its shape: the ring is cut into loops, and
 * those that run backwards become inner rings.
 */
#include "kernel/repair/draft.h"

typedef struct Loop {
    int32_t first, count; /* in Splitter.corners */
    bool is_outer;
} Loop;

typedef struct Splitter {
    Rewrite rewrite;
    int32_t *position; /* by vertex: where it is on the path, or NONE */
    IndexArray path;

    /* The face at hand */
    IndexArray corners;
    ARRAY_OF(Loop) loops;
    int32_t outer_count;
} Splitter;

/* Takes the end of the path as a loop, unless it is a bridge. `up` is zero for an inner ring. */
static void cut_loop(Splitter *s, int32_t from, Vec3 up)
{
    const Mesh *const mesh = &s->rewrite.draft->mesh;
    const int32_t *const corners = s->path.items + from;
    Loop loop = {s->corners.count, s->path.count - from, false};
    double turn = 0;

    for (int32_t i = 0; i < loop.count; i++) {
        s->position[mesh->corners[corners[i]]] = NONE;
        ARRAY_PUSH(&s->rewrite.scratch, s->corners, corners[i]);
        if (i >= 2)
            turn += vec3_dot(up, triangle_normal(mesh_corner_point(mesh, corners[0]),
                                                 mesh_corner_point(mesh, corners[i - 1]),
                                                 mesh_corner_point(mesh, corners[i])));
    }
    s->path.count = from;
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
        arena_poll(&s->rewrite.scratch);
        if (s->position[mesh->corners[c]] != NONE) {
            cut_loop(s, s->position[mesh->corners[c]], up);
            is_pinched = true;
        }
        s->position[mesh->corners[c]] = s->path.count;
        ARRAY_PUSH(&s->rewrite.scratch, s->path, c);
    }
    cut_loop(s, 0, up);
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

/* Several outer loops are several faces, but which of them would hold an inner ring is not known.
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

    splitter.position = arena_indexes(&splitter.rewrite.scratch, draft->mesh.vertex_count);
    for (int32_t f = 0; f < draft->mesh.face_count; f++)
        add_face(&splitter, f);
    rewrite_commit(&splitter.rewrite);
}
