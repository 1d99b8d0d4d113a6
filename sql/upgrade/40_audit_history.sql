-- A column cannot be added with a default while a function or a table uses the table's row type.
ALTER TABLE cadval.audit_run
    ADD COLUMN changed_findings bigint,
    ADD COLUMN waived_findings bigint,
    ADD COLUMN title text,
    ADD COLUMN readers name,
    ADD COLUMN settings text,
    ADD COLUMN origin cadval._audit_origin,
    ADD COLUMN sample_keys uuid[];

ALTER TABLE cadval.audit_finding
    ADD COLUMN is_changed boolean,
    ADD COLUMN is_waived boolean,
    ADD COLUMN waived_by name,
    ADD COLUMN waiver_reason text,
    ADD COLUMN waived_until date,
    ADD COLUMN parcels text[],
    ADD COLUMN fingerprint bytea,
    ADD COLUMN row_keys uuid[];

ALTER TABLE cadval.audit_run
    ALTER COLUMN changed_findings SET DEFAULT 0, ALTER COLUMN waived_findings SET DEFAULT 0;
ALTER TABLE cadval.audit_finding
    ALTER COLUMN is_changed SET DEFAULT false, ALTER COLUMN is_waived SET DEFAULT false;

UPDATE cadval.audit_run SET changed_findings = DEFAULT, waived_findings = DEFAULT;
UPDATE cadval.audit_finding SET is_changed = DEFAULT, is_waived = DEFAULT;

ALTER TABLE cadval.audit_run
    ALTER COLUMN changed_findings SET NOT NULL, ALTER COLUMN waived_findings SET NOT NULL;
ALTER TABLE cadval.audit_finding
    ALTER COLUMN is_changed SET NOT NULL, ALTER COLUMN is_waived SET NOT NULL;
