#include "kernel/repair/draft.h"

Rewrite rewrite_begin(Draft *draft)
{
    const Arena empty = arena_create(draft->storage.host, NULL, 0);
    Rewrite rewrite = {.draft = draft, .storage = empty, .scratch = empty};
    const Mesh *const mesh = &draft->mesh;

    ARRAY_RESERVE(&rewrite.storage, rewrite.corners, mesh->corner_count);
    ARRAY_RESERVE(&rewrite.storage, rewrite.corner_notes, mesh->corner_count);
    ARRAY_RESERVE(&rewrite.storage, rewrite.face_notes, mesh->face_count);
    ARRAY_PUSH(&rewrite.storage, rewrite.ring_start, 0);
    ARRAY_PUSH(&rewrite.storage, rewrite.face_start, 0);
    return rewrite;
}

void rewrite_add_corner(Rewrite *rewrite, int32_t vertex, CornerNote note)
{
    arena_poll(&rewrite->storage);
    geometry_check_size(&rewrite->storage, rewrite->face_notes.count, rewrite->corners.count);
    ARRAY_PUSH(&rewrite->storage, rewrite->corners, vertex);
    ARRAY_PUSH(&rewrite->storage, rewrite->corner_notes, note);
}

void rewrite_end_ring(Rewrite *rewrite)
{
    ARRAY_PUSH(&rewrite->storage, rewrite->ring_start, rewrite->corners.count);
}

bool rewrite_end_ring_unless_collapsed(Rewrite *rewrite, int32_t source_face)
{
    const int32_t ring = rewrite->ring_start.count - 1, first = rewrite->ring_start.items[ring];
    const bool is_outer = ring == rewrite->face_start.items[rewrite->face_notes.count];

    if (rewrite->corners.count - first >= 3) {
        rewrite_end_ring(rewrite);
        return true;
    }
    rewrite->corners.count = rewrite->corner_notes.count = first;
    journal_note(&rewrite->draft->journal, is_outer ? ACTION_COLLAPSED_FACE : ACTION_COLLAPSED_RING,
                 source_face);
    return !is_outer;
}

void rewrite_end_face(Rewrite *rewrite, FaceNote note)
{
    ARRAY_PUSH(&rewrite->storage, rewrite->face_start, rewrite->ring_start.count - 1);
    ARRAY_PUSH(&rewrite->storage, rewrite->face_notes, note);
}

/* A reversed ring starts at the same vertex, as after ST_Reverse. */
void rewrite_copy_ring(Rewrite *rewrite, int32_t ring, bool reverse)
{
    const Draft *const draft = rewrite->draft;
    const int32_t first = draft->mesh.ring_start[ring], size = mesh_ring_size(&draft->mesh, ring);

    for (int32_t i = 0; i < size; i++) {
        const int32_t corner = first + (reverse ? (size - i) % size : i);
        const int32_t edge = first + (reverse ? size - 1 - i : i);

        rewrite_add_corner(
            rewrite, draft->mesh.corners[corner],
            (CornerNote){draft->corner_notes[edge].drift, draft->corner_notes[corner].measure});
    }
    rewrite_end_ring(rewrite);
}

void rewrite_copy_face(Rewrite *rewrite, int32_t face, bool reverse)
{
    const Mesh *const mesh = &rewrite->draft->mesh;
    FaceNote note = rewrite->draft->face_notes[face];

    for (int32_t r = mesh->face_start[face]; r < mesh->face_start[face + 1]; r++)
        rewrite_copy_ring(rewrite, r, reverse);
    note.is_turned ^= reverse;
    rewrite_end_face(rewrite, note);
}

void rewrite_commit(Rewrite *rewrite)
{
    Draft *const draft = rewrite->draft;

    arena_free(&rewrite->scratch);
    arena_free(&draft->storage);
    draft->storage = rewrite->storage;
    draft->mesh.corner_count = rewrite->corners.count;
    draft->mesh.ring_count = rewrite->ring_start.count - 1;
    draft->mesh.face_count = rewrite->face_notes.count;
    draft->mesh.corners = rewrite->corners.items;
    draft->mesh.ring_start = rewrite->ring_start.items;
    draft->mesh.face_start = rewrite->face_start.items;
    draft->corner_notes = rewrite->corner_notes.items;
    draft->face_notes = rewrite->face_notes.items;
    mesh_assert_invariants(&draft->mesh);
}

void rewrite_abandon(Rewrite *rewrite)
{
    arena_free(&rewrite->scratch);
    arena_free(&rewrite->storage);
}

double drift_through(Vec3 a, Vec3 b, double drift, Vec3 point)
{
    const Vec3 edge = vec3_sub(b, a);

    if (vec3_dot(vec3_sub(point, a), edge) <= 0 || vec3_dot(vec3_sub(point, b), edge) >= 0)
        return INFINITY;
    return drift + vec3_length(triangle_normal(a, b, point)) / vec3_length(edge);
}

double draft_accept_drift(Draft *draft, double drift)
{
    draft->journal.moved = greater(draft->journal.moved, drift);
    return drift;
}
