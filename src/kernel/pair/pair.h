/*
 * Questions about two parcels. Each is first prepared, and can then be asked about many times:
 *
 *     PreparedParcel *a = parcel_prepare(arena, &first, tolerance);
 *     PreparedParcel *b = parcel_prepare(arena, &second, tolerance);
 *     bool clashes = pair_clashes(a, b, NULL);
 *
 * Preparing is cheap. What a question needs (the mesh, triangles, a box tree) is built on first
 * use, in the arena that the parcel was prepared in, so that arena must stay at its address and
 * must not be rewound while the parcel is in use. A question frees its own temporaries.
 *
 * Both parcels of a question must have the same tolerance. SRIDs are the caller's business.
 */
#ifndef CADVAL_PAIR_PAIR_H
#define CADVAL_PAIR_PAIR_H

#include "kernel/mesh/parcel.h"

typedef struct PreparedParcel PreparedParcel;

typedef enum PreparedState {
    PREPARED_SOUND, /* closed solids, or a 2D parcel */
    PREPARED_EMPTY, /* holds no space, so it clashes with nothing */
    PREPARED_OPEN,  /* some part is not closed */
    PREPARED_UNSUPPORTED,
    PREPARED_NOT_FINITE /* a coordinate is NaN or beyond COORDINATE_LIMIT */
} PreparedState;

/* Takes any geometry without an error. Its arrays must outlive the parcel; the struct need not. */
PreparedParcel *parcel_prepare(Arena *arena, const Geometry *geometry, double tolerance);

/* The heights between which a 2D parcel holds space. One beyond 1e8 is no limit. */
typedef struct HeightLimits {
    double bottom, top;
} HeightLimits;

#define NO_HEIGHT_LIMITS ((HeightLimits){-INFINITY, INFINITY})

/*
 * The same, for a 2D parcel that may end at a depth or a height. A solid ignores the limits. A 2D
 * parcel is empty unless its top is above its bottom, and not finite if either is NaN.
 */
PreparedParcel *parcel_prepare_between(Arena *arena, const Geometry *geometry, HeightLimits limits,
                                       double tolerance);

/* One part of a parcel of kind PARCEL_SOLID or PARCEL_COLUMN. The mesh is not changed. */
PreparedParcel *parcel_prepare_part(Arena *arena, const Parcel *parcel, int32_t part,
                                    double tolerance);

typedef struct PreparedList {
    const char *name;         /* for errors */
    PreparedParcel **parcels; /* a null one is skipped */
    int32_t count;
} PreparedList;

/* Raises nothing for a bad parcel. No question about sound or empty parcels is refused. */
PreparedState prepared_state(PreparedParcel *prepared);

/*
 * The bounds, which cost nothing. In z, a 2D parcel reaches to its limits, which may be infinite.
 * An empty, unsupported or non-finite parcel has box3_empty().
 */
Box3 prepared_box(const PreparedParcel *prepared);

/*
 * The box shrunk by `depth`. Parcels clash only if these meet at the depth of the tolerance. A mere
 * sheet keeps its whole box, so that a search comes upon it and can refuse it.
 */
Box3 prepared_core(const PreparedParcel *prepared, double depth);

/*
 * The questions raise FAILURE_ARGUMENT, naming argument a or b, for an unsupported or non-finite
 * parcel, and for an open one unless the boxes or a plane between the two settle the answer.
 */

/* Whether a point lies deeper than the tolerance in both. `witness`, if not null, gets one. */
bool pair_clashes(PreparedParcel *a, PreparedParcel *b, Vec3 *witness);

/* The shared volume, slivers included. For 2D parcels that share a way up or down without end, it
 * is zero or infinite. */
double pair_overlap_volume(PreparedParcel *a, PreparedParcel *b);

/* The area in plan that two 2D parcels share, slivers included. It is zero if one is a solid. */
double pair_overlap_area(PreparedParcel *a, PreparedParcel *b);

/* Whether no point lies deeper than the tolerance both inside b and outside a. */
bool pair_covers(PreparedParcel *a, PreparedParcel *b);

/*
 * A box that meets the box of every parcel that clashes with this one, or else of every parcel that
 * it covers or is covered by. It is inside out if there can be none.
 */
Box3 pair_search_box(const PreparedParcel *prepared, const char *name, bool is_for_clash);

typedef enum PairRelation {
    PAIR_DISJOINT,
    PAIR_TOUCHES,
    PAIR_OVERLAPS,
    PAIR_CONTAINS,
    PAIR_WITHIN,
    PAIR_EQUALS
} PairRelation;

/* Touching is a gap of at most twice the tolerance. Any clash is one of the last four. The parcels
 * must have no height limits. */
PairRelation pair_relate(PreparedParcel *a, PreparedParcel *b);

#endif
