/* The GiST class of cadval.space. Its keys are Bounds, and every match is checked again. */
#include "pg/guard/space.h"

#include "access/gist.h"
#include "utils/sortsupport.h"

static const Bounds *key_of(const GISTENTRY *entry)
{
    return (const Bounds *)DatumGetPointer(entry->key);
}

static const GISTENTRY *entry_argument(FunctionCallInfo fcinfo, int index)
{
    return (const GISTENTRY *)PG_GETARG_POINTER(index);
}

/* Starts from a union, as a key above the leaves must not keep one parcel's rectangle. */
static Datum union_of(const Bounds *const *keys, const int32_t *order, int32_t count)
{
    Bounds *const all = palloc(sizeof *all);

    *all = *keys[order ? order[0] : 0];
    for (int32_t i = 0; i < count; i++)
        *all = bounds_union(all, keys[order ? order[i] : i]);
    return PointerGetDatum(all);
}

static const Bounds **keys_of(const GISTENTRY *entries, int32_t count)
{
    const Bounds **const keys = palloc(count * sizeof(const Bounds *));

    for (int32_t i = 0; i < count; i++)
        keys[i] = key_of(&entries[i]);
    return keys;
}

PG_FUNCTION_INFO_V1(cadval_space_compress);
Datum cadval_space_compress(PG_FUNCTION_ARGS)
{
    const GISTENTRY *const entry = entry_argument(fcinfo, 0);

    if (!entry->leafkey)
        PG_RETURN_POINTER(entry);

    GISTENTRY *const compressed = palloc(sizeof *compressed);
    Bounds *const key = palloc(sizeof *key);

    *key = space_bounds(space_of(entry->key));
    gistentryinit(*compressed, PointerGetDatum(key), entry->rel, entry->page, entry->offset, false);
    PG_RETURN_POINTER(compressed);
}

typedef struct SearchedSpace {
    const Space *space;
    uint64 hash;
    Bounds bounds;
} SearchedSpace;

static pg_noinline SearchedSpace *begin_search(FmgrInfo *function, const Space *space)
{
    if (!function->fn_extra)
        function->fn_extra = MemoryContextAllocZero(function->fn_mcxt, sizeof(SearchedSpace));

    SearchedSpace *const searched = function->fn_extra;

    *searched = (SearchedSpace){space, space_facts(space)->hash, space_bounds(space)};
    return searched;
}

/* One search tests many keys against the same space. The next may find another at its address. */
PG_FUNCTION_INFO_V1(cadval_space_consistent);
Datum cadval_space_consistent(PG_FUNCTION_ARGS)
{
    const Space *const space = space_of(PG_GETARG_DATUM(1));
    const Bounds *bounds = &space->bounds;

    if (space_facts(space)->lacks_bounds) {
        const SearchedSpace *searched = fcinfo->flinfo->fn_extra;

        if (unlikely(!searched || searched->space != space ||
                     searched->hash != space_facts(space)->hash))
            searched = begin_search(fcinfo->flinfo, space);
        bounds = &searched->bounds;
    }
    *(bool *)PG_GETARG_POINTER(4) = true;
    PG_RETURN_BOOL(bounds_may_clash(key_of(entry_argument(fcinfo, 0)), bounds));
}

PG_FUNCTION_INFO_V1(cadval_space_union);
Datum cadval_space_union(PG_FUNCTION_ARGS)
{
    const GistEntryVector *const entries = (GistEntryVector *)PG_GETARG_POINTER(0);

    *(int *)PG_GETARG_POINTER(1) = sizeof(Bounds);
    return union_of(keys_of(entries->vector, entries->n), NULL, entries->n);
}

PG_FUNCTION_INFO_V1(cadval_space_penalty);
Datum cadval_space_penalty(PG_FUNCTION_ARGS)
{
    *(float *)PG_GETARG_POINTER(2) =
        bounds_growth(key_of(entry_argument(fcinfo, 0)), key_of(entry_argument(fcinfo, 1)));
    return PG_GETARG_DATUM(2);
}

static OffsetNumber *offsets_of(const int32_t *order, int32_t count, int32_t room)
{
    OffsetNumber *const offsets = palloc(room * sizeof *offsets);

    for (int32_t i = 0; i < count; i++)
        offsets[i] = (OffsetNumber)(order[i] + FirstOffsetNumber);
    return offsets;
}

PG_FUNCTION_INFO_V1(cadval_space_picksplit);
Datum cadval_space_picksplit(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const GistEntryVector *const entries = (GistEntryVector *)PG_GETARG_POINTER(0);
    GIST_SPLITVEC *const split = (GIST_SPLITVEC *)PG_GETARG_POINTER(1);
    const int32_t count = entries->n - FirstOffsetNumber;
    const Bounds **const keys = keys_of(entries->vector + FirstOffsetNumber, count);
    int32_t *const order = ARENA_ARRAY(&arena, int32_t, count);
    const int32_t left = bounds_split(&arena, keys, count, order);

    /* With several columns, PostgreSQL moves entries between the two lists in place. */
    split->spl_left = offsets_of(order, left, entries->n);
    split->spl_nleft = left;
    split->spl_ldatum = union_of(keys, order, left);
    split->spl_right = offsets_of(order + left, count - left, entries->n);
    split->spl_nright = count - left;
    split->spl_rdatum = union_of(keys, order + left, count - left);
    arena_free(&arena);
    PG_RETURN_POINTER(split);
}

PG_FUNCTION_INFO_V1(cadval_space_same);
Datum cadval_space_same(PG_FUNCTION_ARGS)
{
    *(bool *)PG_GETARG_POINTER(2) =
        memcmp(PG_GETARG_POINTER(0), PG_GETARG_POINTER(1), sizeof(Bounds)) == 0;
    return PG_GETARG_DATUM(2);
}

static int compare_sort_keys(Datum a, Datum b, SortSupport support)
{
    (void)support;
    return (a > b) - (a < b);
}

static Datum abbreviate(Datum key, SortSupport support)
{
    (void)support;
    return (Datum)(bounds_sort_key((const Bounds *)DatumGetPointer(key)) >>
                   (64 - 8 * sizeof(Datum)));
}

static bool never_abort(int count, SortSupport support)
{
    (void)count, (void)support;
    return false;
}

/* Parcels that stand on one another go from the lowest to the highest. */
static int compare_keys(Datum first, Datum second, SortSupport support)
{
    const Bounds *const a = (const Bounds *)DatumGetPointer(first);
    const Bounds *const b = (const Bounds *)DatumGetPointer(second);
    const uint64_t a_key = bounds_sort_key(a), b_key = bounds_sort_key(b);

    (void)support;
    if (a_key != b_key)
        return a_key < b_key ? -1 : 1;
    return (a->box.min.z > b->box.min.z) - (a->box.min.z < b->box.min.z);
}

/* With an order for its keys, PostgreSQL builds the index by sorting, which shortens the lock. */
PG_FUNCTION_INFO_V1(cadval_space_sort_support);
Datum cadval_space_sort_support(PG_FUNCTION_ARGS)
{
    SortSupport support = (SortSupport)PG_GETARG_POINTER(0);

    support->comparator = support->abbreviate ? compare_sort_keys : compare_keys;
    if (support->abbreviate) {
        support->abbrev_converter = abbreviate;
        support->abbrev_abort = never_abort;
        support->abbrev_full_comparator = compare_keys;
    }
    PG_RETURN_VOID();
}

/* For tools that look into index pages. */
PG_FUNCTION_INFO_V1(cadval_space_key_out);
Datum cadval_space_key_out(PG_FUNCTION_ARGS)
{
    const Box3 box = ((const Bounds *)PG_GETARG_POINTER(0))->box;

    PG_RETURN_CSTRING(psprintf("BOX3D(%.15g %.15g %.15g,%.15g %.15g %.15g)", box.min.x, box.min.y,
                               box.min.z, box.max.x, box.max.y, box.max.z));
}

PG_FUNCTION_INFO_V1(cadval_space_key_in);
Datum cadval_space_key_in(PG_FUNCTION_ARGS)
{
    (void)fcinfo;
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("an index key cannot be read from text"));
}
