/*
 * Convex cells, and the stack on which a search cuts them up. A cell is a polyhedron, or a flat
 * polygon. Its coordinates are relative to the origin of the search.
 */
#ifndef CADVAL_PAIR_CELL_H
#define CADVAL_PAIR_CELL_H

#include "kernel/base/arena.h"
#include "kernel/base/vector.h"

/* Where the boxes do not meet, the result has a minimum above its maximum. */
static inline Box3 box3_common(Box3 a, Box3 b)
{
    return (Box3){{greater(a.min.x, b.min.x), greater(a.min.y, b.min.y), greater(a.min.z, b.min.z)},
                  {lesser(a.max.x, b.max.x), lesser(a.max.y, b.max.y), lesser(a.max.z, b.max.z)}};
}

static inline Box3 box3_at_heights(Box3 box, double bottom, double top)
{
    box.min.z = bottom;
    box.max.z = top;
    return box;
}

typedef struct HalfSpace {
    Vec3 normal; /* of unit length, towards the front */
    double offset;
} HalfSpace;

static inline double half_space_height(HalfSpace plane, Vec3 point)
{
    return vec3_dot(plane.normal, point) - plane.offset;
}

static inline HalfSpace half_space_flip(HalfSpace plane)
{
    return (HalfSpace){vec3_scale(plane.normal, -1), -plane.offset};
}

typedef struct CellCorner {
    Vec3 at;
    int32_t twins[3]; /* in a polyhedron, the far end of each edge, as 3 * corner + slot */
    int32_t mark;     /* this and the height are working space */
    double height;
} CellCorner;

typedef struct Cell {
    CellCorner *corners; /* a polygon's are in order round it */
    int32_t count;
    bool is_flat;
} Cell;

typedef enum CellSide {
    CELL_BEHIND,
    CELL_IN_FRONT,
    CELL_ACROSS
} CellSide;

#define CELL_BOX_CORNERS 8

/* These fill the caller's `corners`. A box with no height gives a flat cell. */
Cell cell_of_box(CellCorner corners[CELL_BOX_CORNERS], Box3 box);
/* The same for a box on other axes, which must be of unit length, square and right-handed. */
Cell cell_of_turned_box(CellCorner corners[CELL_BOX_CORNERS], Box3 box, const Vec3 axes[3]);
Cell cell_of_polygon(CellCorner *corners, const Vec3 *points, int32_t count);

/* The mean of its corners, which is inside it. */
Vec3 cell_centre(Cell cell);
Box3 cell_box(Cell cell);

/* The volume of a polyhedron, or the area in plan of a polygon. */
double cell_measure(Cell cell);

Cell cell_copy(Arena *arena, Cell cell);

/* The plane that touches the cell from a direction, which must be of unit length. */
HalfSpace cell_support(Cell cell, Vec3 direction);

/* The faces of a polyhedron. One with no area is left out. */
typedef struct CellFaces {
    HalfSpace *planes; /* the cell is behind each */
    int32_t count;
    double area;
} CellFaces;

CellFaces cell_faces(Arena *arena, Cell cell);

/* A cell is across the plane only if it reaches further than `snap` on both sides. */
static inline CellSide cell_side(Cell cell, HalfSpace plane, double snap)
{
    double low = INFINITY, high = -INFINITY;

    for (int32_t i = 0; i < cell.count; i++) {
        const double height = half_space_height(plane, cell.corners[i].at);

        low = lesser(low, height);
        high = greater(high, height);
    }
    return high <= snap ? CELL_BEHIND : low >= -snap ? CELL_IN_FRONT : CELL_ACROSS;
}

typedef struct CellStack {
    Arena *arena;
    bool is_flat;
    ARRAY_OF(CellCorner) corners;
    IndexArray starts; /* by cell */
} CellStack;

CellStack cell_stack_create(Arena *arena, Cell first);

/* It is good until the stack next changes. */
static inline Cell cell_stack_top(const CellStack *stack)
{
    const int32_t start = stack->starts.items[stack->starts.count - 1];

    return (Cell){stack->corners.items + start, stack->corners.count - start, stack->is_flat};
}

static inline void cell_stack_pop(CellStack *stack)
{
    stack->corners.count = stack->starts.items[--stack->starts.count];
}

/* Replaces the top cell, which must be across the plane, by its front and then its back. */
void cell_stack_split(CellStack *stack, HalfSpace plane);

/*
 * Keeps only what is behind the plane of the top cell. If nothing is, it pops the cell and returns
 * false.
 */
bool cell_stack_clip(CellStack *stack, HalfSpace plane, double snap);

/* The same, for each side of a box, which may be endless. */
bool cell_stack_clip_to_box(CellStack *stack, Box3 box, double snap);

#endif
