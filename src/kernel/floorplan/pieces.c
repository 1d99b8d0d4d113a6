/*
 * The third criterion of Ding and others (2017) drops a face between volumes with the same owners.
 * Here such a face is never made: a cell gets a floor where its owners change, and an edge a wall
 * where those of its two cells differ. Pieces share their links and nodes, so no vertex lies inside
 * another's edge.
 */
#include "kernel/floorplan/pieces.h"

#include "kernel/base/sets.h"

/* A wall is given by the level links below and above it. */
typedef struct Wall {
    int32_t piece, bottom, top;
} Wall;

typedef struct PieceBuilder {
    Arena *arena, *scratch;
    Pieces *built;
    int32_t *stack_start;    /* by cell: its first layer */
    ARRAY_OF(SortItem) ends; /* of the level links: vertex and level, then 2 * link + end */
    ARRAY_OF(Wall) walls;
} PieceBuilder;

static void add_floors(PieceBuilder *builder, int32_t cell)
{
    Pieces *const built = builder->built;
    const int32_t first = built->stacks.layers.count;
    int32_t kept = first;

    stacks_add(builder->arena, &built->stacks, built->overlay, &cell, 1);
    for (int32_t i = first; i < built->stacks.layers.count; i++) {
        const Layer layer = built->stacks.layers.items[i];
        const int32_t below = kept == first ? NONE : kept - 1;

        if (unit_sets_equal(layer.owners, pieces_owners(built, below)))
            continue;
        ARRAY_PUSH(builder->arena, built->pieces, (Piece){below, kept, NONE});
        built->stacks.layers.items[kept++] = layer;
    }
    builder->stack_start[cell + 1] = built->stacks.layers.count = kept;
}

static void add_use(const PieceBuilder *builder, int32_t piece, int32_t link, bool is_backward)
{
    if (piece == NONE)
        return;
    arena_poll(builder->arena);
    plan_check_size(builder->arena, builder->built->uses.count);
    ARRAY_PUSH(builder->arena, builder->built->uses, (Use){piece, link, is_backward});
}

/* Adds a level link, whose nodes are filled in later, when all of the nodes are known. */
static int32_t add_level_link(PieceBuilder *builder, int32_t edge, int32_t level)
{
    Pieces *const built = builder->built;

    for (int end = 0; end < 2; end++) {
        const uint64_t vertex = (uint64_t)built->overlay->linework.origin[2 * edge + end];

        ARRAY_PUSH(builder->scratch, builder->ends,
                   (SortItem){vertex << 32 | (uint64_t)level, 2 * built->links.count + end});
    }
    ARRAY_PUSH(builder->arena, built->links, (Link){NONE, NONE, NONE});
    return built->links.count - 1;
}

/* The place that a climb has reached in one of the two stacks beside an edge. */
typedef struct Climb {
    int32_t next, end;
    int32_t layer; /* the one that we are in, or NONE */
} Climb;

static Climb start_climb(const PieceBuilder *builder, int32_t half_edge)
{
    const int32_t cell = builder->built->overlay->cell_of[half_edge];

    return (Climb){builder->stack_start[cell], builder->stack_start[cell + 1], NONE};
}

static int32_t next_level(const Pieces *built, const Climb *climb)
{
    return climb->next < climb->end ? built->stacks.layers.items[climb->next].level : INT32_MAX;
}

/* Returns the floor at that level, or NONE. */
static int32_t climb_to(const Pieces *built, Climb *climb, int32_t level)
{
    return next_level(built, climb) == level ? (climb->layer = climb->next++) : NONE;
}

static void climb_edge(PieceBuilder *builder, int32_t edge)
{
    Pieces *const built = builder->built;
    Climb left = start_climb(builder, 2 * edge), right = start_climb(builder, 2 * edge + 1);
    Wall wall = {NONE, NONE, NONE};

    while (left.next < left.end || right.next < right.end) {
        const int32_t left_level = next_level(built, &left),
                      right_level = next_level(built, &right);
        const int32_t level = left_level < right_level ? left_level : right_level;
        const int32_t left_floor = climb_to(built, &left, level);
        const int32_t right_floor = climb_to(built, &right, level);
        const UnitSet owners = pieces_owners(built, left.layer);
        const bool is_open = unit_sets_equal(owners, pieces_owners(built, right.layer));

        arena_poll(builder->arena);
        if (is_open && owners.count > 0)
            sets_join(built->part_of, left.layer, right.layer);
        if (is_open && wall.piece == NONE) {
            sets_join(built->floor_of, left_floor, right_floor);
            continue;
        }
        wall.top = add_level_link(builder, edge, level);
        add_use(builder, left_floor, wall.top, false);
        add_use(builder, right_floor, wall.top, true);
        if (wall.piece != NONE)
            ARRAY_PUSH(builder->scratch, builder->walls, wall);
        wall = (Wall){is_open ? NONE : built->pieces.count, wall.top, NONE};
        if (!is_open)
            ARRAY_PUSH(builder->arena, built->pieces, (Piece){left.layer, right.layer, edge});
    }
}

/* Makes the nodes, in rising order over each vertex, and an upright link above each. */
static void add_nodes(const PieceBuilder *builder)
{
    Pieces *const built = builder->built;
    SortItem *const ends = builder->ends.items;

    sort_by_key(builder->scratch, ends, builder->ends.count);
    for (int32_t i = 0; i < builder->ends.count; i++) {
        const int32_t vertex = (int32_t)(ends[i].key >> 32), node = built->nodes.count;

        arena_poll(builder->arena);
        if (i == 0 || ends[i].key != ends[i - 1].key) {
            Vec3 point = built->overlay->linework.vertices[vertex];

            point.z = built->overlay->plan->levels[ends[i].key & UINT32_MAX];
            ARRAY_PUSH(builder->arena, built->nodes, point);
            ARRAY_PUSH(builder->arena, built->links, (Link){node, node + 1, vertex});
        }

        Link *const link = &built->links.items[ends[i].index / 2];

        *(ends[i].index % 2 ? &link->to : &link->from) = built->nodes.count - 1;
    }
}

static void add_wall_uses(const PieceBuilder *builder, Wall wall)
{
    const Pieces *const built = builder->built;
    const Link bottom = built->links.items[wall.bottom], top = built->links.items[wall.top];
    const int32_t first_upright = pieces_first_upright(built);

    add_use(builder, wall.piece, wall.bottom, false);
    add_use(builder, wall.piece, wall.top, true);
    for (int32_t node = bottom.to; node < top.to; node++)
        add_use(builder, wall.piece, first_upright + node, false);
    for (int32_t node = bottom.from; node < top.from; node++)
        add_use(builder, wall.piece, first_upright + node, true);
}

Pieces pieces_build(Arena *arena, const Overlay *overlay)
{
    ARENA_SCRATCH(scratch, arena);
    Pieces built = {.overlay = overlay};
    PieceBuilder builder = {.arena = arena,
                            .scratch = &scratch,
                            .built = &built,
                            .stack_start =
                                ARENA_ZEROED(&scratch, int32_t, overlay->cell_count + 1)};

    ARRAY_RESERVE(arena, built.stacks.layers, 2 * overlay->cell_count);
    for (int32_t cell = 0; cell < overlay->cell_count; cell++)
        add_floors(&builder, cell);
    built.part_of = sets_create(arena, built.stacks.layers.count);
    built.floor_of = sets_create(arena, built.stacks.layers.count);
    for (int32_t edge = 0; edge < overlay->linework.edge_count; edge++)
        climb_edge(&builder, edge);
    add_nodes(&builder);
    for (int32_t w = 0; w < builder.walls.count; w++)
        add_wall_uses(&builder, builder.walls.items[w]);

    int32_t *const link_of = ARENA_ARRAY(&scratch, int32_t, built.uses.count);

    for (int32_t u = 0; u < built.uses.count; u++)
        link_of[u] = built.uses.items[u].link;
    built.uses_of = sort_into_groups(arena, link_of, built.uses.count, built.links.count);
    arena_free(&scratch);
    return built;
}
