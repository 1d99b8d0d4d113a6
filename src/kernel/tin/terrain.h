/* A TIN while it is being edited: what the files of this folder share. */
#ifndef CADVAL_TIN_TERRAIN_H
#define CADVAL_TIN_TERRAIN_H

#include "kernel/base/boxtree.h"
#include "kernel/base/predicates.h"
#include "kernel/geometry/geometry.h"
#include "kernel/mesh/weld.h"
#include "kernel/tin/euler.h"

#include <stdlib.h>

/* These put a point's place in a message, as in: "the point " PLACE " ...", PLACE_OF(point) */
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
