/* The separate pieces of a closed surface, which can each be a part of the parcel. */
#ifndef CADVAL_REPAIR_PIECES_H
#define CADVAL_REPAIR_PIECES_H

#include "kernel/repair/draft.h"

typedef struct SolidPieces {
    int32_t count; /* zero if the surface has no clear inside */
    Groups faces;  /* by piece, with those of its cavities */
} SolidPieces;

/* The draft must be closed, and its faces must face outward. */
SolidPieces draft_find_pieces(Arena *arena, const Draft *draft);

#endif
