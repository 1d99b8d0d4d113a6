/* The one table of fault codes. */
#ifndef CADVAL_FAULTS_H
#define CADVAL_FAULTS_H

#include <stdbool.h>

typedef enum FaultCode {
    FAULT_TOO_FEW_POINTS = 101,
    FAULT_REPEATED_POINT = 102,
    FAULT_RING_NOT_CLOSED = 103,
    FAULT_RING_SELF_INTERSECTS = 104,
    FAULT_RINGS_INTERSECT = 201,
    FAULT_DUPLICATE_RINGS = 202,
    FAULT_NOT_FLAT = 203,
    FAULT_FOLDED = 204,
    FAULT_FACE_DISCONNECTED = 205,
    FAULT_INNER_RING_OUTSIDE = 206,
    FAULT_INNER_RINGS_NESTED = 207,
    FAULT_INNER_RING_ORIENTATION = 208,
    FAULT_TOO_FEW_FACES = 301,
    FAULT_NOT_CLOSED = 302,
    FAULT_NON_MANIFOLD = 303,
    FAULT_SEPARATE_PIECES = 305,
    FAULT_SELF_INTERSECTION = 306,
    FAULT_FACE_ORIENTATION = 307,
    FAULT_SHELLS_INTERSECT = 401,
    FAULT_DUPLICATE_SHELLS = 402,
    FAULT_CAVITY_OUTSIDE = 403,
    FAULT_INTERIOR_DISCONNECTED = 404,
    FAULT_INSIDE_OUT = 405,
    FAULT_PARTS_CLASH = 501,
    FAULT_DUPLICATE_PARTS = 502,
    FAULT_UNSUPPORTED_TYPE = 801,
    FAULT_NOT_FINITE = 802,
    FAULT_GEOGRAPHIC = 803,
    FAULT_VERTICES_TOO_CLOSE = 811,
    FAULT_VERTEX_NEAR_FACE = 812,
    FAULT_FACE_TOO_SMALL = 813,
    FAULT_CLASH = 821,
    FAULT_GAP = 822,
    FAULT_OUTSIDE = 823,
    FAULT_NOT_CHECKED = 829,
    FAULT_EMPTY = 902
} FaultCode;

#define FAULT_CODE_LIMIT 1000

typedef struct Fault {
    FaultCode code;
    const char *name;    /* stable, for queries */
    const char *summary; /* completes "parcel ..." */
    const char *remedy;  /* a sentence */
} Fault;

extern const Fault fault_table[];
extern const int fault_count;

/* Null for a number that is no code. */
const Fault *fault_lookup(int code);

#endif
