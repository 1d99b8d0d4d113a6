#include "pg/glue.h"

#include "access/htup_details.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/tuplestore.h"

#include <sys/mman.h>

PG_MODULE_MAGIC;

#define HUGE_PAGE ((size_t)2 << 20)

/* Much of the time for a large solid goes on touching new pages, which larger pages cut down. */
static void prefer_huge_pages(char *block, size_t size)
{
#ifdef MADV_HUGEPAGE
    const size_t skipped = -(uintptr_t)block % HUGE_PAGE;

    if (block && size >= skipped + HUGE_PAGE)
        (void)madvise(block + skipped, (size - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)block, (void)size;
#endif
}

static void *allocate_block(void *context, size_t size)
{
    char *const block = MemoryContextAllocExtended(context ? context : CurrentMemoryContext, size,
                                                   MCXT_ALLOC_HUGE | MCXT_ALLOC_NO_OOM);

    prefer_huge_pages(block, size);
    return block;
}

static void release_block(void *context, void *block)
{
    (void)context;
    pfree(block);
}

static int sqlstate_of(Failure failure)
{
    switch (failure) {
    case FAILURE_ARGUMENT:
        return ERRCODE_INVALID_PARAMETER_VALUE;
    case FAILURE_SYNTAX:
        return ERRCODE_INVALID_TEXT_REPRESENTATION;
    case FAILURE_LIMIT:
        return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
    case FAILURE_MEMORY:
        return ERRCODE_OUT_OF_MEMORY;
    default:
        return ERRCODE_INTERNAL_ERROR;
    }
}

char *glue_legible(const char *message)
{
    char *const text = pstrdup(message);
    const int length = (int)strlen(text);

    for (int at = 0; at < length;) {
        at += pg_encoding_verifymbstr(GetDatabaseEncoding(), text + at, length - at);
        if (at < length)
            text[at] = '?';
    }
    return text;
}

static void raise_failure(void *context, Failure failure, const char *message, const char *hint)
{
    (void)context;
    ereport(ERROR, errcode(sqlstate_of(failure)), errmsg("%s", glue_legible(message)),
            hint ? errhint("%s", glue_legible(hint)) : 0);
}

static void process_interrupt(void *context)
{
    (void)context;
    CHECK_FOR_INTERRUPTS();
}

const Host glue_host = {.allocate = allocate_block,
                        .release = release_block,
                        .fail = raise_failure,
                        .interrupt_pending = &InterruptPending,
                        .interrupt = process_interrupt};

Host glue_host_in(MemoryContext context)
{
    Host host = glue_host;

    host.context = context;
    return host;
}

double glue_tolerance_argument(FunctionCallInfo fcinfo, int index)
{
    const Arena arena = arena_create(&glue_host, NULL, 0);

    options_check_limit(&arena, "tolerance", PG_GETARG_FLOAT8(index));
    return PG_GETARG_FLOAT8(index);
}

Options glue_options_arguments(FunctionCallInfo fcinfo, int tolerance_index, int options_index)
{
    const Arena arena = arena_create(&glue_host, NULL, 0);
    const text *const options = PG_GETARG_TEXT_PP(options_index);

    return options_parse(&arena, PG_GETARG_FLOAT8(tolerance_index), VARDATA_ANY(options),
                         VARSIZE_ANY_EXHDR(options));
}

void glue_check_same_srid(int32_t a, int32_t b)
{
    if (a != b)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("geometries have mixed SRIDs, %d and %d", a, b),
                errhint("Bring them into one system with ST_Transform or ST_SetSRID."));
}

Datum glue_return_row(FunctionCallInfo fcinfo, Datum *values, bool *nulls)
{
    TupleDesc columns;

    if (get_call_result_type(fcinfo, NULL, &columns) != TYPEFUNC_COMPOSITE)
        elog(ERROR, "return type must be a row type");
    return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(columns), values, nulls));
}

void glue_begin_rows(FunctionCallInfo fcinfo)
{
    InitMaterializedSRF(fcinfo, MAT_SRF_BLESS);
}

void glue_add_row(FunctionCallInfo fcinfo, Datum *values, bool *nulls)
{
    const ReturnSetInfo *const result = (ReturnSetInfo *)fcinfo->resultinfo;

    CHECK_FOR_INTERRUPTS();
    tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}
