-- The reports, which src/kernel/report renders.

-- The planner cannot know the size of a run that was stored a moment ago.
CREATE FUNCTION cadval.report(run bigint DEFAULT NULL) RETURNS text
AS 'MODULE_PATHNAME', 'cadval_report' LANGUAGE c STABLE COST 100
SET search_path = pg_catalog, pg_temp SET jit = off SET enable_nestloop = off;
COMMENT ON FUNCTION cadval.report IS
    'One self-contained HTML page for a stored audit run, by default the latest.';

CREATE TYPE cadval._rule AS (rule text, codes int[], unchecked text);
COMMENT ON TYPE cadval._rule IS
    'Internal: a rule of an examination, the codes that break it, and why it was not checked.';

CREATE TYPE cadval._size AS (
    id text, quantity text, declared numeric, computed float8, allowed float8);
COMMENT ON TYPE cadval._size IS 'Internal: the area, volume or misclose of a created parcel.';

CREATE FUNCTION cadval._examination_page(
    title text, facts text[], rules cadval._rule[], sizes cadval._size[],
    findings cadval._finding[], source text, tolerance float8)
RETURNS text AS 'MODULE_PATHNAME', 'cadval_examination_page' LANGUAGE c STABLE SET jit = off;
COMMENT ON FUNCTION cadval._examination_page IS 'Internal: the page of an examination.';
