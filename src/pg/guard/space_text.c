/*
 * The text forms of cadval.space. PostgreSQL builds the refusal of an exclusion constraint from the
 * output function, so the space of a row prints as its label. A constant must come back from a dump
 * and reach a shard, so it prints in full: TOLERANCE=0.001;hex EWKB;LABEL=text.
 */
#include "pg/guard/space.h"

#include "common/shortest_dec.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "kernel/geometry/ewkb.h"
#include "kernel/mesh/weld.h"

#define TOLERANCE_TAG "TOLERANCE="
#define LABEL_TAG ";LABEL="

static char *short_form(const Space *space)
{
    const Vec3 centre = box3_centre(space_bounds(space).box);

    if (space->has_label)
        return pnstrdup(space_contents(space).label, space->label_size);
    if (isnan(centre.x))
        return pstrdup("a parcel with no inside");
    if (!isfinite(centre.z))
        return psprintf("the parcel around %.10g %.10g", centre.x, centre.y);
    return psprintf("the parcel around %.10g %.10g %.10g", centre.x, centre.y, centre.z);
}

static char *full_form(const Space *space, const SpaceContents *contents)
{
    GLUE_ARENA(arena);
    const Geometry geometry = space_claim(&arena, contents).geometry;
    const size_t size = ewkb_size(&geometry);
    uint8_t *const ewkb = palloc(size);
    char *const hex = palloc(2 * size + 1);

    ewkb_write(&geometry, ewkb);
    hex[hex_encode((const char *)ewkb, size, hex)] = '\0';
    arena_free(&arena);
    return psprintf(TOLERANCE_TAG "%s;%s%s%.*s", double_to_shortest_decimal(space->tolerance), hex,
                    contents->label ? LABEL_TAG : "", space->label_size,
                    contents->label ? contents->label : "");
}

PG_FUNCTION_INFO_V1(cadval_space_out);
Datum cadval_space_out(PG_FUNCTION_ARGS)
{
    const Space *const space = space_of(PG_GETARG_DATUM(0));
    const SpaceContents contents = space_contents(space);

    PG_RETURN_CSTRING(contents.is_constant ? full_form(space, &contents) : short_form(space));
}

PG_FUNCTION_INFO_V1(cadval_space_label);
Datum cadval_space_label(PG_FUNCTION_ARGS)
{
    PG_RETURN_TEXT_P(cstring_to_text(short_form(space_of(PG_GETARG_DATUM(0)))));
}

/* Reads the tolerance, and returns the text after its semicolon. */
static char *read_tolerance(char *text, double *tolerance)
{
    const Arena arena = arena_create(&glue_host, NULL, 0);
    char *end = text;

    *tolerance = strtod(text, &end);
    if (end == text || *end != ';')
        ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
                errmsg("invalid input syntax for type cadval.space"),
                errhint("Build the value with cadval.space(geom, tolerance, label)."));
    options_check_limit(&arena, "tolerance", *tolerance);
    return end + 1;
}

/* PostgreSQL takes space('POLYGON(...)') for a cast, so a bare geometry is accepted too. */
PG_FUNCTION_INFO_V1(cadval_space_in);
Datum cadval_space_in(PG_FUNCTION_ARGS)
{
    char *text = pstrdup(PG_GETARG_CSTRING(0)), *label = strstr(text, LABEL_TAG);
    double tolerance = DEFAULT_TOLERANCE;
    Oid input, parameter;

    if (label) {
        *label = '\0';
        label += strlen(LABEL_TAG);
    }
    if (strncmp(text, TOLERANCE_TAG, strlen(TOLERANCE_TAG)) == 0)
        text = read_tolerance(text + strlen(TOLERANCE_TAG), &tolerance);
    getTypeInputInfo(postgis_geometry_type(), &input, &parameter);
    return space_of_geometry(OidInputFunctionCall(input, text, parameter, -1), tolerance, label,
                             true);
}

/*
 * The planner has no use for statistics of a space. Without them ANALYZE does not evaluate the
 * index's expression, and so does not hold every sampled parcel in memory.
 */
PG_FUNCTION_INFO_V1(cadval_space_analyze);
Datum cadval_space_analyze(PG_FUNCTION_ARGS)
{
    (void)fcinfo;
    PG_RETURN_BOOL(false);
}
