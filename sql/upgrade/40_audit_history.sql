ALTER TABLE cadval.audit_run
    ADD COLUMN changed_findings bigint NOT NULL DEFAULT 0,
    ADD COLUMN waived_findings bigint NOT NULL DEFAULT 0,
    ADD COLUMN title text,
    ADD COLUMN readers name,
    ADD COLUMN settings text,
    ADD COLUMN origin cadval._audit_origin,
    ADD COLUMN sample_keys uuid[];

ALTER TABLE cadval.audit_finding
    ADD COLUMN is_changed boolean NOT NULL DEFAULT false,
    ADD COLUMN is_waived boolean NOT NULL DEFAULT false,
    ADD COLUMN waived_by name,
    ADD COLUMN waiver_reason text,
    ADD COLUMN waived_until date,
    ADD COLUMN parcels text[],
    ADD COLUMN fingerprint bytea,
    ADD COLUMN row_keys uuid[];
