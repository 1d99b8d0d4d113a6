-- The findings of a report, as HTML. Every text that a user chose goes through _html once, and
-- arguments that are named *_html have been through it.

CREATE FUNCTION cadval._html(plain text) RETURNS text
AS 'MODULE_PATHNAME', 'cadval_html' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._html IS 'Internal: text that stays text in HTML.';

CREATE FUNCTION cadval._report_place(location geometry) RETURNS text
AS 'MODULE_PATHNAME', 'cadval_place' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION cadval._report_place IS 'Internal: the coordinates of a first point.';

CREATE FUNCTION cadval._report_count(count bigint) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN to_char(count, 'FM999,999,999,999,990');
COMMENT ON FUNCTION cadval._report_count IS 'Internal: a count, with its thousands set apart.';

CREATE FUNCTION cadval._report_count(count bigint, noun text) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN cadval._report_count(count) || ' ' || noun || CASE count WHEN 1 THEN '' ELSE 's' END;
COMMENT ON FUNCTION cadval._report_count(bigint, text) IS 'Internal: so many of a thing.';

CREATE FUNCTION cadval._report_measure(measure float8) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN measure = 0 OR abs(measure) BETWEEN 1e-9 AND 1e15
            THEN trim_scale(to_char(measure, '9.99999EEEE')::numeric)::text
            WHEN abs(measure) < 'Infinity' THEN ltrim(to_char(measure, '9.99EEEE'))
            ELSE measure::text END;
COMMENT ON FUNCTION cadval._report_measure IS 'Internal: a number, to six figures.';

CREATE FUNCTION cadval._report_sentence(words text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN cadval._html(words) || CASE WHEN right(words, 1) IN ('.', '') THEN '' ELSE '.' END;
COMMENT ON FUNCTION cadval._report_sentence IS 'Internal: a message with its full stop. The style gives it a capital.';

CREATE FUNCTION cadval._report_name(id text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce('<bdi>' || cadval._html(id) || '</bdi>', '<i>with no id</i>');
COMMENT ON FUNCTION cadval._report_name IS 'Internal: an id, which cannot reorder the text round it.';

CREATE FUNCTION cadval._report_parties(is_plan boolean, id text, other_id text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN concat(CASE WHEN is_plan THEN 'Plan ' WHEN other_id IS NULL THEN 'Parcel ' ELSE 'Parcels ' END,
              cadval._report_name(id),
              CASE WHEN other_id IS NOT NULL THEN ' and ' || cadval._report_name(other_id) END);
COMMENT ON FUNCTION cadval._report_parties IS 'Internal: whom a finding is about.';

CREATE FUNCTION cadval._report_wording()
RETURNS TABLE (code int, title_html text, predicate_html text, remedy_html text)
LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT f.code, cadval._html(concat(coalesce(plan.subject, 'Parcel'), ' ', w.predicate)),
           cadval._html(w.predicate), cadval._html(f.remedy)
    FROM cadval.faults() f
    LEFT JOIN (VALUES (822, 'Plan', NULL),
                      (823, 'Plan', 'creates parcels outside the space that it cancels'),
                      (829, 'Parcel or plan', NULL)) plan (code, subject, predicate) USING (code)
    CROSS JOIN LATERAL (SELECT coalesce(plan.predicate, f.summary)) w (predicate);
END;
COMMENT ON FUNCTION cadval._report_wording IS 'Internal: each fault in plain words.';

CREATE FUNCTION cadval._report_headline(f cadval.audit_finding) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN f.code = 821 AND f.other_id IS NOT NULL
            THEN format('Parcel %s clashes with parcel %s', cadval._report_name(f.id),
                        cadval._report_name(f.other_id))
            ELSE concat_ws(' ', cadval._report_parties(f.is_plan, f.id, f.other_id),
                           (SELECT w.predicate_html FROM cadval._report_wording() w
                            WHERE w.code = f.code)) END;
COMMENT ON FUNCTION cadval._report_headline IS 'Internal: a finding in a few words.';

-- The picture is of the geometry as it was in the run, never as it is now.
-- Catching an error takes a subtransaction, so this and its callers are not parallel safe.
CREATE FUNCTION cadval._report_picture(f cadval.audit_finding, tolerance float8,
                                       OUT svg text, OUT key_html text)
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    blue constant text := '<span class="blue"></span>';
    sand constant text := ' <span class="sand"></span>';
    red constant text := ' <span class="red"></span>';
BEGIN
    IF f.geom IS NULL THEN
        svg := cadval.as_svg(f.location, f.location);
        key_html := CASE WHEN svg IS NULL THEN 'No picture: the run holds no geometry for this.'
                         ELSE 'Only the place is drawn: the run did not keep the whole geometry.' END;
    ELSIF f.other_geom IS NULL OR f.code NOT IN (821, 822, 823) THEN
        svg := cadval.as_svg(f.geom, f.location);
        key_html := CASE WHEN f.location IS NOT NULL THEN red || 'The fault' END;
    ELSIF f.code = 821 THEN
        svg := cadval._pair_as_svg(f.geom, f.location, f.other_geom, true, tolerance);
        key_html := concat(blue, cadval._report_name(f.id), sand, cadval._report_name(f.other_id),
                           red, 'Space in both');
    ELSIF f.code = 822 THEN
        svg := cadval._pair_as_svg(f.geom, f.location, f.other_geom, false, tolerance);
        key_html := concat(blue, 'Cancelled', red, 'Left to no parcel');
    ELSE
        svg := cadval._pair_as_svg(f.other_geom, f.location, f.geom, false, tolerance);
        key_html := concat(blue, 'Created', sand, 'Cancelled', red, 'Outside');
    END IF;
EXCEPTION WHEN invalid_parameter_value OR program_limit_exceeded THEN
    key_html := 'No picture: ' || cadval._html(SQLERRM) || '.';
END $$;
COMMENT ON FUNCTION cadval._report_picture IS 'Internal: the picture of a finding, and its key.';

CREATE FUNCTION cadval._report_card(f cadval.audit_finding, tolerance float8) RETURNS text
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT format(E'<article id="finding-%s"><figure>%s</figure><div><h4>%s%s</h4><p>%s</p>'
                  '<dl>%s</dl><p class="key">%s</p></div></article>\n',
                  f.finding, replace(picture.svg, ' xmlns="http://www.w3.org/2000/svg"', ''),
                  cadval._report_headline(f),
                  CASE WHEN f.is_new THEN ' <mark>New</mark>' END,
                  cadval._report_sentence(f.message),
                  concat('<dt>Where</dt><dd>' || nullif(concat_ws(', ', 'part ' || f.part,
                             'face ' || f.face), '') || '</dd>',
                         '<dt>Coordinates</dt><dd>' || cadval._report_place(f.location) || '</dd>',
                         '<dt>Reference</dt><dd>finding ', f.finding, ', code ', f.code,
                         ' (' || cadval._html(nullif(f.name, '')) || ')',
                         CASE WHEN NOT f.is_new THEN ', known since run ' || f.first_run END,
                         '</dd>'),
                  picture.key_html)
    FROM cadval._report_picture(f, tolerance) picture;
END;
COMMENT ON FUNCTION cadval._report_card IS 'Internal: a finding in full, with its picture.';

/*
 * A run's findings, or those that it resolved, and the form in which the page gives each: a card, a
 * row of a table, a line of a folded list, or only a count. The codes take turns, new findings
 * first, so that a flood of one fault does not crowd out a rare one.
 */
CREATE FUNCTION cadval._report_entries(run bigint, resolved boolean)
RETURNS TABLE (form text, place bigint, code int, finding bigint, is_plan boolean, id text,
               other_id text, message text, measure float8, coordinates text, is_new boolean)
LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH listed AS (
        SELECT f.code, f.finding, f.is_plan, f.id, f.other_id, f.message, f.measure,
               cadval._report_place(f.location) AS coordinates, f.is_new
        FROM cadval.audit_finding f WHERE f.run = _report_entries.run AND NOT resolved
        UNION ALL
        SELECT f.code, f.finding, f.is_plan, f.id, f.other_id, f.message, f.measure,
               cadval._report_place(f.location), false
        FROM cadval.audit_resolved f WHERE f.run = _report_entries.run AND resolved),
    placed AS (
        SELECT row_number() OVER (PARTITION BY l.code ORDER BY l.is_new DESC, l.finding) AS place, l.*
        FROM listed l)
    SELECT CASE WHEN row_number() OVER turn <= 300 AND NOT resolved THEN 'card'
                WHEN row_number() OVER turn <= CASE WHEN resolved THEN 300 ELSE 1000 END THEN 'row'
                WHEN row_number() OVER turn <= 200000 THEN 'line'
                ELSE 'count' END, p.*
    FROM placed p WINDOW turn AS (ORDER BY p.place, p.code);
END;
COMMENT ON FUNCTION cadval._report_entries IS 'Internal: how much room each finding gets.';

-- A list of lines is folded by the thousand, because a browser does not lay out what is folded.
CREATE FUNCTION cadval._report_sections(audited cadval.audit_run, resolved boolean) RETURNS text
LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH entry AS (SELECT * FROM cadval._report_entries(audited.run, resolved)),
    card AS MATERIALIZED (
        SELECT f.finding, cadval._report_card(f, audited.tolerance) AS html
        FROM cadval.audit_finding f
        WHERE f.run = audited.run
          AND f.finding = ANY (ARRAY(SELECT e.finding FROM entry e WHERE e.form = 'card'))),
    block AS (
        SELECT e.code, e.form, min(e.place) AS first, max(e.place) AS last, count(*) AS size,
               string_agg(CASE e.form
                   WHEN 'card' THEN c.html
                   WHEN 'row' THEN format(
                       E'<tr><td>%s</td><td>%s%s</td><td>%s</td><td>%s</td></tr>\n', e.finding,
                       cadval._report_parties(e.is_plan, e.id, e.other_id),
                       CASE WHEN e.is_new THEN ' <mark>New</mark>' END,
                       cadval._report_sentence(e.message), e.coordinates)
                   WHEN 'line' THEN concat_ws(' | ', e.finding,
                       concat_ws(' and ', coalesce(cadval._html(e.id), '(no id)'),
                                 cadval._html(e.other_id)),
                       cadval._report_measure(e.measure), e.coordinates,
                       CASE WHEN e.is_new THEN 'new' END) || E'\n'
               END, '' ORDER BY e.place) AS html
        FROM entry e LEFT JOIN card c USING (finding)
        GROUP BY e.code, e.form, CASE e.form WHEN 'line' THEN (e.place - 1) / 1000 END),
    section AS (
        SELECT b.code, sum(b.size)::bigint AS size,
               sum(b.size) FILTER (WHERE b.form = 'line')::bigint AS lines,
               sum(b.size) FILTER (WHERE b.form = 'count')::bigint AS left_out,
               string_agg(CASE b.form
                   WHEN 'card' THEN b.html
                   WHEN 'row' THEN format(
                       '%s<table class="rows"><thead><tr><th>No.</th><th>About</th><th>%s</th>'
                       '<th>Coordinates</th></tr></thead><tbody>%s</tbody></table>',
                       CASE WHEN NOT resolved
                            THEN '<p class="note">The rest have no picture, for lack of room.</p>' END,
                       CASE WHEN resolved THEN 'What was wrong' ELSE 'What is wrong' END, b.html)
               END, '' ORDER BY b.first) AS in_full,
               string_agg(format('<details><summary>%s to %s</summary><pre>%s</pre></details>',
                                 cadval._report_count(b.first), cadval._report_count(b.last), b.html),
                          E'\n' ORDER BY b.first) FILTER (WHERE b.form = 'line') AS folded
        FROM block b GROUP BY b.code)
    SELECT string_agg(concat(
               format(E'<section id="%s-%s"><h3><b>%2$s</b> %s <small>%s</small></h3>\n',
                      CASE WHEN resolved THEN 'resolved' ELSE 'code' END, s.code, w.title_html,
                      cadval._report_count(s.size, 'finding')),
               CASE WHEN NOT resolved AND strpos(s.in_full, w.remedy_html) = 0
                    THEN '<p class="remedy"><b>What to do.</b> ' || w.remedy_html || '</p>' END,
               s.in_full,
               '<p class="note">' || cadval._report_count(s.lines) || ' more of these, by number, '
               'id, measure and coordinates, are in folded lists that only the electronic copy '
               'shows.</p>', s.folded,
               '<p class="note">' || cadval._report_count(s.left_out) || ' more of these are '
               'counted but not listed, for lack of room. The audit tables hold them all.</p>',
               E'</section>\n'), '' ORDER BY s.code)
    FROM section s LEFT JOIN cadval._report_wording() w USING (code);
END;
COMMENT ON FUNCTION cadval._report_sections IS 'Internal: a section for each code.';

