-- A stored audit as one page, with no script and nothing to fetch. It is also well-formed XML.

CREATE FUNCTION cadval._report_style() RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN $css$
html { background: #fff; color: #1c2733; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 56em; margin: 2.5em auto; padding: 0 1.2em }
h1, h2, h3, h4 { line-height: 1.25; break-after: avoid }
h1 { font-size: 1.9em; margin: 0 0 .3em }
h1, h4, p, td, dd, pre { overflow-wrap: anywhere }
h2 { font-size: 1.3em; margin: 1.7em 0 .6em; padding-bottom: .25em; border-bottom: 2px solid }
h3 { font-size: 1.1em; margin: 1.5em 0 .4em }
h3 b { display: inline-block; margin-right: .3em; padding: .1em .4em; border-radius: 3px; background: #1c2733; color: #fff }
h3 small { margin-left: .5em; font-size: .8em; font-weight: 400; white-space: nowrap }
h4 { font-size: 1.05em; margin: 0 }
p { margin: .5em 0 }
a { color: #1b4f8a; text-decoration: none }
a:hover { text-decoration: underline }
h3 small, dt, th, footer, .key, .note { color: #56616d }
mark { padding: .05em .45em; border: 1px solid; border-radius: 3px; background: none; color: #b00f1a;
       font-size: .78em; font-weight: 600; white-space: nowrap }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .1em 1.1em; margin: .6em 0; font-size: .92em }
dd { margin: 0 }
.verdict { margin: .8em 0 1em; padding: .7em 1em; border-left: 5px solid #b00f1a; background: #fbf1f1; font-size: 1.1em }
.verdict.clean { border-color: #20713c; background: #eff7f1 }
table { width: 100%; margin: .6em 0; border-collapse: collapse }
th, td { padding: .3em .9em .3em 0; border-bottom: 1px solid #d8dee4; text-align: left; vertical-align: top }
th { font-size: .88em; white-space: nowrap }
tr, article, dl, .note { break-inside: avoid }
.summary :is(th, td):nth-child(n+3) { width: 5.5em; padding-right: 0; text-align: right }
.summary td:first-child { width: 3em; white-space: nowrap }
.summary tfoot { display: table-row-group; font-weight: 600 }
.rows { table-layout: fixed; font-size: .88em }
.rows th:nth-child(1) { width: 5em }
.rows th:nth-child(2) { width: 24% }
.rows th:nth-child(4) { width: 9em }
h4 + p::first-letter, .rows td::first-letter { text-transform: uppercase }
.remedy, .note:has(+ table) { break-after: avoid }
article { display: grid; grid-template-columns: 19em 1fr; gap: 1.2em; align-items: center;
          margin: .7em 0; padding: .6em .9em; border: 1px solid #d8dee4; border-radius: 5px }
figure { margin: 0 }
article:has(figure:empty) { display: block }
svg { display: block; width: 100%; height: auto }
.key, .note, footer { font-size: .88em }
.key span { display: inline-block; width: .8em; height: .8em; margin: 0 .35em 0 .8em; border: 1px solid #56616d }
.key span:first-child { margin-left: 0 }
.blue { background: #b4c7da } .sand { background: #e8d49e } .red { background: #d9626e }
summary { cursor: pointer; font-size: .88em; color: #1b4f8a }
pre { white-space: pre-wrap; font-size: .82em }
footer { margin-top: 2em; padding-top: .5em; border-top: 1px solid #d8dee4; break-inside: avoid }
@media screen and (max-width: 640px) { article { grid-template-columns: 1fr } }
@page { margin: 18mm; @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8pt sans-serif } }
@media print {
    body { max-width: none; margin: 0; padding: 0; font-size: 9.5pt }
    article { grid-template-columns: 16em 1fr }
    a { color: inherit }
    details:not([open]) { display: none }
}
$css$;
COMMENT ON FUNCTION cadval._report_style IS 'Internal: the style sheet of a report.';

CREATE FUNCTION cadval._report_time(moment timestamptz) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN to_char(moment AT TIME ZONE 'UTC', 'FMDD FMMonth YYYY, HH24:MI "UTC"');
COMMENT ON FUNCTION cadval._report_time IS 'Internal: a time, the same in every session.';

CREATE FUNCTION cadval._report_facts(audited cadval.audit_run) RETURNS text
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT string_agg(format('<dt>%s</dt><dd>%s</dd>', f.term, cadval._html(f.fact)), E'\n'
                      ORDER BY f.place)
    FROM (VALUES
        (1, 'Audit', format('run %s, by %s, finished on %s', audited.run, audited.run_by,
                            cadval._report_time(audited.finished_at))),
        (2, 'Checked', format('%s in %s, column %s', cadval._report_count(audited.parcels, 'parcel'),
                              audited.relation, audited.geom_column)),
        (3, 'Compared with', coalesce(
            'run ' || audited.previous_run || coalesce(
                (SELECT ', finished on ' || cadval._report_time(p.finished_at)
                 FROM cadval.audit_run p WHERE p.run = audited.previous_run), ''),
            'nothing: in a first run, every finding is new')),
        (4, 'Tolerance', cadval._report_measure(audited.tolerance)
                         || ', in the units of the coordinates'),
        (5, 'Options', nullif(audited.options, '')),
        (6, 'May not overlap', 'parcels where ' || nullif(audited.primary_when, 'true')),
        (7, 'Lifetimes', 'column ' || audited.during),
        (8, 'Plans', nullif(concat_ws(' and ', 'column ' || audited.created_by,
                                      'column ' || audited.cancelled_by), ''))
    ) f (place, term, fact)
    WHERE f.fact IS NOT NULL;
END;
COMMENT ON FUNCTION cadval._report_facts IS 'Internal: what was audited, when and how.';

-- The counts are of the findings that the caller can read, which may be fewer than the run had.
CREATE FUNCTION cadval._report_summary(run bigint, OUT findings bigint, OUT new_findings bigint,
                                       OUT resolved_findings bigint, OUT html text)
LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH current AS (
        SELECT f.code, count(*) AS size, count(*) FILTER (WHERE f.is_new) AS new
        FROM cadval.audit_finding f WHERE f.run = _report_summary.run GROUP BY f.code),
    resolved AS (
        SELECT f.code, count(*) AS size
        FROM cadval.audit_resolved f WHERE f.run = _report_summary.run GROUP BY f.code)
    SELECT coalesce(sum(c.size), 0), coalesce(sum(c.new), 0), coalesce(sum(r.size), 0),
           string_agg(format(E'<tr><td>%s</td><td><a href="#%s-%1$s">%3$s</a></td><td>%s</td>'
                             '<td>%s</td><td>%s</td></tr>\n',
                             code, CASE WHEN c.size > 0 THEN 'code' ELSE 'resolved' END, w.title_html,
                             cadval._report_count(coalesce(c.size, 0)),
                             cadval._report_count(coalesce(c.new, 0)),
                             cadval._report_count(coalesce(r.size, 0))), '' ORDER BY code)
    FROM current c FULL JOIN resolved r USING (code) LEFT JOIN cadval._report_wording() w USING (code);
END;
COMMENT ON FUNCTION cadval._report_summary IS 'Internal: the totals, and a table row for each code.';

-- So few that each is sure to have a card to link to.
CREATE FUNCTION cadval._report_news(run bigint, new_findings bigint) RETURNS text
LANGUAGE sql STABLE
RETURN CASE
    WHEN new_findings = 0 THEN '<p>Nothing is new.</p>'
    WHEN new_findings > 25 THEN format(
        '<p>%s are new. They come first under each fault, and are marked <mark>New</mark>.</p>',
        cadval._report_count(new_findings, 'finding'))
    ELSE (SELECT '<ul>' || string_agg(format('<li><a href="#finding-%s">%s</a> (%s)</li>', f.finding,
                                             cadval._report_headline(f), f.code),
                                      E'\n' ORDER BY f.code, f.finding) || '</ul>'
          FROM cadval.audit_finding f WHERE f.run = _report_news.run AND f.is_new) END;
COMMENT ON FUNCTION cadval._report_news IS 'Internal: what a run found that the last did not.';

-- The planner cannot know the size of a run that was stored a moment ago.
CREATE FUNCTION cadval.report(run bigint DEFAULT NULL) RETURNS text
LANGUAGE plpgsql STABLE
SET search_path = pg_catalog, pg_temp SET jit = off SET enable_nestloop = off AS $$
DECLARE
    audited cadval.audit_run;
    summary record;
BEGIN
    SELECT r.* INTO audited FROM cadval.audit_run r
    WHERE r.run = report.run OR report.run IS NULL ORDER BY r.run DESC LIMIT 1;
    IF NOT FOUND THEN
        RAISE invalid_parameter_value USING
            MESSAGE = concat_ws(' ', 'there is no audit run', report.run, 'that this role may read'),
            HINT = 'CALL cadval.run_audit(...) stores one, and cadval.audit_run lists them.';
    END IF;
    SELECT s.* INTO summary FROM cadval._report_summary(audited.run) s;

    RETURN concat(
        format($html$<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"/>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<title>Parcel audit of %1$s, run %2$s</title>
<style>%3$s</style></head><body>
<header><h1>Parcel audit of %1$s</h1>
<p class="verdict%4$s"><b>%5$s</b>%6$s</p>
<dl>%7$s</dl></header>
$html$,
               cadval._html(audited.relation), audited.run, cadval._report_style(),
               CASE WHEN audited.findings = 0 AND summary.findings = 0 THEN ' clean' END,
               CASE WHEN audited.findings = 0 AND summary.findings = 0 THEN 'No faults were found.'
                    ELSE format('<data value="%s">%s</data>.', summary.findings,
                                cadval._report_count(summary.findings, 'finding')) END,
               CASE WHEN audited.previous_run IS NOT NULL
                    THEN format(' Since the last run: %s new, %s resolved.',
                                cadval._report_count(summary.new_findings),
                                cadval._report_count(greatest(summary.resolved_findings,
                                                              audited.resolved_findings))) END,
               cadval._report_facts(audited)),
        CASE WHEN summary.findings < audited.findings
             THEN '<p class="note">This page is incomplete: the run has findings about rows that '
                  'its reader cannot now see, and those are left out.</p>' END,
        CASE WHEN summary.html IS NOT NULL THEN format($html$<h2>Summary by fault</h2>
<table class="summary"><thead><tr><th>Code</th><th>Fault</th><th>Findings</th><th>New</th><th>Resolved</th></tr></thead>
<tbody>%s</tbody><tfoot><tr><td></td><td>Total</td><td>%s</td><td>%s</td><td>%s</td></tr></tfoot></table>
$html$,
               summary.html, cadval._report_count(summary.findings),
               cadval._report_count(summary.new_findings),
               cadval._report_count(summary.resolved_findings)) END,
        CASE WHEN audited.previous_run IS NOT NULL AND summary.findings > 0
             THEN '<h2>What is new</h2>' || cadval._report_news(audited.run, summary.new_findings) END,
        '<h2>Findings</h2>' || cadval._report_sections(audited, false),
        CASE WHEN greatest(summary.resolved_findings, audited.resolved_findings) > 0 THEN concat(
            '<h2>Resolved since run ', audited.previous_run, '</h2>',
            CASE WHEN summary.resolved_findings < audited.resolved_findings
                 THEN '<p class="note">Not all can be listed: that run has been deleted, or some of '
                      'its rows cannot now be seen.</p>' END,
            cadval._report_sections(audited, true)) END,
        '<footer>',
        CASE WHEN summary.findings > 0
             THEN '<p>In the pictures, red marks the fault. Dashed lines are behind a face. Dark grey '
                  'is the side of a face that belongs inside, seen through a hole or turned the wrong '
                  'way. Coordinates are those of one point on the fault.</p>' END,
        format('<p>Made by cadval from run %s. Each finding is in cadval.audit_finding, or '
               'cadval.audit_resolved, under the same number.</p></footer></body></html>', audited.run));
END $$;
COMMENT ON FUNCTION cadval.report IS
    'One self-contained HTML page for a stored audit run, by default the latest.';

