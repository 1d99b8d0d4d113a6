-- From now on the runs of 0.1.0 follow their tables through a rename, as new runs do.
UPDATE cadval.audit_run r SET origin = cadval._run_origin(r);
