/*
 * Splitting bent faces into the triangles that volumes and clashes already take them to be, so that
 * no boundary moves and a neighbour's copy of the same wall still fits.
 */
#include "kernel/check/validate.h"
#include "kernel/repair/draft.h"

/* Where two rings touch, a vertex takes the note of the corner that has drifted more. */
void rewrite_add_triangles(Rewrite *rewrite, int32_t face, const Triangle *triangles, int32_t count,
                           int32_t *corner_at)
{
    Draft *const draft = rewrite->draft;
    const int32_t first = mesh_first_corner(&draft->mesh, face);

    for (int32_t c = first; c < mesh_first_corner(&draft->mesh, face + 1); c++) {
        int32_t *const known = &corner_at[draft->mesh.corners[c]];

        if (*known < first || draft->corner_notes[c].drift > draft->corner_notes[*known].drift)
            *known = c;
    }
    for (int32_t t = 0; t < count; t++) {
        for (int i = 0; i < 3; i++) {
            const int32_t vertex = triangles[t].v[i];
            const int32_t corner = corner_at[vertex] < first ? first : corner_at[vertex];

            rewrite_add_corner(rewrite, vertex, draft->corner_notes[corner]);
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
            rewrite_add_triangles(&rewrite, f, faces.triangles.items + face.first_triangle,
                                  face.triangle_count, corner_at);
        else
            rewrite_copy_face(&rewrite, f, false);
    }
    rewrite_commit(&rewrite);
}
