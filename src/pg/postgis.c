/*
 * What cadval knows of PostGIS, which installs no headers: where it lives, how to get values in and
 * out, and its table of reference systems. The catalogs are read directly, so that this works for
 * any role, with any search path, in a parallel worker and during a restore. The layout on disk is
 * not here: kernel/geometry/stored.c reads it, and postgis_stored.c writes a surface in it.
 */
#include "pg/glue.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "kernel/geometry/ewkb.h"
#include "kernel/geometry/stored.h"
#include "pg/postgis_stored.h"

#define REMEMBERED_SRIDS 16

/* The first byte of a packed geometry. EWKB begins with 0 or 1, for its byte order. */
#define PACKED_AS_STORED 2

typedef struct KnownSrid {
    int32_t srid;
    bool is_geographic;
} KnownSrid;

/* A span of time in which this session neither changes a table nor undoes a change. */
typedef struct Command {
    TimestampTz statement_start, transaction_start;
    SubTransactionId subtransaction;
    CommandId id;
} Command;

/*
 * What is known of PostGIS is forgotten whenever a type changes, since PostGIS may have been
 * dropped or moved.
 */
static struct {
    bool is_known, is_watching;
    Oid schema, geometry_type;
    FmgrInfo send, input;
    KnownSrid srids[REMEMBERED_SRIDS];
    Command srids_read_in;
} postgis;

static void forget_postgis(Datum argument, int cache, uint32 hash)
{
    (void)argument, (void)cache, (void)hash;
    postgis.is_known = false;
}

static Oid find_schema(void)
{
    Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
    ScanKeyData key;

    ScanKeyInit(&key, Anum_pg_extension_oid, BTEqualStrategyNumber, F_OIDEQ,
                ObjectIdGetDatum(get_extension_oid("postgis", false)));

    SysScanDesc scan = systable_beginscan(extensions, ExtensionOidIndexId, true, NULL, 1, &key);
    HeapTuple row = systable_getnext(scan);
    const Oid schema = row ? ((Form_pg_extension)GETSTRUCT(row))->extnamespace : InvalidOid;

    systable_endscan(scan);
    table_close(extensions, AccessShareLock);
    return schema;
}

static void find_postgis(void)
{
    Oid function, parameter;
    bool is_varlena;

    if (postgis.is_known)
        return;
    if (!postgis.is_watching)
        CacheRegisterSyscacheCallback(TYPEOID, forget_postgis, 0);
    postgis.is_watching = true;
    postgis.schema = find_schema();
    postgis.geometry_type =
        GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("geometry"), postgis.schema);
    getTypeBinaryOutputInfo(postgis.geometry_type, &function, &is_varlena);
    fmgr_info_cxt(function, &postgis.send, TopMemoryContext);
    getTypeInputInfo(postgis.geometry_type, &function, &parameter);
    fmgr_info_cxt(function, &postgis.input, TopMemoryContext);
    memset(postgis.srids, 0, sizeof postgis.srids);
    postgis.is_known = true;
}

Oid postgis_schema(void)
{
    find_postgis();
    return postgis.schema;
}

const char *postgis_schema_sql(void)
{
    return quote_identifier(get_namespace_name(postgis_schema()));
}

Oid postgis_geometry_type(void)
{
    find_postgis();
    return postgis.geometry_type;
}

bytea *postgis_ewkb(Datum datum)
{
    find_postgis();
    return SendFunctionCall(&postgis.send, datum);
}

/*
 * The send function serves for a stored form that is not known. It is not the first choice because
 * it cannot be cancelled, and holds about 300 bytes a face on to the end of the row.
 */
Geometry postgis_read(Arena *arena, Datum datum)
{
    bytea *const stored = DatumGetByteaPP(datum);
    const bool is_known =
        stored_is_known((const uint8_t *)VARDATA_ANY(stored), VARSIZE_ANY_EXHDR(stored));
    bytea *const bytes = is_known ? stored : postgis_ewkb(PointerGetDatum(stored));
    const Geometry geometry = (is_known ? stored_read : ewkb_read)(
        arena, (const uint8_t *)VARDATA_ANY(bytes), VARSIZE_ANY_EXHDR(bytes));

    if (bytes != stored)
        pfree(bytes);
    if (PointerGetDatum(stored) != datum)
        pfree(stored);
    return geometry;
}

bytea *postgis_pack(Datum datum)
{
    bytea *const stored = DatumGetByteaPP(datum);
    const size_t size = VARSIZE_ANY_EXHDR(stored);
    bytea *packed;

    if (stored_is_known((const uint8_t *)VARDATA_ANY(stored), size)) {
        packed = palloc(VARHDRSZ + 1 + size);
        SET_VARSIZE(packed, VARHDRSZ + 1 + size);
        *VARDATA(packed) = PACKED_AS_STORED;
        memcpy(VARDATA(packed) + 1, VARDATA_ANY(stored), size);
    } else {
        packed = postgis_ewkb(PointerGetDatum(stored));
    }
    if (PointerGetDatum(stored) != datum)
        pfree(stored);
    return packed;
}

int32_t postgis_packed_srid(Arena *arena, const uint8_t *bytes, size_t size)
{
    return size > 0 && bytes[0] == PACKED_AS_STORED ? stored_srid(bytes + 1)
                                                    : ewkb_read(arena, bytes, size).srid;
}

Geometry postgis_unpack(Arena *arena, const uint8_t *bytes, size_t size)
{
    return size > 0 && bytes[0] == PACKED_AS_STORED ? stored_read(arena, bytes + 1, size - 1)
                                                    : ewkb_read(arena, bytes, size);
}

/*
 * The value goes in as hex through the input function, because the receive function refuses the
 * faulty rings that a reader must pass on.
 */
static Datum write_through_input(const Geometry *geometry)
{
    const size_t size = ewkb_size(geometry);

    if (size > MaxAllocSize / 2 - 1)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("a geometry of %zu bytes is too large to return", size));

    uint8_t *const bytes = palloc(size);
    char *const hex = palloc(2 * size + 1);

    ewkb_write(geometry, bytes);
    hex[hex_encode((const char *)bytes, size, hex)] = '\0';
    pfree(bytes);
    find_postgis();

    const Datum datum = InputFunctionCall(&postgis.input, hex, postgis.geometry_type, -1);

    pfree(hex);
    return datum;
}

Datum postgis_write(const Geometry *geometry)
{
    return postgis_can_store(geometry) ? postgis_write_stored(geometry)
                                       : write_through_input(geometry);
}

static const char *text_column(Relation table, HeapTuple row, const char *name)
{
    bool is_null;
    const Datum value = heap_getattr(row, get_attnum(RelationGetRelid(table), name),
                                     RelationGetDescr(table), &is_null);

    return is_null ? "" : TextDatumGetCString(value);
}

static bool describes_degrees(const char *proj, const char *wkt)
{
    if (strstr(proj, "+proj="))
        return strstr(proj, "+proj=lon") || strstr(proj, "+proj=lat");
    return (strstr(wkt, "GEOGCS[") || strstr(wkt, "GEOGCRS[")) && !strstr(wkt, "PROJCS[") &&
           !strstr(wkt, "PROJCRS[");
}

/* Both texts are empty for an SRID that is not in the table. */
static void read_srid(int32_t srid, const char **proj, const char **wkt)
{
    Relation table =
        table_open(get_relname_relid("spatial_ref_sys", postgis.schema), AccessShareLock);
    const Oid index = get_relname_relid("spatial_ref_sys_pkey", postgis.schema);
    ScanKeyData key;

    ScanKeyInit(&key, get_attnum(RelationGetRelid(table), "srid"), BTEqualStrategyNumber, F_INT4EQ,
                Int32GetDatum(srid));

    SysScanDesc scan = systable_beginscan(table, index, OidIsValid(index), SnapshotSelf, 1, &key);
    HeapTuple row = systable_getnext(scan);

    *proj = row ? text_column(table, row, "proj4text") : "";
    *wkt = row ? text_column(table, row, "srtext") : "";
    systable_endscan(scan);
    table_close(table, AccessShareLock);
}

const char *postgis_srid_text(int32_t srid)
{
    const char *proj, *wkt;

    find_postgis();
    read_srid(srid, &proj, &wkt);
    return wkt;
}

/* An SRID that is not in the table is taken to be projected. */
static bool look_up_srid(int32_t srid)
{
    const char *proj, *wkt;

    read_srid(srid, &proj, &wkt);

    const bool is_geographic = describes_degrees(proj, wkt);

    postgis.srids[srid % REMEMBERED_SRIDS] = (KnownSrid){srid, is_geographic};
    return is_geographic;
}

/* The server sends no notice of a change to spatial_ref_sys, so each command reads it afresh. */
static void forget_stale_srids(void)
{
    const Command then = postgis.srids_read_in;
    const Command now = {GetCurrentStatementStartTimestamp(), GetCurrentTransactionStartTimestamp(),
                         GetCurrentSubTransactionId(), GetCurrentCommandId(false)};

    if (now.statement_start == then.statement_start &&
        now.transaction_start == then.transaction_start &&
        now.subtransaction == then.subtransaction && now.id == then.id)
        return;
    memset(postgis.srids, 0, sizeof postgis.srids);
    postgis.srids_read_in = now;
}

bool postgis_srid_is_geographic(int32_t srid)
{
    if (srid <= 0)
        return false;
    find_postgis();
    forget_stale_srids();

    const KnownSrid known = postgis.srids[srid % REMEMBERED_SRIDS];

    return known.srid == srid ? known.is_geographic : look_up_srid(srid);
}
