/*
 * The bytes that are hashed are little-endian EWKB, with one spelling for the values that a dump
 * does not keep apart. They are written here, and not by the kernel's writer, so that no change
 * to that can alter a fingerprint.
 */
#include "pg/guard/fingerprint.h"

#include "common/cryptohash.h"

#define HAS_Z UINT32_C(0x80000000)
#define HAS_M UINT32_C(0x40000000)
#define HAS_SRID UINT32_C(0x20000000)
#define QUIET_NAN UINT64_C(0x7FF8000000000000)

typedef struct Hasher {
    const Geometry *geometry;
    pg_cryptohash_ctx *hash;
    size_t size;
    uint8 buffer[4096];
} Hasher;

static void require_success(const Hasher *hasher, int result)
{
    if (result < 0)
        elog(ERROR, "could not compute a SHA-256: %s", pg_cryptohash_error(hasher->hash));
}

static void flush(Hasher *hasher)
{
    arena_poll(hasher->geometry->arena);
    require_success(hasher, pg_cryptohash_update(hasher->hash, hasher->buffer, hasher->size));
    hasher->size = 0;
}

static void put_integer(Hasher *hasher, uint64 value, int size)
{
    if (hasher->size + size > sizeof hasher->buffer)
        flush(hasher);
    for (int i = 0; i < size; i++)
        hasher->buffer[hasher->size + i] = (uint8)(value >> 8 * i);
    hasher->size += size;
}

static void put_number(Hasher *hasher, double number)
{
    uint64 bits = QUIET_NAN;

    if (!isnan(number))
        memcpy(&bits, &number, sizeof bits);
    put_integer(hasher, bits, sizeof bits);
}

static void put_vertex(Hasher *hasher, Vec3 point, double measure)
{
    put_number(hasher, point.x);
    put_number(hasher, point.y);
    if (hasher->geometry->has_z)
        put_number(hasher, point.z);
    if (hasher->geometry->has_m)
        put_number(hasher, measure);
}

static void put_vertices(Hasher *hasher, GeometryPath path)
{
    const Geometry *const geometry = hasher->geometry;

    for (int32_t i = path.first; i < path.first + path.count; i++)
        put_vertex(hasher, geometry->points.items[i],
                   geometry->has_m ? geometry->measures.items[i] : 0);
}

static void put_path(Hasher *hasher, GeometryPath path)
{
    put_integer(hasher, path.count, 4);
    put_vertices(hasher, path);
}

/* A dump turns a point whose x and y are NaN into an empty one. */
static void put_point(Hasher *hasher, GeometryPath path)
{
    const Vec3 *const points = hasher->geometry->points.items;

    if (path.count == 0 || (isnan(points[path.first].x) && isnan(points[path.first].y)))
        put_vertex(hasher, (Vec3){NAN, NAN, NAN}, NAN);
    else
        put_vertices(hasher, path);
}

static void put_node(Hasher *hasher, int32_t index)
{
    const Geometry *const geometry = hasher->geometry;
    const GeometryNode node = geometry->nodes.items[index];
    const GeometryPath first =
        node.path_count > 0 ? geometry->paths.items[node.first_path] : (GeometryPath){0};
    const bool has_srid = index == 0 && geometry->srid != 0;

    put_integer(hasher, 1, 1);
    put_integer(hasher,
                node.type | (geometry->has_z ? HAS_Z : 0) | (geometry->has_m ? HAS_M : 0) |
                    (has_srid ? HAS_SRID : 0),
                4);
    if (has_srid)
        put_integer(hasher, geometry->srid, 4);
    if (node.type == GEOMETRY_POINT) {
        put_point(hasher, first);
    } else if (geometry_type_is_path(node.type)) {
        put_path(hasher, first);
    } else if (geometry_type_is_face(node.type)) {
        /* A dump drops every ring of a polygon whose outer ring has no points. */
        const int32_t ring_count = first.count > 0 ? node.path_count : 0;

        put_integer(hasher, ring_count, 4);
        for (int32_t r = 0; r < ring_count; r++)
            put_path(hasher, geometry->paths.items[node.first_path + r]);
    } else {
        put_integer(hasher, node.member_count, 4);
    }
}

void fingerprint_of(const Geometry *geometry, uint8 digest[FINGERPRINT_SIZE])
{
    Hasher hasher = {.geometry = geometry, .hash = pg_cryptohash_create(PG_SHA256)};

    require_success(&hasher, pg_cryptohash_init(hasher.hash));
    for (int32_t n = 0; n < geometry->nodes.count; n++)
        put_node(&hasher, n);
    flush(&hasher);
    require_success(&hasher, pg_cryptohash_final(hasher.hash, digest, FINGERPRINT_SIZE));
    pg_cryptohash_free(hasher.hash);
}

bool fingerprint_matches(const Geometry *geometry, const bytea *bytes)
{
    uint8 digest[FINGERPRINT_SIZE];

    if (VARSIZE_ANY_EXHDR(bytes) != FINGERPRINT_SIZE)
        return false;
    fingerprint_of(geometry, digest);
    return memcmp(digest, VARDATA_ANY(bytes), FINGERPRINT_SIZE) == 0;
}

PG_FUNCTION_INFO_V1(cadval_fingerprint);
Datum cadval_fingerprint(PG_FUNCTION_ARGS)
{
    GLUE_ARENA(arena);
    const Geometry geometry = postgis_read(&arena, PG_GETARG_DATUM(0));
    bytea *const result = palloc(VARHDRSZ + FINGERPRINT_SIZE);

    SET_VARSIZE(result, VARHDRSZ + FINGERPRINT_SIZE);
    fingerprint_of(&geometry, (uint8 *)VARDATA(result));
    arena_free(&arena);
    PG_RETURN_BYTEA_P(result);
}
