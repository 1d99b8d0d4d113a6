-- A GRANT makes the server note the new owner in the privileges that a dump need not repeat. Those
-- of the columns are noted one by one, and are granted again only where they still stand.
GRANT ALL ON cadval.audit_run, cadval.audit_finding TO pg_database_owner;
GRANT ALL ON SEQUENCE cadval.audit_run_run_seq TO pg_database_owner;

DO $$
DECLARE
    statement text;
BEGIN
    FOR statement IN
        SELECT format('GRANT %s (%I) ON cadval.audit_run TO PUBLIC', p.privilege_type, a.attname)
        FROM pg_attribute a, aclexplode(a.attacl) p
        WHERE a.attrelid = 'cadval.audit_run'::regclass AND p.grantee = 0
    LOOP
        EXECUTE statement;
    END LOOP;
END $$;
