/*
 * The functions that the audit's scans call for each row. None raises for a bad row.
 *
 * Records are ordered by SRID, then by size in steps of 16, then along a Z-order curve. A run of
 * them therefore has a compact box, which no tunnel or common property among them can stretch.
 */
#include "pg/audit/record.h"

#include "access/detoast.h"
#include "catalog/pg_type.h"
#include "port/pg_bswap.h"
#include "utils/fmgroids.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rangetypes.h"

#include "kernel/base/sort.h"
#include "kernel/register/checks.h"
#include "pg/audit/progress.h"
#include "pg/audit/sandbox.h"

/* Past this size, a record and its copies might not fit in a value. */
#define LARGEST_GEOMETRY_MB 640

#define BITS_A_WORD 21
#define SIZE_CLASSES 64

typedef struct RowScan {
    Sandbox *sandbox;
    TypeCacheEntry *range_type; /* null unless `during` has bounds that bound_as_number knows */
    bool is_multirange;

    FunctionCallInfo call;
    Options options;
    bool passes;
    RecordHead head;
    bytea *packed;
} RowScan;

static RowScan *scan_of(FunctionCallInfo fcinfo)
{
    if (!fcinfo->flinfo->fn_extra) {
        MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
        RowScan *const created = palloc0(sizeof(RowScan));

        created->sandbox = sandbox_create();
        fcinfo->flinfo->fn_extra = created;
        MemoryContextSwitchTo(caller);
    }

    RowScan *const scan = fcinfo->flinfo->fn_extra;

    scan->call = fcinfo;
    sandbox_clear(scan->sandbox);
    progress_tick(0, 0);
    return scan;
}

static Datum geometry_within_limit(RowScan *scan)
{
    const Datum datum = scan->call->args[0].value;

    if (toast_raw_datum_size(datum) > (Size)LARGEST_GEOMETRY_MB << 20)
        arena_fail(&scan->sandbox->arena, FAILURE_LIMIT, NULL, "the geometry is larger than %d MB",
                   LARGEST_GEOMETRY_MB);
    return datum;
}

static void judge_validity(void *context)
{
    RowScan *const scan = context;
    const Geometry geometry = postgis_read(&scan->sandbox->arena, geometry_within_limit(scan));

    scan->passes = parcel_is_valid(&scan->sandbox->arena, &geometry,
                                   postgis_srid_is_geographic(geometry.srid), &scan->options);
}

Options audit_options_arguments(FunctionCallInfo fcinfo, int tolerance_index, int options_index)
{
    if (PG_ARGISNULL(tolerance_index) || PG_ARGISNULL(options_index))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("tolerance and options must not be null"),
                errhint("Leave an argument out to get its default."));
    return glue_options_arguments(fcinfo, tolerance_index, options_index);
}

PG_FUNCTION_INFO_V1(cadval_audit_passes);
Datum cadval_audit_passes(PG_FUNCTION_ARGS)
{
    RowScan *const scan = scan_of(fcinfo);

    scan->options = audit_options_arguments(fcinfo, 1, 2);
    PG_RETURN_BOOL(!PG_ARGISNULL(0) && sandbox_run(scan->sandbox, judge_validity, scan) &&
                   scan->passes);
}

/* The arguments are the geometry, the tolerance, both limits, both sizes and the margin. */
static void judge_sizes(void *context)
{
    RowScan *const scan = context;
    FunctionCallInfo fcinfo = scan->call;
    Arena *const arena = &scan->sandbox->arena;
    const CheckRules rules = {.tolerance = glue_tolerance_argument(fcinfo, 1),
                              .area_margin = PG_ARGISNULL(6) ? 0 : PG_GETARG_FLOAT8(6)};
    Claim claim = {.facts = {.bottom = PG_ARGISNULL(2) ? -INFINITY : PG_GETARG_FLOAT8(2),
                             .top = PG_ARGISNULL(3) ? INFINITY : PG_GETARG_FLOAT8(3),
                             .tolerance = rules.tolerance},
                   .geometry = postgis_read(arena, geometry_within_limit(scan))};
    Finding finding;

    scan->passes = true;
    for (SizeKind kind = SIZE_AREA; kind <= SIZE_VOLUME && scan->passes; kind++)
        scan->passes =
            PG_ARGISNULL(4 + kind) ||
            !check_declared_size(
                arena, &claim, kind,
                DatumGetCString(DirectFunctionCall1(numeric_out, PG_GETARG_DATUM(4 + kind))),
                &rules, &finding);
}

PG_FUNCTION_INFO_V1(cadval_audit_sizes_pass);
Datum cadval_audit_sizes_pass(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(4) && PG_ARGISNULL(5))
        PG_RETURN_BOOL(true);

    RowScan *const scan = scan_of(fcinfo);

    PG_RETURN_BOOL(!PG_ARGISNULL(0) && !PG_ARGISNULL(1) &&
                   sandbox_run(scan->sandbox, judge_sizes, scan) && scan->passes);
}

/* Finds the type of `during`, if it is one of PostgreSQL's own, whose order is known. */
static void find_range_type(RowScan *scan, Oid type)
{
    const Oid inner = get_multirange_range(type), range = OidIsValid(inner) ? inner : type;

    scan->is_multirange = OidIsValid(inner);
    if (range == INT4RANGEOID || range == INT8RANGEOID || range == NUMRANGEOID ||
        range == DATERANGEOID || range == TSRANGEOID || range == TSTZRANGEOID)
        scan->range_type = lookup_type_cache(range, TYPECACHE_RANGE_INFO);
}

/* A later bound never gives a smaller number. */
static double bound_as_number(const TypeCacheEntry *subtype, RangeBound bound)
{
    if (bound.infinite)
        return bound.lower ? -INFINITY : INFINITY;
    if (subtype->type_id != NUMERICOID)
        return subtype->typlen == 4 ? DatumGetInt32(bound.val) : (double)DatumGetInt64(bound.val);

    const double number =
        DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, bound.val));

    return isnan(number) ? INFINITY : number;
}

static void measure_time(RowScan *scan, Datum during, RowExtent *extent)
{
    RangeBound lower, upper;
    bool is_empty;

    if (!scan->range_type)
        find_range_type(scan, get_fn_expr_argtype(scan->call->flinfo, 2));
    if (!scan->range_type)
        return;
    range_deserialize(scan->range_type,
                      DatumGetRangeTypeP(scan->is_multirange
                                             ? OidFunctionCall1(F_RANGE_MERGE_ANYMULTIRANGE, during)
                                             : during),
                      &lower, &upper, &is_empty);
    extent->from = is_empty ? INFINITY : bound_as_number(scan->range_type->rngelemtype, lower);
    extent->until = is_empty ? -INFINITY : bound_as_number(scan->range_type->rngelemtype, upper);
}

/* Puts two zeros after each of the lowest 21 bits. */
static uint64_t spread_bits(uint64_t bits)
{
    bits &= (UINT64_C(1) << BITS_A_WORD) - 1;
    bits = (bits | bits << 32) & UINT64_C(0x001F00000000FFFF);
    bits = (bits | bits << 16) & UINT64_C(0x001F0000FF0000FF);
    bits = (bits | bits << 8) & UINT64_C(0x100F00F00F00F00F);
    bits = (bits | bits << 4) & UINT64_C(0x10C30C30C30C30C3);
    return (bits | bits << 2) & UINT64_C(0x1249249249249249);
}

static uint64_t interleave(const uint64_t steps[3], int word)
{
    const int shift = word * BITS_A_WORD;

    return pg_hton64(spread_bits(steps[0] >> shift) << 2 | spread_bits(steps[1] >> shift) << 1 |
                     spread_bits(steps[2] >> shift));
}

static RecordKey key_of(Box3 box, int32_t srid, double from)
{
    const Vec3 size = box3_size(box), centre = box3_centre(box);
    const double height = size.z < COORDINATE_LIMIT ? size.z : 0;
    const double extent = greater(greater(size.x, size.y), greater(height, 0x1p-40));

    /* Classes end at 4, 64, 1024 and so on. The largest come first, as their work takes longest. */
    const int size_class = (ilogb(extent) + 42) / 4;
    const double steps_a_unit = ldexp(1, BITS_A_WORD + 42 - 4 * size_class);
    uint64_t steps[3];

    /* The offset keeps zero, where data is common, off the curve's longest jump. */
    for (int axis = 0; axis < 3; axis++)
        steps[axis] =
            (int64_t)greater(-0x1p61, lesser(0x1p61, vec3_axis(centre, axis) * steps_a_unit)) +
            INT64_C(0x2AAAAAAAAAAAAAAA);
    return (RecordKey){pg_hton64((uint64_t)srid << 32 | (uint32_t)(SIZE_CLASSES - size_class)),
                       {interleave(steps, 2), interleave(steps, 1)},
                       pg_hton64(sort_key_of(from)),
                       interleave(steps, 0)};
}

static Box3 made_finite(Box3 box)
{
    box.min.z = greater(box.min.z, -COORDINATE_LIMIT);
    box.max.z = lesser(box.max.z, COORDINATE_LIMIT);
    return box;
}

static void measure_extent(void *context)
{
    RowScan *const scan = context;
    FunctionCallInfo fcinfo = scan->call;
    RecordHead *const head = &scan->head;
    const double tolerance = glue_tolerance_argument(fcinfo, 1);

    scan->packed = postgis_pack(geometry_within_limit(scan));

    const Geometry geometry =
        postgis_unpack(&scan->sandbox->arena, (const uint8_t *)VARDATA_ANY(scan->packed),
                       VARSIZE_ANY_EXHDR(scan->packed));
    const PreparedParcel *const prepared =
        parcel_prepare(&scan->sandbox->arena, &geometry, tolerance);

    memset(head, 0, sizeof *head);
    head->srid = geometry.srid;
    head->has_z = geometry.has_z;
    head->extent = (RowExtent){box3_empty(), -INFINITY, INFINITY};
    if (prepared_box(prepared).min.x > prepared_box(prepared).max.x)
        return;
    if (!PG_ARGISNULL(2))
        measure_time(scan, PG_GETARG_DATUM(2), &head->extent);
    head->key = key_of(made_finite(prepared_box(prepared)), geometry.srid, head->extent.from);

    /* The box shrinks by less than the tolerance, which leaves the close calls to the kernel. */
    head->extent.box =
        made_finite(prepared_core(prepared, 0.9 * lesser(tolerance, COORDINATE_LIMIT)));
}

static bytea *record_of(const RecordHead *head, const char *body, size_t size)
{
    bytea *const record = palloc(VARHDRSZ + sizeof *head + size);

    SET_VARSIZE(record, VARHDRSZ + sizeof *head + size);
    memcpy(VARDATA(record), head, sizeof *head);
    memcpy(VARDATA(record) + sizeof *head, body, size);
    return record;
}

bytea *record_refused(const char *reason)
{
    RecordHead head;

    memset(&head, 0, sizeof head);
    head.extent.box = box3_empty();
    head.is_refused = true;
    return record_of(&head, reason, strlen(reason) + 1);
}

PG_FUNCTION_INFO_V1(cadval_audit_record);
Datum cadval_audit_record(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        PG_RETURN_BYTEA_P(record_refused("the geometry is null"));

    RowScan *const scan = scan_of(fcinfo);

    if (!sandbox_run(scan->sandbox, measure_extent, scan))
        PG_RETURN_BYTEA_P(record_refused(scan->sandbox->reason));
    PG_RETURN_BYTEA_P(
        record_of(&scan->head, VARDATA_ANY(scan->packed), VARSIZE_ANY_EXHDR(scan->packed)));
}
