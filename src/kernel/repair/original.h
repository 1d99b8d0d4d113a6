/*
 * The surface as it was before the repair. The steps bound how far each edge moves, but the inside
 * of a bent face can move further, if it gets other diagonals. Such a face is found here, and the
 * repair is then run again with that face cut into its original triangles first.
 */
#ifndef CADVAL_REPAIR_ORIGINAL_H
#define CADVAL_REPAIR_ORIGINAL_H

#include "kernel/repair/draft.h"

typedef struct OriginalSurface {
    Mesh mesh; /* its faces are numbered as in the input */
    Faces faces;
    int32_t *draft_vertex; /* by vertex: the one that a draft welds it to */
    bool *is_cut;          /* by face: it must keep these triangles */
} OriginalSurface;

/* The draft must be fresh from draft_weld. Every draft of one geometry has the same vertices. */
OriginalSurface original_read(Arena *arena, const Geometry *geometry, const Draft *draft);

/*
 * Marks as cut each face that the draft has moved by more than the tolerance, and returns whether
 * there is one. The movement of the other faces goes into the draft's journal.
 */
bool original_find_moved_faces(const OriginalSurface *original, Draft *draft);

/* Replaces the faces that are marked as cut by their triangles, in a draft that is fresh. */
void draft_cut_faces(Draft *draft, const OriginalSurface *original);

#endif
