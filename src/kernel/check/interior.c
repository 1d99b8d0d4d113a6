/*
 * The rules for the inside of a closed surface that does not cross itself.
 *
 * Round an edge with four or more faces, the wedges between them are solid and empty by turns.
 * Joining sheets across the empty wedges gives the shells of ISO 19107. Joining them across the
 * solid wedges gives the boundaries of the interior's connected pieces. Each piece has one boundary
 * of positive volume, and one of negative volume for each cavity, so the pieces can be counted.
 */
#include "kernel/base/rounding.h"
#include "kernel/base/sets.h"
#include "kernel/check/validation.h"

/* A shell, or one boundary of a piece of the interior. */
typedef struct SheetSet {
    double volume;
    int32_t face_count, inward_count;
    bool is_nested;
} SheetSet;

typedef struct SheetSets {
    int32_t count;
    int32_t *of_sheet;
    SheetSet *items;
    Groups faces; /* of the refined surface, listed when a finding first needs them */
} SheetSets;

typedef struct Interior {
    Validation *v;
    const Refined *refined;
    const Surface *surface;
    Facing facing;
    int32_t *mate; /* by side of a non-manifold edge: the side across its empty wedge */
    SheetSets shells, boundaries;
} Interior;

static int32_t sheet_at(const Interior *in, int32_t side)
{
    return in->surface->sheets.of_face[in->surface->edges.sides[side].face];
}

/* Whether the wedge after the side, anticlockwise round the forward edge, is empty. */
static bool precedes_void(const Interior *in, int32_t side)
{
    return side_is_forward(in->surface->mesh, &in->surface->edges, side) !=
           in->facing.is_inward[in->surface->edges.sides[side].face];
}

/*
 * The faces of one sheet of the part agree with each other, so if cutting the sheet leaves some
 * inward and some outward, the surface has passed through itself where it seemed only to touch.
 * `verdicts` holds, by sheet of the part, what its first face was found to be.
 */
static bool contradicts_sheet(const Interior *in, int32_t side, int32_t *verdicts)
{
    const Sheets *const sheets = &in->v->surface.sheets;
    const int32_t piece = in->surface->edges.sides[side].face,
                  face = refined_face(in->refined, piece);
    const int32_t verdict = in->facing.is_inward[piece] != sheets->is_reversed[face];

    if (verdicts[sheets->of_face[face]] == NONE)
        verdicts[sheets->of_face[face]] = verdict;
    return verdicts[sheets->of_face[face]] != verdict;
}

static void report_passage(const Interior *in, Edge edge)
{
    const HalfEdge *const sides = in->surface->edges.sides;
    const int32_t first = refined_face(in->refined, sides[edge.first_use].face);
    const Components components = components_build(in->v->work, &in->v->surface);
    int32_t last = first;

    for (int32_t use = edge.first_use; use != NONE; use = sides[use].next_use)
        last = refined_face(in->refined, sides[use].face);
    report(in->v,
           components.of_face[first] == components.of_face[last] ? FAULT_SELF_INTERSECTION
                                                                 : FAULT_SHELLS_INTERSECT,
           (Place){first, at_side(in->v, in->surface, edge.first_use).location}, NO_MEASURE,
           "The boundary passes through itself where faces %d and %d meet.", first + 1, last + 1);
}

/*
 * Joins the sheets round each non-manifold edge. Returns false, with a finding, if the surface
 * passes through itself at one.
 */
static bool join_across_wedges(Interior *in)
{
    Arena *const work = in->v->work;
    const Edges *const edges = &in->surface->edges;
    int32_t *const verdicts = arena_indexes(work, in->v->surface.sheets.count);

    in->mate = arena_indexes(work, in->surface->mesh->corner_count);
    for (int32_t e = 0; e < edges->count; e++) {
        const Edge edge = edges->edges[e];

        if (edge.use_count == 2)
            continue;

        SortItem *const order = ARENA_ARRAY(work, SortItem, edge.use_count);

        arena_poll(work);
        surface_sort_round_edge(work, in->surface, edge, order);
        for (int32_t i = 0; i < edge.use_count; i++) {
            const int32_t side = order[i].index, next = order[(i + 1) % edge.use_count].index;
            const bool is_void = precedes_void(in, side);

            if (is_void == precedes_void(in, next) || contradicts_sheet(in, side, verdicts)) {
                report_passage(in, edge);
                return false;
            }
            sets_join(is_void ? in->shells.of_sheet : in->boundaries.of_sheet, sheet_at(in, side),
                      sheet_at(in, next));
            if (is_void) {
                in->mate[side] = next;
                in->mate[next] = side;
            }
        }
    }
    return true;
}

static void measure_sets(const Interior *in, SheetSets *all)
{
    const Surface *const surface = in->surface;

    all->count = sets_number(all->of_sheet, surface->sheets.count);
    all->items = ARENA_ZEROED(in->v->work, SheetSet, all->count);

    Vec3 *const apexes = ARENA_ARRAY(in->v->work, Vec3, all->count);

    for (int32_t f = 0; f < surface->mesh->face_count; f++) {
        if (!surface_has_face(surface, f))
            continue;

        const int32_t sheet = surface->sheets.of_face[f], index = all->of_sheet[sheet];
        SheetSet *const set = &all->items[index];

        arena_poll(in->v->work);
        if (set->face_count++ == 0)
            apexes[index] = mesh_corner_point(surface->mesh, mesh_first_corner(surface->mesh, f));
        set->inward_count += in->facing.is_inward[f];
        set->is_nested |= in->facing.is_nested[sheet];
        set->volume +=
            (in->facing.is_inward[f] ? -1 : 1) * surface_face_volume(surface, f, apexes[index]);
    }
}

/* The part's faces that a shell or a boundary is made of. */
static Place at_set(const Interior *in, SheetSets *all, int32_t index)
{
    const Surface *const surface = in->surface;

    if (!all->faces.start) {
        int32_t *const group_of = ARENA_ARRAY(in->v->work, int32_t, surface->mesh->face_count);

        for (int32_t f = 0; f < surface->mesh->face_count; f++)
            group_of[f] =
                surface_has_face(surface, f) ? all->of_sheet[surface->sheets.of_face[f]] : NONE;
        all->faces = sort_into_groups(in->v->work, group_of, surface->mesh->face_count, all->count);
    }
    return at_pieces(in->v, in->refined, &all->faces, index);
}

static bool is_inside_out(const SheetSet *set)
{
    return set->inward_count == set->face_count;
}

/* Returns the set with the largest volume among those that are marked, or NONE. */
static int32_t largest_of(const SheetSets *all, const bool *is_marked)
{
    int32_t largest = NONE;

    /* Pieces of one size must not change places when the parcel is moved. */
    for (int32_t i = 0; i < all->count; i++)
        if ((!is_marked || is_marked[i]) &&
            (largest == NONE ||
             all->items[i].volume >
                 all->items[largest].volume + SLACK_OF_MEASURE * fabs(all->items[largest].volume)))
            largest = i;
    return largest;
}

/* The largest shell that nothing surrounds and that faces outward, or else the largest. */
static int32_t find_outer_shell(const Interior *in)
{
    bool *const is_outward = ARENA_ARRAY(in->v->work, bool, in->shells.count);

    for (int32_t s = 0; s < in->shells.count; s++) {
        const SheetSet *const shell = &in->shells.items[s];

        is_outward[s] = shell->volume > 0 && !shell->is_nested && !is_inside_out(shell);
    }

    const int32_t outer = largest_of(&in->shells, is_outward);

    return outer != NONE ? outer : largest_of(&in->shells, NULL);
}

/* A shell that faces inward, with no solid round it, was meant for a cavity. */
static bool is_stray_cavity(const Interior *in, int32_t shell, int32_t outer)
{
    return shell != outer && in->shells.items[shell].volume > 0 &&
           is_inside_out(&in->shells.items[shell]) && !is_inside_out(&in->shells.items[outer]);
}

static void report_turned_set(Interior *in, SheetSets *all, int32_t index, bool is_stray)
{
    const FaultCode code = is_stray ? FAULT_CAVITY_OUTSIDE : FAULT_INSIDE_OUT;
    const double volume = all->items[index].volume;

    if (!wants(in->v, code))
        return;

    const Place place = at_set(in, all, index);

    report(in->v, code, place, fabs(volume), "The shell of face %d %s.", place.face + 1,
           is_stray     ? "faces inward like a cavity, but has no solid round it"
           : volume > 0 ? "faces into the solid"
                        : "bounds a cavity, but faces into the solid");
}

/*
 * A parcel that is wholly inside out gets one finding, and so does a shell that is. Otherwise each
 * face that is the wrong way round gets one.
 */
static void check_orientation(Interior *in, int32_t outer)
{
    const Surface *const surface = in->surface;
    bool *const is_reported = ARENA_ZEROED(in->v->work, bool, in->boundaries.count);
    int32_t turned_count = 0, last_face = NONE;

    for (int32_t s = 0; s < in->shells.count; s++)
        turned_count += is_inside_out(&in->shells.items[s]);
    for (int32_t s = 0; s < in->shells.count; s++)
        if (turned_count == in->shells.count ? s == outer : is_inside_out(&in->shells.items[s]))
            report_turned_set(in, &in->shells, s, is_stray_cavity(in, s, outer));
    for (int32_t f = 0; f < surface->mesh->face_count; f++) {
        if (!in->facing.is_inward[f] ||
            is_inside_out(&in->shells.items[in->shells.of_sheet[surface->sheets.of_face[f]]]))
            continue;

        const int32_t boundary = in->boundaries.of_sheet[surface->sheets.of_face[f]];

        if (is_inside_out(&in->boundaries.items[boundary])) {
            if (!is_reported[boundary])
                report_turned_set(in, &in->boundaries, boundary, false);
            is_reported[boundary] = true;
        } else if (refined_face(in->refined, f) != last_face) {
            last_face = refined_face(in->refined, f);
            report_flipped_face(in->v, last_face);
        }
    }
}

typedef struct InteriorPieces {
    int32_t *sets;     /* boundaries that are known to touch */
    bool *holds_piece; /* by set */
} InteriorPieces;

/*
 * Joins the boundaries at two corners. Returns true if that joins two pieces of the interior for
 * the first time.
 */
static bool join_pieces(const Interior *in, const InteriorPieces *pieces, int32_t corner,
                        int32_t other)
{
    const int32_t a = sets_find(pieces->sets, in->boundaries.of_sheet[sheet_at(in, corner)]);
    const int32_t b = sets_find(pieces->sets, in->boundaries.of_sheet[sheet_at(in, other)]);
    const bool are_pieces = pieces->holds_piece[a] && pieces->holds_piece[b];

    pieces->holds_piece[a] = pieces->holds_piece[b] =
        pieces->holds_piece[a] || pieces->holds_piece[b];
    return sets_join(pieces->sets, a, b) && are_pieces;
}

static void report_joint(const Interior *in, FaultCode code, Place place, int32_t corner,
                         int32_t other, const char *joint)
{
    place.face = refined_face(in->refined, in->surface->edges.sides[corner].face);
    report(in->v, code, place, NO_MEASURE,
           "The pieces of the interior behind faces %d and %d meet only at a non-manifold %s.",
           place.face + 1, refined_face(in->refined, in->surface->edges.sides[other].face) + 1,
           joint);
}

/*
 * Reports each place where two pieces first meet. ISO 19107 takes such a joint for a fault of the
 * shell.
 */
static void check_joints(const Interior *in, const InteriorPieces *pieces, bool has_pinched_shell)
{
    Validation *const v = in->v;
    const Mesh *const mesh = in->surface->mesh;
    const Edges *const edges = &in->surface->edges;
    const FaultCode at_vertex =
        v->options->profile == PROFILE_ISO19107 && wants(v, FAULT_NON_MANIFOLD)
            ? FAULT_NON_MANIFOLD
            : FAULT_INTERIOR_DISCONNECTED;
    int32_t *const first_corner = arena_indexes(v->work, mesh->vertex_count);

    for (int32_t c = 0; c < mesh->corner_count && edges->nonmanifold_count > 0; c++) {
        const int32_t first =
            edges->sides[c].edge == NONE ? NONE : edges->edges[edges->sides[c].edge].first_use;

        arena_poll(v->work);
        if (first != NONE && join_pieces(in, pieces, first, c) && !has_pinched_shell &&
            wants(v, FAULT_INTERIOR_DISCONNECTED))
            report_joint(in, FAULT_INTERIOR_DISCONNECTED, at_side(v, in->surface, c), first, c,
                         "edge");
    }
    for (int32_t c = 0; c < mesh->corner_count; c++) {
        int32_t *const first = &first_corner[mesh->corners[c]];

        arena_poll(v->work);
        if (edges->sides[c].edge == NONE)
            continue;
        if (*first == NONE)
            *first = c;
        else if (join_pieces(in, pieces, *first, c) && wants(v, at_vertex))
            report_joint(in, at_vertex, at_point(v, NONE, mesh_corner_point(mesh, c)), *first, c,
                         "vertex");
    }
}

static void check_pieces(Interior *in, int32_t outer, bool has_pinched_shell)
{
    Validation *const v = in->v;
    const InteriorPieces pieces = {sets_create(v->work, in->boundaries.count),
                                   ARENA_ZEROED(v->work, bool, in->boundaries.count)};
    bool *const is_piece = ARENA_ZEROED(v->work, bool, in->boundaries.count);
    int32_t piece_count = 0;

    for (int32_t s = 0; s < in->surface->sheets.count; s++) {
        const int32_t boundary = in->boundaries.of_sheet[s];

        if (!is_piece[boundary] && in->boundaries.items[boundary].volume > 0 &&
            (options_ignore(v->options, FAULT_CAVITY_OUTSIDE) ||
             !is_stray_cavity(in, in->shells.of_sheet[s], outer))) {
            is_piece[boundary] = pieces.holds_piece[boundary] = true;
            piece_count++;
        }
    }
    if (piece_count < 2)
        return;
    check_joints(in, &pieces, has_pinched_shell);
    pieces.holds_piece[sets_find(pieces.sets, largest_of(&in->boundaries, is_piece))] = false;
    for (int32_t boundary = 0; boundary < in->boundaries.count; boundary++) {
        const SheetSet *const piece = &in->boundaries.items[boundary];
        const FaultCode code =
            piece->is_nested ? FAULT_INTERIOR_DISCONNECTED : FAULT_SEPARATE_PIECES;

        if (!is_piece[boundary] || !pieces.holds_piece[sets_find(pieces.sets, boundary)] ||
            !wants(v, code))
            continue;

        const Place place = at_set(in, &in->boundaries, boundary);

        pieces.holds_piece[sets_find(pieces.sets, boundary)] = false;
        report(v, code, place, piece->volume, "The piece behind face %d, of volume %.4g, %s.",
               place.face + 1, piece->volume,
               piece->is_nested ? "is an island in a cavity" : "is apart from the rest");
    }
}

void check_interior(Validation *v, const Refined *refined)
{
    const Surface *const surface = &refined->surface;
    Interior in = {.v = v,
                   .refined = refined,
                   .surface = surface,
                   .facing = surface_facing(v->work, surface),
                   .shells.of_sheet = sets_create(v->work, surface->sheets.count),
                   .boundaries.of_sheet = sets_create(v->work, surface->sheets.count)};
    bool has_pinched_shell = false;

    if (surface->edges.nonmanifold_count > 0 && !join_across_wedges(&in))
        return;
    measure_sets(&in, &in.shells);
    measure_sets(&in, &in.boundaries);

    const int32_t outer = find_outer_shell(&in);

    check_orientation(&in, outer);
    if (v->options->profile == PROFILE_ISO19107)
        has_pinched_shell = check_manifold(v, refined, in.shells.of_sheet, in.mate);
    check_pieces(&in, outer, has_pinched_shell);
}
