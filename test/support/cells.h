/*
 * The grid-cell oracle. A face-connected set of unit cells is a valid cadastral solid, with
 * tunnels, cavities and self-contact, and its volume and overlaps are known by counting.
 */
#ifndef CADVAL_CELLS_H
#define CADVAL_CELLS_H

#include "kernel/geometry/geometry.h"
#include "support/harness.h"

#define GRID 6

typedef struct Cells {
    bool filled[GRID][GRID][GRID];
} Cells;

typedef struct Placement {
    Vec3 axes[3], origin;
    bool is_rounded; /* to the millimetre */
} Placement;

/* False outside the grid. */
bool cells_has(const Cells *cells, int x, int y, int z);
int cells_count(const Cells *cells);

/* How many face-connected pieces there are. */
int cells_pieces(const Cells *cells);

/* Each cell of the first size x size x size is filled with this chance. */
Cells cells_scatter(Random *random, int size, double chance);

/* A face-connected set of `count` cells within size x size x size. */
Cells cells_grow(Random *random, int size, int count);

Placement placement_identity(void);

/* At map coordinates, turned about the vertical or about any axis, and rounded or not. */
Placement placement_random(Random *random);
Vec3 placement_apply(const Placement *placement, Vec3 point);

/* The outward boundary, a square for each cell side. With `shuffle`, in a random order. */
Geometry cells_boundary(Arena *arena, const Cells *cells, const Placement *placement,
                        Random *shuffle);

#endif
