/*
 * Dropping what has no area: spikes, where a ring goes out and comes back along the same line, and
 * rings that are all on one line.
 *
 * A sharp corner or a sliver in a sound, closed surface is a real boundary, and other faces hang on
 * it. So what is merely narrower than the tolerance goes only if its face is flawed, or if it is
 * joined to nothing, unless the caller asks for more.
 */
#include "kernel/repair/draft.h"

typedef struct Trimmer {
    Rewrite rewrite;
    Edges edges; /* its `next` skips the corners that are dropped */
    int32_t *previous;
    bool *is_loose; /* by corner: no other face has its edge */
    int32_t *uses;  /* by vertex: how many corners it has */
    bool all_slivers;
    bool is_flawed; /* of the face at hand */
    int32_t source;
} Trimmer;

static Vec3 farthest_from(const Mesh *mesh, int32_t ring, Vec3 point)
{
    Vec3 farthest = point;

    for (int32_t c = mesh->ring_start[ring]; c < mesh->ring_start[ring + 1]; c++)
        if (vec3_distance(mesh_corner_point(mesh, c), point) > vec3_distance(farthest, point))
            farthest = mesh_corner_point(mesh, c);
    return farthest;
}

static bool is_thin(const Draft *draft, int32_t ring)
{
    const Mesh *const mesh = &draft->mesh;
    const Vec3 a = farthest_from(mesh, ring, mesh_corner_point(mesh, mesh->ring_start[ring]));
    const Vec3 b = farthest_from(mesh, ring, a);

    for (int32_t c = mesh->ring_start[ring]; c < mesh->ring_start[ring + 1]; c++)
        if (vec3_length(triangle_normal(a, b, mesh_corner_point(mesh, c))) >
            draft->reach * vec3_distance(a, b))
            return false;
    return true;
}

static bool is_collapsed(Trimmer *trimmer, int32_t ring)
{
    Draft *const draft = trimmer->rewrite.draft;

    if (!is_thin(draft, ring))
        return false;
    for (int32_t c = draft->mesh.ring_start[ring]; c < draft->mesh.ring_start[ring + 1]; c++) {
        if (!trimmer->is_flawed && !trimmer->all_slivers && side_uses(&trimmer->edges, c) == 2) {
            draft->has_slivers = true;
            return false;
        }
    }
    return true;
}

static void unlink_corner(Trimmer *trimmer, int32_t corner)
{
    trimmer->edges.sides[trimmer->previous[corner]].next = trimmer->edges.sides[corner].next;
    trimmer->previous[trimmer->edges.sides[corner].next] = trimmer->previous[corner];
}

/*
 * Drops a spike at `tip`, and returns how many corners went. The one before the tip always stays.
 */
static int32_t drop_spike(Trimmer *trimmer, int32_t tip, int32_t ring_size)
{
    Draft *const draft = trimmer->rewrite.draft;
    CornerNote *const notes = draft->corner_notes;
    const int32_t before = trimmer->previous[tip], after = trimmer->edges.sides[tip].next;

    if (draft->mesh.corners[before] == draft->mesh.corners[after]) {
        notes[before].drift = notes[after].drift;
        trimmer->is_loose[before] = trimmer->is_loose[after];
        unlink_corner(trimmer, tip);
        unlink_corner(trimmer, after);
        return 2;
    }

    /* A corner that other faces have is no spike, though T-junctions may leave both its sides open.
     */
    const bool is_unjoined = trimmer->is_loose[before] && trimmer->is_loose[tip] &&
                             trimmer->uses[draft->mesh.corners[tip]] == 1;

    if (ring_size == 3 || !(trimmer->is_flawed || is_unjoined))
        return 0;

    const Vec3 a = mesh_corner_point(&draft->mesh, before);
    const Vec3 b = mesh_corner_point(&draft->mesh, tip), c = mesh_corner_point(&draft->mesh, after);
    const double drift = lesser(drift_through(a, b, notes[before].drift, c),
                                drift_through(b, c, notes[tip].drift, a));

    if (drift > draft->reach)
        return 0;
    notes[before].drift = draft_accept_drift(draft, drift);
    unlink_corner(trimmer, tip);
    return 1;
}

/* Steps back after each spike, as that may bare another, and stops after a whole turn with none. */
static void add_trimmed_ring(Trimmer *trimmer, int32_t ring)
{
    Draft *const draft = trimmer->rewrite.draft;
    int32_t size = mesh_ring_size(&draft->mesh, ring), corner = draft->mesh.ring_start[ring];

    for (int32_t unchanged = 0; size >= 3 && unchanged < size;) {
        const int32_t before = trimmer->previous[corner];
        const int32_t dropped = drop_spike(trimmer, corner, size);

        arena_poll(&draft->storage);
        if (dropped > 0)
            journal_note(&draft->journal, ACTION_SPIKE, trimmer->source);
        size -= dropped;
        unchanged = dropped > 0 ? 0 : unchanged + 1;
        corner = dropped > 0 ? before : trimmer->edges.sides[corner].next;
    }
    for (int32_t i = 0; i < size && trimmer->previous[corner] < corner; i++)
        corner = trimmer->previous[corner];
    for (int32_t i = 0; i < size; i++, corner = trimmer->edges.sides[corner].next)
        rewrite_add_corner(&trimmer->rewrite, draft->mesh.corners[corner],
                           draft->corner_notes[corner]);
}

static void add_trimmed_face(Trimmer *trimmer, int32_t face)
{
    const Draft *const draft = trimmer->rewrite.draft;

    for (int32_t r = draft->mesh.face_start[face]; r < draft->mesh.face_start[face + 1]; r++) {
        if (!is_collapsed(trimmer, r))
            add_trimmed_ring(trimmer, r);
        if (!rewrite_end_ring_unless_collapsed(&trimmer->rewrite, trimmer->source))
            return;
    }
    rewrite_end_face(&trimmer->rewrite, draft->face_notes[face]);
}

void draft_drop_spikes(Draft *draft, bool all_slivers)
{
    Trimmer trimmer = {.rewrite = rewrite_begin(draft), .all_slivers = all_slivers};
    Arena *const scratch = &trimmer.rewrite.scratch;
    Mesh copy = mesh_copy(scratch, &draft->mesh);
    const Faces faces = faces_build(scratch, &copy);

    trimmer.edges = edges_build(scratch, &draft->mesh, NULL);
    trimmer.previous = ARENA_ARRAY(scratch, int32_t, copy.corner_count);
    trimmer.is_loose = ARENA_ARRAY(scratch, bool, copy.corner_count);
    trimmer.uses = ARENA_ZEROED(scratch, int32_t, copy.vertex_count);
    for (int32_t c = 0; c < copy.corner_count; c++) {
        trimmer.uses[copy.corners[c]]++;
        trimmer.previous[trimmer.edges.sides[c].next] = c;
        trimmer.is_loose[c] = side_uses(&trimmer.edges, c) == 1;
    }
    for (int32_t f = 0; f < copy.face_count; f++) {
        trimmer.is_flawed = faces.faces[f].flaw != FACE_SOUND;
        trimmer.source = draft->face_notes[f].source;
        add_trimmed_face(&trimmer, f);
    }
    rewrite_commit(&trimmer.rewrite);
}
