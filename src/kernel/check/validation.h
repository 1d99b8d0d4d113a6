/*
 * What the checks of one parcel share: their context, the way to report, and the checks themselves.
 */
#ifndef CADVAL_CHECK_VALIDATION_H
#define CADVAL_CHECK_VALIDATION_H

#include "kernel/check/validate.h"
#include "kernel/intersect/refine.h"
#include "kernel/mesh/rims.h"

typedef struct Validation {
    Arena *arena; /* the caller's, for findings */
    Arena *work;  /* emptied after each part */
    const Options *options;
    int32_t limit; /* of findings */
    bool is_done;  /* the limit is reached */
    Findings findings;
    bool is_level_lot; /* the value is polygons at one height */

    /* The part in hand */
    int32_t part;
    bool is_column;
    bool is_at_arc; /* the fault that is being reported is the crossing of an arc */
    Surface surface;
    Rims rims;
    const bool *is_two_sided; /* by face: a copy of it runs the other way. May be null. */
} Validation;

/* Whether a finding with this code would be kept. A check asks before it does any work for one. */
static inline bool wants(const Validation *v, FaultCode code)
{
    return !v->is_done && !options_ignore(v->options, code);
}

typedef struct Place {
    int32_t face; /* from 0, or NONE */
    Geometry *location;
} Place;

#define NO_MEASURE NAN

/* The format gives the facts, as a sentence. The code's remedy is added to it. */
void report(Validation *v, FaultCode code, Place place, double measure, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

/* Keeps only the first `kept` findings, and adds the others after them. */
void findings_replace(Validation *v, int32_t kept, const Findings *others);

/* A location with one open node, which the caller fills and ends. */
Geometry *location_begin(const Validation *v, GeometryType type);

Place at_point(const Validation *v, int32_t face, Vec3 point);
Place at_line(const Validation *v, int32_t face, const Vec3 *points, int32_t count);
Place at_side(const Validation *v, const Surface *surface, int32_t side);
Place at_ring(const Validation *v, int32_t face, int32_t ring);
Place at_face(const Validation *v, int32_t face);
Place at_faces(const Validation *v, const int32_t *faces, int32_t count);

/* This short cut is true only if no check would find a fault in the part. */
bool is_upright_and_sound(const Validation *v, Mesh *mesh);

/* Reports the faults of single faces: 101 to 208, and 813. */
void check_faces(Validation *v);

/* 813 alone, for a face whose area is known. */
void check_face_area(Validation *v, int32_t face, double area);

/* Reports the vertices that are too near to each other or to a face: 811 and 812. */
void check_clearance(Validation *v);

/* Reports the faults in how faces fit together: 301 to 405. */
void check_shells(Validation *v);

/* The rest are the stages of check_shells. */

/* Reports duplicate and dangling faces, and leaves them out of the surface. */
void check_surplus(Validation *v);

/*
 * Reports where faces cross or overlap, except along a crack. False if any do. Otherwise `touches`
 * gets the places where they only touch.
 */
bool check_crossings(Validation *v, Intersections *touches);

/* The part's faces that one group of the refined faces are pieces of. */
Place at_pieces(const Validation *v, const Refined *refined, const Groups *groups, int32_t group);

/*
 * Reports the edges and vertices where a shell is not a manifold, and returns whether it did.
 * `shell_of` is by sheet, and `mate` gives each side of a non-manifold edge the side that its shell
 * goes on with. With neither, the whole surface must be one manifold.
 */
bool check_manifold(Validation *v, const Refined *refined, const int32_t *shell_of,
                    const int32_t *mate);

/* Judges the orientation, manifolds and pieces of a closed surface that does not cross itself. */
void check_interior(Validation *v, const Refined *refined);

void report_flipped_face(Validation *v, int32_t face);

#endif
