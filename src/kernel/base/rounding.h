/*
 * The slacks that allow for rounding in floating point. None of them is a tolerance of the user's:
 * at map coordinates the largest distance here is below a micrometre.
 *
 * One rounding changes a double by at most 2^-53 of its size. A slack of the first kind is a share
 * of the largest coordinate in play (box3_magnitude), or of a shape's size where the arithmetic is
 * all on differences. It is chosen by how many roundings the value has been through.
 */
#ifndef CADVAL_BASE_ROUNDING_H
#define CADVAL_BASE_ROUNDING_H

/* A point that was rounded once to doubles can be off by this, in all three coordinates at once. */
#define ROUNDING_OF_POINT 0x1p-51

/* The distance between two such points can be off by this. */
#define ROUNDING_OF_DISTANCE 0x1p-50

/* A point that was interpolated between two others can be off by this. */
#define ROUNDING_OF_INTERPOLATION 0x1p-49

/* A distance along a direction, which is a sum of products of coordinates, can be off by this. */
#define ROUNDING_OF_PROJECTION 0x1p-48

/* A corner that was cut from a facet by several planes in turn can be off by this. */
#define ROUNDING_OF_CLIPPING 0x1p-47

/* A point that was constructed where two things cross can be this far from either of them. */
#define ROUNDING_OF_CROSSING 0x1p-46

/* A margin round constructed points, or round boxes on turned axes, needs to be this wide. */
#define ROUNDING_OF_MARGIN 0x1p-44

/* The result of an iteration, such as a fitted plane or a subdivided curve, can be off by this. */
#define ROUNDING_OF_ITERATION 0x1p-40

/* A term that is this share of a sum cannot change the sum. */
#define NEGLIGIBLE_SHARE 0x1p-60

/*
 * A limit that the user wrote in decimals, and a measure that equals it on paper, differ by less
 * than this share. Such a measure counts as equal to the limit.
 */
#define SLACK_OF_LIMIT 1e-9

/*
 * Two depths or volumes that are equal on paper differ by less than this share, even where they
 * were computed from map coordinates, of which only the last digits describe the parcel.
 */
#define SLACK_OF_MEASURE 1e-6

/* Directions that differ by less than this many radians are taken to be the same. */
#define SLACK_OF_ANGLE 1e-12

/* The square of a length below this is close to underflow, so nothing is divided by it. */
#define LEAST_LENGTH 1e-100

#endif
