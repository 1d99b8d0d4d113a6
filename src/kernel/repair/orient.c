/*
 * Turning faces the right way. In a closed surface that is outward. An open one has no outside, so
 * there each sheet of faces follows its majority.
 */
#include "kernel/mesh/solid.h"
#include "kernel/repair/draft.h"

void draft_orient_solid(Draft *draft)
{
    Rewrite rewrite = rewrite_begin(draft);
    Mesh copy = mesh_copy(&rewrite.scratch, &draft->mesh);
    const Solid solid = solid_build(&rewrite.scratch, &copy, draft->options->tolerance);

    for (int32_t f = 0; f < copy.face_count; f++)
        rewrite_copy_face(&rewrite, f, solid.state != SOLID_OPEN && solid.is_turned[f]);
    rewrite_commit(&rewrite);
}

/* A one-sided sheet is left as it is. */
void draft_orient_sheets(Draft *draft)
{
    Rewrite rewrite = rewrite_begin(draft);
    const Edges edges = edges_build(&rewrite.scratch, &draft->mesh, NULL);
    const Sheets sheets = sheets_build(&rewrite.scratch, &draft->mesh, &edges);
    const bool *const is_outvoted =
        sheets_find_outvoted(&rewrite.scratch, &draft->mesh, &edges, &sheets);

    for (int32_t f = 0; f < draft->mesh.face_count; f++)
        rewrite_copy_face(&rewrite, f, is_outvoted[f]);
    rewrite_commit(&rewrite);
}

void draft_orient_inner_rings(Draft *draft)
{
    if (draft->mesh.ring_count == draft->mesh.face_count)
        return;

    Rewrite rewrite = rewrite_begin(draft);
    Mesh mesh = mesh_copy(&rewrite.scratch, &draft->mesh);
    const Faces faces = faces_build(&rewrite.scratch, &mesh);
    bool *const is_reversed = ARENA_ZEROED(&rewrite.scratch, bool, mesh.ring_count);

    for (int32_t i = 0; i < faces.defects.count; i++) {
        const FaceDefect defect = faces.defects.items[i];

        if (defect.flaw != FACE_SOUND)
            continue;
        is_reversed[defect.ring] = true;
        journal_note(&draft->journal, ACTION_TURN_RING, draft->face_notes[defect.face].source);
    }
    for (int32_t f = 0; f < mesh.face_count; f++) {
        for (int32_t r = mesh.face_start[f]; r < mesh.face_start[f + 1]; r++)
            rewrite_copy_ring(&rewrite, r, is_reversed[r]);
        rewrite_end_face(&rewrite, draft->face_notes[f]);
    }
    rewrite_commit(&rewrite);
}
