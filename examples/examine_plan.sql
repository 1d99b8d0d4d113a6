-- From a surveyor's file on the client to examination.html. From the root of the checkout:
--   psql -f examples/examine_plan.sql
\set file `cat examples/plan.xml`

CREATE TEMP TABLE lodged AS SELECT * FROM cadval.read_plan(:'file'::text);
SELECT id, other_id, code, message FROM cadval.examine('lodged');
SELECT cadval.examination_report('lodged') \g (format=unaligned tuples_only) examination.html
