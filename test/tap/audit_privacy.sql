-- The history never shows a session what row-level security, or a view, hides from it.
SET client_min_messages = warning;
BEGIN;
SELECT plan(44);

CREATE FUNCTION lot(west float8, east float8) RETURNS geometry
RETURN fixture.box(west, 0, 0, east, 20, 3);

-- How many runs, findings, resolved findings, sketches and waivers a tenant reads.
CREATE FUNCTION seen_by(tenant text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('app.tenant', tenant, true);
    RETURN concat_ws(' ', (SELECT count(*) FROM cadval.audit_run),
                     (SELECT count(*) FROM cadval.audit_finding),
                     (SELECT count(*) FROM cadval.audit_resolved),
                     (SELECT count(*) FROM cadval._audit_sketch),
                     (SELECT count(*) FROM cadval.audit_waiver));
END $$;
CREATE FUNCTION audit_as(tenant text, relation regclass, options text DEFAULT '') RETURNS bigint
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('app.tenant', tenant, true);
    CALL cadval.run_audit(relation, options => 'id_column=id created_by=made cancelled_by=unmade ' || options);
    RETURN currval('cadval.audit_run_run_seq');
END $$;
\set nothing '0 0 0 0 0'

-- A has a clash and a gap. B has the same ids and the same plan, and both see the road.
CREATE ROLE app;
CREATE ROLE inspector;
CREATE ROLE member IN ROLE inspector;
CREATE TABLE lot (tenant text, id int, made text, unmade text, geom geometry, PRIMARY KEY (tenant, id));
INSERT INTO lot VALUES
    ('A', 1, NULL, NULL, lot(0, 10.1)), ('A', 2, NULL, NULL, lot(10, 20)),
    ('A', 3, NULL, 'P', lot(50, 70)), ('A', 4, 'P', NULL, lot(50, 60)),
    ('B', 1, NULL, NULL, lot(1000, 1010)), ('B', 2, NULL, NULL, lot(1010, 1020)),
    ('B', 3, NULL, 'P', lot(1050, 1070)), ('B', 4, 'P', NULL, lot(1050, 1070)),
    ('road', 9, NULL, NULL, lot(-20, -10));
CREATE TABLE plain (LIKE lot INCLUDING ALL);
INSERT INTO plain TABLE lot;
ALTER TABLE lot ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON lot USING (tenant = ANY (string_to_array(current_setting('app.tenant') || ',road', ',')));
GRANT SELECT ON lot, plain TO app;
SAVEPOINT fresh;

SET ROLE app;
SELECT audit_as('A', 'lot') AS a \gset
SELECT cadval.waive(:a, 1, 'a secret of A') \gset
SELECT is(seen_by('A'), '1 2 0 2 1', 'a tenant reads its own run');
SELECT is(seen_by('B'), :'nothing', 'another with the same ids and plan reads nothing of it');
SELECT throws_ok(format('SELECT cadval.report(%s)', :a), '22023', NULL, 'nor its report');
SELECT throws_ok(format($$SELECT cadval.waive(%s, 1, 'x')$$, :a), '22023', NULL, 'and cannot waive it');
SELECT audit_as('B', 'lot') AS b \gset
SELECT results_eq('SELECT previous_run, resolved_findings FROM cadval.audit_run',
                  'VALUES (NULL::bigint, 0::bigint)', 'its own run is not compared with the other''s');
SELECT audit_as('A,B', 'lot') AS both \gset
SELECT is(seen_by('A'), '1 2 0 2 1', 'a run that saw more tenants is hidden, with its counts');

RESET ROLE;
UPDATE lot SET geom = lot(0, 10) WHERE (tenant, id) = ('A', 1);
SET ROLE app;
SELECT audit_as('A', 'lot') AS mended \gset
SELECT is(previous_run, :a::bigint, 'a tenant''s series goes on past the runs of others')
FROM cadval.audit_run WHERE run = :mended;
SELECT is(seen_by('A'), '2 3 1 3 1', 'and it reads what it has mended');

RESET ROLE;
ALTER TABLE lot RENAME TO renamed;
SET ROLE app;
SELECT is(seen_by('nobody'), :'nothing', 'a renamed table still hides its findings');
SELECT is(seen_by('A'), '2 3 1 3 1', 'from all but their tenant');
RESET ROLE;
ALTER TABLE plain RENAME TO lot;
SET ROLE app;
SELECT is(seen_by('nobody'), :'nothing', 'an open table that takes the name opens nothing');
RESET ROLE;
ALTER POLICY own ON renamed USING (made = current_setting('app.tenant') OR made IS NULL);
SET ROLE app;
SELECT is(seen_by('A'), :'nothing', 'a policy on other columns makes the stored keys prove nothing');
RESET ROLE;
DROP TABLE renamed;
SET ROLE app;
SELECT is(seen_by('A'), :'nothing', 'the findings of a dropped table are hidden');
DELETE FROM cadval.audit_run;
RESET ROLE;
SELECT is(seen_by('A'), '0 0 0 0 1', 'their role can still delete them');
ROLLBACK TO fresh;

-- Where the role may not read the deciding column, only the same geometry is proof.
REVOKE SELECT ON lot FROM app;
GRANT SELECT (id, made, unmade, geom) ON lot TO app;
SET ROLE app;
SELECT audit_as('A', 'lot') \gset
SELECT is(seen_by('A'), '1 2 0 2 0', 'a tenant that cannot read the tenant column reads its run');
SELECT is(seen_by('B'), :'nothing', 'and the other does not');
ROLLBACK TO fresh;

-- Views
CREATE VIEW invoker WITH (security_invoker) AS TABLE lot;
CREATE VIEW by_setting AS SELECT * FROM plain WHERE tenant = current_setting('app.tenant');
CREATE VIEW narrow AS SELECT id, made, unmade, geom FROM by_setting;
CREATE VIEW joined AS SELECT p.* FROM plain p JOIN current_setting('app.tenant') me ON tenant = me;
CREATE VIEW labelled AS SELECT *, format('%s', current_setting('app.tenant')) AS me FROM plain;
CREATE VIEW by_label AS SELECT * FROM labelled WHERE tenant = me;
CREATE VIEW of_app AS TABLE lot;
ALTER VIEW of_app OWNER TO app;
GRANT SELECT ON invoker, by_setting, narrow, joined, by_label TO app;
CREATE FUNCTION through(relation regclass) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM cadval.audit_run;
    PERFORM audit_as('A', relation);
    RETURN concat_ws(', ', seen_by('A'), seen_by('B'));
END $$;
SET ROLE app;
SELECT is(through(name::regclass), '1 2 0 2 0, ' || :'nothing', 'only its tenant reads a run on the view ' || name)
FROM unnest('{invoker,narrow,joined,by_label,of_app,by_setting}'::text[]) name;
RESET ROLE;
UPDATE plain SET geom = lot(0, 10) WHERE (tenant, id) = ('A', 1);
SET ROLE app;
SELECT audit_as('A', 'by_setting') \gset
SELECT is(seen_by('A'), '2 3 1 3 0', 'a view that has the deciding column shows what was mended');
RESET ROLE;
SELECT audit_as('A', 'by_setting') \gset
SELECT audit_as('B', 'by_setting') AS b \gset
SELECT is(previous_run, NULL, 'not even a superuser compares one tenant with another')
FROM cadval.audit_run WHERE run = :b;
ROLLBACK TO fresh;

-- A table that hid nothing at the time
DELETE FROM plain WHERE tenant = 'B';
SET ROLE app;
SELECT audit_as('A', 'plain') \gset
RESET ROLE;
ALTER TABLE plain RENAME TO open;
SET ROLE app;
SELECT is(seen_by('B'), '1 2 0 2 0', 'the history of an open table follows its new name');
RESET ROLE;
REVOKE SELECT ON open FROM app;
SET ROLE app;
SELECT is(seen_by('A'), :'nothing', 'and so does the loss of the right to read it');
RESET ROLE;
GRANT SELECT ON open TO app;
ALTER TABLE open ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_lots ON open USING (id < 3);
SET ROLE app;
SELECT is(seen_by('A'), '1 1 0 0 0', 'a later policy hides findings, and all neighbours in pictures');
RESET ROLE;
DROP TABLE open;
SET ROLE app;
SELECT is(seen_by('A'), :'nothing', 'which dropping the table does not undo');
CREATE TEMP TABLE mine AS SELECT * FROM lot;
SELECT audit_as('A', 'mine') \gset
DROP TABLE mine;
SELECT is(seen_by('A'), '1 2 0 2 0', 'the owner of a dropped table keeps its runs');
ROLLBACK TO fresh;

-- Runs of 0.1.0 have only a name and copies of the parcels.
SET ROLE app;
SELECT audit_as('A', 'lot') \gset
RESET ROLE;
UPDATE cadval.audit_run SET (settings, origin, sample_keys, created_by, cancelled_by, id_column, options)
                          = (NULL, NULL, NULL, 'made', 'unmade', 'id', '');
UPDATE cadval.audit_finding SET (parcels, fingerprint, row_keys) = (NULL, NULL, NULL);
DELETE FROM cadval._audit_sketch;
SET ROLE app;
SELECT is(seen_by('A'), '1 1 0 0 0', 'of an old run, a tenant reads the findings whose copies it sees');
SELECT is(seen_by('B'), :'nothing', 'and another reads nothing');
RESET ROLE;
ALTER TABLE lot RENAME TO renamed;
SET ROLE app;
SELECT is(seen_by('A'), :'nothing', 'an old run whose name leads nowhere is hidden');
RESET ROLE;
ALTER TABLE renamed RENAME TO lot;
ALTER TABLE lot DISABLE ROW LEVEL SECURITY;
DELETE FROM lot WHERE tenant = 'B';
SET ROLE app;
SELECT is(cadval.waive(run, NULL, 'old'), 2::bigint, 'an old run of an open table can be waived')
FROM cadval.audit_run;
SELECT audit_as('A', 'lot', 'fail_on=any') AS next \gset
SELECT results_eq('SELECT is_new, is_changed, is_waived FROM cadval.audit_finding WHERE run = ' || :next,
                  'VALUES (false, false, true), (false, false, true)', 'and the next run goes on from it');
ROLLBACK TO fresh;

-- Readers
DELETE FROM plain WHERE tenant = 'B';
SET ROLE app;
SELECT audit_as('A', 'plain') \gset
SELECT audit_as('A', 'plain', 'readers=inspector title=Shared') AS shared \gset
SET ROLE member;
SELECT is(seen_by('A'), '1 2 0 2 0', 'a member of readers reads that run alone, with no right to the table');
SELECT matches(cadval.report(), 'Shared', 'and its report');
SELECT is_empty('DELETE FROM cadval.audit_run RETURNING run', 'but cannot delete it');
SELECT is_empty('UPDATE cadval.audit_run SET findings = 0 RETURNING run', 'or change it');
SELECT throws_ok(format($$INSERT INTO cadval.audit_finding (run, finding, code, name, message, is_new,
                          first_run) VALUES (%s, 99, 821, '', '', true, 1)$$, :shared),
                 '42501', NULL, 'or add to it');
RESET ROLE;
REVOKE inspector FROM member;
SET ROLE member;
SELECT is(seen_by('A'), :'nothing', 'a role that leaves the readers loses the run');
ROLLBACK TO fresh;

GRANT SELECT ON lot TO inspector;
UPDATE lot SET id = id + 10, made = made || 'B', unmade = unmade || 'B' WHERE tenant = 'B';
SELECT audit_as('A', 'lot', 'readers=inspector') \gset
SET ROLE member;
SELECT is(seen_by('A'), '1 2 0 0 0', 'under row-level security a reader gets the findings of its rows');
SELECT is(seen_by('B'), '1 0 0 0 0', 'and not those of others');
RESET ROLE;
ALTER TABLE lot OWNER TO app;
SET ROLE member;
SELECT is(seen_by('A'), :'nothing', 'a reader never runs the policies of an ordinary role''s table');
RESET ROLE;
DROP TABLE lot;
ALTER TABLE plain RENAME TO lot;
SET ROLE member;
SELECT is(seen_by('A'), :'nothing', 'and gains nothing when an open table replaces it');

SELECT * FROM finish();
ROLLBACK;
