-- The examination of a lodged plan. src/pg/examine/examination.h says how it works.
--
-- Nothing that reads the plan or the register sets a search path, because the rules, and the views
-- and policies of either, may need the caller's.

CREATE FUNCTION cadval._lodged_state(state text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE lower(btrim(coalesce(state, 'created')) COLLATE "C")
           WHEN 'created' THEN 'created' WHEN 'proposed' THEN 'created'
           WHEN 'cancelled' THEN 'cancelled' WHEN 'extinguished' THEN 'cancelled'
           WHEN 'existing' THEN 'existing' ELSE state END COLLATE "default";
COMMENT ON FUNCTION cadval._lodged_state IS 'Internal: the state of a plan''s row in read_plan''s words.';

CREATE FUNCTION cadval._lodged_parents(parents text[], attributes jsonb) RETURNS text[]
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN attributes ? 'parents_without_geometry'
            THEN ARRAY(SELECT parent FROM unnest(parents) parent
                       WHERE NOT (attributes -> 'parents_without_geometry') ? parent)
            ELSE parents END;
COMMENT ON FUNCTION cadval._lodged_parents IS 'Internal: those of a row''s parents that are parcels.';

CREATE FUNCTION cadval._json_number(value jsonb) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN jsonb_typeof(value) = 'number' THEN value::float8 END;
COMMENT ON FUNCTION cadval._json_number IS 'Internal: a JSON number, or null for any other value.';

CREATE FUNCTION cadval._reader_notes(attributes jsonb)
RETURNS TABLE (is_from_file boolean, lost_a_parent boolean, problem text, gap float8, x float8,
               y float8, z float8, area_step float8, volume_step float8)
LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 1
BEGIN ATOMIC
    SELECT attributes IS NOT NULL, (attributes ? 'parents_without_geometry') IS TRUE,
           attributes #>> '{read_problem,message}',
           cadval._json_number(attributes #> '{read_problem,measure}'),
           cadval._json_number(attributes #> '{read_problem,location,0}'),
           cadval._json_number(attributes #> '{read_problem,location,1}'),
           cadval._json_number(attributes #> '{read_problem,location,2}'),
           cadval._json_number(attributes -> 'declared_area_step'),
           cadval._json_number(attributes -> 'declared_volume_step');
END;
COMMENT ON FUNCTION cadval._reader_notes IS 'Internal: what read_plan noted in a row''s attributes.';

CREATE FUNCTION cadval.examine(plan regclass, register regclass DEFAULT NULL,
                               cancels text[] DEFAULT '{}', options text DEFAULT '')
RETURNS TABLE (id text, other_id text, code int, name text, message text, measure float8,
               location geometry)
AS 'MODULE_PATHNAME', 'cadval_examine' LANGUAGE c STABLE COST 100000 ROWS 10 SET jit = off;
COMMENT ON FUNCTION cadval.examine IS
    'A row for each fault of the parcels that a plan creates, by themselves and against a register.';

CREATE FUNCTION cadval._examination(
    plan regclass, register regclass, cancels text[], options text,
    OUT rules cadval._rule[], OUT sizes cadval._size[], OUT findings cadval._finding[],
    OUT source text, OUT tolerance float8, OUT title text, OUT register_name text, OUT created int,
    OUT cancelled text)
AS 'MODULE_PATHNAME', 'cadval_examination' LANGUAGE c STABLE SET jit = off;
COMMENT ON FUNCTION cadval._examination IS 'Internal: all that the report of an examination shows.';

CREATE FUNCTION cadval.examination_report(plan regclass, register regclass DEFAULT NULL,
                                          cancels text[] DEFAULT '{}', options text DEFAULT '')
RETURNS text LANGUAGE sql STABLE COST 100000
BEGIN ATOMIC
    SELECT cadval._examination_page(
               coalesce(e.title, 'Examination of ' || c.relname::text),
               ARRAY['Plan', format('%s, which creates %s %s', c.relname, e.created,
                                    CASE e.created WHEN 1 THEN 'parcel' ELSE 'parcels' END),
                     'Register', coalesce(e.register_name, 'none'), 'Cancels', e.cancelled,
                     'Options', nullif(options, '')],
               e.rules, e.sizes, e.findings, e.source, e.tolerance)
    FROM cadval._examination(plan, register, cancels, options) e
    LEFT JOIN pg_class c ON c.oid = plan;
END;
COMMENT ON FUNCTION cadval.examination_report IS
    'The examination of a plan as one self-contained HTML page, for the surveyor.';
