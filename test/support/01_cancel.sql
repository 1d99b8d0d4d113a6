-- The seconds until a query stopped, or null if it was not cancelled.
CREATE FUNCTION fixture.stops_after(query text) RETURNS float8 LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE query;
    RETURN NULL;
EXCEPTION WHEN query_canceled THEN
    RETURN extract(epoch FROM clock_timestamp() - statement_timestamp());
END $$;
