/*
 * Dropping faces that have the same edges as an earlier one.
 *
 * Of two that run opposite ways, one may be a reversed copy of a real face, and one must stay. Or
 * they may be the two sides of a wall or a fin of no thickness, and neither bounds any space. The
 * edges tell which: a sheet of such faces is needed if it helps to close the surface somewhere.
 */
#include "kernel/base/sets.h"
#include "kernel/mesh/duplicates.h"
#include "kernel/repair/draft.h"

typedef enum Fate {
    FATE_KEPT,
    FATE_BACKED, /* kept so far, and a copy of it ran the other way */
    FATE_COPY,
    FATE_NEEDLESS
} Fate;

typedef struct Sifter {
    Arena *scratch;
    const Mesh *mesh;
    Edges edges;
    Fate *fates;
} Sifter;

static void find_copies(Sifter *sifter)
{
    const Duplicates duplicates = duplicates_find(sifter->scratch, sifter->mesh, &sifter->edges);

    for (int32_t f = 0; f < sifter->mesh->face_count; f++) {
        if (duplicates.original[f] != NONE)
            sifter->fates[f] = FATE_COPY;
        if (duplicates.is_opposite[f])
            sifter->fates[duplicates.original[f]] = FATE_BACKED;
    }
}

typedef struct EdgeTally {
    int32_t faces, backed_faces; /* with the copies gone */
    int32_t backed;              /* one of the latter */
} EdgeTally;

static void find_needless(Sifter *sifter)
{
    const Mesh *const mesh = sifter->mesh;
    const Edges *const edges = &sifter->edges;
    EdgeTally *const tallies = ARENA_ZEROED(sifter->scratch, EdgeTally, edges->count);
    int32_t *const sheets = sets_create(sifter->scratch, mesh->face_count);
    bool *const is_needed = ARENA_ZEROED(sifter->scratch, bool, mesh->face_count);
    bool *const is_attached = ARENA_ZEROED(sifter->scratch, bool, mesh->face_count);

    for (int32_t c = 0; c < mesh->corner_count; c++) {
        EdgeTally *const tally = &tallies[edges->sides[c].edge];

        tally->faces += sifter->fates[edges->sides[c].face] != FATE_COPY;
        if (sifter->fates[edges->sides[c].face] != FATE_BACKED)
            continue;
        if (tally->backed_faces++ > 0)
            sets_join(sheets, tally->backed, edges->sides[c].face);
        tally->backed = edges->sides[c].face;
    }
    for (int32_t e = 0; e < edges->count; e++) {
        if (tallies[e].backed_faces == 0)
            continue;

        const int32_t sheet = sets_find(sheets, tallies[e].backed);
        const int32_t others = tallies[e].faces - tallies[e].backed_faces;

        is_needed[sheet] |= others % 2 == 1;
        is_attached[sheet] |= others > 0 && tallies[e].faces % 2 == 1;
    }
    for (int32_t f = 0; f < mesh->face_count; f++)
        if (sifter->fates[f] == FATE_BACKED && is_attached[sets_find(sheets, f)] &&
            !is_needed[sets_find(sheets, f)])
            sifter->fates[f] = FATE_NEEDLESS;
}

void draft_drop_duplicates(Draft *draft)
{
    Rewrite rewrite = rewrite_begin(draft);
    Sifter sifter = {&rewrite.scratch, &draft->mesh,
                     edges_build(&rewrite.scratch, &draft->mesh, NULL), NULL};

    sifter.fates = ARENA_ZEROED(&rewrite.scratch, Fate, draft->mesh.face_count);
    find_copies(&sifter);
    find_needless(&sifter);
    for (int32_t f = 0; f < draft->mesh.face_count; f++) {
        if (sifter.fates[f] == FATE_KEPT || sifter.fates[f] == FATE_BACKED)
            rewrite_copy_face(&rewrite, f, false);
        else
            journal_note(&draft->journal,
                         sifter.fates[f] == FATE_COPY ? ACTION_DUPLICATE : ACTION_BACK_TO_BACK,
                         draft->face_notes[f].source);
    }
    rewrite_commit(&rewrite);
}
