-- The relation that a stored audit read: how to find it again, and how to tell its rows apart.

CREATE TYPE cadval._audit_origin AS (
    relation text,
    relation_oid oid,
    catalog text,         -- where that OID holds; after a restore, only the name is of use
    is_owner boolean,     -- the role of the run owned the relation
    is_secured boolean,   -- the relation could hide rows from some role
    is_filtered boolean,  -- it could hide rows from the role of the run
    read_columns name[],
    id_columns name[],
    key_columns name[],   -- with the id, these tell a row from those of other tenants
    keys_decide boolean   -- the key columns alone decide who sees a row
);
COMMENT ON TYPE cadval._audit_origin IS
    'Internal: the relation that a run read, and how to tell later who may see its rows.';
