/*
 * This applies the second and then the first criterion of Ding and others (2017). A link is dropped
 * when it has just two pieces, and they are in one plane. Then a node is dropped when it has just
 * two links left, and they are in one line. Where only two meet they always bound the same units,
 * so the units need no test.
 */
#include "kernel/floorplan/merged_faces.h"

#include "kernel/base/sets.h"
#include "kernel/floorplan/rings.h"
#include "kernel/floorplan/straight.h"

static int32_t use_count(const Pieces *pieces, int32_t link)
{
    return pieces->uses_of.start[link + 1] - pieces->uses_of.start[link];
}

static Use use_of(const Pieces *pieces, int32_t link, int32_t i)
{
    return pieces->uses.items[pieces->uses_of.members[pieces->uses_of.start[link] + i]];
}

static bool is_between_two_walls(const Pieces *pieces, int32_t link)
{
    return pieces->links.items[link].vertex != NONE && use_count(pieces, link) == 2;
}

/* The half-edge under a wall that leads away from one of its upright links. */
static int32_t half_edge_of(const Pieces *pieces, Use use)
{
    return 2 * pieces->pieces.items[use.piece].edge + !use.is_backward;
}

/* Decides which links stay as lines between faces, and fills `is_line`. */
static StraightRuns find_lines(Arena *arena, const Pieces *pieces, double limit,
                               const MergedFaces *boundary)
{
    Joint *const joints = ARENA_ARRAY(arena, Joint, pieces->nodes.count);
    int32_t count = 0;

    for (int32_t link = 0; link < pieces->links.count; link++) {
        arena_poll(arena);
        boundary->is_line[link] = use_count(pieces, link) > 0;
        if (is_between_two_walls(pieces, link))
            joints[count++] = (Joint){{half_edge_of(pieces, use_of(pieces, link, 0)),
                                       half_edge_of(pieces, use_of(pieces, link, 1))}};
    }

    const StraightRuns lines = lines_find(arena, &pieces->overlay->linework, joints, count, limit,
                                          pieces->overlay->plan->noise);

    for (int32_t link = 0, j = 0; link < pieces->links.count; link++)
        if (is_between_two_walls(pieces, link)) {
            const int32_t *const halves = joints[j++].halves;

            boundary->is_line[link] = lines.line_of[halves[0] / 2] != lines.line_of[halves[1] / 2];
        }
    return lines;
}

static Vec3 *flatten_nodes(Arena *arena, const Pieces *pieces, const StraightRuns *lines)
{
    const Vec3 *const vertices = lines_flatten(arena, &pieces->overlay->linework, lines);
    const Link *const above = pieces->links.items + pieces_first_upright(pieces);
    Vec3 *const nodes = ARENA_ARRAY(arena, Vec3, pieces->nodes.count);

    for (int32_t n = 0; n < pieces->nodes.count; n++) {
        nodes[n] = vertices[above[n].vertex];
        nodes[n].z = pieces->nodes.items[n].z;
    }
    return nodes;
}

/* Joins pieces into faces across the dropped links, and returns the number of faces. */
static int32_t number_faces(const Arena *arena, const Pieces *pieces, const MergedFaces *boundary)
{
    for (int32_t p = 0; p < pieces->pieces.count; p++)
        boundary->face_of[p] = p < pieces->stacks.layers.count ? pieces->floor_of[p] : p;
    for (int32_t link = 0; link < pieces->links.count; link++) {
        arena_poll(arena);
        if (!boundary->is_line[link] && is_between_two_walls(pieces, link))
            sets_join(boundary->face_of, use_of(pieces, link, 0).piece,
                      use_of(pieces, link, 1).piece);
    }
    return sets_number(boundary->face_of, pieces->pieces.count);
}

/* Marks each use whose link has the same face on both sides. */
static bool *find_inner_uses(Arena *arena, const Pieces *pieces, const MergedFaces *boundary)
{
    bool *const is_inner = ARENA_ZEROED(arena, bool, pieces->uses.count);
    const Arena mark = *arena;
    int32_t *const latest_use = arena_indexes(arena, pieces->pieces.count); /* by face */

    for (int32_t i = 0; i < pieces->uses.count; i++) {
        const int32_t u = pieces->uses_of.members[i];
        int32_t *const latest = &latest_use[boundary->face_of[pieces->uses.items[u].piece]];

        arena_poll(arena);
        if (*latest != NONE && pieces->uses.items[*latest].link == pieces->uses.items[u].link)
            is_inner[u] = is_inner[*latest] = true;
        *latest = u;
    }
    arena_rewind(arena, mark);
    return is_inner;
}

/* Cuts a wall from top to bottom wherever it has a line inside it. Returns whether it cut any. */
static bool cut_at_contacts(Arena *arena, const Pieces *pieces, const MergedFaces *boundary,
                            const bool *is_inner)
{
    const Link *const links = pieces->links.items;
    int32_t *const cut_at = arena_indexes(arena, pieces->pieces.count); /* by face: a vertex */
    bool has_cut = false;

    for (int32_t first = pieces_first_upright(pieces), end = first; first < pieces->links.count;
         first = end) {
        const int32_t vertex = links[first].vertex;

        arena_poll(arena);
        for (; end < pieces->links.count && links[end].vertex == vertex; end++)
            for (int32_t i = pieces->uses_of.start[end]; i < pieces->uses_of.start[end + 1]; i++) {
                const int32_t u = pieces->uses_of.members[i];

                if (boundary->is_line[end] && is_inner[u]) {
                    cut_at[boundary->face_of[pieces->uses.items[u].piece]] = vertex;
                    has_cut = true;
                }
            }
        for (int32_t link = first; link < end; link++)
            if (is_between_two_walls(pieces, link) &&
                cut_at[boundary->face_of[use_of(pieces, link, 0).piece]] == vertex)
                boundary->is_line[link] = true;
    }
    return has_cut;
}

/* Fills in the faces, and returns for each piece whether it looks into the face's first unit. */
static const bool *orient_faces(Arena *arena, const Pieces *pieces, const MergedFaces *boundary)
{
    bool *const is_turned = ARENA_ARRAY(arena, bool, pieces->pieces.count);
    int64_t mentions = 0;

    for (int32_t p = 0, known_faces = 0; p < pieces->pieces.count; p++) {
        const Piece piece = pieces->pieces.items[p];
        const UnitSet behind = pieces_owners(pieces, piece.behind);
        const UnitSet ahead = pieces_owners(pieces, piece.ahead);
        int32_t common = 0;

        arena_poll(arena);
        while (common < behind.count && common < ahead.count &&
               behind.units[common] == ahead.units[common])
            common++;
        is_turned[p] = common == behind.count ||
                       (common < ahead.count && ahead.units[common] < behind.units[common]);
        if (boundary->face_of[p] < known_faces)
            continue;
        plan_check_size(arena, mentions += behind.count + ahead.count);
        boundary->faces[known_faces++] = (BoundaryFace){unit_sets_differ(arena, behind, ahead),
                                                        is_turned[p] ? piece.ahead : piece.behind};
    }
    return is_turned;
}

static Mesh trace_faces(Arena *arena, const Pieces *pieces, const MergedFaces *boundary,
                        const bool *is_inner, int32_t face_count)
{
    const bool *const is_turned = orient_faces(arena, pieces, boundary);
    Border *const borders = ARENA_ARRAY(arena, Border, pieces->uses.count);
    int32_t count = 0;

    for (int32_t u = 0; u < pieces->uses.count; u++) {
        const Use use = pieces->uses.items[u];
        const Link link = pieces->links.items[use.link];
        const int32_t face = boundary->face_of[use.piece];

        arena_poll(arena);
        if (!is_inner[u])
            borders[count++] = use.is_backward == is_turned[use.piece]
                                   ? (Border){link.from, link.to, face}
                                   : (Border){link.to, link.from, face};
    }
    return rings_trace(arena, pieces->nodes.items, pieces->nodes.count, borders, count, face_count);
}

/* Where only two level lines meet they are in line, since a corner would have an upright line. */
static bool *find_points(Arena *arena, const Pieces *pieces, const MergedFaces *boundary)
{
    bool *const is_point = ARENA_ARRAY(arena, bool, pieces->nodes.count);
    const Arena mark = *arena;
    int32_t *const level = ARENA_ZEROED(arena, int32_t, pieces->nodes.count);
    int32_t *const upright = ARENA_ZEROED(arena, int32_t, pieces->nodes.count);

    for (int32_t i = 0; i < pieces->links.count; i++) {
        const Link link = pieces->links.items[i];
        int32_t *const degree = link.vertex == NONE ? level : upright;

        arena_poll(arena);
        if (boundary->is_line[i]) {
            degree[link.from]++;
            degree[link.to]++;
        }
    }
    for (int32_t n = 0; n < pieces->nodes.count; n++)
        is_point[n] = level[n] != 2 || upright[n] != 0;
    arena_rewind(arena, mark);
    return is_point;
}

MergedFaces boundary_merge(Arena *arena, const Pieces *pieces, Merging merging)
{
    MergedFaces boundary = {.face_of = ARENA_ARRAY(arena, int32_t, pieces->pieces.count),
                            .is_line = ARENA_ARRAY(arena, bool, pieces->links.count)};
    const StraightRuns lines = find_lines(arena, pieces, merging.limit, &boundary);
    int32_t face_count = number_faces(arena, pieces, &boundary);
    const bool *is_inner = find_inner_uses(arena, pieces, &boundary);

    if (merging.cuts_at_contacts && cut_at_contacts(arena, pieces, &boundary, is_inner)) {
        face_count = number_faces(arena, pieces, &boundary);
        is_inner = find_inner_uses(arena, pieces, &boundary);
    }
    boundary.faces = ARENA_ARRAY(arena, BoundaryFace, face_count);
    boundary.mesh = trace_faces(arena, pieces, &boundary, is_inner, face_count);
    boundary.is_point = find_points(arena, pieces, &boundary);
    rings_drop_vertices(arena, &boundary.mesh, boundary.is_point);
    if (merging.flattens)
        boundary.mesh.vertices = flatten_nodes(arena, pieces, &lines);
    boundary.is_exact = lines.are_exact;
    return boundary;
}
