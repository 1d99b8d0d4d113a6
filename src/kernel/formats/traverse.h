/* The surveyor's bearings and distances, and how well they close round a parcel. */
#ifndef CADVAL_FORMATS_TRAVERSE_H
#define CADVAL_FORMATS_TRAVERSE_H

#include "kernel/formats/names.h"
#include "kernel/planar/vec2.h"

typedef enum LineTurn {
    TURN_ANTICLOCKWISE = -1,
    TURN_NONE,
    TURN_CLOCKWISE
} LineTurn;

/* One observed line. Its ends serve only to tell which side of a parcel it is. */
typedef struct Observation {
    Vec2 from, to;
    LineTurn turn;
    double bearing;    /* of the line or the chord, in radians clockwise from north */
    double distance;   /* along the line or the chord */
    double arc_length; /* NaN for a straight line, or if it is not given */
} Observation;

typedef struct Observations {
    Names sides;
    ARRAY_OF(Observation) list; /* by side */
} Observations;

static inline Observations observations_create(Arena *arena)
{
    return (Observations){.sides = {.arena = arena}};
}

/* The first observation of a side counts. One with no bearing or no distance is passed over. */
void observations_add(Observations *observations, Observation observation);

/* Both are NaN unless the parcel is a 2D one and every side of it was observed. */
typedef struct Traverse {
    double misclose;  /* the greatest of its rings' */
    double perimeter; /* of all its rings, along the arcs */
} Traverse;

#define NO_TRAVERSE ((Traverse){NAN, NAN})

Traverse traverse_parcel(const Observations *observations, const Geometry *parcel);

/* The chord of an arc. */
static inline double chord_of_arc(double radius, double length)
{
    return 2 * radius * sin(length / (2 * radius));
}

#endif
