/*
 * Splitting bent faces into the triangles that volumes and clashes already take them to be, so that
 * no boundary moves and a neighbour's copy of the same wall still fits.
 */
#include "kernel/check/validate.h"
#include "kernel/repair/draft.h"

/* `corner_at` is by vertex. Where two rings touch, it takes the corner that has drifted more. */
static void add_triangles(Rewrite *rewrite, const Faces *faces, int32_t face, int32_t *corner_at)
{
    Draft *const draft = rewrite->draft;
    const Face whole = faces->faces[face];
    const int32_t first = mesh_first_corner(&draft->mesh, face);

    for (int32_t c = first; c < mesh_first_corner(&draft->mesh, face + 1); c++) {
        int32_t *const known = &corner_at[draft->mesh.corners[c]];

        if (*known < first || draft->corner_notes[c].drift > draft->corner_notes[*known].drift)
            *known = c;
    }
    for (int32_t t = whole.first_triangle; t < whole.first_triangle + whole.triangle_count; t++) {
        for (int i = 0; i < 3; i++) {
            const int32_t vertex = faces->triangles.items[t].v[i];

            rewrite_add_corner(rewrite, vertex, draft->corner_notes[corner_at[vertex]]);
        }
        rewrite_end_ring(rewrite);
        rewrite_end_face(rewrite, draft->face_notes[face]);
    }
    journal_note(&draft->journal, ACTION_TRIANGULATE, draft->face_notes[face].source);
}

void draft_triangulate(Draft *draft, bool all)
{
    Rewrite rewrite = rewrite_begin(draft);
    Mesh mesh = mesh_copy(&rewrite.scratch, &draft->mesh);
    const Faces faces =
        faces_build_from_corners(&rewrite.scratch, &mesh, draft->options->tolerance);
    int32_t *const corner_at = arena_indexes(&rewrite.scratch, mesh.vertex_count);

    for (int32_t f = 0; f < mesh.face_count; f++) {
        const Face face = faces.faces[f];

        if (face.flaw == FACE_SOUND && face.triangle_count > 1 &&
            (all ||
             face_is_bent(&rewrite.scratch, &mesh, &faces, f, bend_limits_of(draft->options))))
            add_triangles(&rewrite, &faces, f, corner_at);
        else
            rewrite_copy_face(&rewrite, f, false);
    }
    rewrite_commit(&rewrite);
}
