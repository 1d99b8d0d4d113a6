/*
 * What to mend, and the promises about the whole.
 *
 * In a collection, each member that is closed once mended is a part of its own. The others are
 * mended together, since together they are one part.
 *
 * A valid result is final. An invalid one is mended again until nothing changes, so that a second
 * call has nothing to do. If that would add up to more movement than the tolerance, or does not
 * end, the input is returned as it came.
 */
#include "kernel/repair/repair.h"

#include "kernel/check/validate.h"
#include "kernel/mesh/parcel.h"
#include "kernel/repair/mend.h"

#define MOST_PASSES 4

typedef struct RepairJob {
    Arena *arena;
    const Options *options;
    bool is_geographic;
    const char *prefix; /* of each action */
} RepairJob;

typedef struct Pass {
    Repair repair;
    double moved;
} Pass;

static bool is_valid(const RepairJob *job, const Geometry *geometry)
{
    ARENA_SCRATCH(scratch, job->arena);
    const bool verdict = parcel_is_valid(&scratch, geometry, job->is_geographic, job->options);

    arena_free(&scratch);
    return verdict;
}

/* Returns why the value is of a kind that is never mended, or null if it is not. */
static const char *why_unmendable(const RepairJob *job, const Geometry *geometry)
{
    if (job->is_geographic && !options_ignore(job->options, FAULT_GEOGRAPHIC))
        return "a tolerance has no meaning in degrees";
    for (int32_t n = 0; n < geometry->nodes.count; n++)
        if (geometry->nodes.items[n].type == GEOMETRY_CURVEPOLYGON)
            return "rings with arcs are not mended";

    ARENA_SCRATCH(scratch, job->arena);
    const ParcelKind kind = parcel_read(&scratch, geometry, job->options->tolerance).kind;

    arena_free(&scratch);
    return kind == PARCEL_SOLID || (kind == PARCEL_COLUMN && job->options->unbounded)
               ? NULL
               : "the value cannot be read as a parcel";
}

static Geometry create_like(Arena *arena, const Geometry *model)
{
    return geometry_create(arena, model->srid, model->has_z, model->has_m);
}

static void record(const RepairJob *job, Pass *pass, const Mended *mended, const char *place)
{
    if (mended->journal.total == 0)
        return;
    journal_list(job->arena, &mended->journal, arena_format(job->arena, "%s%s", job->prefix, place),
                 &pass->repair.actions);
    pass->moved = greater(pass->moved, mended->journal.moved);
}

typedef struct Member {
    Geometry geometry;
    bool is_open;
} Member;

typedef ARRAY_OF(Member) Members;

/* The members that are not collections themselves, mended if that makes each a part. */
static Members mend_members(const RepairJob *job, const Geometry *collection, bool fill_holes,
                            Pass *pass)
{
    const GeometryNode *const nodes = collection->nodes.items;
    Options alone = *job->options;
    Members members = {0};

    alone.fill_holes = fill_holes;
    for (int32_t n = 1, number = 0; n < collection->nodes.count;) {
        if (nodes[n].type == GEOMETRY_COLLECTION) {
            n++;
            continue;
        }

        Member member = {create_like(job->arena, collection), collection->has_z};

        number++;
        if (nodes[n].path_count > 0)
            geometry_add_copy(&member.geometry, collection, n);
        n = nodes[n].end;
        if (member.geometry.points.count == 0)
            continue;
        if (job->options->profile != PROFILE_SURFACE && is_valid(job, &member.geometry)) {
            member.is_open = false;
        } else if (!collection->has_z || !geometry_type_is_face(geometry_type(&member.geometry))) {
            const Mended mended = mend_surface(job->arena, &member.geometry, &alone);

            if (mended.is_closed || !collection->has_z) {
                member = (Member){mended.geometry, false};
                record(job, pass, &mended, arena_format(job->arena, "member %d: ", number));
            }
        }
        ARRAY_PUSH(job->arena, members, member);
    }
    return members;
}

/* The faces of the open members as one surface, of their own type if there is only one. */
static Geometry pool_open_members(Arena *arena, const Geometry *collection, Members members)
{
    Geometry pool = create_like(arena, collection);
    const Member *last = NULL;
    int32_t count = 0;

    geometry_begin(&pool, GEOMETRY_POLYHEDRALSURFACE);
    for (int32_t m = 0; m < members.count; m++) {
        const Geometry *const member = &members.items[m].geometry;

        if (!members.items[m].is_open)
            continue;
        last = &members.items[m];
        count++;
        for (int32_t n = 0; n < member->nodes.count; n++) {
            if (!geometry_type_is_face(member->nodes.items[n].type))
                continue;
            geometry_add_copy(&pool, member, n);
            pool.nodes.items[pool.nodes.count - 1].type = GEOMETRY_POLYGON;
        }
    }
    geometry_end(&pool);
    return count == 1 ? last->geometry : pool;
}

/* A member that was split into parts adds each of them. */
static void add_unless_empty(Geometry *collection, const Geometry *member)
{
    if (member->points.count == 0)
        return;
    for (int32_t n = geometry_type(member) == GEOMETRY_COLLECTION; n < member->nodes.count;
         n = member->nodes.items[n].end)
        geometry_add_copy(collection, member, n);
}

static Pass mend_collection(const RepairJob *job, const Geometry *collection, bool fill_each_member)
{
    Pass pass = {.repair.geometry = create_like(job->arena, collection)};
    const Members members = mend_members(job, collection, fill_each_member, &pass);
    const Geometry pool = pool_open_members(job->arena, collection, members);
    Mended rest = {0};
    bool has_rest = false;

    if (pool.points.count > 0 && !is_valid(job, &pool))
        rest = mend_surface(job->arena, &pool, job->options);
    record(job, &pass, &rest, "open members: ");

    geometry_begin(&pass.repair.geometry, GEOMETRY_COLLECTION);
    for (int32_t m = 0; m < members.count; m++) {
        if (!members.items[m].is_open || rest.journal.total == 0) {
            add_unless_empty(&pass.repair.geometry, &members.items[m].geometry);
        } else if (!has_rest) {
            add_unless_empty(&pass.repair.geometry, &rest.geometry);
            has_rest = true;
        }
    }
    geometry_end(&pass.repair.geometry);
    pass.repair.is_valid = pass.repair.actions.count > 0 && is_valid(job, &pass.repair.geometry);
    return pass;
}

/* Open members close each other's holes if they can. Only failing that is each capped alone. */
static Pass mend_invalid(const RepairJob *job, const Geometry *geometry)
{
    if (geometry_type(geometry) != GEOMETRY_COLLECTION) {
        const Mended mended = mend_surface(job->arena, geometry, job->options);
        Pass pass = {.repair = {.geometry = mended.geometry, .is_valid = mended.is_valid}};

        record(job, &pass, &mended, "");
        return pass;
    }

    const Pass together = mend_collection(job, geometry, false);

    if (together.repair.is_valid || !job->options->fill_holes)
        return together;

    const Pass apart = mend_collection(job, geometry, true);

    return apart.repair.is_valid ? apart : together;
}

/* Says why the repair ends here, and names the first fault that is left. `reason` may be null. */
static Repair give_up(const RepairJob *job, Repair repair, const char *reason)
{
    ARENA_SCRATCH(scratch, job->arena);
    const Findings left =
        validate_parcel(&scratch, &repair.geometry, job->is_geographic, job->options);

    if (left.count > 0) {
        const Finding *const first = &left.items[0];

        if (!reason && first->code == FAULT_NOT_CLOSED && !job->options->fill_holes)
            reason = "a gap is wider than the tolerance, and only fill_holes=true adds a face";
        repair.obstacle =
            arena_format(job->arena, "gave up: %s (%d is left: %s)",
                         reason ? reason : "no repair within the tolerance mends the fault",
                         first->code, first->message);
    }
    arena_free(&scratch);
    return repair;
}

Repair repair_parcel(Arena *arena, const Geometry *geometry, bool is_geographic,
                     const Options *options)
{
    RepairJob job = {arena, options, is_geographic, ""};
    const Repair untouched = {.geometry = *geometry, .is_valid = is_valid(&job, geometry)};
    Repair repair = untouched;
    double moved = 0;

    if (untouched.is_valid)
        return untouched;

    const char *const refusal = why_unmendable(&job, geometry);

    if (refusal)
        return give_up(&job, untouched, refusal);
    for (int i = 0; i < MOST_PASSES; i++) {
        const Pass pass = mend_invalid(&job, &repair.geometry);

        if (pass.repair.actions.count == 0)
            return give_up(&job, repair, NULL);
        if (pass.repair.geometry.points.count == 0)
            return give_up(&job, repair, "nothing of the parcel would be left at this tolerance");
        moved += pass.moved;
        if (moved > options->tolerance)
            return give_up(&job, untouched,
                           "the repairs together would move a boundary by more than the tolerance");
        for (int32_t a = 0; a < pass.repair.actions.count; a++)
            ARRAY_PUSH(arena, repair.actions, pass.repair.actions.items[a]);
        repair.geometry = pass.repair.geometry;
        repair.is_valid = pass.repair.is_valid;
        if (repair.is_valid)
            return repair;
        job.prefix = "then ";
    }
    return give_up(&job, untouched, "each round of repairs left work for another");
}
