\echo Use "CREATE EXTENSION cadval CASCADE" to load this file. \quit

GRANT USAGE ON SCHEMA cadval TO PUBLIC;

