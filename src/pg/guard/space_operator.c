/*
 * The operator of the exclusion constraint. PostgreSQL looks its function up again for every pair,
 * so there is no lookup data to keep a prepared parcel in. Large parcels, such as the common
 * property that each flat of a tower is compared with, are kept until the transaction ends.
 */
#include "pg/guard/cleared_pairs.h"

#include "utils/memutils.h"

/* In bytes. A smaller value is prepared again in about the time that keeping it takes. */
#define LARGE_SPACE 4096
#define KEPT_SPACES 4

typedef struct KeptSpace {
    Space *space; /* null while the slot is empty or being filled */
    double tolerance;
    uint64 last_used;
    MemoryContext context;
    Host host;
    Arena arena;
    Claim claim;
} KeptSpace;

typedef struct SpaceCache {
    MemoryContextCallback on_reset;
    uint64 clock;
    KeptSpace kept[KEPT_SPACES];
} SpaceCache;

static SpaceCache *cache;

static void forget_cache(void *argument)
{
    (void)argument;
    cache = NULL;
}

static void create_cache(void)
{
    SpaceCache *const created = MemoryContextAllocZero(TopTransactionContext, sizeof *created);

    for (int i = 0; i < KEPT_SPACES; i++)
        created->kept[i].context = AllocSetContextCreate(TopTransactionContext, "cadval kept space",
                                                         ALLOCSET_DEFAULT_SIZES);
    created->on_reset.func = forget_cache;
    MemoryContextRegisterResetCallback(TopTransactionContext, &created->on_reset);
    cache = created;
}

static void fill_slot(KeptSpace *kept, const Space *space, double tolerance)
{
    kept->space = NULL;
    MemoryContextReset(kept->context);
    kept->host = glue_host_in(kept->context);
    kept->arena = arena_create(&kept->host, NULL, 0);

    Space *const copy =
        memcpy(MemoryContextAlloc(kept->context, VARSIZE(space)), space, VARSIZE(space));
    const SpaceContents contents = space_contents(copy);

    kept->claim = space_claim(&kept->arena, &contents);
    kept->tolerance = tolerance;
    kept->space = copy;
}

/* The slot that was used last is never emptied, so the other argument's claim stays good. */
static Claim *kept_claim(const Space *space, double tolerance)
{
    if (!cache)
        create_cache();

    KeptSpace *oldest = cache->kept;

    for (KeptSpace *kept = cache->kept; kept < cache->kept + KEPT_SPACES; kept++) {
        if (kept->space && kept->tolerance == tolerance && VARSIZE(kept->space) == VARSIZE(space) &&
            memcmp(kept->space, space, VARSIZE(space)) == 0) {
            kept->last_used = ++cache->clock;
            return &kept->claim;
        }
        if (kept->last_used < oldest->last_used)
            oldest = kept;
    }
    fill_slot(oldest, space, tolerance);
    oldest->last_used = ++cache->clock;
    return &oldest->claim;
}

bool spaces_are_exempt(const SpaceContents *a, const SpaceContents *b)
{
    return (a->is_excused && b->is_excused) || claims_are_related(&a->facts, &b->facts);
}

/* Whether a faulty solid has an inside can depend on the tolerance, so it is asked again. */
bool space_claims_clash(Claim *a, bool is_a_excused, Claim *b, bool is_b_excused)
{
    const double tolerance = claims_tolerance(&a->facts, &b->facts);

    return space_claim_is_placed(a, is_a_excused, tolerance) &&
           space_claim_is_placed(b, is_b_excused, tolerance) && claims_clash(a, b, NULL);
}

/* The greater tolerance holds, which is symmetric, and within what both keys were shrunk by. */
PG_FUNCTION_INFO_V1(cadval_space_clashes);
Datum cadval_space_clashes(PG_FUNCTION_ARGS)
{
    const Space *const spaces[] = {space_of(PG_GETARG_DATUM(0)), space_of(PG_GETARG_DATUM(1))};
    const Bounds *const a = &spaces[0]->bounds, *const b = &spaces[1]->bounds;
    const SpaceContents contents[] = {space_contents(spaces[0]), space_contents(spaces[1])};

    /* An excused row in a stray SRID must not make every other write fail. */
    if (a->least_srid != b->least_srid && (contents[0].is_excused || contents[1].is_excused))
        PG_RETURN_BOOL(false);
    glue_check_same_srid(a->least_srid, b->least_srid);

    const bool have_bounds =
        !space_facts(spaces[0])->lacks_bounds && !space_facts(spaces[1])->lacks_bounds;

    if ((have_bounds && !bounds_may_clash(a, b)) || spaces_are_exempt(&contents[0], &contents[1]) ||
        cleared_pairs_hold(spaces[0], spaces[1]))
        PG_RETURN_BOOL(false);

    GLUE_ARENA(arena);
    const double tolerance = claims_tolerance(&contents[0].facts, &contents[1].facts);
    Claim small[2], *claims[] = {&small[0], &small[1]};

    for (int i = 0; i < 2; i++) {
        if (VARSIZE(spaces[i]) >= LARGE_SPACE)
            claims[i] = kept_claim(spaces[i], tolerance);
        else
            small[i] = space_claim(&arena, &contents[i]);
    }

    const bool clashes =
        space_claims_clash(claims[0], contents[0].is_excused, claims[1], contents[1].is_excused);

    arena_free(&arena);
    PG_RETURN_BOOL(clashes);
}
