/* What every SQL function needs in order to call the kernel. Include this first. */
#ifndef CADVAL_PG_GLUE_H
#define CADVAL_PG_GLUE_H

#include "postgres.h"

#include "fmgr.h"
#include "funcapi.h"

#include "kernel/check/options.h"
#include "kernel/geometry/geometry.h"

/* Symbols are hidden by default, and before version 16 this macro does not export its function. */
#if PG_VERSION_NUM < 160000
#undef PG_FUNCTION_INFO_V1
#define PG_FUNCTION_INFO_V1(name)                                                                  \
    extern PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);                                               \
    extern PGDLLEXPORT const Pg_finfo_record *pg_finfo_##name(void);                               \
    const Pg_finfo_record *pg_finfo_##name(void)                                                   \
    {                                                                                              \
        static const Pg_finfo_record record = {1};                                                 \
        return &record;                                                                            \
    }                                                                                              \
    extern int no_such_variable
#endif

/*
 * Takes blocks from the memory context that is current when each is needed, turns a kernel failure
 * into an ERROR with its SQLSTATE, and turns a poll into CHECK_FOR_INTERRUPTS.
 */
extern const Host glue_host;

/* The same, but its blocks always come from `context`: for an arena that outlives a call. */
Host glue_host_in(MemoryContext context);

/* Declares the arena of one call, which starts on the stack. End it with arena_free(&name). */
#define GLUE_ARENA(name)                                                                           \
    _Alignas(ARENA_ALIGNMENT) char name##_buffer[49152];                                           \
    Arena name = arena_create(&glue_host, name##_buffer, sizeof name##_buffer)

/* A message may quote a user's text and cut it inside a character. Such bytes become "?". */
char *glue_legible(const char *message);

/* These raise 22023 for a bad value. */
double glue_tolerance_argument(FunctionCallInfo fcinfo, int index);
Options glue_options_arguments(FunctionCallInfo fcinfo, int tolerance_index, int options_index);
void glue_check_same_srid(int32_t a, int32_t b);

/* The row of a function with OUT parameters. */
Datum glue_return_row(FunctionCallInfo fcinfo, Datum *values, bool *nulls);

/* A function that returns a set calls the first once, the second for each row, and returns 0. */
void glue_begin_rows(FunctionCallInfo fcinfo);
void glue_add_row(FunctionCallInfo fcinfo, Datum *values, bool *nulls);

/* PostGIS, wherever it is installed (postgis.c) */

Oid postgis_schema(void);
const char *postgis_schema_sql(void); /* its name, quoted */
Oid postgis_geometry_type(void);

/* A geometry datum as EWKB, in the current memory context. */
bytea *postgis_ewkb(Datum datum);

/* The result does not point into the datum, which may be toasted. */
Geometry postgis_read(Arena *arena, Datum datum);

/*
 * A geometry as bytes that can be kept and moved, at any alignment, in the current memory context.
 * postgis_unpack gives exactly what postgis_read would have, which EWKB does not promise: it turns
 * a point of NaNs into an empty one, for example. The bytes suit this machine's byte order only.
 */
bytea *postgis_pack(Datum datum);

/* Reads the bytes that postgis_pack gave, without their length word. It also reads plain EWKB. */
Geometry postgis_unpack(Arena *arena, const uint8_t *bytes, size_t size);

/* The SRID of the same bytes, which seldom needs the rest of them to be read. */
int32_t postgis_packed_srid(Arena *arena, const uint8_t *bytes, size_t size);

/* A geometry datum in the current memory context. Short and open rings are kept as they are. */
Datum postgis_write(const Geometry *geometry);

bool postgis_srid_is_geographic(int32_t srid);

/* The WKT of a reference system. It is empty if the SRID is not known. */
const char *postgis_srid_text(int32_t srid);

#endif
