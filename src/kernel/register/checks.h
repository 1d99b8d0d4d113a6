/*
 * The checks of a register that go beyond one parcel's validity, with their messages. The audit and
 * the examination of a plan both use them. The caller chooses the rows, such as those that are
 * primary and live.
 *
 * A check that cannot be made raises FAILURE_ARGUMENT, with a clause that says why and that can
 * follow a colon in an 829. Results are allocated in the arena that is passed, which may be a
 * scratch arena. The claims keep what they prepare in their own arenas.
 */
#ifndef CADVAL_REGISTER_CHECKS_H
#define CADVAL_REGISTER_CHECKS_H

#include "kernel/check/validate.h"
#include "kernel/space/claim.h"

typedef struct CheckRules {
    double tolerance;
    bool land; /* an infinite volume is measured by its area in plan */
    double area_margin;
} CheckRules;

typedef ARRAY_OF(Claim *) Claims;

/* A connected piece of space that is at fault. */
typedef struct FaultPiece {
    FaultCode code;
    double size; /* its volume, or its area in plan if is_area */
    bool is_area;
    int32_t srid;
    Vec3 at;
    Box3 extent;
    const char **ids; /* of the parcels beside it or in it, the one most concerned first */
    int32_t id_count;
} FaultPiece;

/* The largest piece comes first. */
typedef ARRAY_OF(FaultPiece) FaultPieces;

/* Whole numbers go by value, other ids by their bytes, and null last. */
bool id_is_before(const char *a, const char *b);
void ids_sort(Arena *arena, const char **ids, int32_t count);

/* Why nothing can be asked about the row's space, or null. An empty parcel is no obstacle. */
const char *claim_unjudgeable_because(Claim *claim);

/* 821. Both rows must be judgeable and have one SRID. */
bool check_clash(Arena *arena, Claim *a, Claim *b, const CheckRules *rules, Finding *finding);

/*
 * 824. `parents` are the live rows that have the ids which the row names. An id that none of them
 * has is a missing parent. `pieces` gets what is outside.
 */
bool check_parents(Arena *arena, Claim *row, Claims parents, const CheckRules *rules,
                   Finding *finding, FaultPieces *pieces);

/* The same, but it asks only whether the row reaches outside these parents. */
bool check_inside(Arena *arena, Claim *row, Claims parents, const CheckRules *rules,
                  Finding *finding, FaultPieces *pieces);

typedef enum SizeKind {
    SIZE_AREA,
    SIZE_VOLUME
} SizeKind;

typedef struct SizeMeasure {
    double computed;
    double boundary; /* the perimeter of an area, or the surface of a volume */
} SizeMeasure;

SizeMeasure claim_size(Arena *arena, const Claim *row, SizeKind kind, const CheckRules *rules);

/* How far off a declared size may be. It is a decimal, such as 12.50 or 125e2, whose digits count.
 */
double size_allowance(SizeMeasure size, const char *declared, const CheckRules *rules);

/* 825. */
bool check_declared_size(Arena *arena, Claim *row, SizeKind kind, const char *declared,
                         const CheckRules *rules, Finding *finding);

/*
 * The gaps (822) and the pieces outside (823) of a plan. Pass its primary parcels. One whose parent
 * is among `created` is left out here. A piece names the created parcels beside it or in it.
 */
FaultPieces check_balance(Arena *arena, Claims cancelled, Claims created);

/* One finding for all the pieces that have this code, if there are any. */
bool pieces_finding(Arena *arena, FaultPieces pieces, FaultCode code, const CheckRules *rules,
                    Finding *finding);

/* 826, for a gap that is narrower than `width`. */
Finding unclaimed_finding(Arena *arena, const FaultPiece *gap, double width);

#endif
