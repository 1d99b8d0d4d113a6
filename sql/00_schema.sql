-- Any role may use cadval.

GRANT USAGE ON SCHEMA cadval TO PUBLIC;
