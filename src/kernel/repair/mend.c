/* The order of the steps, and the way back from a draft to a geometry of the input's type. */
#include "kernel/repair/mend.h"

#include "kernel/check/validate.h"
#include "kernel/repair/draft.h"

/* One step can make work for another, as when a closed crack shows two faces to be the same. */
#define MOST_ROUNDS 4

/* Bent faces are cut first: one more vertex would give them other triangles, and so move them. */
static void close_cracks(Draft *draft)
{
    draft_orient_inner_rings(draft);
    draft_triangulate(draft, false);
    draft_close_cracks(draft);
}

static void clean(Draft *draft, bool is_3d, bool all_slivers)
{
    int64_t before = -1;

    for (int round = 0; round < MOST_ROUNDS && before != draft->journal.total; round++) {
        before = draft->journal.total;
        draft_drop_spikes(draft, all_slivers && round == 0);
        draft_split_pinches(draft);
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

static Geometry write_draft(Arena *arena, const Draft *draft, const Geometry *input)
{
    const Mesh *const mesh = &draft->mesh;
    const GeometryType type = fitting_type(geometry_type(input), mesh);
    const bool is_one_face = geometry_type_is_face(type);
    Geometry geometry = geometry_create(arena, input->srid, input->has_z, input->has_m);

    geometry_reserve(&geometry, mesh->face_count, mesh->corner_count + mesh->ring_count);
    geometry_begin(&geometry, type);
    for (int32_t f = 0; f < mesh->face_count; f++) {
        if (!is_one_face)
            geometry_begin(&geometry, type == GEOMETRY_TIN ? GEOMETRY_TRIANGLE : GEOMETRY_POLYGON);
        for (int32_t r = mesh->face_start[f]; r < mesh->face_start[f + 1]; r++)
            write_ring(draft, r, &geometry);
        if (!is_one_face)
            geometry_end(&geometry);
    }
    geometry_end(&geometry);
    return geometry;
}

/* Slivers may go only if closing the cracks makes up for them, which bounds the change. */
static Mended attempt(Arena *arena, const Geometry *geometry, const Options *options,
                      bool all_slivers)
{
    ARENA_SCRATCH(scratch, arena);
    Draft draft = draft_weld(&scratch, geometry, options);
    Mended mended = {.geometry = *geometry};

    clean(&draft, geometry->has_z, all_slivers);
    if (!all_slivers || draft_is_closed(&draft)) {
        if (geometry->has_z && draft.mesh.face_count > 0)
            shape(&draft, geometry_type(geometry) == GEOMETRY_TIN);
        mended.journal = draft.journal;
        mended.is_closed = draft_is_closed(&draft);
        mended.has_slivers = draft.has_slivers;
    }
    if (mended.journal.total > 0)
        mended.geometry = write_draft(arena, &draft, geometry);
    arena_free(&draft.storage);
    mended.is_valid =
        mended.journal.total > 0 && parcel_is_valid(&scratch, &mended.geometry, false, options);
    arena_free(&scratch);
    return mended;
}

/* A sliver that fills a T-junction is a sound face, but rounding can fold it over its neighbour. */
Mended mend_surface(Arena *arena, const Geometry *geometry, const Options *options)
{
    const Mended gentle = attempt(arena, geometry, options, false);

    if (gentle.is_valid || !gentle.is_closed || !gentle.has_slivers)
        return gentle;

    const Mended thorough = attempt(arena, geometry, options, true);

    return thorough.is_valid ? thorough : gentle;
}
