-- What a finding keeps for its pictures. src/kernel/sketch/sketch.h describes the text.

CREATE TYPE cadval._finding AS (
    finding bigint, id text, other_id text, code int, message text, measure float8,
    location geometry, part int, face int, is_plan boolean, pieces jsonb);
COMMENT ON TYPE cadval._finding IS 'Internal: a finding that is to be drawn.';

CREATE FUNCTION cadval._findings_in_turn(findings cadval._finding[])
RETURNS TABLE (turn bigint, finding bigint, id text, other_id text, code int, message text,
               measure float8, location geometry, part int, face int, is_plan boolean, pieces jsonb)
LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT row_number() OVER (ORDER BY f.round, f.code), f.finding, f.id, f.other_id, f.code,
           f.message, f.measure, f.location, f.part, f.face, f.is_plan, f.pieces
    FROM (SELECT u.*, row_number() OVER (PARTITION BY u.code ORDER BY u.ordinality) AS round
          FROM unnest(findings) WITH ORDINALITY u) f;
END;
COMMENT ON FUNCTION cadval._findings_in_turn IS
    'Internal: numbers findings so that the codes take turns.';

CREATE FUNCTION cadval._finding_pieces(findings cadval._finding[], most_findings int)
RETURNS TABLE (turn bigint, piece bigint, piece_count int, finding bigint, id text, other_id text,
               code int, is_plan boolean, location geometry, size float8, is_area boolean,
               x float8, y float8, z float8, min_x float8, min_y float8, min_z float8,
               max_x float8, max_y float8, max_z float8, parcels text[])
LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT f.turn, coalesce(p.piece, 1), greatest(jsonb_array_length(f.pieces), 1), f.finding, f.id,
           f.other_id, f.code, f.is_plan, f.location,
           coalesce((p.facts ->> 'measure')::float8, f.measure), (p.facts ->> 'is_area')::boolean,
           (p.facts #>> '{at,0}')::float8, (p.facts #>> '{at,1}')::float8,
           (p.facts #>> '{at,2}')::float8, (p.facts #>> '{min,0}')::float8,
           (p.facts #>> '{min,1}')::float8, (p.facts #>> '{min,2}')::float8,
           (p.facts #>> '{max,0}')::float8, (p.facts #>> '{max,1}')::float8,
           (p.facts #>> '{max,2}')::float8,
           ARRAY(SELECT jsonb_array_elements_text(nullif(p.facts -> 'parcels', 'null')))
    FROM cadval._findings_in_turn(findings) f
    LEFT JOIN LATERAL jsonb_array_elements(f.pieces) WITH ORDINALITY p (facts, piece) ON true
    WHERE f.turn <= most_findings;
END;
COMMENT ON FUNCTION cadval._finding_pieces IS
    'Internal: a row for each piece of the first findings, or one for a finding that has none.';

-- It sets no search path, since the source may need the caller's.
CREATE FUNCTION cadval._sketches(source text, findings cadval._finding[], tolerance float8)
RETURNS TABLE (finding bigint, sketch text)
AS 'MODULE_PATHNAME', 'cadval_sketches' LANGUAGE c STABLE STRICT ROWS 100
SET enable_nestloop = on SET jit = off;
COMMENT ON FUNCTION cadval._sketches IS
    'Internal: the sketch of each finding that can have one, from the rows of a query.';
