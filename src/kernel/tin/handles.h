/* Finding the tunnels of a TIN that has just been read. */
#ifndef CADVAL_TIN_HANDLES_H
#define CADVAL_TIN_HANDLES_H

#include "kernel/tin/terrain.h"

/* Fills the terrain's list of tunnels, and records each tunnel in the sheets of its faces. */
void terrain_find_tunnels(Terrain *terrain);

#endif
