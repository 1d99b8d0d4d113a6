/*
 * A polygon with arcs is sound if its true arcs are, or if its chords are. The chords stray by a
 * twentieth of the tolerance, so they hide no crossing that counts. They still have a say because
 * tables are guarded by what they have accepted, and such a table must always restore.
 */
#include "kernel/check/land_checks.h"

#include "kernel/land/defects.h"
#include "kernel/land/ring_contacts.h"
#include "kernel/mesh/parcel.h"
#include "kernel/mesh/weld.h"

/* Parts are surely apart, by any method, if they do not clash at this share of the tolerance. */
#define SHARE_FOR_PROOF 0.99

const Land *land_to_check(const Validation *v, const Geometry *geometry)
{
    if (!v->is_column || !v->options->unbounded || geometry->points.count == 0 ||
        parcel_find_unsupported(geometry) != NONE ||
        geometry_find_non_finite_point(geometry) != NONE)
        return NULL;
    return land_prepare(v->work, geometry, v->options->tolerance);
}

static bool has_long_sides(const Validation *v, const LandPart *part)
{
    return part->shortest_side > v->options->tolerance + contact_slack(part->sides.index.box);
}

/* A coarse tolerance does not close a narrow neck, or it would make a valid lot invalid. */
static bool is_plainly_sound(const Validation *v, const LandPart *part)
{
    return part_is_plainly_sound(part, v->options->tolerance,
                                 lesser(v->options->tolerance, DEFAULT_TOLERANCE));
}

static bool is_sound(const Validation *v, const LandPart *part)
{
    if (is_plainly_sound(v, part))
        return true;

    const Arena mark = *v->work;
    LandDefects defects;
    const bool has_no_defect = part->has_arcs && has_long_sides(v, part) &&
                               part_find_defects(v->work, part, v->options->tolerance, &defects) &&
                               defects.count == 0;

    arena_rewind(v->work, mark);
    return has_no_defect;
}

typedef struct LandPartPairs {
    const Validation *v;
    const LandPart *parts;
} LandPartPairs;

static bool parts_keep_apart(void *context, int32_t a, int32_t b)
{
    const LandPartPairs *const pairs = context;
    Arena *const work = pairs->v->work;
    const Arena mark = *work;
    const bool clashes = land_clashes(land_of_parts(work, &pairs->parts[a], 1, 0),
                                      land_of_parts(work, &pairs->parts[b], 1, 0),
                                      SHARE_FOR_PROOF * pairs->v->options->tolerance, NULL);

    arena_rewind(work, mark);
    return !clashes;
}

bool is_land_and_sound(const Validation *v, const Land *land)
{
    if (v->options->general_path_only || v->options->clearance > 0 || land->part_count == 0)
        return false;
    for (const LandPart *part = land->parts; part < land->parts + land->part_count; part++)
        if (!is_sound(v, part) ||
            (v->options->min_area > 0 && part->area < 2 * v->options->min_area))
            return false;
    return land->part_count == 1 ||
           box_runs_self_join(&land->index, 0, parts_keep_apart, &(LandPartPairs){v, land->parts});
}

static void report_land_defect(Validation *v, const LandDefect *defect)
{
    const bool is_one_ring = defect->other_ring == defect->ring;
    const FaultCode crossing = is_one_ring ? FAULT_RING_SELF_INTERSECTS : FAULT_RINGS_INTERSECT;
    const Place place = at_point(v, 0, vec2_at_height(defect->at, 0));
    const int32_t ring = defect->ring + 1, other = defect->other_ring + 1;

    switch (defect->flaw) {
    case LAND_ARC_CROSSES:
        v->is_at_arc = true;
        report(v, crossing, place, defect->depth,
               "Ring %d of face 1 crosses %s by %.4g at an arc; the tolerance is %g.", ring,
               is_one_ring ? "itself" : arena_format(v->work, "ring %d", other), defect->depth,
               v->options->tolerance);
        v->is_at_arc = false;
        break;
    case LAND_RINGS_MEET:
        report(v, crossing, place, NO_MEASURE, "Ring %d of face 1 crosses or %s.", ring,
               is_one_ring ? "touches itself" : arena_format(v->work, "runs along ring %d", other));
        break;
    case LAND_RINGS_DUPLICATE:
        report(v, FAULT_DUPLICATE_RINGS, at_ring(v, 0, defect->ring), NO_MEASURE,
               "Ring %d of face 1 is the same as ring %d.", ring, other);
        break;
    case LAND_DISCONNECTED:
        report(v, FAULT_FACE_DISCONNECTED, place, NO_MEASURE,
               "Ring %d of face 1 cuts the face in pieces where it touches%s.", ring,
               is_one_ring ? "" : arena_format(v->work, " ring %d", other));
        break;
    case LAND_HOLE_OUTSIDE:
        report(v, FAULT_INNER_RING_OUTSIDE, at_ring(v, 0, defect->ring), NO_MEASURE,
               "Ring %d of face 1 lies outside the outer ring.", ring);
        break;
    case LAND_HOLES_NESTED:
        report(v, FAULT_INNER_RINGS_NESTED, at_ring(v, 0, defect->ring), NO_MEASURE,
               "Ring %d of face 1 lies inside another inner ring.", ring);
        break;
    }
}

/* Puts the verdict of the true arcs in the place of that of the chords. */
static void judge_by_arcs(Validation *v, const LandPart *part)
{
    LandDefects defects;

    if (!part_find_defects(v->work, part, v->options->tolerance, &defects))
        return;
    v->surface.faces.defects.count = 0;
    for (int32_t i = 0; i < defects.count && !v->is_done; i++)
        report_land_defect(v, &defects.items[i]);
    if (defects.count == 0 && v->surface.faces.faces[0].flaw != FACE_SOUND)
        check_face_area(v, 0, part->area);
}

bool check_land_part(Validation *v, const Land *land, Mesh *mesh)
{
    const LandPart *const part = &land->parts[v->part];

    if (!part->has_arcs &&
        !(v->options->tolerance > DEFAULT_TOLERANCE && is_plainly_sound(v, part)))
        return false;
    v->surface = surface_build(v->work, mesh);

    const FaceFlaw flaw = v->surface.faces.faces[0].flaw;
    bool is_doubted = flaw != FACE_SOUND && flaw != FACE_EMPTY;

    /* Where the sides are long enough, only a narrow neck or the chords of a tiny arc can have
     * welded. */
    for (int32_t r = 0; r < mesh->ring_count && has_long_sides(v, part); r++) {
        is_doubted |= mesh->ring_flaws[r] != 0;
        mesh->ring_flaws[r] = 0;
    }
    if (is_doubted)
        judge_by_arcs(v, part);
    check_faces(v);
    if (v->options->clearance > 0 && !v->is_done)
        check_clearance(v);
    return true;
}
