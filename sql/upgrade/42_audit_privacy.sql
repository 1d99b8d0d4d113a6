-- A GRANT makes the server note the new owner in the privileges that a dump need not repeat.
GRANT ALL ON cadval.audit_run, cadval.audit_finding TO pg_database_owner;
GRANT ALL ON SEQUENCE cadval.audit_run_run_seq TO pg_database_owner;
