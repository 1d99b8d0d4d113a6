# The facts of a row decide a race as they decide a lone write. Each writer begins before the other
# has written, so neither can see the other's row.

setup
{
    CREATE TABLE parcel (id text PRIMARY KEY, geom geometry, base text, bottom float8, top float8,
                         accuracy float8, cancelled text);
    CREATE FUNCTION lot(west float8) RETURNS geometry RETURN ST_MakeEnvelope(west, 0, west + 10, 10);
    INSERT INTO parcel (id, geom) VALUES ('old 1', lot(100)), ('old 2', lot(109));
    SET client_min_messages = warning;
    DO $$ BEGIN PERFORM cadval.enforce('parcel', options => 'land=true parent=base bottom=bottom
        top=top accuracy=accuracy cancelled_by=cancelled legacy=old'); END $$;
}
teardown { DROP TABLE parcel; DROP FUNCTION lot; }

session a
setup { BEGIN ISOLATION LEVEL REPEATABLE READ; DO 'BEGIN END'; }
step a_lot { INSERT INTO parcel (id, geom, bottom) VALUES ('lot', lot(0), -15); }
step a_sells_old { UPDATE parcel SET id = 'sold 1' WHERE id = 'old 1'; }
step a_cancels_old { UPDATE parcel SET cancelled = 'plan' WHERE id = 'old 1'; }
step a_mends_old { UPDATE parcel SET geom = lot(99) WHERE id = 'old 1'; }
step a_gives_up { ROLLBACK; }
step a_commits { COMMIT; }

session b
setup { BEGIN ISOLATION LEVEL REPEATABLE READ; DO 'BEGIN END'; }
step b_child { INSERT INTO parcel (id, geom, base) VALUES ('child', lot(0), 'lot'); }
step b_stranger { INSERT INTO parcel (id, geom, base) VALUES ('stranger', lot(0), 'other'); }
step b_below { INSERT INTO parcel (id, geom, top) VALUES ('below', lot(0), -15); }
step b_too_high { INSERT INTO parcel (id, geom, top) VALUES ('too high', lot(0), -14); }
step b_rough { INSERT INTO parcel (id, geom, accuracy) VALUES ('rough', lot(9.95), 0.05); }
step b_too_far { INSERT INTO parcel (id, geom, accuracy) VALUES ('too far', lot(9.85), 0.05); }
step b_sells_old { UPDATE parcel SET id = 'sold 2' WHERE id = 'old 2'; }
step b_on_old { INSERT INTO parcel (id, geom) VALUES ('new', lot(95)); }
step b_commits { COMMIT; }
step owners { SELECT id FROM parcel WHERE cancelled IS NULL ORDER BY id; }

# Rows that may share space do not wait for each other.
permutation a_lot b_child b_commits a_commits owners
permutation b_child a_lot a_commits b_commits owners
permutation a_lot b_below b_commits a_commits owners
permutation a_lot b_rough b_commits a_commits owners
permutation a_sells_old b_sells_old b_commits a_commits owners

# Those that may not do wait, and only one commits.
permutation a_lot b_stranger a_commits b_commits owners
permutation a_lot b_too_high a_commits b_commits owners
permutation b_too_high a_lot b_commits a_commits owners
permutation a_lot b_too_far a_commits b_commits owners

# An excused row holds its space until its cancellation is committed, and a mended one holds its new space.
permutation a_sells_old b_on_old a_commits b_commits owners
permutation a_cancels_old b_on_old a_commits b_commits owners
permutation a_cancels_old b_on_old a_gives_up b_commits owners
permutation a_mends_old b_on_old a_commits b_commits owners
