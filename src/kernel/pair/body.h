/* A parcel with what has been worked out about it so far. This is the inside of pair.h's Body. */
#ifndef CADVAL_BODY_H
#define CADVAL_BODY_H

#include "kernel/base/predicates.h"
#include "kernel/pair/pair.h"
#include "kernel/pair/territory.h"

/* Any larger tolerance gives the same answers, and sums of this one stay finite. */
#define LARGEST_TOLERANCE (1e3 * COORDINATE_LIMIT)

/* A field that is built on first use is set last, so a cancelled call leaves the body usable. */
struct Body {
    Arena *arena;
    double tolerance;
    double chord_error; /* how far its walls may be from the arcs that they stand for */
    Box3 box;
    BodyState state; /* a sound one may yet prove open, until it has a territory or a plan */
    bool is_column;
    bool general_path_only; /* tests set it to check the short cuts */

    Geometry geometry; /* it has no nodes in the body of a part */
    const Mesh *mesh;  /* of a part */
    const Vec3 *points;
    int32_t point_count;

    Territory *territory;
    Territory *plan;
    bool is_plan_known;
};

/* Raises FAILURE_ARGUMENT for a wild or unsupported body, or one that is known to be open. */
void body_refuse_if_bad(const Body *body, const char *name);

/*
 * Whether it is too flat, or has too few faces, to show which side of it is meant: a lot drawn at
 * height 0, say. Lying on one side of a plane then proves nothing.
 */
bool body_is_sheet(const Body *body);

/* The distance below which its surfaces coincide with others. */
double body_resolution(Body *body);

/* Raises for any body that is neither sound nor empty. */
Territory *body_territory(Body *body, const char *name);

/* The column over a 2D parcel or an upright prism, which is then closed; null for any other body.
 */
Territory *body_plan(Body *body);

/* Some fixed order of bodies, in which to put a question so that its answer is symmetric. */
bool body_before(const Body *a, const Body *b);

/* Whether they have the very same faces, in the same order. */
bool body_is_copy(const Body *a, const Body *b);

#endif
