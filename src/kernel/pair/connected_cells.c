/*
 * The partition gives the region as cells. A thick cell has a deep point of its own, and is a core.
 * A thin one may be a sliver, a slice through a real fault, or both at once, so only its deep parts
 * are cores. Cores that share a deep point make one piece. The piece then takes in the thin cells
 * that are joined to it, as far as they lie within a few depths of the box round its cores.
 */
#include "kernel/pair/connected_cells.h"

#include "kernel/base/sets.h"
#include "kernel/base/sort.h"
#include "kernel/pair/depth.h"

/* The deep points of a piece stop short of its boundary, by less than this many depths. */
#define SHALLOW_DEPTHS (2 * SLAB_REACH)

/* A crack between two parts is no boundary, so cells are joined across this share of the depth. */
#define CRACK 0.95

/* Cells that touch are within this many resolutions of each other. */
#define TOUCH 8

typedef struct FacedCell {
    Cell cell;
    CellFaces faces;
    Box3 box;
    bool is_whole; /* it is a thick cell, and not a part of a thin one */
} FacedCell;

typedef ARRAY_OF(FacedCell) FacedCells;

typedef struct Connection {
    Arena *arena;
    const Region *region;
    double depth;
    FacedCells cores, thin;
    int32_t *sets; /* of cores */

    /* While a piece takes in thin cells */
    int32_t piece;
    int32_t *taker; /* by thin cell: the last piece that reached it */
    bool *is_spent; /* by thin cell: a piece has all of it */
    Box3 reach;
    const FacedCell *from;
    IndexArray queue;
} Connection;

static FacedCell keep_cell(Arena *arena, Cell cell)
{
    const Cell copy = cell_copy(arena, cell);

    return (FacedCell){copy, cell_faces(arena, copy), cell_box(copy), false};
}

static bool add_deep_part(void *context, Cell cell)
{
    Connection *const connection = context;

    ARRAY_PUSH(connection->arena, connection->cores, keep_cell(connection->arena, cell));
    return true;
}

/* A convex cell holds a ball whose radius is at least its volume over its area. */
static bool add_cell(void *context, Cell cell)
{
    Connection *const connection = context;
    FacedCell kept = keep_cell(connection->arena, cell);
    const bool is_deep = depth_find_in_cell(connection->arena, connection->region, cell, NULL);

    kept.is_whole = is_deep && cell_measure(cell) > connection->depth * kept.faces.area;
    if (kept.is_whole) {
        ARRAY_PUSH(connection->arena, connection->cores, kept);
        return true;
    }
    ARRAY_PUSH(connection->arena, connection->thin, kept);
    if (is_deep)
        depth_visit_deep_pieces(connection->arena, connection->region, cell, add_deep_part,
                                connection);
    return true;
}

/* Cuts the stack's cell down to what is within `reach` of the faces of another. */
static bool clip_to_cell(CellStack *stack, const FacedCell *other, double reach)
{
    for (int32_t f = 0; f < other->faces.count; f++) {
        const HalfSpace face = other->faces.planes[f];

        if (!cell_stack_clip(stack, (HalfSpace){face.normal, face.offset + reach}, 0))
            return false;
    }
    return cell_stack_clip_to_box(stack, box3_grow(other->box, reach), 0);
}

static bool is_clear_of_a_face(const FacedCell *a, const FacedCell *b, double reach)
{
    for (int32_t f = 0; f < b->faces.count; f++) {
        const HalfSpace face = b->faces.planes[f];

        if (cell_side(a->cell, (HalfSpace){face.normal, face.offset + reach}, 0) == CELL_IN_FRONT)
            return true;
    }
    return false;
}

/* Whether a point of `a`, or with `must_be_deep` a deep one, is within reach of `b`. */
static bool comes_near(const Connection *connection, const FacedCell *a, const FacedCell *b,
                       double reach, bool must_be_deep)
{
    if (is_clear_of_a_face(a, b, reach) || is_clear_of_a_face(b, a, reach))
        return false;

    ARENA_SCRATCH(scratch, connection->arena);
    CellStack near = cell_stack_create(&scratch, a->cell);
    const bool does = clip_to_cell(&near, b, reach) &&
                      (!must_be_deep || depth_find_in_cell(&scratch, connection->region,
                                                           cell_stack_top(&near), NULL));

    arena_free(&scratch);
    return does;
}

/* Moving the faces of a sharp cell outward lengthens it greatly, so each is tried against the
 * other. */
static bool join_cores(void *context, int32_t first, int32_t second)
{
    const Connection *const connection = context;
    const FacedCell *const a = &connection->cores.items[first], *const b = &connection->cores
                                                                                .items[second];
    const double reach = CRACK * connection->depth;

    if (sets_find(connection->sets, first) != sets_find(connection->sets, second) &&
        comes_near(connection, a, b, reach, true) && comes_near(connection, b, a, reach, true))
        sets_join(connection->sets, first, second);
    return true;
}

static BoxTree index_cells(Arena *arena, FacedCells cells, double margin)
{
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, cells.count);

    for (int32_t i = 0; i < cells.count; i++)
        boxes[i] = box3_grow(cells.items[i].box, margin);
    return boxtree_build(arena, boxes, cells.count);
}

static bool reach_thin_cell(void *context, int32_t index)
{
    Connection *const connection = context;
    const FacedCell *const thin = &connection->thin.items[index];

    if (connection->taker[index] != connection->piece && !connection->is_spent[index] &&
        comes_near(connection, thin, connection->from, TOUCH * connection->region->resolution,
                   false)) {
        connection->taker[index] = connection->piece;
        ARRAY_PUSH(connection->arena, connection->queue, index);
    }
    return true;
}

static void reach_from(Connection *connection, const BoxTree *thin, const FacedCell *from)
{
    connection->from = from;
    boxtree_search(thin, box3_common(from->box, connection->reach), reach_thin_cell, connection);
}

static void take_thin_cell(Connection *connection, int32_t index, ConnectedCells *piece)
{
    const FacedCell *const thin = &connection->thin.items[index];
    ARENA_SCRATCH(scratch, connection->arena);
    CellStack near = cell_stack_create(&scratch, thin->cell);

    connection->is_spent[index] = box3_covers(connection->reach, thin->box);
    if (cell_stack_clip_to_box(&near, connection->reach, 0))
        ARRAY_PUSH(connection->arena, piece->cells,
                   cell_copy(connection->arena, cell_stack_top(&near)));
    arena_free(&scratch);
}

static ConnectedCells build_piece(Connection *connection, const BoxTree *thin, const int32_t *cores,
                                  int32_t count)
{
    ConnectedCells piece = {0};

    connection->reach = box3_empty();
    connection->queue.count = 0;
    for (int32_t i = 0; i < count; i++) {
        const FacedCell *const core = &connection->cores.items[cores[i]];

        connection->reach =
            box3_union(connection->reach, box3_grow(core->box, SHALLOW_DEPTHS * connection->depth));
        ARRAY_PUSH(connection->arena, piece.cores, core->cell);
        if (core->is_whole)
            ARRAY_PUSH(connection->arena, piece.cells, core->cell);
    }
    for (int32_t i = 0; i < count; i++)
        reach_from(connection, thin, &connection->cores.items[cores[i]]);
    for (int32_t i = 0; i < connection->queue.count; i++) {
        const int32_t index = connection->queue.items[i];

        take_thin_cell(connection, index, &piece);
        reach_from(connection, thin, &connection->thin.items[index]);
    }
    return piece;
}

ConnectedCellsArray connected_cells_find(Arena *arena, const Region *region, Box3 window)
{
    Connection connection = {
        .arena = arena, .region = region, .depth = region->conditions[0].depth};
    CellCorner corners[CELL_BOX_CORNERS];
    ConnectedCellsArray pieces = {0};

    bsp_visit(arena, region, region_window(region, window, corners), add_cell, &connection);

    const int32_t count = connection.cores.count;
    const BoxTree cores = index_cells(arena, connection.cores, connection.depth);
    const BoxTree thin = index_cells(arena, connection.thin, TOUCH * region->resolution);

    connection.sets = sets_create(arena, count);
    boxtree_self_join(&cores, join_cores, &connection);

    const int32_t piece_count = sets_number(connection.sets, count);
    const Groups groups = sort_into_groups(arena, connection.sets, count, piece_count);

    connection.taker = arena_indexes(arena, connection.thin.count);
    connection.is_spent = ARENA_ZEROED(arena, bool, connection.thin.count);
    for (; connection.piece < piece_count; connection.piece++) {
        const ConnectedCells piece =
            build_piece(&connection, &thin, groups.members + groups.start[connection.piece],
                        groups_size(&groups, connection.piece));

        ARRAY_PUSH(arena, pieces, piece);
    }
    return pieces;
}
