-- The reports, which src/kernel/report renders.

-- The planner cannot know the size of a run that was stored a moment ago.
CREATE FUNCTION cadval.report(run bigint DEFAULT NULL) RETURNS text
AS 'MODULE_PATHNAME', 'cadval_report' LANGUAGE c STABLE COST 100
SET search_path = pg_catalog, pg_temp SET jit = off SET enable_nestloop = off;
COMMENT ON FUNCTION cadval.report IS
    'One self-contained HTML page for a stored audit run, by default the latest.';
