/*
 * A surface under repair, and the steps that mend it. Each step reads the draft's mesh and writes
 * the next through a Rewrite. No step makes a vertex, so the vertices stay as they were welded.
 */
#ifndef CADVAL_REPAIR_DRAFT_H
#define CADVAL_REPAIR_DRAFT_H

#include "kernel/base/sort.h"
#include "kernel/mesh/edges.h"
#include "kernel/mesh/faces.h"
#include "kernel/repair/journal.h"

typedef struct CornerNote {
    double drift;   /* how far the edge that starts here may be from where the input had it */
    double measure; /* the input's M */
} CornerNote;

typedef struct FaceNote {
    int32_t source; /* the face of the input that it is, is a piece of, or is a cap beside */
    bool is_cap, is_turned;
} FaceNote;

typedef struct Draft {
    Arena storage; /* holds all but the vertices, and is replaced at each step */
    const Options *options;
    double reach; /* the tolerance, less rounding */
    Mesh mesh;
    const int32_t *vertex_of; /* by point of the input */
    CornerNote *corner_notes;
    FaceNote *face_notes;
    Journal journal;
    bool has_slivers; /* a ring narrower than the tolerance was kept, as other faces hang on it */
} Draft;

typedef struct Rewrite {
    Draft *draft;
    Arena storage;
    Arena scratch; /* for the step's own temporaries */
    IndexArray corners, ring_start, face_start;
    ARRAY_OF(CornerNote) corner_notes;
    ARRAY_OF(FaceNote) face_notes;
} Rewrite;

Rewrite rewrite_begin(Draft *draft);
void rewrite_add_corner(Rewrite *rewrite, int32_t vertex, CornerNote note);
void rewrite_end_ring(Rewrite *rewrite);
void rewrite_end_face(Rewrite *rewrite, FaceNote note);
void rewrite_copy_ring(Rewrite *rewrite, int32_t ring, bool reverse);
void rewrite_copy_face(Rewrite *rewrite, int32_t face, bool reverse);

/*
 * Writes triangles in place of a face. `corner_at` is room to work in, by vertex: it starts as all
 * NONE, and serves for one face after another in their order.
 */
void rewrite_add_triangles(Rewrite *rewrite, int32_t face, const Triangle *triangles, int32_t count,
                           int32_t *corner_at);

/*
 * Ends a ring that may have collapsed. One of fewer than three corners is dropped, and if it is an
 * outer ring this returns false: its whole face is gone.
 */
bool rewrite_end_ring_unless_collapsed(Rewrite *rewrite, int32_t source_face);

/* Makes what was written the draft's mesh, and frees the old mesh and the scratch. */
void rewrite_commit(Rewrite *rewrite);

/* Leaves the draft's mesh as it was. */
void rewrite_abandon(Rewrite *rewrite);

/* How many sides run along the same edge as this one, itself included. */
static inline int32_t side_uses(const Edges *edges, int32_t side)
{
    return edges->edges[edges->sides[side].edge].use_count;
}

static inline bool draft_is_closed(const Draft *draft)
{
    return mesh_is_closed(&draft->storage, &draft->mesh);
}

/*
 * The drift of the edge from a to b if it were bent to pass through `point`, or infinity where the
 * point is not beside it.
 */
double drift_through(Vec3 a, Vec3 b, double drift, Vec3 point);

/* Records a drift that a step has accepted, and returns it. */
double draft_accept_drift(Draft *draft, double drift);

/*
 * Welds every face of the geometry into a draft, closing rings and dropping repeated points. End it
 * with arena_free(&draft.storage).
 */
Draft draft_weld(Arena *arena, const Geometry *geometry, const Options *options);

/*
 * Drops spikes, and rings and faces that have collapsed. With `all_slivers` it drops every face
 * that is narrower than the tolerance.
 */
void draft_drop_spikes(Draft *draft, bool all_slivers);

void draft_split_pinches(Draft *draft);
void draft_restore_inner_rings(Draft *draft);
void draft_drop_duplicates(Draft *draft);
void draft_close_cracks(Draft *draft);
void draft_orient_inner_rings(Draft *draft);
void draft_orient_sheets(Draft *draft); /* for an open surface */
void draft_orient_solid(Draft *draft);
void draft_fill_holes(Draft *draft);

/* Triangulates faces that are not flat, or all of them. */
void draft_triangulate(Draft *draft, bool all);

#endif
