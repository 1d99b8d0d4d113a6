/* The order of the steps, and the way back from a draft to a geometry of the input's type. */
#include "kernel/repair/mend.h"

#include "kernel/base/sets.h"
#include "kernel/check/validate.h"
#include "kernel/repair/original.h"
#include "kernel/repair/pieces.h"

/* One step can make work for another, as when a closed crack shows two faces to be the same. */
#define MOST_ROUNDS 4

/* Steps that change more than most, and so are kept only if they make the parcel valid. */
typedef struct BoldSteps {
    bool drops_all_slivers, restores_rings;
} BoldSteps;

/* A face that is bent past the limits is cut first, as it was, before it gains any vertex. */
static void close_cracks(Draft *draft)
{
    draft_orient_inner_rings(draft);
    draft_triangulate(draft, false);
    draft_close_cracks(draft);
}

static void clean(Draft *draft, bool is_3d, BoldSteps bold)
{
    int64_t before = -1;

    for (int round = 0; round < MOST_ROUNDS && before != draft->journal.total; round++) {
        before = draft->journal.total;
        draft_drop_spikes(draft, bold.drops_all_slivers && round == 0);
        draft_split_pinches(draft);
        if (bold.restores_rings)
            draft_restore_inner_rings(draft);
        draft_drop_duplicates(draft);
        if (is_3d && !draft_is_closed(draft))
            close_cracks(draft);
    }
}

static void shape(Draft *draft, bool is_tin)
{
    const bool is_solid = draft->options->profile != PROFILE_SURFACE;

    draft_orient_inner_rings(draft);
    if (!is_solid || !draft_is_closed(draft)) {
        draft_orient_sheets(draft);
        if (is_solid && draft->options->fill_holes)
            draft_fill_holes(draft);
    }
    draft_triangulate(draft, is_tin);
    if (is_solid)
        draft_orient_solid(draft);

    /* The triangles of one face are adjacent, and count once. */
    for (int32_t f = 0, noted = NONE; f < draft->mesh.face_count; f++) {
        const FaceNote note = draft->face_notes[f];

        if (note.is_turned && !note.is_cap && note.source != noted) {
            journal_note(&draft->journal, ACTION_TURN_FACE, note.source);
            noted = note.source;
        }
    }
}

/* The input's type, if it can still hold the faces. */
static GeometryType fitting_type(GeometryType type, const Mesh *mesh)
{
    const bool needs_triangles = type == GEOMETRY_TIN || type == GEOMETRY_TRIANGLE;

    if (needs_triangles && mesh->corner_count != 3 * mesh->face_count)
        return GEOMETRY_POLYHEDRALSURFACE;
    if (geometry_type_is_face(type) && mesh->face_count != 1)
        return GEOMETRY_MULTIPOLYGON;
    return type;
}

static void write_ring(const Draft *draft, int32_t ring, Geometry *geometry)
{
    const int32_t size = mesh_ring_size(&draft->mesh, ring);

    arena_poll(geometry->arena);
    geometry_begin_path(geometry);
    for (int32_t i = 0; i <= size; i++) {
        const int32_t corner = draft->mesh.ring_start[ring] + i % size;

        geometry_add_vertex_m(geometry, mesh_corner_point(&draft->mesh, corner),
                              draft->corner_notes[corner].measure);
    }
}

static void write_faces(const Draft *draft, const int32_t *faces, int32_t count, GeometryType type,
                        Geometry *geometry)
{
    const Mesh *const mesh = &draft->mesh;
    const bool is_one_face = geometry_type_is_face(type);

    geometry_begin(geometry, type);
    for (int32_t i = 0; i < count; i++) {
        if (!is_one_face)
            geometry_begin(geometry, type == GEOMETRY_TIN ? GEOMETRY_TRIANGLE : GEOMETRY_POLYGON);
        for (int32_t r = mesh->face_start[faces[i]]; r < mesh->face_start[faces[i] + 1]; r++)
            write_ring(draft, r, geometry);
        if (!is_one_face)
            geometry_end(geometry);
    }
    geometry_end(geometry);
}

/* Several pieces are written as a collection. */
static Geometry write_draft(Arena *arena, const Draft *draft, const Geometry *input,
                            const SolidPieces *pieces)
{
    const Mesh *const mesh = &draft->mesh;
    const GeometryType type = fitting_type(geometry_type(input), mesh);
    Geometry geometry = geometry_create(arena, input->srid, input->has_z, input->has_m);

    geometry_reserve(&geometry, mesh->face_count, mesh->corner_count + mesh->ring_count);
    if (!pieces) {
        write_faces(draft, sets_create(arena, mesh->face_count), mesh->face_count, type, &geometry);
        return geometry;
    }
    geometry_begin(&geometry, GEOMETRY_COLLECTION);
    for (int32_t p = 0; p < pieces->count; p++)
        write_faces(draft, pieces->faces.members + pieces->faces.start[p],
                    groups_size(&pieces->faces, p), type, &geometry);
    geometry_end(&geometry);
    return geometry;
}

/* Whether some piece, but not every one, was given wholly inside out. */
static bool has_stray_cavity(const Draft *draft, const SolidPieces *pieces)
{
    int32_t turned_count = 0;

    for (int32_t p = 0; p < pieces->count; p++) {
        bool is_turned = true;

        for (int32_t i = pieces->faces.start[p]; i < pieces->faces.start[p + 1]; i++)
            is_turned &= draft->face_notes[pieces->faces.members[i]].is_turned;
        turned_count += is_turned;
    }
    return turned_count > 0 && turned_count < pieces->count;
}

/*
 * Makes each separate piece a part, if that makes the parcel valid. A cavity that has strayed
 * outside must not become a part, which would add land to the title. The whole repair is then
 * undone, or a second one would take the turned cavity for a piece.
 */
static void split_into_parts(Arena *arena, const Draft *draft, const Geometry *input,
                             Mended *mended)
{
    ARENA_SCRATCH(scratch, arena);
    const SolidPieces pieces = draft_find_pieces(&scratch, draft);

    if (has_stray_cavity(draft, &pieces)) {
        *mended = (Mended){.geometry = *input, .is_closed = true};
    } else if (pieces.count > 1) {
        const Geometry parts = write_draft(arena, draft, input, &pieces);

        mended->is_valid = parcel_is_valid(&scratch, &parts, false, draft->options);
        if (mended->is_valid)
            mended->geometry = parts;
    }
    for (int32_t p = 0; p < pieces.count && mended->is_valid; p++)
        journal_note(&mended->journal, ACTION_SPLIT,
                     draft->face_notes[pieces.faces.members[pieces.faces.start[p]]].source);
    arena_free(&scratch);
}

typedef struct MendJob {
    Arena *arena;
    Arena *scratch; /* holds the original */
    const Geometry *input;
    const Options *options;
    OriginalSurface original; /* read with the first draft of a surface in 3D */
} MendJob;

/* Runs the steps, and again for as long as they move a face that they have not had to keep still.
 */
static Draft run_steps(MendJob *job, Arena *arena, BoldSteps bold)
{
    const Geometry *const input = job->input;

    for (const Arena mark = *arena;; arena_rewind(arena, mark)) {
        Draft draft = draft_weld(arena, input, job->options);

        if (input->has_z && !job->original.is_cut)
            job->original = original_read(job->scratch, input, &draft);
        else if (input->has_z)
            draft_cut_faces(&draft, &job->original);
        clean(&draft, input->has_z, bold);
        if (!input->has_z || draft.mesh.face_count == 0 ||
            (bold.drops_all_slivers && !draft_is_closed(&draft)))
            return draft;
        shape(&draft, geometry_type(input) == GEOMETRY_TIN);
        if (!original_find_moved_faces(&job->original, &draft))
            return draft;
        arena_free(&draft.storage);
    }
}

/* Slivers may go only if closing the cracks makes up for them, which bounds the change. */
static Mended attempt(MendJob *job, BoldSteps bold)
{
    ARENA_SCRATCH(scratch, job->arena);
    Draft draft = run_steps(job, &scratch, bold);
    Mended mended = {.geometry = *job->input,
                     .journal = draft.journal,
                     .is_closed = draft_is_closed(&draft),
                     .has_slivers = draft.has_slivers};

    if ((bold.drops_all_slivers && !mended.is_closed) ||
        (bold.restores_rings && draft.journal.entries[ACTION_INNER_RING].count == 0)) {
        mended = (Mended){.geometry = *job->input};
    } else if (mended.journal.total > 0) {
        mended.geometry = write_draft(job->arena, &draft, job->input, NULL);
        mended.is_valid = parcel_is_valid(&scratch, &mended.geometry, false, job->options);
    }
    if (!mended.is_valid && mended.is_closed && job->input->has_z &&
        job->options->profile != PROFILE_SURFACE)
        split_into_parts(job->arena, &draft, job->input, &mended);
    arena_free(&draft.storage);
    arena_free(&scratch);
    return mended;
}

Mended mend_surface(Arena *arena, const Geometry *geometry, const Options *options)
{
    ARENA_SCRATCH(scratch, arena);
    MendJob job = {.arena = arena, .scratch = &scratch, .input = geometry, .options = options};
    const Mended gentle = attempt(&job, (BoldSteps){0});
    Mended best = gentle;

    /* A ring that is stored as a face can also pass for the lid of a separate piece. */
    if (geometry->has_z && (!gentle.is_valid || gentle.journal.entries[ACTION_SPLIT].count > 0)) {
        const Mended with_rings = attempt(&job, (BoldSteps){.restores_rings = true});

        best = with_rings.is_valid ? with_rings : best;
    }

    /* A sliver that fills a T-junction is a sound face, but rounding can fold it over another. */
    if (!best.is_valid && gentle.is_closed && gentle.has_slivers) {
        const Mended thorough = attempt(&job, (BoldSteps){.drops_all_slivers = true});

        best = thorough.is_valid ? thorough : best;
    }
    arena_free(&scratch);
    return best;
}
