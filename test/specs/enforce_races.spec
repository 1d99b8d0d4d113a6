# Writers race to claim the same space, and exactly one commits: at each isolation level, with a
# constraint that can be deferred, one that is deferred, and one that cannot be. All of them take
# their snapshots before any has written, so none can see another's row.

setup
{
    CREATE TABLE parcel (id text PRIMARY KEY, geom geometry);
    CREATE FUNCTION lot(x float8) RETURNS geometry LANGUAGE sql
    RETURN ST_Translate(ST_Scale('POLYHEDRALSURFACE Z(((0 0 0,0 1 0,1 0 0,0 0 0)),
        ((0 0 0,1 0 0,0 0 1,0 0 0)),((0 0 0,0 0 1,0 1 0,0 0 0)),((1 0 0,0 1 0,0 0 1,1 0 0)))'::geometry,
        10, 10, 10), x, 0, 0);
}
teardown { DROP TABLE parcel; DROP FUNCTION lot; }

session registrar
step can_defer { DO $$ BEGIN PERFORM cadval.enforce('parcel'); END $$; }
step cannot_defer { DO $$ BEGIN PERFORM cadval.enforce('parcel', can_defer => false); END $$; }
step owners { SELECT id FROM parcel ORDER BY id; }

session a
step a_committed { BEGIN ISOLATION LEVEL READ COMMITTED; DO 'BEGIN END'; }
step a_repeatable { BEGIN ISOLATION LEVEL REPEATABLE READ; DO 'BEGIN END'; }
step a_serializable { BEGIN ISOLATION LEVEL SERIALIZABLE; DO 'BEGIN END'; }
step a_defers { SET CONSTRAINTS ALL DEFERRED; }
step a_claims { INSERT INTO parcel VALUES ('a', lot(0)); }
step a_gives_up { ROLLBACK; }
step a_commits { COMMIT; }

session b
step b_committed { BEGIN ISOLATION LEVEL READ COMMITTED; DO 'BEGIN END'; }
step b_repeatable { BEGIN ISOLATION LEVEL REPEATABLE READ; DO 'BEGIN END'; }
step b_serializable { BEGIN ISOLATION LEVEL SERIALIZABLE; DO 'BEGIN END'; }
step b_defers { SET CONSTRAINTS ALL DEFERRED; }
step b_claims { INSERT INTO parcel VALUES ('b', lot(1)); }
step b_touches { INSERT INTO parcel VALUES ('b', lot(10)); }
step b_moves_in { UPDATE parcel SET geom = lot(1) WHERE id = 'b'; }
step b_commits { COMMIT; }

session c
step c_committed { BEGIN ISOLATION LEVEL READ COMMITTED; DO 'BEGIN END'; }
step c_repeatable { BEGIN ISOLATION LEVEL REPEATABLE READ; DO 'BEGIN END'; }
step c_serializable { BEGIN ISOLATION LEVEL SERIALIZABLE; DO 'BEGIN END'; }
step c_claims { INSERT INTO parcel VALUES ('c', lot(2)); }
step c_commits { COMMIT; }

# The later writers wait for the first, and are refused when it commits.
permutation can_defer a_committed b_committed c_committed a_claims b_claims c_claims(b_claims) a_commits b_commits c_commits owners
permutation can_defer a_repeatable b_repeatable c_repeatable a_claims b_claims c_claims(b_claims) a_commits b_commits c_commits owners
permutation can_defer a_serializable b_serializable c_serializable a_claims b_claims c_claims(b_claims) a_commits b_commits c_commits owners
permutation cannot_defer a_committed b_committed c_committed a_claims b_claims c_claims(b_claims) a_commits b_commits c_commits owners
permutation cannot_defer a_repeatable b_repeatable c_repeatable a_claims b_claims c_claims(b_claims) a_commits b_commits c_commits owners
permutation cannot_defer a_serializable b_serializable c_serializable a_claims b_claims c_claims(b_claims) a_commits b_commits c_commits owners

# If the first gives up, the second gets the space.
permutation can_defer a_committed b_committed a_claims b_claims a_gives_up b_commits owners
permutation can_defer a_repeatable b_repeatable a_claims b_claims a_gives_up b_commits owners
permutation can_defer a_serializable b_serializable a_claims b_claims a_gives_up b_commits owners
permutation cannot_defer a_committed b_committed a_claims b_claims a_gives_up b_commits owners
permutation cannot_defer a_repeatable b_repeatable a_claims b_claims a_gives_up b_commits owners
permutation cannot_defer a_serializable b_serializable a_claims b_claims a_gives_up b_commits owners

# A row that is committed but not in the writer's snapshot counts, against an update too.
permutation can_defer b_touches a_committed b_committed a_claims a_commits b_moves_in b_commits owners
permutation can_defer b_touches a_repeatable b_repeatable a_claims a_commits b_moves_in b_commits owners
permutation can_defer b_touches a_serializable b_serializable a_claims a_commits b_moves_in b_commits owners
permutation cannot_defer b_touches a_committed b_committed a_claims a_commits b_moves_in b_commits owners
permutation cannot_defer b_touches a_repeatable b_repeatable a_claims a_commits b_moves_in b_commits owners
permutation cannot_defer b_touches a_serializable b_serializable a_claims a_commits b_moves_in b_commits owners

# Neighbours that only touch do not wait for each other.
permutation can_defer a_committed b_committed a_claims b_touches b_commits a_commits owners
permutation can_defer a_repeatable b_repeatable a_claims b_touches b_commits a_commits owners
permutation can_defer a_serializable b_serializable a_claims b_touches b_commits a_commits owners
permutation cannot_defer a_committed b_committed a_claims b_touches b_commits a_commits owners
permutation cannot_defer a_repeatable b_repeatable a_claims b_touches b_commits a_commits owners
permutation cannot_defer a_serializable b_serializable a_claims b_touches b_commits a_commits owners

# Deferred, both write, and the later one waits at its commit.
permutation can_defer a_committed b_committed a_defers b_defers a_claims b_claims b_commits a_commits owners
permutation can_defer a_repeatable b_repeatable a_defers b_defers a_claims b_claims b_commits a_commits owners
permutation can_defer a_serializable b_serializable a_defers b_defers a_claims b_claims b_commits a_commits owners
