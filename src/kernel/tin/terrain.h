/* A TIN while it is being edited: what the files of this folder share. */
#ifndef CADVAL_TIN_TERRAIN_H
#define CADVAL_TIN_TERRAIN_H

#include "kernel/base/boxtree.h"
#include "kernel/base/predicates.h"
#include "kernel/geometry/geometry.h"
#include "kernel/mesh/weld.h"
#include "kernel/tin/euler.h"

#include <stdlib.h>

/* For messages: "the point " PLACE " ...", PLACE_OF(point) */
#define PLACE "(%.15g %.15g)"
#define PLACE_OF(point) (point).x, (point).y

/* A tunnel or a bridge: a tube between two cycles of three edges. */
typedef struct Tunnel {
    QuadEdge mouths[2][3]; /* in order, with the tube on their left */
    IndexArray entries;    /* an edge of each face; but for the first, its right face is earlier */
} Tunnel;

/* What is known of how the surface lies in plan. One that lies in one layer cannot meet itself. */
typedef enum Cover {
    COVER_ANY,
    COVER_ONCE,
    COVER_CONVEX /* once, over a convex area */
} Cover;

typedef struct Terrain {
    Brep brep;
    const Geometry *source; /* its triangle t is face t at first */
    const int32_t *corners; /* the three vertices of each triangle of the source */
    int32_t triangle_count; /* of the source */
    bool has_labels;
    View ground; /* VIEW_ABOVE, or VIEW_BELOW in a TIN that runs clockwise */
    Cover cover;
    double rounding; /* how far from a line a point that was computed on it can be */
    ARRAY_OF(Tunnel) tunnels;
    int32_t last_mark;
    IndexArray pending; /* the work list of one step */
} Terrain;

/* From and to geometry (terrain.c) */

/* Raises FAILURE_ARGUMENT unless the value is a connected, oriented manifold of triangles. */
Terrain terrain_read(Arena *arena, const Geometry *tin);

/* Untouched triangles keep their bytes and order. Pieces take the place of what they came from. */
Geometry terrain_write(const Terrain *terrain);

/* An open TIN node. A copied triangle stays as it is, and a new one starts at its least corner. */
Geometry terrain_begin_tin(Arena *arena, int32_t srid, bool has_m, int32_t triangle_count);
void terrain_copy_triangle(Geometry *tin, const Vec3 ring[4], double label);
void terrain_add_triangle(Geometry *tin, Vec3 a, Vec3 b, Vec3 c, double label);

/* Raises FAILURE_ARGUMENT for a coordinate that is not a usable number. */
void terrain_check_coordinates(const Arena *arena, const Geometry *geometry, const char *argument);

/* Tunnels (handles.c) */

/* Fills `tunnels`, and names each in the sheets of its faces. */
void terrain_find_tunnels(Terrain *terrain);

/* What the user's points stand for (pick.c) */

/* Raises FAILURE_ARGUMENT unless the value is made of points alone, and not too many. */
void pick_check_points(const Arena *arena, const Geometry *points, const char *argument);

/* The point of a value that must have exactly one. */
Vec3 pick_only_point(const Arena *arena, const Geometry *point, const char *argument);

/* Trees of the source's vertices and triangles, in plan. */
BoxTree pick_index_vertices(const Terrain *terrain);
BoxTree pick_index_triangles(const Terrain *terrain);

/* The nearest vertex, in plan if there is no Z. Raises if none is within the tolerance. */
int32_t pick_vertex(const Terrain *terrain, const BoxTree *vertices, Vec3 point, bool has_z);

typedef struct Pick {
    int32_t triangle; /* of the source, or NONE */
    bool is_tied;     /* another has as good a claim */
} Pick;

/* The triangle nearest above or below a point, or the wall it is on. With no Z, the top ground. */
Pick pick_triangle(const Terrain *terrain, const BoxTree *triangles, Vec3 point, bool has_z);

/* Swaps (swap.c) */

/* The edge from a to b, or NONE, in time that the vertex with fewer edges sets. */
QuadEdge terrain_edge_between(const Terrain *terrain, int32_t a, int32_t b);

/* Whether swapping the edge would give the surface one edge twice. */
bool terrain_swap_doubles_edge(const Terrain *terrain, QuadEdge edge);

void terrain_swap_edge(Terrain *terrain, QuadEdge edge);

/*
 * Swaps the pending edges, and those that this upsets, until each is Delaunay in its view. With a
 * mark, only edges between faces that have it are swapped. With NONE, each pending edge must have
 * one new vertex as its apex, and only edges opposite that vertex are swapped.
 */
void terrain_restore_delaunay(Terrain *terrain, int32_t mark);

/* The border (outline.c) */

/* For a terrain just read, whose triangles all have the view of the ground. */
Cover outline_cover(const Terrain *terrain);

/* Whether the border winds round the point in plan, or passes through it. */
bool outline_surrounds(const Terrain *terrain, Vec3 point);

/*
 * Joins a point outside to the edges of the border that it sees, and makes them pending. `seen` is
 * one of those, with the void on its left, under COVER_CONVEX. Otherwise it is NONE.
 */
void outline_reach(Terrain *terrain, QuadEdge seen, Vec3 point);

/* Adds the triangle of an edge of the border and the next, if the rest of the border is clear. */
bool outline_fill_corner(Terrain *terrain, QuadEdge edge);

/* Self-contact (crossing.c) */

/* Writes the result of an edit, or raises FAILURE_ARGUMENT if a new triangle meets another. */
Geometry terrain_finish(Terrain *terrain);

/* A tree of triangles in space. */
typedef struct FaceIndex {
    BoxTree tree;
    int32_t *faces; /* by item */
} FaceIndex;

FaceIndex crossing_index(const Terrain *terrain, bool with_originals);

/* Whether two triangles of vertices meet anywhere but in the corners or the edge they share. */
bool crossing_between(const Terrain *terrain, const int32_t a[3], const int32_t b[3]);

/* A face without the mark that a triangle meets in that way, or NONE. */
int32_t crossing_find(const Terrain *terrain, const FaceIndex *index, const int32_t triangle[3],
                      int32_t mark);

/* The point as seen from a direction. */
static inline Vec2 view_point(View view, Vec3 point)
{
    const Vec2 seen = vec3_drop_axis(point, abs(view) - 1);

    return view > 0 ? seen : (Vec2){seen.y, seen.x};
}

/* 1 when a, b, c run anticlockwise in a view, -1 when clockwise, 0 when they are on a line. */
static inline int view_turn(View view, Vec3 a, Vec3 b, Vec3 c)
{
    return orient2d(view_point(view, a), view_point(view, b), view_point(view, c));
}

static inline Vec3 in_view(View view, Vec3 point)
{
    const Vec2 seen = view_point(view, point);

    return (Vec3){seen.x, seen.y, 0};
}

static inline Vec3 in_plan(Vec3 point)
{
    return in_view(VIEW_ABOVE, point);
}

static inline Box3 plan_box(Vec3 a, Vec3 b)
{
    return box3_with((Box3){in_plan(a), in_plan(a)}, in_plan(b));
}

/* Whether, in a view, a point is on the segment from a to b but for rounding. */
static inline bool terrain_is_between(const Terrain *terrain, View view, Vec3 point, Vec3 a, Vec3 b)
{
    return segment_distance(in_view(view, point), in_view(view, a), in_view(view, b)) <=
           terrain->rounding;
}

static inline bool labels_equal(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

/* Whether an edge has one sheet on both sides: it is no border, crease or mouth. */
static inline bool terrain_edge_is_free(const Terrain *terrain, QuadEdge edge)
{
    const Sheet left = brep_left(&terrain->brep, edge)->sheet;
    const Sheet right = brep_right(&terrain->brep, edge)->sheet;

    return left.view == right.view && left.tunnel == right.tunnel &&
           labels_equal(left.label, right.label);
}

static inline bool terrain_edge_is_mouth(const Terrain *terrain, QuadEdge edge)
{
    return brep_left(&terrain->brep, edge)->sheet.tunnel !=
           brep_right(&terrain->brep, edge)->sheet.tunnel;
}

#define MOUTH_HINT "Remove the tunnel with cadval.tin_untunnel, edit the ground, and add it again."

#endif
