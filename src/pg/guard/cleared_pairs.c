/*
 * A pair is known by 64 bits of hash. With a million pairs remembered, the chance that another pair
 * is taken for one of them is less than one in 10^13.
 */
#include "pg/guard/cleared_pairs.h"

#include "miscadmin.h"
#include "port/pg_bitutils.h"
#include "utils/memutils.h"

#include "kernel/base/hash.h"

typedef struct ClearedPair {
    uint64 key;
    char status;
} ClearedPair;

#define SH_PREFIX pairs
#define SH_ELEMENT_TYPE ClearedPair
#define SH_KEY_TYPE uint64
#define SH_KEY key
#define SH_HASH_KEY(table, key) ((uint32)(key))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

static struct {
    pairs_hash *table; /* null until a pair is added */
    MemoryContextCallback on_reset;
} cleared;

static void forget_pairs(void *argument)
{
    (void)argument;
    cleared.table = NULL;
}

static uint64 key_of(const Space *a, const Space *b)
{
    const uint64 first = space_facts(a)->hash, second = space_facts(b)->hash;

    return hash_mix(Min(first, second)) ^ Max(first, second);
}

/* The table may have twice as many slots as members. */
void cleared_pairs_add(const Space *a, const Space *b)
{
    bool was_known;

    /* A value of version 1 has no hash. */
    if (a->version == 1 || b->version == 1)
        return;
    if (!cleared.table) {
        cleared.table = pairs_create(TopTransactionContext, 1024, NULL);
        cleared.on_reset.func = forget_pairs;
        MemoryContextRegisterResetCallback(TopTransactionContext, &cleared.on_reset);
    }
    if (2 * sizeof(ClearedPair) * cleared.table->members < (size_t)maintenance_work_mem * 1024)
        (void)pairs_insert(cleared.table, key_of(a, b), &was_known);
}

bool cleared_pairs_hold(const Space *a, const Space *b)
{
    return cleared.table && pairs_lookup(cleared.table, key_of(a, b));
}
