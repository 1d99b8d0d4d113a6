/*
 * Questions about two parcels. Each parcel is first made a Body, which can be asked about many
 * times:
 *
 *     Body *a = body_create(arena, &first, tolerance), *b = body_create(arena, &second, tolerance);
 *     bool clashes = pair_clashes(a, b, NULL);
 *
 * A body is cheap to create. What a question needs (the mesh, triangles, a box tree) is built on
 * first use, in the arena that the body was created in, so that arena must stay at its address and
 * must not be rewound while the body is in use. A question frees its own temporaries.
 *
 * Both bodies of a question must have the same tolerance. SRIDs are the caller's business.
 */
#ifndef CADVAL_PAIR_H
#define CADVAL_PAIR_H

#include "kernel/mesh/parcel.h"

typedef struct Body Body;

typedef enum BodyState {
    BODY_SOUND, /* closed solids, or a 2D parcel */
    BODY_EMPTY, /* holds no space, so it clashes with nothing */
    BODY_OPEN,  /* some part is not closed */
    BODY_UNSUPPORTED,
    BODY_WILD /* a coordinate is NaN or beyond COORDINATE_LIMIT */
} BodyState;

/* Takes any geometry without an error. Its arrays must outlive the body; the struct need not. */
Body *body_create(Arena *arena, const Geometry *geometry, double tolerance);

/* One part of a parcel of kind PARCEL_SOLID or PARCEL_COLUMN. The mesh is not changed. */
Body *body_of_part(Arena *arena, const Parcel *parcel, int32_t part, double tolerance);

/* Raises nothing for a bad parcel. No question about sound or empty bodies is refused. */
BodyState body_state(Body *body);

/*
 * The bounds, which cost nothing. A 2D parcel reaches from minus to plus infinity in z. An empty,
 * unsupported or wild body has box3_empty().
 */
Box3 body_box(const Body *body);

/*
 * The box shrunk by `depth`. Bodies clash only if these meet at the depth of the tolerance. A mere
 * sheet keeps its whole box, so that a search comes upon it and can refuse it.
 */
Box3 body_core(const Body *body, double depth);

/*
 * The questions raise FAILURE_ARGUMENT, naming argument a or b, for an unsupported or wild body,
 * and for an open one unless the boxes or a plane between the two settle the answer.
 */

/* Whether a point lies deeper than the tolerance in both. `witness`, if not null, gets one. */
bool pair_clashes(Body *a, Body *b, Vec3 *witness);

/* The shared volume, slivers included. For two 2D parcels it is zero or infinite. */
double pair_overlap_volume(Body *a, Body *b);

/* Whether no point lies deeper than the tolerance both inside b and outside a. */
bool pair_covers(Body *a, Body *b);

/*
 * A box that meets the box of every body that clashes with this one, or else of every body that it
 * covers or is covered by. It is inside out if there can be none.
 */
Box3 pair_search_box(const Body *body, const char *name, bool is_for_clash);

typedef enum PairRelation {
    PAIR_DISJOINT,
    PAIR_TOUCHES,
    PAIR_OVERLAPS,
    PAIR_CONTAINS,
    PAIR_WITHIN,
    PAIR_EQUALS
} PairRelation;

/* Touching is a gap of at most twice the tolerance. Any clash is one of the last four. */
PairRelation pair_relate(Body *a, Body *b);

#endif
