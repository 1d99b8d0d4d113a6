/*
 * The Euler operators, in random sequences. After each one, vertices, edges and faces are counted
 * afresh from the links alone.
 */
#include "kernel/base/hash.h"
#include "kernel/base/sets.h"
#include "kernel/tin/euler.h"
#include "support/harness.h"

typedef enum Operator {
    MEF,
    KEF,
    SEMV,
    JEKV,
    MEHKF,
    KEHMF,
    OPERATOR_COUNT
} Operator;

static bool is_live(const Brep *brep, QuadEdge edge)
{
    return quad_origin(&brep->edges, edge) != NONE;
}

/* The cycles of onext among the edges (turn 0) or their duals (turn 1). Each must have one name. */
static int32_t count_rings(const Brep *brep, int turn)
{
    const Arena mark = *brep->arena;
    bool *const is_seen = ARENA_ZEROED(brep->arena, bool, brep->edges.quads.count);
    int32_t rings = 0;

    for (QuadEdge edge = 0; edge < brep->edges.quads.count; edge += 2) {
        const QuadEdge first = edge + turn;

        if (!is_live(brep, edge) || is_seen[first])
            continue;
        rings++;
        for (QuadEdge e = first; !is_seen[e]; e = quad_onext(&brep->edges, e)) {
            is_seen[e] = true;
            CHECK(quad_origin(&brep->edges, e) == quad_origin(&brep->edges, first));
            CHECK(quad_oprev(&brep->edges, quad_onext(&brep->edges, e)) == e);
        }
    }
    arena_rewind(brep->arena, mark);
    return rings;
}

/* The number of edges in a spanning forest that does without one edge. */
static int32_t spanning_edges(const Brep *brep, QuadEdge without)
{
    const Arena mark = *brep->arena;
    int32_t *const sets = sets_create(brep->arena, brep->vertices.count);
    int32_t count = 0;

    for (QuadEdge e = 0; e < brep->edges.quads.count; e += 4)
        if (is_live(brep, e) && e != (without & ~3))
            count += sets_join(sets, quad_origin(&brep->edges, e), quad_end(&brep->edges, e));
    arena_rewind(brep->arena, mark);
    return count;
}

static void check_formula(const Brep *brep, int32_t genus)
{
    int32_t vertices = 0, edges = 0, faces = 0;

    for (int32_t v = 0; v < brep->vertices.count; v++)
        if (brep->leaving.items[v] != NONE)
            vertices += CHECK(quad_origin(&brep->edges, brep->leaving.items[v]) == v);
    for (int32_t f = 0; f < brep->faces.count; f++)
        if (brep->faces.items[f].edge != NONE)
            faces += CHECK(quad_left(&brep->edges, brep->faces.items[f].edge) == f);
    for (QuadEdge e = 0; e < brep->edges.quads.count; e += 4)
        edges += is_live(brep, e);
    CHECK(vertices == count_rings(brep, 0) && faces == count_rings(brep, 1));
    CHECK(spanning_edges(brep, NONE) == vertices - 1);
    CHECK(brep->genus == genus && vertices - edges + faces == 2 - 2 * genus);
}

/* Of every corner of every face, by place, since an inverse need not bring numbers back. */
static uint64_t fingerprint(const Brep *brep)
{
    uint64_t sum = 0;

    for (QuadEdge e = 0; e < brep->edges.quads.count; e += 2)
        if (is_live(brep, e))
            sum += hash_mix((uint64_t)brep_origin(brep, e).x << 40 |
                            (uint64_t)brep_end(brep, e).x << 20 |
                            (uint64_t)brep_end(brep, quad_lnext(&brep->edges, e)).x);
    return sum;
}

static QuadEdge random_edge(Random *random, const Brep *brep)
{
    for (;;) {
        const QuadEdge edge = 2 * random_below(random, brep->edges.quads.count / 2);

        if (is_live(brep, edge))
            return edge;
    }
}

/* An operator and its arguments. */
typedef struct Move {
    Operator kind;
    QuadEdge a, b;
    Vec3 point;
} Move;

/* Edges that would start and end at one vertex are left out. */
static bool is_allowed(const Brep *brep, Move move)
{
    const QuadEdges *const edges = &brep->edges;
    const QuadEdge next = quad_lnext(edges, move.a);
    const bool has_one_face = quad_left(edges, move.a) == quad_right(edges, move.a);

    switch (move.kind) {
    case MEF:
    case MEHKF:
        return quad_origin(edges, move.a) != quad_origin(edges, move.b) &&
               (quad_left(edges, move.a) == quad_left(edges, move.b)) == (move.kind == MEF);
    case KEF:
        return !has_one_face;
    case JEKV:
        return quad_onext(edges, quad_sym(move.a)) == next &&
               quad_end(edges, next) != quad_origin(edges, move.a);
    case KEHMF:
        return has_one_face && spanning_edges(brep, move.a) == spanning_edges(brep, NONE);
    default:
        return true;
    }
}

/* Returns the move that undoes it. */
static Move apply(Brep *brep, Move move)
{
    const QuadEdge before = quad_oprev(&brep->edges, move.a);
    const QuadEdge after = quad_lnext(&brep->edges, move.a);
    const Vec3 end = brep_end(brep, move.a);

    switch (move.kind) {
    case MEF:
        return (Move){.kind = KEF, .a = euler_mef(brep, move.a, move.b)};
    case KEF:
        euler_kef(brep, move.a);
        return (Move){.kind = MEF, .a = before, .b = after};
    case SEMV:
        euler_semv(brep, move.a, move.point);
        return (Move){.kind = JEKV, .a = move.a};
    case JEKV:
        euler_jekv(brep, move.a);
        return (Move){.kind = SEMV, .a = move.a, .point = end};
    case MEHKF:
        return (Move){.kind = KEHMF, .a = euler_mehkf(brep, move.a, move.b)};
    default:
        euler_kehmf(brep, move.a);
        return (Move){.kind = MEHKF, .a = before, .b = after};
    }
}

static Move random_move(Random *random, const Brep *brep)
{
    const Operator kind = (Operator)random_below(random, OPERATOR_COUNT);

    for (int attempt = 0; attempt < 20; attempt++) {
        const Move move = {kind,
                           random_edge(random, brep),
                           random_edge(random, brep),
                           {brep->vertices.count, 0, 0}};

        if (is_allowed(brep, move))
            return move;
    }
    return (Move){SEMV, random_edge(random, brep), NONE, {brep->vertices.count, 0, 0}};
}

static int32_t genus_change(Move move)
{
    return (move.kind == MEHKF) - (move.kind == KEHMF);
}

static Brep first_triangle(Arena *arena)
{
    Brep brep = brep_create(arena, 3);

    euler_mbt(&brep, (Vec3){0, 0, 0}, (Vec3){1, 0, 0}, (Vec3){2, 1, 0},
              (Sheet){0, NONE, VIEW_ABOVE});
    return brep;
}

static void the_formula_holds_after_every_operator(Arena *arena)
{
    int32_t uses[OPERATOR_COUNT] = {0}, highest_genus = 0;
    Random random = {1};

    for (int trial = 0; trial < 40; trial++) {
        Brep brep = first_triangle(arena);
        int32_t genus = 0;

        check_formula(&brep, genus);
        for (int step = 0; step < 250; step++) {
            const Move move = random_move(&random, &brep);

            apply(&brep, move);
            genus += genus_change(move);
            check_formula(&brep, genus);
            uses[move.kind]++;
            highest_genus = genus > highest_genus ? genus : highest_genus;
        }
    }
    for (int kind = 0; kind < OPERATOR_COUNT; kind++)
        CHECK_THAT(uses[kind] > 200, "operator %d ran only %d times", kind, uses[kind]);
    CHECK(highest_genus >= 5);
}

static void an_inverse_restores_the_surface(Arena *arena)
{
    Random random = {2};

    for (int trial = 0; trial < 40; trial++) {
        Brep brep = first_triangle(arena);

        for (int step = 0; step < 250; step++) {
            const uint64_t before = fingerprint(&brep);
            const int32_t genus = brep.genus;
            const Move move = random_move(&random, &brep), inverse = apply(&brep, move);

            CHECK(fingerprint(&brep) != before);
            apply(&brep, inverse);
            CHECK_THAT(fingerprint(&brep) == before, "operator %d was not undone", move.kind);
            check_formula(&brep, genus);
            apply(&brep, random_move(&random, &brep));
        }
    }
}

static void kbt_leaves_nothing(Arena *arena)
{
    Brep brep = first_triangle(arena);

    CHECK(count_rings(&brep, 0) == 3 && count_rings(&brep, 1) == 2);
    euler_kbt(&brep, brep.faces.items[0].edge);
    CHECK(count_rings(&brep, 0) == 0 && count_rings(&brep, 1) == 0);
    for (int i = 0; i < 3; i++)
        CHECK(brep.leaving.items[i] == NONE && brep.faces.items[i % 2].edge == NONE);
}

int main(void)
{
    RUN(the_formula_holds_after_every_operator);
    RUN(an_inverse_restores_the_surface);
    RUN(kbt_leaves_nothing);
    return harness_finish();
}
