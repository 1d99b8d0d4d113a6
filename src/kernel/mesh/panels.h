/*
 * A wall that follows several sides of a footprint is seldom exactly flat. If its lower and upper
 * edges have their corners over the same points in plan, though, it is a row of panels, each of
 * which is exactly upright.
 */
#ifndef CADVAL_MESH_PANELS_H
#define CADVAL_MESH_PANELS_H

#include "kernel/mesh/faces.h"

#define MOST_PANEL_CORNERS 128

/*
 * Its sides are the ones that start at the corners `out` and `back` of the ring, and end at the
 * corners after those. The end of each is plumb with the start of the other.
 */
typedef struct Panel {
    int32_t out, out_end, back, back_end;
} Panel;

typedef struct Panels {
    Panel items[MOST_PANEL_CORNERS / 2];
    int32_t count;
} Panels;

/*
 * Whether a face is one ring that goes out along two or more sides in plan and comes back along
 * the same sides, always above the way out or always below it. The panels are in the order of the
 * way out.
 */
bool face_find_panels(const Mesh *mesh, int32_t face, Panels *panels);

/* The two corners, the lower first, between which a panel is joined to the next. */
void panels_joint(const Mesh *mesh, const Panel *panel, int32_t corners[2]);

/* The same faces, with each sound wall cut into its panels. False if there is no such wall. */
bool faces_cut_into_panels(Arena *arena, const Mesh *mesh, const Faces *faces, Faces *cut);

#endif
