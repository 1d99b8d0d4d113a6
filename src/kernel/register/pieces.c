/*
 * The two checks that compare one set of parcels with another, and find pieces of space that only
 * one of them holds: a plan's balance, and a parcel against its parents.
 */
#include "kernel/pair/imbalances.h"
#include "kernel/register/wording.h"

#include <stdlib.h>
#include <string.h>

#define MOST_PIECES_NAMED 10

/* The inner parcels must stay inside the outer ones, and in a plan must also fill them. */
typedef struct Comparison {
    Arena *arena;
    Claims outer, inner;
    bool is_plan;
    bool has_exact_outer; /* the accuracy of the outer parcels excuses nothing */
    int32_t srid;
    double tolerance; /* the least that holds between an outer and an inner parcel */
} Comparison;

static double least_tolerance(Claims claims)
{
    double least = claims.count > 0 ? INFINITY : 0;

    for (int32_t i = 0; i < claims.count; i++)
        least = lesser(least, claims.items[i]->facts.tolerance);
    return least;
}

/* `role` completes the reason for a refusal, unless it is null. */
static void admit(Comparison *comparison, Claims claims, const char *role)
{
    for (int32_t i = 0; i < claims.count; i++) {
        const Geometry *const geometry = &claims.items[i]->geometry;
        const char *const why = claim_unjudgeable_because(claims.items[i]);

        arena_poll(comparison->arena);
        if (why)
            arena_fail(comparison->arena, FAILURE_ARGUMENT, NULL, role ? "%s (%s)" : "%s", why,
                       role);
        if (geometry->points.count == 0)
            continue;
        if (comparison->srid != NONE && comparison->srid != geometry->srid)
            arena_fail(comparison->arena, FAILURE_ARGUMENT, NULL,
                       "the parcels have mixed SRIDs, %d and %d", comparison->srid, geometry->srid);
        comparison->srid = geometry->srid;
    }
    comparison->tolerance = greater(comparison->tolerance, least_tolerance(claims));
}

static PreparedList prepared_list(Arena *arena, const char *name, Claims claims, double tolerance)
{
    const PreparedList list = {name, ARENA_ARRAY(arena, PreparedParcel *, claims.count),
                               claims.count};

    for (int32_t i = 0; i < claims.count; i++)
        list.parcels[i] = claim_prepared(claims.items[i], tolerance);
    return list;
}

static ImbalancePieces compare_at(const Comparison *comparison, double tolerance)
{
    Arena *const arena = comparison->arena;
    const PreparedList outer = prepared_list(arena, comparison->is_plan ? "cancelled" : "parents",
                                             comparison->outer, tolerance);
    const PreparedList inner = prepared_list(arena, "created", comparison->inner, tolerance);

    return comparison->is_plan ? imbalances_find(arena, outer, inner, tolerance)
                               : outside_find(arena, outer, inner.parcels[0], tolerance);
}

static double greatest_tolerance(Claims claims)
{
    double greatest = 0;

    for (int32_t i = 0; i < claims.count; i++)
        greatest = greater(greatest, claims.items[i]->facts.tolerance);
    return greatest;
}

/*
 * Whether a gap lies so far inside the cancelled space that no error in that space's boundary can
 * explain it. Such an error is at most twice the accuracy wide, so a box that reaches a little
 * further than that from the gap's deepest point must stay inside.
 */
static bool is_inner_gap(const Comparison *comparison, const ImbalancePiece *piece)
{
    if (!piece->is_gap)
        return false;

    Arena *const arena = comparison->arena;
    const double tolerance = comparison->tolerance;
    const Box3 box = box3_grow((Box3){piece->at, piece->at},
                               2 * greatest_tolerance(comparison->outer) + 3 * tolerance);
    const Box3 heights = isinf(piece->volume) ? piece->extent : box;
    const Vec3 corners[] = {{box.min.x, box.min.y, 0},
                            {box.max.x, box.min.y, 0},
                            {box.max.x, box.max.y, 0},
                            {box.min.x, box.max.y, 0}};
    Geometry square = geometry_create(arena, comparison->srid, false, false);

    geometry_add_face(&square, corners, 4);
    return outside_find(arena, prepared_list(arena, "cancelled", comparison->outer, tolerance),
                        parcel_prepare_between(arena, &square,
                                               (HeightLimits){heights.min.z, heights.max.z},
                                               tolerance),
                        tolerance)
               .count == 0;
}

/* The greatest accuracy among the parcels that a piece lies beside. */
static double tolerance_at(const Comparison *comparison, const ImbalancePiece *piece)
{
    const Box3 around = box3_grow(piece->extent, comparison->tolerance);
    double tolerance = comparison->tolerance;

    for (int32_t i = 0; i < piece->parcels.count; i++)
        tolerance =
            greater(tolerance, comparison->inner.items[piece->parcels.items[i]]->facts.tolerance);
    for (int32_t i = 0; i < comparison->outer.count && !comparison->has_exact_outer; i++) {
        Claim *const outer = comparison->outer.items[i];

        if (outer->facts.tolerance > tolerance &&
            box3_meets(prepared_box(claim_prepared(outer, comparison->tolerance)), around))
            tolerance = outer->facts.tolerance;
    }
    return tolerance;
}

/* The pieces that are left at a greater tolerance. */
typedef struct RoughPieces {
    double tolerance;
    ImbalancePieces pieces;
} RoughPieces;

typedef ARRAY_OF(RoughPieces) RoughComparisons;

/* A piece beside a rough survey counts only if some of it is left at that survey's accuracy. */
static bool exceeds_accuracy(const Comparison *comparison, const ImbalancePiece *piece,
                             RoughComparisons *known)
{
    const double tolerance = tolerance_at(comparison, piece);
    int32_t index = 0;

    if (tolerance == comparison->tolerance)
        return true;
    while (index < known->count && known->items[index].tolerance != tolerance)
        index++;
    if (index == known->count) {
        const RoughPieces added = {tolerance, compare_at(comparison, tolerance)};

        ARRAY_PUSH(comparison->arena, *known, added);
    }

    const ImbalancePieces rough = known->items[index].pieces;

    for (int32_t i = 0; i < rough.count; i++)
        if (rough.items[i].is_gap == piece->is_gap &&
            box3_meets(piece->extent, (Box3){rough.items[i].at, rough.items[i].at}))
            return true;
    return false;
}

static FaultPiece named_piece(const Comparison *comparison, const ImbalancePiece *found)
{
    const bool is_area = isinf(found->volume);
    FaultPiece piece = {.code = !comparison->is_plan ? FAULT_OUTSIDE_PARENT
                                : found->is_gap      ? FAULT_GAP
                                                     : FAULT_OUTSIDE,
                        .size = is_area ? found->area : found->volume,
                        .is_area = is_area,
                        .srid = comparison->srid,
                        .at = found->at,
                        .extent = found->extent,
                        .ids =
                            ARENA_ARRAY(comparison->arena, const char *, found->parcels.count + 1)};

    if (found->main_parcel != NONE)
        piece.ids[piece.id_count++] = comparison->inner.items[found->main_parcel]->facts.id;

    const int32_t first_other = piece.id_count;

    for (int32_t i = 0; i < found->parcels.count; i++)
        if (found->parcels.items[i] != found->main_parcel)
            piece.ids[piece.id_count++] =
                comparison->inner.items[found->parcels.items[i]]->facts.id;
    ids_sort(comparison->arena, piece.ids + first_other, piece.id_count - first_other);
    return piece;
}

static FaultPieces find_pieces(const Comparison *comparison)
{
    const ImbalancePieces found = compare_at(comparison, comparison->tolerance);
    RoughComparisons known = {0};
    FaultPieces pieces = {0};

    for (int32_t i = 0; i < found.count; i++) {
        if (!exceeds_accuracy(comparison, &found.items[i], &known))
            continue;

        const FaultPiece piece = named_piece(comparison, &found.items[i]);

        ARRAY_PUSH(comparison->arena, pieces, piece);
    }
    return pieces;
}

static bool is_listed_gap(FaultPieces pieces, const ImbalancePiece *gap)
{
    for (int32_t i = 0; i < pieces.count; i++)
        if (pieces.items[i].code == FAULT_GAP &&
            box3_meets(gap->extent, (Box3){pieces.items[i].at, pieces.items[i].at}))
            return true;
    return false;
}

/* A rough old survey excuses slivers along its boundary, but no gap between two new lots. */
static void add_inner_gaps(Comparison comparison, FaultPieces *pieces)
{
    comparison.tolerance = least_tolerance(comparison.inner);
    comparison.has_exact_outer = true;
    if (comparison.inner.count == 0 || greatest_tolerance(comparison.outer) <= comparison.tolerance)
        return;

    const ImbalancePieces found = compare_at(&comparison, comparison.tolerance);
    const int32_t listed_count = pieces->count;
    RoughComparisons known = {0};

    for (int32_t i = 0; i < found.count; i++) {
        const ImbalancePiece *const gap = &found.items[i];

        if (is_listed_gap((FaultPieces){pieces->items, listed_count, listed_count}, gap) ||
            !is_inner_gap(&comparison, gap) || !exceeds_accuracy(&comparison, gap, &known))
            continue;

        const FaultPiece piece = named_piece(&comparison, gap);

        ARRAY_PUSH(comparison.arena, *pieces, piece);
    }
}

/* Ids in the order of their bytes, for a binary search. */
typedef struct SortedIds {
    const char **ids;
    int32_t count;
} SortedIds;

static int compare_ids(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static SortedIds sorted_ids(Arena *arena, Claims claims)
{
    SortedIds sorted = {ARENA_ARRAY(arena, const char *, claims.count), 0};

    for (int32_t i = 0; i < claims.count; i++)
        if (claims.items[i]->facts.id)
            sorted.ids[sorted.count++] = claims.items[i]->facts.id;
    qsort((void *)sorted.ids, (size_t)sorted.count, sizeof *sorted.ids, compare_ids);
    return sorted;
}

static bool has_id(SortedIds sorted, const char *id)
{
    return bsearch((const void *)&id, (const void *)sorted.ids, (size_t)sorted.count,
                   sizeof *sorted.ids, compare_ids) != NULL;
}

/* Some registers give a base lot its own id as its parent, which says nothing. */
static bool has_parent_among(const ClaimFacts *facts, SortedIds ids)
{
    const char *parent = facts->parents;

    for (int32_t i = 0; i < facts->parent_count; i++, parent += strlen(parent) + 1)
        if ((!facts->id || strcmp(parent, facts->id) != 0) && has_id(ids, parent))
            return true;
    return false;
}

FaultPieces check_balance(Arena *arena, Claims cancelled, Claims created)
{
    const SortedIds created_ids = sorted_ids(arena, created);
    Comparison comparison = {.arena = arena, .outer = cancelled, .is_plan = true, .srid = NONE};

    for (int32_t i = 0; i < created.count; i++)
        if (!has_parent_among(&created.items[i]->facts, created_ids))
            ARRAY_PUSH(arena, comparison.inner, created.items[i]);
    admit(&comparison, comparison.outer, "a cancelled parcel");
    admit(&comparison, comparison.inner, "a created parcel");

    FaultPieces pieces = find_pieces(&comparison);

    add_inner_gaps(comparison, &pieces);
    return pieces;
}

static const FaultPiece *first_piece(FaultPieces pieces, FaultCode code)
{
    for (int32_t i = 0; i < pieces.count; i++)
        if (pieces.items[i].code == code)
            return &pieces.items[i];
    return NULL;
}

static const char *place_in_words(Arena *arena, const FaultPiece *piece)
{
    if (piece->id_count == 0)
        return "beside no new parcel";
    return arena_format(arena, "%s %s", piece->code == FAULT_GAP ? "beside" : "in",
                        ids_in_words(arena, piece->ids, piece->id_count));
}

/* Such as ", beside 3 and 4", or ", in 2 pieces (4 beside 3 and 4; 3 beside 7)". */
static const char *pieces_in_words(Arena *arena, FaultPieces pieces, FaultCode code)
{
    const char *list = "";
    int32_t count = 0;

    for (int32_t i = 0; i < pieces.count; i++)
        if (pieces.items[i].code == code && count++ < MOST_PIECES_NAMED)
            list = arena_format(arena, "%s%s%.6g %s", list, count > 1 ? "; " : "",
                                pieces.items[i].size, place_in_words(arena, &pieces.items[i]));
    if (count == 1)
        return arena_format(arena, ", %s", place_in_words(arena, first_piece(pieces, code)));
    return arena_format(arena, ", in %d pieces (%s%s)", count, list,
                        count > MOST_PIECES_NAMED ? "; and smaller ones" : "");
}

/* The finding has no message yet. With no piece, it has no measure or location either. */
static Finding finding_of_pieces(Arena *arena, FaultPieces pieces, FaultCode code,
                                 const CheckRules *rules)
{
    const FaultPiece *const largest = first_piece(pieces, code);

    if (!largest)
        return (Finding){.code = code, .measure = NAN};
    return (Finding){.code = code,
                     .measure = amount_measure(amount_of_pieces(pieces, code), rules),
                     .location =
                         finding_location(arena, largest->at, largest->is_area, largest->srid)};
}

bool pieces_finding(Arena *arena, FaultPieces pieces, FaultCode code, const CheckRules *rules,
                    Finding *finding)
{
    if (!first_piece(pieces, code))
        return false;

    const char *const facts = arena_format(
        arena,
        code == FAULT_GAP ? "the plan cancels %s that it gives to no new parcel%s"
                          : "the plan creates %s outside the parcels that it cancels%s",
        amount_in_words(arena, amount_of_pieces(pieces, code)),
        pieces_in_words(arena, pieces, code));

    *finding = finding_of_pieces(arena, pieces, code, rules);
    finding->message = with_remedy(arena, code, facts);
    return true;
}

static FaultPieces pieces_outside(Arena *arena, Claim *row, Claims parents)
{
    Comparison comparison = {.arena = arena, .outer = parents, .inner = {&row, 1, 1}, .srid = NONE};

    admit(&comparison, comparison.inner, NULL);
    admit(&comparison, comparison.outer, "a parent");
    return find_pieces(&comparison);
}

typedef ARRAY_OF(const char *) Ids;

/* The parents that the row names, but for those that are present. */
static Ids parents_except(Arena *arena, const Claim *row, SortedIds present)
{
    const char *parent = row->facts.parents;
    Ids ids = {0};

    for (int32_t i = 0; i < row->facts.parent_count; i++, parent += strlen(parent) + 1)
        if (!has_id(present, parent))
            ARRAY_PUSH(arena, ids, parent);
    return ids;
}

bool check_inside(Arena *arena, Claim *row, Claims parents, const CheckRules *rules,
                  Finding *finding, FaultPieces *pieces)
{
    *pieces = pieces_outside(arena, row, parents);
    if (pieces->count == 0)
        return false;

    const Ids named = parents_except(arena, row, sorted_ids(arena, (Claims){0}));
    const char *const facts = arena_format(
        arena, "the parcel has %s outside its %s %s%s",
        amount_in_words(arena, amount_of_pieces(*pieces, FAULT_OUTSIDE_PARENT)),
        named.count == 1 ? "parent" : "parents", ids_in_words(arena, named.items, named.count),
        parents.count == 0 ? ", at a time when no parent is alive" : "");

    *finding = finding_of_pieces(arena, *pieces, FAULT_OUTSIDE_PARENT, rules);
    finding->message = with_remedy(arena, FAULT_OUTSIDE_PARENT, facts);
    return true;
}

bool check_parents(Arena *arena, Claim *row, Claims parents, const CheckRules *rules,
                   Finding *finding, FaultPieces *pieces)
{
    const Ids missing = parents_except(arena, row, sorted_ids(arena, parents));

    if (missing.count == 0)
        return check_inside(arena, row, parents, rules, finding, pieces);

    /* A missing parent is a fault whatever the row's shape. */
    *pieces =
        claim_unjudgeable_because(row) ? (FaultPieces){0} : pieces_outside(arena, row, parents);
    *finding = finding_of_pieces(arena, *pieces, FAULT_OUTSIDE_PARENT, rules);
    finding->message = arena_format(
        arena,
        missing.count == 1 ? "the parent %s does not exist or is no longer alive; correct the id"
                           : "the parents %s do not exist or are no longer alive; correct the ids",
        ids_in_words(arena, missing.items, missing.count));
    return true;
}
