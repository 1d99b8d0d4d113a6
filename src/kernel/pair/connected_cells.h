/* The connected pieces of a region, each as the convex cells that it is made of. */
#ifndef CADVAL_PAIR_CONNECTED_CELLS_H
#define CADVAL_PAIR_CONNECTED_CELLS_H

#include "kernel/pair/bsp.h"

typedef ARRAY_OF(Cell) CellArray;

typedef struct ConnectedCells {
    CellArray cells; /* they fill the piece once */
    CellArray cores; /* cells, or parts of cells, that have a deep point */
} ConnectedCells;

typedef ARRAY_OF(ConnectedCells) ConnectedCellsArray;

/*
 * Only pieces that have a deep point count, and only deep points connect. So a sliver that rounding
 * left between two faults does not make them one, and is part of neither. The window must have
 * a height, and both conditions must have the same depth.
 */
ConnectedCellsArray connected_cells_find(Arena *arena, const Region *region, Box3 window);

#endif
