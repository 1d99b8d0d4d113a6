/*
 * The checks of how faces fit together, in stages. A surface that is closed and does not cross
 * itself has an inside, and is judged by that. Any other is judged by what its edges alone can
 * tell.
 */
#include "kernel/base/rounding.h"
#include "kernel/base/sets.h"
#include "kernel/check/validation.h"
#include "kernel/mesh/readings.h"

static bool check_face_count(Validation *v)
{
    const Surface *const surface = &v->surface;
    int32_t faces[4], count = 0;

    for (int32_t f = 0; f < surface->mesh->face_count && count < 4; f++)
        if (surface_has_face(surface, f))
            faces[count++] = f;
    if (count == 4 || (count > 0 && v->options->profile == PROFILE_SURFACE) ||
        !wants(v, FAULT_TOO_FEW_FACES))
        return count > 0;
    if (count > 0 || v->findings.count == 0)
        report(v, FAULT_TOO_FEW_FACES, count > 0 ? at_faces(v, faces, count) : (Place){NONE, NULL},
               count, "The shell has only %d of the 4 faces that a solid needs.", count);
    return false;
}

static void report_rim(Validation *v, const Rims *rims, const Rim *rim)
{
    Vec3 *const points = ARENA_ARRAY(v->work, Vec3, rim->count + 1);

    for (int32_t i = 0; i <= rim->count; i++)
        points[i] = v->surface.mesh->vertices[rims->vertices.items[rim->first + i % rim->count]];
    report(v, FAULT_NOT_CLOSED, at_line(v, rim->face, points, rim->count + 1), rim->length,
           "A %s with %d edges and a rim %.4g long lies beside face %d%s.",
           rim->is_crack ? "crack at a T-junction" : "hole", rim->count, rim->length, rim->face + 1,
           rim->is_crack ? ": a vertex on one side is missing on the other" : "");
}

/* Terrain may have a border and holes, but no crack. The border of a lone sliver is not one. */
static void check_rims(Validation *v, const Rims *rims)
{
    const bool may_be_open = v->options->profile == PROFILE_SURFACE;
    const bool is_sliver =
        may_be_open && rims->rims.count == 1 && rims->rims.items[0].is_crack &&
        surface_area(&v->surface) <= v->options->tolerance * rims->rims.items[0].length;

    for (int32_t r = 0; r < rims->rims.count && wants(v, FAULT_NOT_CLOSED); r++)
        if (!may_be_open || (rims->rims.items[r].is_crack && !is_sliver))
            report_rim(v, rims, &rims->rims.items[r]);
}

/*
 * A crack that runs out to the border of a surface has no rim of its own. Its faces touch along a
 * line, and cutting them there makes a manifold.
 */
static void check_open_cracks(Validation *v, const Intersections *touches)
{
    const Triangle *const triangles = v->surface.faces.triangles.items;

    for (int32_t i = 0; i < touches->count && wants(v, FAULT_NOT_CLOSED); i++) {
        const Intersection *const touch = &touches->items[i];
        const Vec3 ends[2] = {touch->contact.ends[0].at, touch->contact.ends[1].at};
        const int32_t face = triangles[touch->a].face;

        if (!vec3_equal(ends[0], ends[1]))
            report(v, FAULT_NOT_CLOSED, at_line(v, face, ends, 2), vec3_distance(ends[0], ends[1]),
                   "A crack at a T-junction, %.4g long, lies between faces %d and %d: a vertex on "
                   "one side is missing on the other.",
                   vec3_distance(ends[0], ends[1]), face + 1, triangles[touch->b].face + 1);
    }
}

static void check_twists(Validation *v, const Surface *surface)
{
    const IndexArray *const twists = &surface->sheets.twists;

    for (int32_t i = 0; i < twists->count && wants(v, FAULT_FACE_ORIENTATION); i++)
        report(v, FAULT_FACE_ORIENTATION, at_side(v, surface, twists->items[i]), NO_MEASURE,
               "The surface round face %d has only one side, so its faces cannot all agree.",
               surface->edges.sides[twists->items[i]].face + 1);
}

/* With no inside to go by, the faces that most of their sheet disagree with are the wrong ones. */
static const bool *check_agreement(Validation *v, const Surface *surface)
{
    const bool *const is_wrong =
        sheets_find_outvoted(v->work, surface->mesh, &surface->edges, &surface->sheets);

    check_twists(v, surface);
    for (int32_t f = 0; f < surface->mesh->face_count; f++)
        if (is_wrong[f])
            report_flipped_face(v, f);
    return is_wrong;
}

/* The lobes of a shell that crosses itself may cancel, so only a clearly negative volume counts. */
static void check_crossed_shell(Validation *v, const bool *is_wrong)
{
    const Surface *const surface = &v->surface;
    const double volume = surface_volume(surface, is_wrong);
    const double area = surface_area(surface);

    if (volume < -v->options->tolerance * area - SLACK_OF_LIMIT * area * sqrt(area) &&
        wants(v, FAULT_INSIDE_OUT)) {
        const Components shell = components_build(v->work, surface);
        const Place place = at_faces(v, shell.faces.members, groups_size(&shell.faces, 0));

        report(v, FAULT_INSIDE_OUT, place, -volume, "The shell of face %d faces into the solid.",
               place.face + 1);
    }
}

/*
 * Under a profile for solids, a component is reported only if it is clear of the largest one's box,
 * as it could otherwise be a cavity. Terrain must be all in one piece.
 */
static void check_apart(Validation *v, const Refined *refined)
{
    const Surface *const surface = &refined->surface;
    const Mesh *const mesh = surface->mesh;
    const bool is_strict = v->options->profile == PROFILE_SURFACE;
    int32_t *const sets = sets_create(v->work, mesh->face_count);
    int32_t *const face_at = arena_indexes(v->work, mesh->vertex_count);

    for (int32_t c = 0; c < mesh->corner_count; c++) {
        const HalfEdge side = surface->edges.sides[c];

        arena_poll(v->work);
        if (side.edge != NONE && face_at[mesh->corners[c]] != NONE)
            sets_join(sets, face_at[mesh->corners[c]], side.face);
        if (side.edge != NONE)
            face_at[mesh->corners[c]] = side.face;
    }

    const int32_t count = sets_number(sets, mesh->face_count);
    const Groups pieces = sort_into_groups(v->work, sets, mesh->face_count, count);
    Box3 *const boxes = ARENA_ARRAY(v->work, Box3, count);
    int32_t largest = NONE;

    for (int32_t p = 0; p < count; p++) {
        boxes[p] = box3_empty();
        for (int32_t i = pieces.start[p]; i < pieces.start[p + 1]; i++)
            boxes[p] = box3_union(boxes[p], mesh_face_box(mesh, pieces.members[i]));
        if (surface_has_face(surface, pieces.members[pieces.start[p]]) &&
            (largest == NONE ||
             vec3_length(box3_size(boxes[p])) >
                 (1 + SLACK_OF_MEASURE) * vec3_length(box3_size(boxes[largest]))))
            largest = p;
    }
    for (int32_t p = 0; p < count && wants(v, FAULT_SEPARATE_PIECES); p++) {
        const int32_t *const faces = pieces.members + pieces.start[p];

        if (p == largest || !surface_has_face(surface, faces[0]) ||
            (!is_strict && box3_meets(boxes[p], boxes[largest])))
            continue;
        report(v, FAULT_SEPARATE_PIECES, at_pieces(v, refined, &pieces, p), NO_MEASURE,
               "The piece with face %d is apart from the rest.",
               refined_face(refined, faces[0]) + 1);
    }
}

/* The usual parcel is one sheet whose faces agree, face outward and meet only at their edges. */
static bool is_plainly_sound(const Validation *v)
{
    const Surface *const surface = &v->surface;

    return !v->options->general_path_only && v->options->profile == PROFILE_CADASTRE &&
           surface->sheets.count == 1 && !surface->sheets.any_reversed &&
           surface_volume(surface, surface->sheets.is_reversed) > 0;
}

/*
 * Marks the faces that have a flaw or are left out. Returns null if no face of the surface has a
 * flaw.
 */
static bool *mark_flawed_faces(Arena *arena, const Surface *surface)
{
    const int32_t count = surface->mesh->face_count;
    bool *const marks = ARENA_ARRAY(arena, bool, count), any = false;

    for (int32_t f = 0; f < count; f++) {
        marks[f] = surface->faces.faces[f].flaw != FACE_SOUND || !surface_has_face(surface, f);
        any |= marks[f] && surface_has_face(surface, f);
    }
    return any ? marks : NULL;
}

/*
 * Checks what can be decided of a surface that has no inside. A face with a flaw is left out of the
 * vote on orientation.
 */
static void check_without_interior(Validation *v, const Refined *refined,
                                   const Intersections *touches, const bool *is_flawed,
                                   bool is_closed)
{
    const Profile profile = v->options->profile;
    Surface sound = v->surface;

    if (is_flawed)
        surface_leave_out(v->work, &sound, is_flawed);

    const bool *const is_wrong = check_agreement(v, &sound);

    if (is_closed && v->surface.sheets.count == 1)
        check_crossed_shell(v, is_wrong);
    if (profile != PROFILE_CADASTRE)
        check_manifold(
            v, refined,
            profile == PROFILE_SURFACE ? NULL : sets_create(v->work, refined->surface.sheets.count),
            NULL);
    if (profile == PROFILE_SURFACE && refined->face_of &&
        refined->surface.edges.nonmanifold_count == 0)
        check_open_cracks(v, touches);
    if (v->surface.sheets.count > 1)
        check_apart(v, refined);
}

static bool check_touches(Validation *v, const Intersections *touches, Refined *refined)
{
    Refined cut;

    if (refine_surface(v->work, &v->surface, touches, &cut)) {
        *refined = cut;
        return true;
    }

    const Intersection *const first = &touches->items[0];
    const Triangle *const triangles = v->surface.faces.triangles.items;

    report(v, FAULT_SELF_INTERSECTION,
           at_point(v, triangles[first->a].face, first->contact.ends[0].at), NO_MEASURE,
           "Faces %d and %d touch, among features that are too small to tell apart.",
           triangles[first->a].face + 1, triangles[first->b].face + 1);
    return false;
}

/* How the triangles of a reading meet where they should not, from best to worst. */
typedef enum Tangle {
    TANGLE_NONE,
    TANGLE_PINCHED,
    TANGLE_CROSSED
} Tangle;

/* Judges the surface by its triangles. */
static Tangle check_triangles(Validation *v)
{
    const Surface *const surface = &v->surface;
    const bool is_closed = v->options->profile != PROFILE_SURFACE && v->rims.rims.count == 0 &&
                           surface->sheets.twists.count == 0;
    Intersections touches = {0};
    bool is_clear = check_crossings(v, &touches);
    const bool is_pinched = touches.count > 0 || surface->edges.nonmanifold_count > 0;
    const Tangle tangle = !is_clear ? TANGLE_CROSSED : is_pinched ? TANGLE_PINCHED : TANGLE_NONE;

    if (v->is_done || (is_closed && tangle == TANGLE_NONE && is_plainly_sound(v)))
        return tangle;

    const bool *const is_flawed = mark_flawed_faces(v->work, surface);
    Refined refined = {.surface = *surface};

    if (is_clear && is_pinched && !is_flawed)
        is_clear = check_touches(v, &touches, &refined);
    if (is_closed && is_clear)
        check_interior(v, &refined);
    else
        check_without_interior(v, &refined, &touches, is_flawed, is_closed);
    return tangle;
}

typedef struct ReadingContest {
    Validation *v;            /* holds the findings of the best reading so far */
    const Validation *before; /* the validation before the first reading */
    Tangle tangle;            /* of the best reading */
} ReadingContest;

static int32_t best_count(const ReadingContest *contest)
{
    return contest->v->findings.count - contest->before->findings.count;
}

/*
 * A reading with no finding wins. Otherwise the least tangled one does, since a false crossing
 * would hide the true faults, and between equals the one with fewer findings.
 */
static void judge_reading(ReadingContest *contest, const Surface *surface)
{
    const int32_t kept = contest->before->findings.count, count = best_count(contest);
    Validation other = *contest->before;

    other.surface = *surface;
    other.findings = (Findings){0};
    other.limit -= kept;

    const Tangle tangle = check_triangles(&other);

    if (other.findings.count == 0 ||
        (tangle == contest->tangle ? other.findings.count < count : tangle < contest->tangle)) {
        findings_replace(contest->v, kept, &other.findings);
        contest->tangle = tangle;
    }
}

/* A surface that meets itself in more pairs of triangles than this is not read in a mixed way. */
#define MOST_MIXED_PAIRS 1000

typedef struct MeetingFaces {
    const Triangle *triangles;
    bool *marks;
    int32_t pair_count;
} MeetingFaces;

static bool mark_meeting_faces(void *context, const Intersection *intersection)
{
    MeetingFaces *const meeting = context;

    meeting->marks[meeting->triangles[intersection->a].face] = true;
    meeting->marks[meeting->triangles[intersection->b].face] = true;
    return ++meeting->pair_count <= MOST_MIXED_PAIRS;
}

/* Each of two readings may fail in a place of its own, so only the faces that meet are changed. */
static void judge_mixed_reading(ReadingContest *contest, const Faces *others)
{
    const Validation *const v = contest->before;
    Surface mixed = v->surface;
    MeetingFaces meeting = {mixed.faces.triangles.items,
                            ARENA_ZEROED(v->work, bool, mixed.mesh->face_count), 0};

    if (!self_intersections_visit(v->work, &mixed, v->options->general_path_only,
                                  mark_meeting_faces, &meeting))
        return;
    mixed.faces = faces_mix(v->work, &v->surface, others, meeting.marks);
    judge_reading(contest, &mixed);
}

/*
 * A fault may lie in our triangles and not in the input, as when the two faces of an edge both cut
 * off the sliver at an extra vertex. So the surface is judged again in each of its other readings.
 */
static void check_other_readings(ReadingContest contest)
{
    const Validation *const v = contest.before;

    for (SurfaceReading reading = 0; reading < READING_COUNT && best_count(&contest) > 0;
         reading++) {
        const Arena mark = *v->work;
        Surface other;

        if (surface_read_again(v->work, &v->surface, reading, v->options->tolerance, &other)) {
            judge_reading(&contest, &other);
            if (reading == READING_CORNERS && contest.tangle != TANGLE_NONE &&
                best_count(&contest) > 0)
                judge_mixed_reading(&contest, &other.faces);
        }
        arena_rewind(v->work, mark);
    }
}

void check_shells(Validation *v)
{
    const Surface *const surface = &v->surface;

    v->is_two_sided = NULL;
    if (!check_face_count(v))
        return;
    if (surface->sheets.count > 1)
        check_surplus(v);

    v->rims = rims_trace(v->work, surface->mesh, &surface->edges, v->options->tolerance);
    check_rims(v, &v->rims);
    if (v->is_done)
        return;

    const Validation before = *v;
    const Tangle tangle = check_triangles(v);

    if (tangle != TANGLE_NONE)
        check_other_readings((ReadingContest){v, &before, tangle});
}
