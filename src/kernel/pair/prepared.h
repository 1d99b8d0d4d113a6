/* The inside of a PreparedParcel: a parcel with what has been worked out about it so far. */
#ifndef CADVAL_PAIR_PREPARED_H
#define CADVAL_PAIR_PREPARED_H

#include "kernel/base/predicates.h"
#include "kernel/land/land.h"
#include "kernel/pair/pair.h"
#include "kernel/pair/part_union.h"

/* Any larger tolerance gives the same answers, and sums of this one stay finite. */
#define LARGEST_TOLERANCE (1e3 * COORDINATE_LIMIT)

/* A field that is built on first use is set last, so a cancelled call leaves the parcel usable. */
struct PreparedParcel {
    Arena *arena;
    double tolerance;

    Box3 box;
    PreparedState state; /* a sound one may yet prove open, until it has parts or a footprint */
    bool is_column;
    bool general_path_only; /* tests set it to check the short cuts */

    Geometry geometry; /* it has no nodes if only one part was prepared */
    const Mesh *mesh;  /* of a part */
    const Vec3 *points;
    int32_t point_count;

    PartUnion *part_union;
    PartUnion *plain_parts;
    bool has_extra_vertices; /* in a face that is not flat; it is known once there are parts */
    PartUnion *footprint;
    Land *land, *rectangle;
    int32_t floor; /* the node of an upright prism's floor, or NONE */
    double chord_error;
    bool is_floor_known, is_chord_error_known;
};

static inline bool box3_is_endless(Box3 box)
{
    return box.min.z == -INFINITY || box.max.z == INFINITY;
}

/* The middle height of a box, or, if it has no end, a height a little way from the end it has. */
static inline double box3_middle_height(Box3 box)
{
    if (isfinite(box.min.z))
        return isfinite(box.max.z) ? box3_centre(box).z : box.min.z + 1;
    return isfinite(box.max.z) ? box.max.z - 1 : 0;
}

/* Takes a member of a list, which may be null. */
static inline bool prepared_holds_space(const PreparedParcel *prepared)
{
    return prepared && prepared->state == PREPARED_SOUND;
}

/* Raises FAILURE_ARGUMENT for a non-finite or unsupported parcel, or one that is known to be open.
 */
void prepared_refuse_if_bad(const PreparedParcel *prepared, const char *name);

/*
 * Whether it is too flat, or has too few faces, to show which side of it is meant: a lot drawn at
 * height 0, say. Lying on one side of a plane then proves nothing.
 */
bool prepared_is_sheet(const PreparedParcel *prepared);

/* The distance below which its surfaces coincide with others. */
double prepared_resolution(PreparedParcel *prepared);

/* Raises for any parcel that is neither sound nor empty. The parts of a 2D parcel take no notice of
 * its height limits. */
PartUnion *prepared_parts(PreparedParcel *prepared, const char *name);

/* The column over a 2D parcel or an upright prism, which is then closed; null for any other parcel.
 */
PartUnion *prepared_footprint(PreparedParcel *prepared);

/* The same, seen from above and with true arcs. A test of the general path gets null. */
Land *prepared_land(PreparedParcel *prepared);

/* A rectangle in plan round a sound solid, turned to follow its longest edge. */
Land *prepared_rectangle(PreparedParcel *prepared);

/* How far the walls of its parts may be from the arcs that they stand for. */
double prepared_chord_error(PreparedParcel *prepared);

/* The parts of a sound 2D parcel as solids between two finite heights, built in `arena`. */
PartUnion *prepared_extrusion(const PreparedParcel *prepared, Arena *arena, HeightLimits heights);

/*
 * The parts with each face as the Delaunay triangulation of all its vertices. It is null where that
 * is what prepared_parts gave, which must have been asked for first.
 */
PartUnion *prepared_plain_parts(PreparedParcel *prepared);

/* Some fixed order of parcels, in which to put a question so that its answer is symmetric. */
bool prepared_before(const PreparedParcel *a, const PreparedParcel *b);

/* Whether they have the very same faces, in the same order. */
bool prepared_is_copy(const PreparedParcel *a, const PreparedParcel *b);

#endif
