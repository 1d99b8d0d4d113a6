/*
 * A sketch is what a finding keeps for its pictures: a few flat views of each piece of the fault,
 * already cut, clipped and thinned to the page. Its size therefore does not depend on the register.
 *
 * It is stored as text, with one record on a line. This is a stored format: a later version may add
 * records, and must still read this one. A number that is not known is "nan".
 *
 *     sketch 1 PIECES                      the version, and how many pieces the fault has in all
 *     piece SIZE IS_AREA WIDTH LENGTH BOTTOM TOP HEIGHT X Y Z
 *     view KIND SCALE HEIGHT ANGLE         belongs to the last piece
 *     shape ROLE LABEL                     belongs to the last view; the label is the line's rest
 *     ring X Y DX DY DX DY ...             belongs to the last shape
 *     dimension VALUE X Y X Y              belongs to the last view
 *     level HEIGHT Y                       likewise
 */
#ifndef CADVAL_SKETCH_SKETCH_H
#define CADVAL_SKETCH_SKETCH_H

#include "kernel/base/markup.h"
#include "kernel/planar/vec2.h"

/* Places on a view are whole numbers, with y running down. */
#define VIEW_WIDTH 3200
#define VIEW_HEIGHT 2400
#define LOCATOR_WIDTH 1400

#define SKETCH_MOST_PIECES 100

/* Closed rings, which repeat no point and enclose what the even-odd rule says. */
typedef struct Contours {
    ARRAY_OF(Vec2) points;
    IndexArray ends; /* by ring: one past its last point */
} Contours;

static inline int32_t contours_start(const Contours *contours, int32_t ring)
{
    return ring > 0 ? contours->ends.items[ring - 1] : 0;
}

/* Makes a ring of the points that were added since the last one, if there are any. */
static inline void contours_close(Arena *arena, Contours *contours)
{
    if (contours->points.count > contours_start(contours, contours->ends.count))
        ARRAY_PUSH(arena, contours->ends, contours->points.count);
}

/* The point that follows this one round its ring. */
static inline Vec2 contours_next(const Contours *contours, int32_t ring, int32_t point)
{
    return contours->points
        .items[point + 1 < contours->ends.items[ring] ? point + 1 : contours_start(contours, ring)];
}

/* The numbers of these two enums are stored. */
typedef enum ShapeRole {
    SHAPE_NEIGHBOUR = 0,
    SHAPE_FIRST = 1,     /* a parcel that the finding is about */
    SHAPE_SECOND = 2,    /* the other parcel of a pair */
    SHAPE_SECONDARY = 3, /* a neighbour that holds no space, such as an easement */
    SHAPE_LIMIT = 4,     /* a cancelled parcel or a parent */
    SHAPE_FAULT = 5,
    SHAPE_MARKER = 6, /* each ring is one point to look at */
    SHAPE_ROLE_END
} ShapeRole;

typedef enum ViewKind {
    VIEW_CLOSE_PLAN = 0,
    VIEW_CLOSE_SECTION = 1,
    VIEW_PLAN = 2,
    VIEW_LOCATOR = 3,
    VIEW_KIND_END
} ViewKind;

typedef struct ViewShape {
    ShapeRole role;
    const char *label; /* plain text, which may be empty */
    Contours contours;
} ViewShape;

typedef struct ViewDimension {
    double value;
    Vec2 from, to;
} ViewDimension;

typedef struct ViewLevel {
    double height, y;
} ViewLevel;

typedef struct SketchView {
    ViewKind kind;
    double scale;  /* the length on the ground of one unit of the page */
    double height; /* at which a plan is cut, or NaN if it shows land at any height */
    double angle;  /* of the page's x axis on the ground, in radians anticlockwise from east */
    ARRAY_OF(ViewShape) shapes; /* from the bottom up */
    ARRAY_OF(ViewDimension) dimensions;
    ARRAY_OF(ViewLevel) levels;
} SketchView;

typedef ARRAY_OF(SketchView) SketchViews;

typedef struct SketchPiece {
    double size; /* its volume, or its area in plan */
    bool is_area;
    double width, length; /* in the plan that is drawn */
    double bottom, top;   /* which may be infinite */
    double height;        /* or its thickness, if it is a sloping layer */
    Vec3 at;
    SketchViews views;
} SketchPiece;

typedef struct Sketch {
    int64_t piece_count; /* with those that are not drawn */
    ARRAY_OF(SketchPiece) pieces;
} Sketch;

/* A sketch is written as its head and then each piece. */
void sketch_write_head(Markup *text, int64_t piece_count);
void sketch_write_piece(Markup *text, const SketchPiece *piece);

/* Raises FAILURE_SYNTAX for a malformed text or an unknown version. */
Sketch sketch_read(Arena *arena, const char *text);

#endif
